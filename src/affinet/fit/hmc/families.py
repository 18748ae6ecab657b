"""What each family contributes at one block of cells: a log density in double precision, and its score in single.

Binary ties have their dyad effects integrated out (see `affinet.numerics.link`).

Counts keep them, as a standardised z for each cell. A count y is about as informative on θ as a normal observation
log y of precision y, so given η the posterior of θ is close to the normal distribution in

    θ = log y + k (η - log y) + σ √k z,    k = 1 / (1 + y σ²).

z is then nearly standard normal and independent of η and σ, whether the count is 0 or 100,000.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from affinet.core.network import MISSING
from affinet.fit.problem import Problem
from affinet.numerics.compiled import INNER, inline
from affinet.numerics.elementary import exp_double, exp_single
from affinet.numerics.lanes import Lanes, add_products, like, load, square_root, store, where_less
from affinet.numerics.link import binary_loglik, binary_score
from affinet.numerics.tiles import blocked


class BinaryCells(NamedTuple):
    signs: np.ndarray  # +1 for a tie, -1 for none, 0 for a missing cell


class CountCells(NamedTuple):
    counts: np.ndarray
    log_counts: np.ndarray  # 0 where the count is


def cells_of(problem: Problem) -> BinaryCells | CountCells:
    if problem.model.family == "poisson":
        counts = problem.blocked_counts()
        return CountCells(counts, blocked(np.log(np.maximum(problem.ties, 1), dtype=np.float64), np.float32))
    signs = blocked(problem.ties, np.int8, MISSING)
    for block in signs:
        block[:] = np.where(block < 0, 0, 2 * block - 1)
    return BinaryCells(signs)


def score(cells: Any, at: Any, eta: Any, z: Any, sd: Any, z_scores: Any, running: Any) -> Any:
    """The derivative in η. Counts also store those in z, and add those in log σ² to `running[-1, 0]`."""


def log_density(cells: Any, at: Any, eta: Any, z: Any, sd: Any) -> Any:
    """The log density of the cells' data, and of their z, up to a constant."""


def _binary_score(cells: Any, at: Any, eta: Any, z: Any, sd: Any, z_scores: Any, running: Any) -> Any:
    return binary_score(eta, like(eta, load(cells.signs, at)))


def _binary_log_density(cells: Any, at: Any, eta: Any, z: Any, sd: Any) -> Any:
    return binary_loglik(eta, like(eta, load(cells.signs, at)))


@inline
def _count_terms(cells: CountCells, at: Any, eta: Lanes, z: np.ndarray, sd: float) -> tuple[Lanes, ...]:
    count = like(eta, load(cells.counts, at))
    observed = where_less(count, 0.0, 0.0, 1.0)
    count *= observed
    log_count = like(eta, load(cells.log_counts, at))
    k = 1.0 / (count * (sd * sd) + 1.0)
    spread = square_root(k) * sd
    return observed, count, log_count, k, spread, k * (eta - log_count), spread * load(z, at)


def _count_score(cells: Any, at: Any, eta: Any, z: Any, sd: Any, z_scores: Any, running: Any) -> Any:
    observed, count, log_count, k, spread, pull, noise = _count_terms(cells, at, eta, z, sd)
    theta = log_count + (pull + noise)
    gamma = theta - eta
    towards_eta = observed * gamma * (1 / (sd * sd))
    # Large counts would lose y - exp(θ) to rounding in θ, so it is taken as y (1 - exp(θ - log y)).
    in_theta = observed * (count - where_less(count, 1.0, 1.0, count) * exp_single(pull + noise)) - towards_eta
    store(z_scores, at, in_theta * spread)
    twice_in_log_variance = in_theta * (k * noise - 2.0 * (1.0 - k) * pull) + towards_eta * gamma - (1.0 - k)
    add_products(running, (len(running) - 1, 0, 0), twice_in_log_variance, 0.5)
    return in_theta * k + towards_eta


def _count_log_density(cells: Any, at: Any, eta: Any, z: Any, sd: Any) -> Any:
    observed, count, log_count, _, _, pull, noise = _count_terms(cells, at, eta, z, sd)
    theta = log_count + (pull + noise)
    gamma = theta - eta
    return observed * (count * (pull + noise + 1.0) - exp_double(theta) - gamma * gamma * (0.5 / (sd * sd)))


_INLINE = {**INNER, "forceinline": True}


@overload(score, jit_options=_INLINE)
def _choose_score(cells: Any, at: Any, eta: Any, z: Any, sd: Any, z_scores: Any, running: Any) -> Any:
    return _count_score if cells.instance_class is CountCells else _binary_score


@overload(log_density, jit_options=_INLINE)
def _choose_log_density(cells: Any, at: Any, eta: Any, z: Any, sd: Any) -> Any:
    return _count_log_density if cells.instance_class is CountCells else _binary_log_density
