"""The vectorised functions against quadrature, NumPy and SciPy."""

import numba
import numpy as np
import pytest
from scipy import integrate, special, stats

from affinet.fit.gibbs import noise
from affinet.numerics import elementary, link
from affinet.numerics.algebra import draw_log_gig
from affinet.numerics.lanes import LANES, like, load, store
from affinet.numerics.mixing import bulk_ess
from affinet.numerics.tiles import blocked_counts


@numba.njit
def over_lanes(function, x, *arguments):
    result = np.empty_like(x)
    for start in range(0, len(x), LANES):
        store(result, (start,), function(load(x, (start,)), *arguments))
    return result


@numba.njit
def loglik(eta, sign):
    return link.binary_loglik(eta, like(eta, sign))


@numba.njit
def score(eta, sign):
    return link.binary_score(eta, like(eta, sign))


def log_probability(eta):
    """Of a tie, by adaptive quadrature."""
    scale = min(eta, 0)
    integrand = lambda g: np.exp(special.log_expit(eta + g) - scale - g * g / 2) / np.sqrt(2 * np.pi)  # noqa: E731
    return scale + np.log(integrate.quad(integrand, -12, 12, epsabs=1e-13, epsrel=1e-13)[0])


ETA = np.r_[np.linspace(-20, 20, 6 * LANES - 6), -300, -60, -30, 30, 60, 300]


@pytest.mark.parametrize("sign", [1, -1])
def test_log_likelihood_matches_quadrature(sign):
    expected = [log_probability(sign * eta) for eta in ETA]
    np.testing.assert_allclose(over_lanes(loglik, ETA, float(sign)), expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("sign", [1, -1])
def test_score_matches_quadrature_even_in_the_tail(sign):
    expected = np.array([(log_probability(sign * (x + 1e-3)) - log_probability(sign * (x - 1e-3))) / 2e-3 for x in ETA])
    error = np.abs(over_lanes(score, ETA.astype(np.float32), float(sign)) - expected)
    assert np.all(error < 4e-4 * np.abs(expected) ** 0.6 + 1e-8)


def test_a_missing_cell_counts_for_nothing():
    assert not over_lanes(loglik, ETA, 0.0).any()
    assert not over_lanes(score, ETA.astype(np.float32), 0.0).any()


def test_exp_and_log():
    x = np.linspace(-70, 70, 100 * LANES)
    single = x.astype(np.float32)
    np.testing.assert_allclose(over_lanes(elementary.exp_double, x), np.exp(x), rtol=1e-12)
    np.testing.assert_allclose(over_lanes(elementary.exp_single, single), np.exp(single.astype(float)), rtol=5e-6)
    positive = np.exp(x / 3).astype(np.float32)
    np.testing.assert_allclose(over_lanes(elementary.log_single, positive), np.log(positive.astype(float)), rtol=1e-6)


def test_logs_keep_their_digits_near_one_and_far_from_it():
    x = np.exp(np.linspace(-60, 60, 100 * LANES))
    single = x.astype(np.float32)
    np.testing.assert_allclose(over_lanes(elementary.log_double, x), np.log(x), rtol=1e-12)
    np.testing.assert_allclose(over_lanes(elementary.log1p_double, x), np.log1p(x), rtol=1e-12)
    np.testing.assert_allclose(over_lanes(elementary.log1p_single, single), np.log1p(single.astype(float)), rtol=2e-6)


def test_lane_noise_is_independent_and_normal():
    tile = np.zeros((20_000, LANES), np.float32)
    numba.njit(lambda state, tile: noise.fill_normal(state, tile, len(tile)))(
        noise.seeded_lanes(np.random.default_rng(1)), tile
    )
    assert stats.kstest(tile.ravel().astype(float), "norm").pvalue > 1e-3
    assert np.sum(np.abs(tile) > 4) == pytest.approx(2 * stats.norm.sf(4) * tile.size, abs=4 * np.sqrt(40))
    for first, second in ((tile[1:], tile[:-1]), (tile[:, 1:], tile[:, :-1]), (tile[::2] ** 2, tile[1::2] ** 2)):
        assert abs(np.corrcoef(first.ravel(), second.ravel())[0, 1]) < 4 / np.sqrt(first.size)


@numba.njit
def gig_draws(rng, power, up, down):
    return np.array([draw_log_gig(rng, power, up, down) for _ in range(3000)])


@pytest.mark.parametrize(
    ("power", "up", "down"), [(0, 1, 1), (0, 1e-3, 1e-2), (40, 50, 18), (-6, 0.2, 3), (0.5, 30, 1)]
)
def test_generalised_inverse_gaussian(power, up, down):
    draws = np.exp(gig_draws(np.random.default_rng(1), float(power), float(up), float(down)))
    expected = stats.geninvgauss(power, 2 * np.sqrt(up * down), scale=np.sqrt(down / up))
    assert stats.ks_2samp(draws, expected.rvs(20_000, random_state=2)).pvalue > 1e-3


@pytest.mark.parametrize("correlation", [0.0, 0.8])
def test_quick_ess_of_an_autoregression(correlation):
    from scipy.signal import lfilter

    chain = lfilter([1], [1, -correlation], np.random.default_rng(1).normal(size=40_000))
    assert bulk_ess(chain) == pytest.approx(len(chain) * (1 - correlation) / (1 + correlation), rel=0.12)


def test_counts_beyond_32_bits_keep_their_size():
    ties = np.array([[3 * 2**32, 0], [5, -1], [1, 1]])
    blocks = blocked_counts(ties)
    assert blocks[0, :, :3].T.tolist() == ties.tolist()
