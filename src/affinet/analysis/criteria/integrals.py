"""One cell's dyad effect, integrated out.

Given η and y, θ has a one-dimensional posterior. Each function here returns log p(y | η) and, under that posterior, the
mean and variance of log p(y | θ) and the mean of θ. So the paper's θ-conditional deviance needs no draws of θ.
"""

import math
from functools import cache

import numpy as np

from affinet.numerics.compiled import inline, inner, kernel

_REACH, _PER_UNIT = 24, 128
_NODES = 32
_NEGLIGIBLE = 18.0  # the log of how far the integrand has fallen where the nodes end


@cache
def binary_table() -> np.ndarray:
    """For a tie, on a grid of η: the three moments (θ's as E γ) after log p, and then p itself."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    eta = np.linspace(-_REACH, _REACH, 2 * _REACH * _PER_UNIT + 1)[:, None]
    loglik = -np.logaddexp(0, -(eta + nodes))
    joint = np.exp(loglik) * weights / weights.sum()
    probability = joint.sum(1)
    posterior = joint / probability[:, None]
    mean = (posterior * loglik).sum(1)
    variance = (posterior * (loglik - mean[:, None]) ** 2).sum(1)
    return np.column_stack([np.log(probability), mean, variance, (posterior * nodes).sum(1), probability])


@inline
def _place(eta: float) -> tuple[int, float]:
    place = (min(max(eta, -_REACH), _REACH - 1e-9) + _REACH) * _PER_UNIT
    return int(place), place - int(place)


@inline
def _between(table: np.ndarray, row: int, share: float, column: int) -> float:
    return table[row, column] + share * (table[row + 1, column] - table[row, column])


@inline
def tie_probability(table: np.ndarray, eta: float) -> float:
    row, share = _place(eta)
    return _between(table, row, share, 4) if eta > -_REACH else math.exp(eta + 0.5)


def tie_probabilities(eta: np.ndarray) -> np.ndarray:
    probabilities = np.empty(eta.shape)
    _fill_probabilities(binary_table(), np.ravel(eta), probabilities.ravel())
    return probabilities


@kernel
def _fill_probabilities(table: np.ndarray, eta: np.ndarray, probabilities: np.ndarray) -> None:
    for place in range(len(eta)):
        probabilities[place] = tie_probability(table, eta[place])


@inline
def binary_moments(table: np.ndarray, y: int, eta: float) -> tuple[float, float, float, float]:
    sign = 2 * y - 1
    row, share = _place(sign * eta)
    beyond = min(sign * eta + _REACH, 0.0)  # below the grid both logs fall with slope 1
    return (
        _between(table, row, share, 0) + beyond,
        _between(table, row, share, 1) + beyond,
        _between(table, row, share, 2),
        eta + sign * _between(table, row, share, 3),
    )


@inner
def count_moments(y: int, eta: float, variance: float) -> tuple[float, float, float, float]:
    """By the trapezoid rule across the posterior of θ, which converges geometrically for so smooth an integrand."""
    # Newton's method on a convex function, started beyond the root, cannot overshoot.
    mode = min(eta + variance * y, max(eta, math.log(y + 1.0)))
    for _ in range(200):
        rate = math.exp(mode)
        step = (y - rate - (mode - eta) / variance) / (rate + 1 / variance)
        mode += step
        if abs(step) < 1e-9:
            break
    rate = math.exp(mode)
    left = -_extent(rate, variance, -1.0)
    width = (_extent(rate, variance, 1.0) - left) / (_NODES - 1)

    total = first = second = shift = 0.0
    growth, ratio = math.exp(left), math.exp(width)
    for node in range(_NODES):
        d = left + node * width
        gain = y * d - rate * (growth - 1)
        weight = math.exp(gain - d * (d + 2 * (mode - eta)) / (2 * variance))
        total, first, second, shift = (
            total + weight,
            first + weight * gain,
            second + weight * gain**2,
            shift + weight * d,
        )
        growth *= ratio
    at_mode = y * mode - rate - math.lgamma(y + 1.0)
    marginal = (
        at_mode - (mode - eta) ** 2 / (2 * variance) + math.log(total * width / math.sqrt(2 * math.pi * variance))
    )
    return marginal, at_mode + first / total, second / total - (first / total) ** 2, mode + shift / total


@inner
def _extent(rate: float, variance: float, side: float) -> float:
    """How far from the mode, on one side, the posterior of θ becomes negligible."""
    d = math.sqrt(2 * _NEGLIGIBLE / (rate + 1 / variance))
    if side > 0:
        d = min(d, max(2.0, math.log(2 * _NEGLIGIBLE / max(rate, 1e-300))))
    for _ in range(4):
        grown = math.expm1(side * d)
        d -= (rate * (grown - side * d) + d * d / (2 * variance) - _NEGLIGIBLE) / (side * rate * grown + d / variance)
    return d
