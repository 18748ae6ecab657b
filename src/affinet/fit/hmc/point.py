"""How one flat vector holds every parameter, or a gradient, a momentum or a mass of the same shape."""

from typing import NamedTuple

import numpy as np

from affinet.fit.problem import Prior
from affinet.numerics.algebra import set_scaled
from affinet.numerics.compiled import inline, inner, never_inline
from affinet.numerics.lanes import LANES
from affinet.numerics.tiles import Factors, aligned_zeros

# Places in `Point.logs`: the logs of the variances of row effects, column effects and dyad effects, of σu²σv², and
# of the ratio of its two factors (rows' over columns').
LOG_ROW, LOG_COLUMN, LOG_DYAD, LOG_PRODUCT, LOG_RATIO = range(5)
LOGS = 5


class Point(NamedTuple):
    """Views of `flat`. Row positions have a standard normal prior, so column positions have variance σu²σv²."""

    flat: np.ndarray
    rows: np.ndarray  # 1 + t × padded rows: the effect, covariates included, and then the position
    cells: np.ndarray  # counts only: a standardised dyad effect for each cell, blocks × columns × LANES
    columns: np.ndarray  # 1 + t × columns
    coefficients: np.ndarray
    logs: np.ndarray


def zero_point(prior: Prior, with_cells: bool, dtype: type = np.float64) -> Point:
    """Coefficients and logs are always doubles; in a single-precision point they lie outside `flat`."""
    depth, rows, columns = 1 + prior.t, prior.row_design.shape[1], prior.column_design.shape[1]
    ends = np.cumsum([depth * rows, with_cells * rows * columns, depth * columns, len(prior.root), LOGS])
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
