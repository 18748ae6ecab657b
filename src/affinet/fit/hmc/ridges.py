"""Exact draws along the directions that leave every η as it is.

Only the prior restrains such a direction. With informative data it is a long, thin ridge that a trajectory would
take thousands of steps to walk, but its conditional distribution is known and needs no pass over the cells. Each move
below is a Gibbs step along a group of transformations (Liu and Sabatti, 2000).
"""

import math

import numpy as np

from affinet.fit.hmc.point import LOG_COLUMN, LOG_PRODUCT, LOG_RATIO, LOG_ROW, Point
from affinet.fit.hmc.prior import deviations
from affinet.fit.problem import COLUMN, COLUMN_POSITION, ROW, ROW_POSITION, Prior
from affinet.numerics.algebra import (
    add_constant,
    add_scaled,
    dot,
    draw_inverse_gamma,
    draw_log_gig,
    draw_normal,
    draw_variance,
    fill,
    rescale,
    total_of,
)
from affinet.numerics.compiled import inner, never_inline


def regression_space(prior: Prior) -> tuple[np.ndarray, np.ndarray]:
    size = len(prior.row_design) + len(prior.column_design) + 1
    return np.zeros((size, size)), np.zeros((size, 1))


@inner
def move_along_ridges(
    rng: np.random.Generator, prior: Prior, point: Point, scratch: Point, precision: np.ndarray, linear: np.ndarray
) -> None:
    """`scratch` and the arrays from `regression_space` are overwritten."""
    rows, columns, logs = point.rows, point.columns, point.logs
    n, m = prior.rows, columns.shape[1]
    a, e = scratch.rows[0], scratch.columns[0]
    _draw_coefficients(rng, prior, point, precision, linear)
    deviations(rows[0], prior.row_design, point.coefficients, a)
    deviations(columns[0], prior.column_design, point.coefficients[len(prior.row_design) :], e)

    position_precision = math.exp(-logs[LOG_PRODUCT])
    for j in range(1, 1 + prior.t):
        _shift(rng, rows[j, :n], 1.0, columns[j], columns[0], e, math.exp(-logs[LOG_COLUMN]))
        _shift(rng, columns[j], position_precision, rows[j], rows[0], a, math.exp(-logs[LOG_ROW]))
        for other in range(1, 1 + prior.t):
            if other != j:
                _shear(rng, rows[j], rows[other], columns[j], columns[other], position_precision)
        # Stretch the rows' axis by c and shrink the columns' to match: c² is generalised inverse Gaussian.
        up, down = dot(rows[j], rows[j]) / 2, dot(columns[j], columns[j]) * position_precision / 2
        stretch = math.exp(draw_log_gig(rng, (n - m) / 2, up, down) / 2)
        rescale(rows[j], stretch)
        rescale(columns[j], 1 / stretch)

    logs[LOG_ROW] = _overrelax(rng, prior.variances[ROW], n, dot(a, a), logs[LOG_ROW])
    logs[LOG_COLUMN] = math.log(draw_variance(rng, prior.variances[COLUMN], m, dot(e, e)))
    if prior.t:
        _draw_position_variances(rng, prior, point)


@inner
def _draw_coefficients(
    rng: np.random.Generator, prior: Prior, point: Point, precision: np.ndarray, linear: np.ndarray
) -> None:
    """The nodes' coefficients given their effects, jointly with a constant that passes from columns to rows."""
    by_row, by_column, beta = prior.row_design, prior.column_design, point.coefficients
    count = len(by_row) + len(by_column)
    for p in range(count + 1):
        fill(precision[p], 0.0)
        linear[p, 0] = 0.0
    for p in range(len(prior.root)):
        root = prior.root[p]
        residual = prior.centre[p] - dot(root[count:], beta[count:])
        for q in range(count):
            linear[q, 0] += root[q] * residual
            add_scaled(precision[q, :count], root[q], root)

    for design, effects, nodes, first, sign, weight in (
        (by_row, point.rows[0], prior.rows, 0, -1.0, math.exp(-point.logs[LOG_ROW])),
        (by_column, point.columns[0], by_column.shape[1], len(by_row), 1.0, math.exp(-point.logs[LOG_COLUMN])),
    ):
        for p in range(len(design)):
            linear[first + p, 0] += weight * dot(design[p], effects)
            precision[count, first + p] += weight * sign * total_of(design[p])
            for q in range(p + 1):
                precision[first + p, first + q] += weight * dot(design[p], design[q])
        linear[count, 0] += weight * sign * total_of(effects)
        precision[count, count] += weight * nodes

    draw_normal(rng, precision, linear)
    for p in range(count):
        beta[p] = linear[p, 0]
    add_constant(point.rows[0, : prior.rows], linear[count, 0])
    add_constant(point.columns[0], -linear[count, 0])


