"""The share of balanced cycles, against three kinds of random network. Missing cells stay where they are."""

from collections.abc import Iterator

import numpy as np

from affinet.analysis.balance.cycles import CycleCounter
from affinet.core.errors import AffinetError
from affinet.core.network import Network
from affinet.model.families.registry import family_named
from affinet.numerics.compiled import kernel
from affinet.store.csv_tables import Row

_SWAPS_PER_TIE = 5


def balance_table(ties: np.ndarray, draws: int, seed: int) -> list[Row]:
    """One-sided tests for more balance than chance gives. Counts are read as tie or no tie."""
    counter, tied = CycleCounter(ties), np.flatnonzero(ties > 0)
    observed, cells = counter.balanced_share(tied), ties.size - len(counter.missing)
    rng = np.random.default_rng([seed, *b"balance"])
    nulls = {
        "bernoulli": scattered(rng, counter.missing, cells, rng.binomial(cells, len(tied) / cells, draws)),
        "permutation": scattered(rng, counter.missing, cells, np.full(draws, len(tied))),
        "fixed_margins": swapped(rng, ties, draws),
    }
    rows = []
    for name, networks in nulls.items():
        shares = np.array([counter.balanced_share(network) for network in networks])
        rows.append(
            {
                "null": name,
                "observed": observed,
                "null_mean": shares.mean(),
                "null_sd": shares.std(ddof=1),
                "p_value": (1 + np.sum(shares >= observed - 1e-14)) / (1 + draws) if counter.cycles else None,
                "null_max": shares.max(),
                "draws": draws,
            }
        )
    return rows


def scattered(rng: np.random.Generator, missing: np.ndarray, cells: int, totals: np.ndarray) -> Iterator[np.ndarray]:
    """For each total, that many ties in observed cells chosen at random."""
    observed_before = missing - np.arange(len(missing))
    for total in totals:
        places = rng.choice(cells, int(total), replace=False, shuffle=False)
        yield places + np.searchsorted(observed_before, places, side="right")


def swapped(rng: np.random.Generator, ties: np.ndarray, draws: int) -> Iterator[np.ndarray]:
    """Networks with the same degrees in both modes, from a reversible chain of swaps.

    The observed network takes a random place in the chain, which is run both ways from it. That makes the p-value
    exact however slowly the chain mixes (Besag and Clifford, 1989).
    """
    before = int(rng.integers(draws + 1))
    for length in (before, draws - before):
        matrix = np.minimum(ties, 1).astype(np.int8, order="C")
        actors, events = (np.ascontiguousarray(places) for places in np.nonzero(matrix > 0))
        for _ in range(length):
            _swap(matrix, actors, events, rng.integers(len(actors), size=(_SWAPS_PER_TIE * len(actors), 2)))
            yield actors * ties.shape[1] + events


@kernel
def _swap(matrix: np.ndarray, actors: np.ndarray, events: np.ndarray, pairs: np.ndarray) -> None:
    """For each pair of ties, exchange their events if both new cells are empty."""
    for place in range(len(pairs)):
        first, second = pairs[place, 0], pairs[place, 1]
        i, k, j, m = actors[first], events[first], actors[second], events[second]
        if matrix[i, m] == 0 and matrix[j, k] == 0:
            matrix[i, k] = matrix[j, m] = 0
            matrix[i, m] = matrix[j, k] = 1
            events[first], events[second] = m, k


def balance_of(network: Network, draws: int, seed: int) -> list[Row]:
    if reason := family_named(network.family).without_ties:
        raise AffinetError(f"There is no test of balance, since {reason}.")
    return balance_table(network.ties, draws, seed)
