"""The weak priors answer the same whatever the units, and a prior that overrides the data is named."""

import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import affinet
from affinet.model.simulate import draw_structure, draw_ties

WEAK = {"preset": "weak"}


def network_with(effect, values, seed=0):
    rng = np.random.default_rng(seed)
    eta = draw_structure(rng, len(values), 12, 1, 0.5) + effect * (values - values.mean())[:, None] - 1
    actors = pd.DataFrame({"x": values, "side": rng.choice(["left", "right"], len(values))})
    events = pd.DataFrame({"fee": rng.normal(size=12)})
    return affinet.network_from(draw_ties(rng, eta, "bernoulli"), actors=actors, events=events)


def years():
    return network_with(0.1, np.random.default_rng(1).integers(1985, 2006, 100).astype(float))


def narrow():
    return network_with(30, np.random.default_rng(1).normal(0, 0.02, 100))


def thousands():
    rng = np.random.default_rng(1)
    eta = 8 + rng.normal(0, 0.3, (40, 1)) + np.linspace(-1.5, 1.5, 8)
    with pytest.warns(UserWarning, match="every observed cell"):
        return affinet.network_from(draw_ties(rng, eta, "poisson", 0.1))


def quiet_fit(*arguments, **settings):
    with warnings.catch_warnings(action="error"):
        return affinet.fit_model(*arguments, **settings)


CASES = [(years, "x", "actor:x", 0.1), (narrow, "x", "actor:x", 30), (thousands, None, "intercept", 8)]


@pytest.mark.parametrize(("network", "formula", "parameter", "truth"), CASES)
def test_a_prior_that_overrides_the_data_is_named_and_the_remedy_works(network, formula, parameter, truth):
    with pytest.warns(
        UserWarning, match=rf'prior overrides the data for .*{parameter} .*priors=\{{"preset": "weak"\}}'
    ):
        affinet.fit_model(network(), 1, actor=formula)
    found = quiet_fit(network(), 1, actor=formula, priors=WEAK).parameters.loc[parameter]
    assert abs(found["mean"] - truth) < 3 * found["sd"] < truth


@pytest.mark.parametrize(
    ("priors", "parameter"),
    [
        ({"named": {"actor:x": {"mean": -1, "sd": 0.05}}}, "actor:x"),
        ({"sigma2_e": {"shape": 5000, "scale": 50}}, "sigma2_e"),
    ],
)
def test_a_single_prior_overrides_the_preset_and_is_checked_too(priors, parameter):
    network = network_with(1, np.random.default_rng(1).normal(size=100))
    with pytest.warns(UserWarning, match=f"prior overrides the data for .*{parameter} .*Widen or remove"):
        fit = affinet.fit_model(network, 0, actor="x", priors=WEAK | priors)
    assert fit.parameters.loc[parameter, "mean"] == pytest.approx(-1 if "named" in priors else 0.01, rel=0.15)


def test_an_effect_that_only_the_prior_makes_is_named():
    """A covariate far from 0 lets the intercept's prior pull on its slope."""
    rng = np.random.default_rng(1)
    acidity = rng.normal(6.5, 0.3, 40)
    eta = -3 + rng.normal(0, 0.5, (40, 1)) + rng.normal(size=40)
    network = affinet.network_from(draw_ties(rng, eta, "bernoulli"), actors=pd.DataFrame({"ph": acidity}))
    with pytest.warns(UserWarning, match="prior overrides the data for .*actor:ph"):
        assert affinet.fit_model(network, 0, actor="ph").parameters.loc["actor:ph", "upper"] < 0
    assert quiet_fit(network, 0, actor="ph", priors=WEAK).parameters.loc["actor:ph", "upper"] > 0


@pytest.mark.parametrize("seed", range(4))
def test_an_ordinary_fit_does_not_warn(seed):
    rng = np.random.default_rng(seed)
    women = affinet.network_from(nx.davis_southern_women_graph())
    structureless = affinet.network_from((rng.random((60, 10)) < 0.2).astype(int))
    counts = affinet.network_from(draw_ties(rng, draw_structure(rng, 30, 10, 1, 0.5) + 1, "poisson", 0.3))
    for network, formula in (
        (women, None),
        (structureless, None),
        (counts, None),
        (network_with(0.5, rng.normal(size=50), seed), "x + side"),
    ):
        with warnings.catch_warnings(record=True, action="always") as caught:
            affinet.fit_model(network, 1, actor=formula, seed=seed, chains=2)
        assert not [warning for warning in caught if "prior" in str(warning.message)]


def test_no_fitted_value_depends_on_a_covariates_origin_or_unit():
    network = network_with(0.7, np.random.default_rng(1).normal(size=40))
    x, fee = network.actor_attributes["x"], network.event_attributes["fee"]
    formulas = {"actor": "x * side + I(x ** 2)", "event": "fee", "dyad": "x:fee"}
    tables = []
    for seed, (scale, shift, reference) in enumerate([(1, 0, "left"), (6, 1995, "right"), (1e-4, 0, "left")]):
        network.actor_attributes["x"], network.event_attributes["fee"] = scale * x + shift, (fee - shift / 100) / scale
        fit = quiet_fit(network, 1, **formulas, reference={"side": reference}, priors=WEAK, seed=seed)
        tables.append(affinet.fitted_values(fit))
    for other in tables[1:]:
        # Each mean has 1,000 draws, of which at least half are effective, and there are 480 cells.
        assert ((other["mean"] - tables[0]["mean"]).abs() / tables[0]["sd"]).max() < 4.5 * np.sqrt(2 / 500)


def test_a_variance_near_zero_is_found_from_a_dozen_events():
    rng = np.random.default_rng(1)
    network = affinet.network_from(draw_ties(rng, rng.normal(-1, 1, (400, 1)) + np.zeros(12), "bernoulli"))
    assert quiet_fit(network, 0, priors=WEAK).parameters.loc["sigma2_e", "upper"] < 0.08
    assert affinet.fit_model(network, 0).parameters.loc["sigma2_e", "lower"] > 0.08


@pytest.mark.parametrize("preset", ["paper", "weak"])
def test_huge_counts_among_zeros_converge(preset):
    network = affinet.read_network(Path(__file__).parent / "fit" / "inputs" / "huge-counts.csv")
    assert quiet_fit(network, 1, priors={"preset": preset}).convergence["converged"]


def test_gibbs_refuses_the_weak_priors():
    with pytest.raises(affinet.AffinetError, match="takes only priors of the paper's form"):
        affinet.fit_model(years(), 0, method="gibbs", priors=WEAK)
