"""Coordinates for priors that keep the variances away from 0, as the paper's do.

A node's effect μ ~ N(x·β, σ²) is written μ = κ x·β + σ^κ z. With κ = 0 it is centred, which suits a node whose own
data pin it down; with κ = 1 it is non-centred, which suits a node that the prior dominates. Column positions are
treated alike. A column's size fixes μ + (variance of η over rows) / 2 far better than μ itself. That curved ridge is
straightened by

    μ = κ x·β + σ^κ z - bend (|w|² + σ_rows²) / 2.

Warm-up estimates κ and the bend. Any values give the same posterior.
"""

import math
from typing import NamedTuple

import numpy as np

from affinet.model.arrangement import LOG_COLUMN, LOG_PRODUCT, LOG_ROW, Point, Prior, copy_own_coordinates
from affinet.numerics.algebra import add_scaled, dot, fill, set_scaled
from affinet.numerics.compiled import inline, inner, never_inline


class FixedCentring(NamedTuple):
    row_kappa: np.ndarray  # one value
    effect_kappa: np.ndarray  # this and the next two have a value for each column
    position_kappa: np.ndarray
    bend: np.ndarray
    basis: np.ndarray  # coefficients = basis @ their coordinates
    inverse_basis: np.ndarray


@inline
def _column_offset(shape: FixedCentring, prior: Prior, point: Point, k: int, row_variance: float) -> float:
    """All of column k's effect but σ^κ z."""
    offset = -shape.bend[k] * row_variance / 2
    for p in range(len(prior.column_design)):
        offset += shape.effect_kappa[k] * point.coefficients[len(prior.row_design) + p] * prior.column_design[p, k]
    for j in range(1, 1 + prior.t):
        offset -= shape.bend[k] * point.columns[j, k] ** 2 / 2
    return offset


@inner
def to_model(shape: FixedCentring, prior: Prior, z: Point, point: Point) -> float:
    """Fill `point` from coordinates `z`, and return the log Jacobian."""
    never_inline()
    copy_own_coordinates(z, point)
    for p in range(len(shape.basis)):
        point.coefficients[p] = dot(shape.basis[p], z.coefficients)

    log_scale = shape.row_kappa[0] * z.logs[LOG_ROW] / 2
    log_jacobian = prior.rows * log_scale
    set_scaled(point.rows[0], math.exp(log_scale), z.rows[0])
    for p in range(len(prior.row_design)):
        add_scaled(point.rows[0], shape.row_kappa[0] * point.coefficients[p], prior.row_design[p])

    row_variance = math.exp(z.logs[LOG_ROW])
    for k in range(z.columns.shape[1]):
        log_effect = shape.effect_kappa[k] * z.logs[LOG_COLUMN] / 2
        log_position = shape.position_kappa[k] * z.logs[LOG_PRODUCT] / 2
        log_jacobian += log_effect + prior.t * log_position
        scale = math.exp(log_position)
        for j in range(1, 1 + prior.t):
            point.columns[j, k] = scale * z.columns[j, k]
        offset = _column_offset(shape, prior, point, k, row_variance)
        point.columns[0, k] = offset + math.exp(log_effect) * z.columns[0, k]
    return log_jacobian


@inner
def from_model(shape: FixedCentring, prior: Prior, point: Point, z: Point) -> float:
    """The inverse of `to_model`, which returns the same log Jacobian."""
    never_inline()
    copy_own_coordinates(point, z)
    for p in range(len(shape.basis)):
        z.coefficients[p] = dot(shape.inverse_basis[p], point.coefficients)

    log_scale = shape.row_kappa[0] * z.logs[LOG_ROW] / 2
    log_jacobian = prior.rows * log_scale
    set_scaled(z.rows[0], math.exp(-log_scale), point.rows[0])
    for p in range(len(prior.row_design)):
        add_scaled(z.rows[0], -math.exp(-log_scale) * shape.row_kappa[0] * point.coefficients[p], prior.row_design[p])

    row_variance = math.exp(z.logs[LOG_ROW])
    for k in range(z.columns.shape[1]):
        log_effect = shape.effect_kappa[k] * z.logs[LOG_COLUMN] / 2
        log_position = shape.position_kappa[k] * z.logs[LOG_PRODUCT] / 2
        log_jacobian += log_effect + prior.t * log_position
        scale = math.exp(-log_position)
        for j in range(1, 1 + prior.t):
            z.columns[j, k] = scale * point.columns[j, k]
        offset = _column_offset(shape, prior, point, k, row_variance)
        z.columns[0, k] = (point.columns[0, k] - offset) * math.exp(-log_effect)
    return log_jacobian


@inner
def pull_back(shape: FixedCentring, prior: Prior, z: Point, point: Point, gradient: Point, in_z: Point) -> None:
    """The chain rule: from the log posterior's `gradient` at `point`, which is spoilt, to that in the coordinates."""
    copy_own_coordinates(gradient, in_z)

    kappa = shape.row_kappa[0]
    set_scaled(in_z.rows[0], math.exp(kappa * z.logs[LOG_ROW] / 2), gradient.rows[0])
    in_z.logs[LOG_ROW] += kappa * (dot(in_z.rows[0], z.rows[0]) + prior.rows) / 2
    for p in range(len(prior.row_design)):
        gradient.coefficients[p] += kappa * dot(gradient.rows[0], prior.row_design[p])

    row_variance = math.exp(z.logs[LOG_ROW])
    for k in range(z.columns.shape[1]):
        in_effect, kappa = gradient.columns[0, k], shape.effect_kappa[k]
        in_z.columns[0, k] = in_effect * math.exp(kappa * z.logs[LOG_COLUMN] / 2)
        in_z.logs[LOG_COLUMN] += kappa * (in_z.columns[0, k] * z.columns[0, k] + 1) / 2
        in_z.logs[LOG_ROW] -= in_effect * shape.bend[k] * row_variance / 2
        for p in range(len(prior.column_design)):
            gradient.coefficients[len(prior.row_design) + p] += kappa * in_effect * prior.column_design[p, k]
        kappa = shape.position_kappa[k]
        scale = math.exp(kappa * z.logs[LOG_PRODUCT] / 2)
        for j in range(1, 1 + prior.t):
            in_z.columns[j, k] = scale * (gradient.columns[j, k] - in_effect * shape.bend[k] * point.columns[j, k])
            in_z.logs[LOG_PRODUCT] += kappa * (in_z.columns[j, k] * z.columns[j, k] + 1) / 2

    fill(in_z.coefficients, 0.0)
    for p in range(len(shape.basis)):
        add_scaled(in_z.coefficients, gradient.coefficients[p], shape.basis[p])
