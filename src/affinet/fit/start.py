"""Dispersed starting points."""

from typing import NamedTuple

import numpy as np

from affinet.fit.cells import padded
from affinet.fit.problem import DYAD, Problem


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
    return Start(rows, columns, coefficients, variances)


def _level(sums: Margins, family: str) -> np.ndarray:
    rest = sums.cells - sums.total if family == "bernoulli" else sums.cells
    return np.log((sums.total + 0.5) / (rest + 0.5))
