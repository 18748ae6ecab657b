"""The HMC sampler's gradient against finite differences of the log posterior, written out again in NumPy."""

import math

import numpy as np
import pytest
from cases import simulated
from scipy import special, stats

from affinet.fit.hmc.point import zero_point
from affinet.fit.hmc.sampler import Hamiltonian
from affinet.fit.hmc.transition import advance
from affinet.fit.problem import Problem
from affinet.model import Model

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(30)
PRIORS = {
    "intercept": {"mean": -1, "sd": 2},
    "sigma2_a": {"shape": 3, "scale": 2},
    "sigma2_v": {"shape": 2, "scale": 5},
}


def log_posterior(sampler, design, flat):
    problem, shape, prior = sampler.problem, sampler.target.shape, sampler.problem.prior
    counts, n, t = problem.model.family == "poisson", problem.rows, prior.t
    z = zero_point(prior, counts)
    z.flat[:] = flat
    log_row, log_column, log_dyad, log_product, log_ratio = z.logs
    beta = shape.basis @ z.coefficients
    row_mean, column_mean = beta[:1] @ prior.row_design[:, :n], beta[1:3] @ prior.column_design
    row = shape.row_kappa * row_mean + np.exp(shape.row_kappa * log_row / 2) * z.rows[0, :n]
    u, w = z.rows[1:, :n], np.exp(shape.position_kappa * log_product / 2) * z.columns[1:]
    column = shape.effect_kappa * column_mean + np.exp(shape.effect_kappa * log_column / 2) * z.columns[0]
    column -= shape.bend * ((w**2).sum(0) + np.exp(log_row)) / 2
    total = (n * shape.row_kappa[0] * log_row + shape.effect_kappa.sum() * log_column) / 2
    total += t * shape.position_kappa.sum() * log_product / 2

    total += stats.norm.logpdf(problem.to_user @ beta, *problem.model.coefficient_priors(design)).sum()
    logs = np.array([log_row, log_column, (log_product + log_ratio) / 2, (log_product - log_ratio) / 2, log_dyad])
    total += (stats.invgamma.logpdf(np.exp(logs), prior.variances[:, 0], scale=prior.variances[:, 1]) + logs).sum()
    for values, log_variance in (
        (row - row_mean, log_row),
        (column - column_mean, log_column),
        (u, 0),
        (w, log_product),
    ):
        total += stats.norm.logpdf(values, 0, np.exp(log_variance / 2)).sum()

    unblocked = lambda cells: cells.transpose(0, 2, 1).reshape(-1, problem.columns)[:n]  # noqa: E731
    eta, y = row[:, None] + column + u.T @ w + beta[3] * unblocked(problem.dyads[0]), np.maximum(problem.ties, 0)
    if counts:
        k, centre = 1 / (1 + y * np.exp(log_dyad)), np.log(np.maximum(y, 1))
        spread = np.sqrt(k * np.exp(log_dyad))
        theta = centre + k * (eta - centre) + spread * unblocked(z.cells)
        cells = (
            stats.poisson.logpmf(y, np.exp(theta))
            + stats.norm.logpdf(theta, eta, np.exp(log_dyad / 2))
            + np.log(spread)
        )
    else:
        cells = np.log(special.expit(((2 * y - 1) * eta)[..., None] + NODES) @ WEIGHTS)
    return total + cells[problem.ties >= 0].sum()


@pytest.mark.parametrize("family", ["bernoulli", "poisson"])
@pytest.mark.parametrize(("actors", "events", "t"), [(35, 6, 0), (7, 40, 2), (70, 53, 3)])
def test_gradient_matches_finite_differences(family, actors, events, t):
    network, design = simulated(family, actors, events)
    rng = np.random.default_rng(1)
    sampler = Hamiltonian(Problem(network.ties, design, Model(family, t, PRIORS)), rng, 100)
    for part in sampler.target.shape[:4]:
        part[:] = rng.uniform(0.1, 0.9, len(part))
    sampler.point.cells[:] = rng.normal(size=sampler.point.cells.shape)
    none, work = np.empty((0, 1)), sampler.work
    advance(rng, sampler.target, work, sampler.point, math.nan, sampler.scales.flat, 0.1, 1.0, none, none, True, None)

    moving = np.flatnonzero(sampler.scales.flat)
    for place in {*rng.choice(moving, 25), *moving[-14:]}:  # the last are coefficients and variances
        step = 1e-5 * (np.arange(len(work.z.flat)) == place)
        change = log_posterior(sampler, design, work.z.flat + step) - log_posterior(sampler, design, work.z.flat - step)
        # The binary score is good to 2e-4 a cell, and the sum for a scalar runs over every cell.
        assert work.in_z.flat[place] == pytest.approx(change / 2e-5, rel=1e-3, abs=4e-4 * np.sqrt(network.ties.size))
