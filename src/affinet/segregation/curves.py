"""The two statistics as functions of distance, averaged over posterior draws, as observed and under relabelling."""

from collections.abc import Sequence

import numpy as np

from affinet.groups import Groups
from affinet.segregation.pairs import DISTANCES, Closeness, pair_counts
from affinet.segregation.relabelling import blocks, relabelled, testable_pairs

WINDOW_SIDE = 6  # the paper's; positions are standard normal a priori, so it spans ±3 SD

Curves = dict[tuple[int, int], dict[str, np.ndarray]]


def statistic_curves(
    rng: np.random.Generator, closeness: Closeness, groups: Groups, strata: Sequence[np.ndarray], relabellings: int
) -> list[Curves]:
    """For each way to stratify, pair of groups and statistic: (1 + relabellings) × distances, the observed first.

    One relabelling is applied to all the draws.
    """
    draws, _, t = closeness.positions.shape
    pairs, sizes = testable_pairs(groups), groups.sizes
    counts = np.zeros((len(strata), len(pairs), 3, 1 + relabellings, DISTANCES))
    possible = np.zeros((len(pairs), 3))
    for block in blocks(rng, groups):
        close, codes = closeness.of(block), groups.codes[block]
        for place, pair in enumerate(pairs):
            members = np.flatnonzero(np.isin(codes, pair))
            marked = codes[members] == min(pair, key=lambda code: sizes[code])
            few, many = marked.sum(), (~marked).sum()
            possible[place] += few * (few - 1), few * many, many * (many - 1)
            for way, stratum in enumerate(strata):
                chosen = relabelled(rng, marked, stratum[block][members], relabellings)
                counts[way, place] += pair_counts(close, members, members[chosen])
    shares = counts / (draws * possible[..., None, None])
    return [
        {pair: _statistics(by_pair[place], sizes[pair[0]], sizes[pair[1]], t) for place, pair in enumerate(pairs)}
        for by_pair in shares
    ]


def _statistics(shares: np.ndarray, n1: int, n2: int, t: int) -> dict[str, np.ndarray]:
    """From the shares of pairs that are close. The cross-K is the paper's: area × cross pairs / (n₁ + n₂)²."""
    first, between, second = shares
    return {
        "cross_k": float(WINDOW_SIDE) ** t * between * (n1 / (n1 + n2)) * (n2 / (n1 + n2)),
        "contrast": first + second - 2 * between,
    }
