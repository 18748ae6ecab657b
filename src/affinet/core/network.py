"""The data that every stage after cleaning works on."""

from dataclasses import dataclass, field, replace

import numpy as np

MISSING = -1


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """An affiliation network.

    `ties` is an actors × events integer matrix, with `MISSING` (-1) in unobserved cells. An attribute is an array
    over actors, events or cells: floats (NaN where missing) or text ("" where missing). `levels` gives the display
    order of an attribute's values where one was stated, and `notes` says what cleaning dropped or changed.
    `family` is the one that it was read for.
    """

    actors: tuple[str, ...]
    events: tuple[str, ...]
    ties: np.ndarray
    actor_attributes: dict[str, np.ndarray] = field(default_factory=dict)
    event_attributes: dict[str, np.ndarray] = field(default_factory=dict)
    dyad_attributes: dict[str, np.ndarray] = field(default_factory=dict)
    levels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    family: str | None = None
    # Read with no family stated, repeated rows and merged events make one tie. These are their sums, for `poisson`.
    _counts: np.ndarray | None = None

    def for_family(self, family: str) -> "Network":
        """As the workflow would have cleaned it for that family. Cells that were changed since reading stay so."""
        if family != "poisson" or self._counts is None or self._counts.shape != self.ties.shape:
            return replace(self, family=family)
        ties = np.where((self.ties == 1) & (self._counts != 0), self._counts, self.ties)
        return replace(self, ties=ties, family=family, _counts=None)

    def __repr__(self) -> str:
        return f"Network({len(self.actors)} actors, {len(self.events)} events, {np.count_nonzero(self.ties > 0)} ties)"


@dataclass(frozen=True, eq=False)
class Design:
    """Covariates as numbers, without the intercept: actors × p, events × p and p × actors × events.

    Names are those of the parameters, such as `actor:race[black]`, `event:size` and `dyad:distance`.
    """

    actor: np.ndarray
    event: np.ndarray
    dyad: np.ndarray
    actor_names: tuple[str, ...] = ()
    event_names: tuple[str, ...] = ()
    dyad_names: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return self.actor_names + self.event_names + self.dyad_names

    @classmethod
    def empty(cls, actors: int, events: int) -> "Design":
        return cls(np.zeros((actors, 0)), np.zeros((events, 0)), np.zeros((0, actors, events)))
