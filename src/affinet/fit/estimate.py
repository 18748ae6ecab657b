"""How long a study's chains will take on this machine, from timing a few steps on its data."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from affinet.core.network import Design
from affinet.core.progress import rough_time
from affinet.fit.chain import Chain
from affinet.fit.hmc.hamiltonian import Hamiltonian
from affinet.model.specification import Model


def expected_time(
    ties: np.ndarray, design: Design, models: Sequence[Mapping[str, Any]], sampler: Mapping[str, Any], chains: int
) -> str:
    seconds = [chain_seconds(ties, design, Model(**model), sampler) for model in models]
    message = (
        f"expected run time with {sampler['method']}: about {rough_time(chains * sum(seconds))} on one core for "
        f"{chains * len(models)} chain{'s' * (chains * len(models) > 1)}, the longest taking {rough_time(max(seconds))}."
    )
    if sampler["method"] == "hmc" and not sampler["thin"]:
        message += " A chain that mixes slowly runs on, commonly for 2 to 4 times as long."
    return message


def chain_seconds(ties: np.ndarray, design: Design, model: Model, settings: Mapping[str, Any]) -> float:
    """For one round of draws. The first call also compiles the sampler, and so fills the cache for every chain."""
    chain = Chain(ties, design, model, settings, 0)
    sampler = chain.sampler
    if not isinstance(sampler, Hamiltonian):
        count = min(chain.batch, 20)
        return chain.planned * _seconds(lambda: sampler.sample(count)) / count
    kicks = []
    seconds = _seconds(lambda: kicks.append(sampler.probe()))
    # The step that warm-up finds shrinks with the fourth root of the number of parameters.
    gradients = sampler.length * len(sampler.point.flat) ** 0.25 / 1.5
    return chain.planned * seconds * (gradients + 3) / (kicks[-1] + 3)


def _seconds(work: Callable[[], object]) -> float:
    work()
    started = time.process_time()
    work()
    return time.process_time() - started
