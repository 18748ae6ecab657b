"""The log prior and its gradient. Variances are on the log scale, Jacobians included."""

import math

import numpy as np

from affinet.fit.hmc.point import LOG_COLUMN, LOG_DYAD, LOG_PRODUCT, LOG_RATIO, LOG_ROW, Point
from affinet.fit.problem import COLUMN, COLUMN_POSITION, DYAD, ROW, ROW_POSITION, Prior
from affinet.numerics.algebra import add_scaled, dot, fill, rescale, set_scaled
from affinet.numerics.compiled import inline, inner, never_inline


@inner
def deviations(effects: np.ndarray, design: np.ndarray, coefficients: np.ndarray, out: np.ndarray) -> None:
    """Node effects less their covariates' part: a or e."""
    set_scaled(out, 1.0, effects)
    for p in range(len(design)):
        add_scaled(out, -coefficients[p], design[p])


@inline
def _log_variance_prior(prior: np.ndarray, log_variance: float) -> tuple[float, float]:
    """The log density of a log variance, and its derivative."""
    falling = prior[1] * math.exp(-log_variance)
    if prior[2] > 0:
        rising = prior[2] * math.exp(log_variance)
        return -prior[0] * log_variance - falling - rising, falling - rising - prior[0]
    return -prior[0] * log_variance - falling, falling - prior[0]


@inner
def _node_effects(
    effects: np.ndarray,
    design: np.ndarray,
    coefficients: np.ndarray,
    count: int,
    log_variance: float,
    in_effects: np.ndarray,
    in_coefficients: np.ndarray,
) -> tuple[float, float]:
    """The normal log density of one mode's effects, and its derivative in the log variance. Fills the `in_` arrays."""
    precision = math.exp(-log_variance)
    deviations(effects, design, coefficients, in_effects)
    squares = dot(in_effects, in_effects) * precision
    for p in range(len(design)):
        in_coefficients[p] += dot(in_effects, design[p]) * precision
    rescale(in_effects, -precision)
    return -(squares + count * log_variance) / 2, (squares - count) / 2


@inner
def log_prior(prior: Prior, point: Point, gradient: Point) -> float:
    """Also overwrites `gradient`, apart from its cells."""
    never_inline()
    logs, in_logs, columns = point.logs, gradient.logs, point.columns.shape[1]
    total = 0.0

    fill(gradient.coefficients, 0.0)
    for p in range(len(prior.root)):
        standardised = dot(prior.root[p], point.coefficients) - prior.centre[p]
        total -= standardised**2 / 2
        add_scaled(gradient.coefficients, -standardised, prior.root[p])

    for place, which in ((LOG_ROW, ROW), (LOG_COLUMN, COLUMN), (LOG_DYAD, DYAD)):
        value, in_logs[place] = _log_variance_prior(prior.variances[which], logs[place])
        total += value
    by_row, in_row = _log_variance_prior(prior.variances[ROW_POSITION], (logs[LOG_PRODUCT] + logs[LOG_RATIO]) / 2)
    by_column, in_column = _log_variance_prior(
        prior.variances[COLUMN_POSITION], (logs[LOG_PRODUCT] - logs[LOG_RATIO]) / 2
    )
    total += by_row + by_column
    in_logs[LOG_PRODUCT], in_logs[LOG_RATIO] = (in_row + in_column) / 2, (in_row - in_column) / 2

    beta, in_beta, split = point.coefficients, gradient.coefficients, len(prior.row_design)
    by_row, in_row = _node_effects(
        point.rows[0], prior.row_design, beta, prior.rows, logs[LOG_ROW], gradient.rows[0], in_beta
    )
    by_column, in_column = _node_effects(
        point.columns[0],
        prior.column_design,
        beta[split:],
        columns,
        logs[LOG_COLUMN],
        gradient.columns[0],
        in_beta[split:],
    )
    total += by_row + by_column
    in_logs[LOG_ROW] += in_row
    in_logs[LOG_COLUMN] += in_column

    precision = math.exp(-logs[LOG_PRODUCT])
    for j in range(1, 1 + prior.t):
        squares = dot(point.columns[j], point.columns[j]) * precision
        total -= (dot(point.rows[j], point.rows[j]) + squares + columns * logs[LOG_PRODUCT]) / 2
        in_logs[LOG_PRODUCT] += (squares - columns) / 2
        set_scaled(gradient.rows[j], -1.0, point.rows[j])
        set_scaled(gradient.columns[j], -precision, point.columns[j])
    return total