@inner
def _shift(
    rng: np.random.Generator,
    axis: np.ndarray,
    axis_precision: float,
    facing_axis: np.ndarray,
    facing_effects: np.ndarray,
    facing_deviations: np.ndarray,
    facing_precision: float,
) -> None:
    """Slide one mode's positions along an axis; the other mode's effects take up the difference."""
    precision = len(axis) * axis_precision + dot(facing_axis, facing_axis) * facing_precision
    linear = dot(facing_axis, facing_deviations) * facing_precision - total_of(axis) * axis_precision
    shift = linear / precision + rng.standard_normal() / math.sqrt(precision)
    add_constant(axis, shift)
    add_scaled(facing_effects, -shift, facing_axis)
    add_scaled(facing_deviations, -shift, facing_axis)


@inner
def _shear(
    rng: np.random.Generator, u: np.ndarray, other_u: np.ndarray, w: np.ndarray, other_w: np.ndarray, w_precision: float
) -> None:
    """u ← u + c u′ and w′ ← w′ - c w."""
    precision = dot(other_u, other_u) + dot(w, w) * w_precision
    shear = (dot(w, other_w) * w_precision - dot(u, other_u)) / precision + rng.standard_normal() / math.sqrt(precision)
    add_scaled(u, shear, other_u)
    add_scaled(other_w, -shear, w)


@inner
def _overrelax(rng: np.random.Generator, prior: np.ndarray, count: int, squares: float, log_variance: float) -> float:
    """Reflect a log variance about its conditional mode, by a Metropolis step. That goes further than a fresh draw.

    With few nodes the conditional is skewed and reflections often fail, so fresh draws are then the more frequent.
    """
    if rng.random() * (10 + count) < 10:
        return math.log(draw_variance(rng, prior, count, squares))
    shape = prior[0] + count / 2
    excess = log_variance - math.log((prior[1] + squares / 2) / shape)
    log_ratio = 2 * shape * (excess - math.sinh(excess))
    if prior[2] > 0:  # which the mode above leaves out
        log_ratio -= prior[2] * math.exp(log_variance) * math.expm1(-2 * excess)
    accepted = math.log1p(-rng.random()) < log_ratio
    return log_variance - 2 * excess if accepted else log_variance


@inner
def _draw_position_variances(rng: np.random.Generator, prior: Prior, point: Point) -> None:
    """One factor of σu²σv² given the other, and then their split given the product, about which the data are silent."""
    logs, by_row, by_column = point.logs, prior.variances[ROW_POSITION], prior.variances[COLUMN_POSITION]
    row_variance = math.exp((logs[LOG_PRODUCT] + logs[LOG_RATIO]) / 2)
    squares = 0.0
    for j in range(1, 1 + prior.t):
        squares += dot(point.columns[j], point.columns[j])
    count = prior.t * point.columns.shape[1]
    if by_row[2] + by_column[2] > 0:
        _draw_with_rates(rng, prior, logs, row_variance, count, squares)
        return
    product = row_variance * draw_inverse_gamma(rng, by_column, count, squares / row_variance)
    logs[LOG_PRODUCT] = math.log(product)
    log_row_variance = draw_log_gig(rng, by_column[0] - by_row[0], by_column[1] / product, by_row[1])
    logs[LOG_RATIO] = 2 * log_row_variance - logs[LOG_PRODUCT]


@inner
def _draw_with_rates(
    rng: np.random.Generator, prior: Prior, logs: np.ndarray, row_variance: float, count: int, squares: float
) -> None:
    """The general case. Inverse gamma priors keep their own lines, whose rounding decides the paper's seeded draws."""
    never_inline()
    by_row, by_column = prior.variances[ROW_POSITION], prior.variances[COLUMN_POSITION]
    product = row_variance * draw_variance(rng, by_column, count, squares / row_variance)
    logs[LOG_PRODUCT] = math.log(product)
    up, down = by_column[1] / product + by_row[2], by_row[1] + by_column[2] * product
    logs[LOG_RATIO] = 2 * draw_log_gig(rng, by_column[0] - by_row[0], up, down) - logs[LOG_PRODUCT]
