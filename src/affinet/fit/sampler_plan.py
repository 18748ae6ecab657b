"""What the workflow needs to know of a sampler, without compiling or even importing it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import numpy as np

from affinet.model.specification import Model

if TYPE_CHECKING:
    from affinet.fit.problem import Problem

Settings = Mapping[str, Any]


class Schedule(NamedTuple):
    """Warm-up, and then rounds of `draws` iterations. An `adaptive` chain adds rounds, and may restart them."""

    warmup: int
    draws: int
    rounds: int
    adaptive: bool


class Sampler(Protocol):
    """The state of one chain."""

    def warm_up(self, done: int, most: int) -> int:
        """Run up to `most` further iterations of warm-up, and return how many that was."""

    def sample(self, iterations: int) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
        """Each iteration's coefficients, what `Prior.variances` is for, and statistics."""

    def latent(self) -> dict[str, np.ndarray]: ...

    def state(self) -> dict[str, Any]: ...

    def seconds_an_iteration(self, batch: int) -> float: ...

    def become_careful(self) -> None:
        """After a divergence."""


class SamplerPlan:
    name: str
    title: str
    centres_covariates = True
    uses_threads = False
    remedy: str  # for chains that have not mixed

    def own_settings(self, sampler: Settings) -> dict[str, Any]:
        """The keys of the config's `sampler` that its draws depend on."""
        raise NotImplementedError

    def schedule(self, settings: Settings) -> Schedule:
        raise NotImplementedError

    def refusal(self, model: Model, has_offset: bool) -> str:
        """Why it cannot fit the model, if it cannot."""
        return ""

    def start(self, problem: "Problem", rng: np.random.Generator, warmup: int, threads: int) -> Sampler:
        raise NotImplementedError

    def bytes_a_cell(self, model: Model) -> int:
        raise NotImplementedError

    def passes(self, settings: Settings, model: Model, nodes: int) -> float:
        """A generous count of the passes over the cells that a chain makes."""
        raise NotImplementedError
