"""Warm-up for `moving_centring`: how much, and what, each node's own data say about its effect.

Given the other mode the nodes are independent, so moving all of one mode's effects a little gives every node's
curvature from one more gradient.
"""

from collections.abc import Callable

import numpy as np

from affinet.fit.hmc.moving_centring import MovingCentring
from affinet.model.arrangement import LOG_ROW, Point

_NUDGE = 0.02
_LEAST_INFORMATION = 0.02
# Rows lean to the non-centred side, since the moves along ridges are centred and the two complement each other.
ROWS_LEAN = 2.0


def first_centring(by_row: np.ndarray, by_column: np.ndarray, start: Point) -> MovingCentring:
    by_row = np.pad(by_row / ROWS_LEAN, (0, start.rows.shape[1] - len(by_row)))
    return MovingCentring(
        by_row, start.rows[0].copy(), by_column.copy(), start.columns[0].copy(), 0 * by_column, 0 * by_column
    )


def empty_sums(point: Point) -> dict[str, np.ndarray]:
    return {
        "count": np.zeros(1),
        "row_sums": np.zeros((3, point.rows.shape[1])),
        "column_sums": np.zeros((6, point.columns.shape[1])),
    }


def add_to_sums(window: dict[str, np.ndarray], point: Point, slopes: Callable[[float, float], Point]) -> None:
    """`slopes` gives the likelihood's gradient with the rows' and the columns' effects raised by its arguments."""
    here = slopes(0.0, 0.0)
    in_rows, in_columns = here.rows[0].astype(np.float64), here.columns.astype(np.float64)
    by_row = (in_rows - slopes(_NUDGE, 0.0).rows[0]) / _NUDGE
    by_column = (in_columns - slopes(0.0, _NUDGE).columns) / _NUDGE
    lengths = (point.columns[1:] ** 2).sum(0)
    rows = np.array([by_row, point.rows[0], in_rows])
    # The constant keeps the bend near 0 where positions are too short to show it.
    bends = (point.columns[1:] * by_column[1:]).sum(0), (lengths + 0.1) * by_column[0]
    columns = np.array([by_column[0], point.columns[0], in_columns[0], *bends, lengths + np.exp(point.logs[LOG_ROW])])
    if np.isfinite(rows).all() and np.isfinite(columns).all():
        window["row_sums"] += rows
        window["column_sums"] += columns
        window["count"] += 1


def update_centring(window: dict[str, np.ndarray], shape: MovingCentring, mass: Point, rows: int) -> None:
    """The new coordinates are standard normal by design, so their masses start again from 1."""
    if (count := window["count"][0]) < 5:
        return
    information, effect, slope = window["row_sums"][:, :rows] / count
    information = np.maximum(information, _LEAST_INFORMATION)
    shape.row_information[:rows], shape.row_level[:rows] = information / ROWS_LEAN, effect + slope / information

    information, effect, slope, cross, spread, lengths = window["column_sums"] / count
    shape.column_information[:] = information = np.maximum(information, _LEAST_INFORMATION)
    shape.column_bend[:] = np.clip(cross / np.maximum(spread, 1e-6), -1, 1)
    shape.column_level[:] = effect + slope / information + shape.column_bend * lengths / 2
    set_standard_masses(mass, rows)


def set_standard_masses(mass: Point, rows: int) -> None:
    mass.rows[0, :rows], mass.columns[:] = (1 + ROWS_LEAN) / 2, 1.0
