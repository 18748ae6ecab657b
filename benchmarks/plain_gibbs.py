"""The paper's Gibbs sampler for binary ties, written plainly in numba: the yardstick for the vectorised one."""

import numba
import numpy as np


@numba.njit
def _normal(precision: np.ndarray, linear: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    root = np.linalg.cholesky(precision)
    return np.linalg.solve(root.T, np.linalg.solve(root, linear) + rng.standard_normal(linear.shape))


@numba.njit
def _variance(values: np.ndarray, rng: np.random.Generator) -> float:
    return (1 + np.sum(values**2) / 2) / rng.standard_gamma(1 + values.size / 2)


@numba.njit
def plain_gibbs(
    y: np.ndarray, xa: np.ndarray, xe: np.ndarray, t: int, iterations: int, rng: np.random.Generator
) -> np.ndarray:
    """With the paper's priors. Returns each iteration's intercept, σa², σe² and σu²σv²."""
    n, m = y.shape
    theta, u, v = 4.0 * y - 3, rng.standard_normal((n, t)), 0.1 * rng.standard_normal((m, t))
    beta_a, beta_e, var_a, var_e, var_u, var_v = np.zeros(xa.shape[1]), np.zeros(xe.shape[1]), 1.0, 1.0, 1.0, 1.0
    trace = np.empty((iterations, 4))
    for iteration in range(iterations):
        # (intercept, μe) with μa integrated out, and then μa.
        z = theta - u @ v.T
        by_actor, diagonal = z.sum(1) + xa @ beta_a / var_a, m + 1 / var_a
        load = np.ones(m + 1)
        load[0] = m
        precision = np.eye(m + 1) * (n + 1 / var_e)
        precision[0], precision[:, 0], precision[0, 0] = n, n, n * m + 1
        linear = np.append(z.sum(), z.sum(0) + xe @ beta_e / var_e)
        drawn = _normal(precision - n * np.outer(load, load) / diagonal, linear - load * by_actor.sum() / diagonal, rng)
        intercept, mu_e = drawn[0], drawn[1:]
        mu_a = (by_actor - load @ drawn) / diagonal + rng.standard_normal(n) / np.sqrt(diagonal)

        beta_a = _normal(xa.T @ xa / var_a + np.eye(len(beta_a)), xa.T @ mu_a / var_a, rng)
        beta_e = _normal(xe.T @ xe / var_e + np.eye(len(beta_e)), xe.T @ mu_e / var_e, rng)
        var_a, var_e = _variance(mu_a - xa @ beta_a, rng), _variance(mu_e - xe @ beta_e, rng)

        linear_part = intercept + mu_a.reshape(n, 1) + mu_e
        residual = theta - linear_part
        u = _normal(v.T @ v + np.eye(t) / var_u, (residual @ v).T, rng).T.copy()
        v = _normal(u.T @ u + np.eye(t) / var_v, u.T @ residual, rng).T.copy()
        var_u, var_v = _variance(u, rng), _variance(v, rng)

        eta = linear_part + u @ v.T
        for i in range(n):
            for k in range(m):
                proposal, sign = eta[i, k] + rng.standard_normal(), 1 - 2 * y[i, k]
                if rng.random() * (1 + np.exp(sign * proposal)) < 1 + np.exp(sign * theta[i, k]):
                    theta[i, k] = proposal
        trace[iteration] = intercept, var_a, var_e, var_u * var_v
    return trace
