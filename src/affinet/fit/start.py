"""Dispersed starting points."""

from typing import NamedTuple

import numpy as np

from affinet.fit.problem import DYAD, Problem
from affinet.numerics.tiles import padded

_STEEPEST_START = 300.0  # an expected count


class Margins(NamedTuple):
    """Sums over the observed cells of each row, or of each column."""

    cells: np.ndarray
    ties: np.ndarray
    total: np.ndarray


class Start(NamedTuple):
    rows: np.ndarray
    columns: np.ndarray
    coefficients: np.ndarray
    variances: np.ndarray


def margins(ties: np.ndarray, axis: int) -> Margins:
    return Margins((ties >= 0).sum(axis), (ties > 0).sum(axis), ties.sum(axis, where=ties > 0, dtype=np.int64))


def dispersed_start(problem: Problem, rng: np.random.Generator) -> Start:
    """Node effects scattered about the margins, and small random positions from which the strongest pattern grows."""
    prior, t = problem.prior, problem.model.t
    rows, columns = np.zeros((1 + t, padded(problem.rows))), np.zeros((1 + t, problem.columns))
    row_level, column_level = (_level(margins(problem.ties, axis), problem.model.family) for axis in (1, 0))
    dyad_variance = 1.0
    if problem.model.family == "poisson" and _overshoots_zeros(problem.ties, row_level, column_level):
        row_level, column_level, dyad_variance = _levels_of_logs(problem.ties)
    rows[0, : problem.rows] = (row_level - row_level.mean()) / 2 + rng.normal(0, 0.5, problem.rows)
    columns[0] = column_level + rng.normal(0, 0.3) + rng.normal(0, 0.3, problem.columns)
    rows[1:, : problem.rows] = rng.normal(0, 1, (t, problem.rows))
    columns[1:] = rng.normal(0, 0.2, (t, problem.columns))

    # Random slopes, drawn towards the prior where it is the tighter of the two.
    wanted = rng.normal(0, 0.3, len(prior.root))
    wanted[len(prior.row_design)] = columns[0].mean()
    stacked = np.vstack([np.eye(len(wanted)) / 0.1, prior.root])
    coefficients = np.linalg.lstsq(stacked, np.r_[wanted / 0.1, prior.centre], rcond=0)[0]

    variances = np.exp(rng.uniform(-1, 1, 5))
    if problem.model.family == "bernoulli":
        variances[DYAD] = 1.0
    variances[DYAD] *= dyad_variance
    return Start(rows, columns, coefficients, variances)


def _level(sums: Margins, family: str) -> np.ndarray:
    rest = sums.cells - sums.total if family == "bernoulli" else sums.cells
    return np.log((sums.total + 0.5) / (rest + 0.5))


def _overshoots_zeros(ties: np.ndarray, row_level: np.ndarray, column_level: np.ndarray) -> bool:
    """A few huge counts lift the margins far above the zeros beside them. The density is so steep there that warm-up
    would be spent on the way down, and would tune the sampler for that slope."""
    highest = np.where(ties == 0, column_level.astype(np.float32), -np.inf).max(axis=1)
    return bool((highest + (row_level - row_level.mean()) / 2).max() > np.log(_STEEPEST_START))


def _levels_of_logs(ties: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """The rows' and columns' mean log counts, and the variance that they leave."""
    logs = np.ma.log(np.ma.masked_less(ties, 0) + 0.5)
    rows, columns = (logs.mean(axis).filled(logs.mean()) for axis in (1, 0))
    return rows, columns, max(1.0, float((logs - rows[:, None] - columns).var()))
