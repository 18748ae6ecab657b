"""The draws of one fitted model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from affinet.core.network import Design, Network


@dataclass(frozen=True, eq=False, repr=False)
class Posterior:
    """Every array starts with chains × draws.

    `scalars` holds all draws of the parameters in `names`. `latent` holds fewer, evenly spaced draws: `scalars` again,
    `actor_effect`, `event_effect`, `actor_position` (u/σu) and `event_position` (σu·v).
    """

    family: str
    t: int
    method: str
    names: tuple[str, ...]
    actors: tuple[str, ...]
    events: tuple[str, ...]
    scalars: np.ndarray
    statistics: dict[str, np.ndarray]
    latent: dict[str, np.ndarray]

    @classmethod
    def from_chains(
        cls, chains: Sequence[Mapping[str, Any]], network: Network, family: str, method: str
    ) -> "Posterior":
        statistics, latent = (
            {name: np.stack([chain[part][name] for chain in chains]) for name in chains[0][part]}
            for part in ("statistics", "latent")
        )
        scalars, t = np.stack([chain["scalars"] for chain in chains]), latent["actor_position"].shape[-1]
        names = tuple(chains[0]["names"])
        return cls(family, t, method, names, network.actors, network.events, scalars, statistics, latent)

    def pooled(self, name: str, most: int | None = None) -> np.ndarray:
        """Latent draws, one chain after another; with `most`, no more than that many, evenly spaced."""
        chains, count, *shape = self.latent[name].shape
        draws = self.latent[name].reshape(chains * count, *shape)
        return draws if most is None or most >= len(draws) else draws[np.linspace(0, len(draws) - 1, most).astype(int)]


class Predictor:
    """The latent draws in the form that η is built from, a few actors at a time."""

    def __init__(self, posterior: Posterior, design: Design, most: int | None = None) -> None:
        self.design = design
        scalars = posterior.pooled("scalars", most)
        ends = np.cumsum([1, len(design.actor_names), len(design.event_names), len(design.dyad_names)])
        intercept, self._actor_slopes, event_slopes, self.dyad_slopes, _ = np.split(scalars, ends, axis=1)
        self._actor_effect = posterior.pooled("actor_effect", most)
        self.event_level = intercept + event_slopes @ design.event.T + posterior.pooled("event_effect", most)
        self.actor_position = posterior.pooled("actor_position", most)
        self.event_position = posterior.pooled("event_position", most)
        self.counts = posterior.family == "poisson"
        self.dyad_variance = scalars[:, posterior.names.index("sigma2_gamma")] if self.counts else np.ones(len(scalars))

    def __len__(self) -> int:
        return len(self.event_level)

    def actor_level(self, actors: slice, draws: int | slice = slice(None)) -> np.ndarray:
        return self._actor_slopes[draws] @ self.design.actor[actors].T + self._actor_effect[draws, actors]

    def eta(self, draw: int, actors: slice = slice(None)) -> np.ndarray:
        """Actors × events: θ without the dyad effect."""
        eta = self.actor_level(actors, draw)[:, None] + self.event_level[draw]
        eta += self.actor_position[draw, actors] @ self.event_position[draw].T
        for slope, covariate in zip(self.dyad_slopes[draw], self.design.dyad, strict=True):
            eta += slope * covariate[actors]
        return eta

    def every_eta(self, actors: slice) -> np.ndarray:
        """Actors × events × draws."""
        eta = self.actor_level(actors).T[:, None] + self._events_by_draw[0]
        for axis, event_position in enumerate(self._events_by_draw[1:]):
            eta += self.actor_position[:, actors, axis].T[:, None] * event_position
        for slope, covariate in zip(self.dyad_slopes.T, self.design.dyad, strict=True):
            eta += covariate[actors, :, None] * slope
        return eta

    @cached_property
    def _events_by_draw(self) -> np.ndarray:
        return np.ascontiguousarray(np.dstack([self.event_level, self.event_position]).T)

    def actor_blocks(self) -> list[slice]:
        """So small that an array over a block's cells, or over its actors and all draws, is a few megabytes."""
        size = max(1, 250_000 // max(self.event_level.shape))
        return [slice(start, start + size) for start in range(0, len(self.design.actor), size)]
