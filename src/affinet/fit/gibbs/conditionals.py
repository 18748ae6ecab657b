"""The full conditionals in the paper's appendix, from sums of the residuals r = θ - η.

`columns[0]` holds the intercept plus μe. The two are drawn together, so this changes nothing in the Markov chain.
"""

import math
from typing import NamedTuple

import numpy as np

from affinet.numerics.algebra import add_constant, add_scaled, dot, draw_normal, fill, set_scaled, total_of
from affinet.numerics.compiled import inner


class Mode(NamedTuple):
    """One mode's parameters and fixed sums. Node arrays of the rows are padded with zeros beyond `nodes`."""

    nodes: int
    values: np.ndarray  # the effect μ, then the position
    design: np.ndarray  # without the intercept
    coefficients: np.ndarray
    prior_precision: np.ndarray  # of the coefficients, and that times their prior mean
    prior_linear: np.ndarray
    dyad_sums: np.ndarray  # each dyad covariate summed over the other mode
    linear: np.ndarray  # scratch, shaped like `values`
    small_precision: np.ndarray  # scratch for the regression on `design`
    small_linear: np.ndarray


class Linear(NamedTuple):
    """The block of dyad slopes and intercept. Its scratch has two more places, for the means of μa and μe."""

    slopes: np.ndarray
    intercept: np.ndarray
    gram: np.ndarray  # of the dyad covariates
    prior_precision: np.ndarray
    prior_linear: np.ndarray
    precision: np.ndarray
    linear: np.ndarray


@inner
def draw_linear_effects(
    rng: np.random.Generator,
    modes: tuple[Mode, Mode],
    block: Linear,
    residuals: tuple[np.ndarray, np.ndarray],
    variances: np.ndarray,
    weight: float,
) -> None:
    """(βd, μa, μe) jointly, without forming X_D. `weight` is 1 / σγ².

    Every actor meets every event, so given βd the deviations of μa and μe from their means are independent of all else.
    They are integrated out, βd and the two means are drawn, and then the deviations.
    """
    precision, linear, slopes = block.precision, block.linear, block.slopes
    count, columns = len(slopes), modes[1].nodes
    for p in range(len(precision)):
        set_scaled(precision[p], 1.0, block.prior_precision[p])
        linear[p, 0] = block.prior_linear[p]
    for p in range(count):
        add_scaled(precision[p, :count], weight, block.gram[p])
        linear[p, 0] += weight * (total_of(residuals[1][len(modes[1].values) + p]) + dot(block.gram[p], slopes))

    for side in range(2):
        mode, other, mean = modes[side], modes[1 - side], count + 1 + side
        own, diagonal = mode.linear[0, : mode.nodes], other.nodes * weight + 1 / variances[side]
        fill(own, weight * total_of(other.values[0]))
        add_scaled(own, weight * other.nodes, mode.values[0])
        for i in range(mode.nodes):
            own[i] += weight * residuals[side][0, i]
        for p in range(len(mode.design)):
            add_scaled(own, mode.coefficients[p] / variances[side], mode.design[p])
            if side:
                linear[count, 0] -= mode.coefficients[p] * total_of(mode.design[p]) / variances[side]
        for p in range(count):
            add_scaled(own, weight * slopes[p], mode.dyad_sums[p])
        linear[mean, 0], precision[mean, mean] = total_of(own), mode.nodes * diagonal
        for p in range(count):
            sums, total = mode.dyad_sums[p], total_of(mode.dyad_sums[p])
            precision[mean, p] = weight * total
            linear[p, 0] += weight * dot(sums, mode.values[0])
            linear[p, 0] -= weight * (dot(own, sums) - total * linear[mean, 0] / mode.nodes) / diagonal
            for q in range(p + 1):
                centred = dot(sums, mode.dyad_sums[q]) - total * total_of(mode.dyad_sums[q]) / mode.nodes
                precision[p, q] -= weight * weight * centred / diagonal
    precision[count, count] += columns / variances[1]
    precision[count + 2, count] = -columns / variances[1]
    precision[count + 2, count + 1] = modes[0].nodes * columns * weight

    draw_normal(rng, precision, linear)
    for p in range(count):
        slopes[p] = linear[p, 0]
    block.intercept[0] = linear[count, 0]
    for side in range(2):
        mode = modes[side]
        own, diagonal = mode.linear[0, : mode.nodes], modes[1 - side].nodes * weight + 1 / variances[side]
        for p in range(count):
            add_scaled(own, -weight * slopes[p], mode.dyad_sums[p])
        effects = mode.values[0, : mode.nodes]
        for i in range(mode.nodes):
            effects[i] = (own[i] + rng.standard_normal() * math.sqrt(diagonal)) / diagonal
        add_constant(effects, linear[count + 1 + side, 0] - total_of(effects) / mode.nodes)


@inner
def draw_coefficients(rng: np.random.Generator, mode: Mode, intercept: float, variance: float) -> float:
    """βa or βe given μ. Returns the sum of squares of the node effects a or e."""
    effects = mode.linear[0, : mode.nodes]
    set_scaled(effects, 1.0, mode.values[0])
    add_constant(effects, -intercept)
    for p in range(len(mode.design)):
        mode.small_linear[p, 0] = mode.prior_linear[p] + dot(effects, mode.design[p]) / variance
        for q in range(p + 1):
            mode.small_precision[p, q] = mode.prior_precision[p, q] + dot(mode.design[p], mode.design[q]) / variance
    draw_normal(rng, mode.small_precision, mode.small_linear)
    for p in range(len(mode.design)):
        mode.coefficients[p] = mode.small_linear[p, 0]
        add_scaled(effects, -mode.coefficients[p], mode.design[p])
    return dot(effects, effects)


@inner
def draw_positions(
    rng: np.random.Generator,
    mode: Mode,
    other: Mode,
    residuals: np.ndarray,
    variance: float,
    weight: float,
    precision: np.ndarray,
) -> float:
    """Every u or every v, by regression on the other mode's positions. Returns their sum of squares."""
    t, linear = len(precision), mode.linear[1:]
    for j in range(t):
        for i in range(linear.shape[1]):
            linear[j, i] = weight * residuals[1 + j, i]
        for axis in range(t):
            precision[j, axis] = weight * dot(other.values[1 + j], other.values[1 + axis])
            add_scaled(linear[j], precision[j, axis], mode.values[1 + axis])
        precision[j, j] += 1 / variance
    draw_normal(rng, precision, linear)
    squares = 0.0
    for j in range(t):
        set_scaled(mode.values[1 + j, : mode.nodes], 1.0, linear[j])
        squares += dot(mode.values[1 + j], mode.values[1 + j])
    return squares
