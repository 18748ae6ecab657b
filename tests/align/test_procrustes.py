import numpy as np
import pytest
from cases import posterior_of
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats

from affinet.analysis.procrustes import align, nearest_rotation, position_rows


def turned(u, v, seed):
    t = u.shape[-1]
    turns = stats.ortho_group.rvs(t, size=40, random_state=seed).reshape(2, 20, t, t)
    return posterior_of(u @ turns, v @ turns)


def test_a_known_rotation_is_recovered():
    rng = np.random.default_rng(1)
    x, turn = rng.normal(size=(30, 3)), stats.ortho_group.rvs(3, random_state=1)
    np.testing.assert_allclose(nearest_rotation(x.T @ (x @ turn)), turn, atol=1e-12)
    noisy = x @ turn + rng.normal(size=x.shape)
    np.testing.assert_allclose(nearest_rotation(x.T @ noisy), linalg.orthogonal_procrustes(x, noisy)[0], atol=1e-12)


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.integers(1, 4), st.integers(0, 1000))
def test_the_result_does_not_depend_on_how_draws_were_turned(t, seed):
    rng = np.random.default_rng(seed)
    u, v = (rng.normal(size=(nodes, t)) + 0.2 * rng.normal(size=(2, 20, nodes, t)) for nodes in (30, 8))
    first, second = align(turned(u, v, seed)), align(turned(u, v, seed + 1))
    np.testing.assert_allclose(first.events, second.events, atol=1e-6)
    np.testing.assert_allclose(first.actors[3] @ first.events[3].T, u[0, 3] @ v[0, 3].T, atol=1e-10)
    assert first.events.std(0).max() < 0.3


def test_orientation_points_events_where_asked():
    u, v = np.random.default_rng(1).normal(size=(30, 2)), np.array([[2.0, 0], [0, 1], [-1, -1]])
    events = align(turned(u, v, 1), {"e0": [0, -1], "e1": [-1, 0], "absent": [1, 1]}).events.mean(0)
    np.testing.assert_allclose(events, [[0, -2], [-1, 0], [1, 1]], atol=1e-5)


def test_position_rows_hold_the_moments():
    draws = np.random.default_rng(1).normal(size=(50, 1, 2)) @ np.array([[1, 0.5], [0, 2]])
    (row,), covariance = position_rows("event", ["x"], draws), np.cov(draws[:, 0].T)
    assert [row["x1"], row["sd2"] ** 2, row["cov12"]] == pytest.approx(
        [draws[:, 0, 0].mean(), covariance[1, 1], covariance[0, 1]]
    )
