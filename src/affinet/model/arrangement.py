"""How kernels hold the parameters and their priors.

The model treats actors and events alike, so kernels call the more numerous mode rows and the other columns. One flat
vector holds every parameter, or a gradient, a momentum or a mass of the same shape.
"""

from typing import NamedTuple

import numpy as np

from affinet.numerics.algebra import set_scaled
from affinet.numerics.compiled import inline, inner, never_inline, spliced
from affinet.numerics.lanes import LANES
from affinet.numerics.tiles import Factors, aligned_zeros

# Places in `Prior.variances`. The family's own parameters start at the last; one that has none keeps a place unused.
ROW, COLUMN, ROW_POSITION, COLUMN_POSITION, OWN = range(5)
# Places in `Point.logs`: the logs of the variances of row and column effects, of the squares of the family's own
# scales, of σu²σv², and of the ratio of its two factors (rows' over columns').
LOG_ROW, LOG_COLUMN, LOG_OWN, LOG_PRODUCT, LOG_RATIO = 0, 1, 2, -2, -1


class Prior(NamedTuple):
    """Coefficients run: rows' covariates, the intercept, columns' covariates, dyads' covariates."""

    row_design: np.ndarray  # covariates × padded rows
    column_design: np.ndarray  # 1 + covariates × columns
    root: np.ndarray  # root @ coefficients - centre is standard normal
    centre: np.ndarray
    variances: np.ndarray  # a `VariancePrior` in each row
    rows: int
    t: int


class Point(NamedTuple):
    """Views of `flat`. Row positions have a standard normal prior, so column positions have variance σu²σv²."""

    flat: np.ndarray
    rows: np.ndarray  # 1 + t × padded rows: the effect, covariates included, and then the position
    cells: np.ndarray  # if the family samples them: a standardised dyad effect for each cell, blocks × columns × LANES
    columns: np.ndarray  # 1 + t × columns
    coefficients: np.ndarray
    logs: np.ndarray


def zero_point(prior: Prior, with_cells: bool, dtype: type = np.float64) -> Point:
    """Coefficients and logs are always doubles; in a single-precision point they lie outside `flat`."""
    depth, rows, columns = 1 + prior.t, prior.row_design.shape[1], prior.column_design.shape[1]
    ends = np.cumsum(
        [depth * rows, with_cells * rows * columns, depth * columns, len(prior.root), len(prior.variances)]
    )
    flat = aligned_zeros((int(ends[-1]),), dtype)
    by_row, by_cell, by_column, coefficients, logs = np.split(flat, ends[:-1])
    return Point(
        flat,
        by_row.reshape(depth, rows),
        by_cell.reshape(-1, columns, LANES),
        by_column.reshape(depth, columns),
        coefficients.astype(np.float64, copy=False),
        logs.astype(np.float64, copy=False),
    )


@spliced
def own_logs(point: Point) -> np.ndarray:
    return point.logs[LOG_OWN:LOG_PRODUCT]


@inline
def factors_of(point: Point, dyads: np.ndarray) -> Factors:
    return Factors(point.rows, point.columns, point.coefficients[len(point.coefficients) - len(dyads) :])


@inner
def copy_own_coordinates(source: Point, target: Point) -> None:
    """Row positions and cells, which lie side by side, and the log variances are their own coordinates."""
    never_inline()
    start, end = source.rows.shape[1], source.rows.size + source.cells.size
    set_scaled(target.flat[start:end], 1.0, source.flat[start:end])
    set_scaled(target.logs, 1.0, source.logs)
