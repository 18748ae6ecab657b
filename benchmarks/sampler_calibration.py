"""Simulation-based calibration (Talts and others, 2018) of both samplers and both families.

Draw parameters from the prior and data from them, fit, and rank the truth among the draws. For a correct sampler every
rank is equally likely. The networks have actor, event and dyad covariates and missing cells, and alternate between more
actors and more events. The tests run a short version.

Usage: python benchmarks/sampler_calibration.py [replicates]
"""

import sys
from collections.abc import Callable
from multiprocessing import Pool
from typing import Any

import numpy as np

from affinet.fit.chain import Chain
from affinet.fit.problem import COLUMN, ROW
from affinet.model import Model
from affinet.network import MISSING, Design

RANKS = 20
T = 2
# All different, so that an exchange of any two shows.
PRIORS: dict[str, dict[str, float]] = {
    "intercept": {"mean": -0.4, "sd": 0.6},
    "coefficients": {"mean": 0.1, "sd": 0.3},
    "sigma2_a": {"shape": 4, "scale": 1.5},
    "sigma2_e": {"shape": 5, "scale": 1.2},
    "sigma2_u": {"shape": 6, "scale": 4.0},
    "sigma2_v": {"shape": 4, "scale": 1.0},
    "sigma2_gamma": {"shape": 5, "scale": 1.6},
}
SETTINGS: dict[str, dict[str, Any]] = {
    "hmc": {"method": "hmc", "warmup": 60, "draws": RANKS - 1, "thin": 6, "latent_draws": RANKS - 1},
    "gibbs": {"method": "gibbs", "iterations": 150 * (RANKS + 2), "keep": 150 * (RANKS - 1), "latent_draws": RANKS - 1},
}


def wrong_shape(chain: Chain) -> None:
    """Too large by one: for the variances of the node effects, just what dropping the log's Jacobian would do."""
    chain.problem.prior.variances[[ROW, COLUMN], 0] += 1


def dropped_jacobian(chain: Chain) -> None:
    """Of the map from standardised dyad effects to θ; counts under HMC only."""
    chain.sampler.target.sweep.distinct_counts[1] = 0


def quantities(draw: dict[str, np.ndarray], design: Design, ties: np.ndarray) -> dict[str, float]:
    """Functions of the node effects and positions that no rotation changes. One depends on the data as well, so a
    sampler that ignored them would fail (Modrák and others, 2025)."""
    intercept, actor, event, dyad = draw["scalars"][:4]
    bilinear = draw["actor_position"] @ draw["event_position"].T
    eta = (
        (actor * design.actor[:, 0] + draw["actor_effect"])[:, None] + event * design.event[:, 0] + draw["event_effect"]
    )
    eta = eta + intercept + dyad * design.dyad[0] + bilinear
    return {
        "a[0]": draw["actor_effect"][0],
        "e[0]": draw["event_effect"][0],
        "|u[0]|": np.linalg.norm(draw["actor_position"][0]),
        "|v[0]|": np.linalg.norm(draw["event_position"][0]),
        "uv[1, 1]": bilinear[1, 1],
        "eta, missing cell": eta[0, 0],
        "fit to data": -np.sum((eta - np.log(np.maximum(ties, 0) + 0.3))[ties != MISSING] ** 2),
    }


def replicate(method: str, family: str, seed: int, plant: Callable[[Chain], None] | None = None) -> dict[str, int]:
    rng, model = np.random.default_rng([seed, family == "poisson"]), Model(family, T, PRIORS)
    n, m = (8, 5) if seed % 2 else (5, 8)
    covariates = (
        rng.normal(1, 1, (n, 1)),
        rng.normal(-0.5, 1, (m, 1)),
        rng.normal(0.5, 1, (1, n, m)) + rng.normal(size=(n, 1)),
    )
    design = Design(*covariates, ("actor:x",), ("event:x",), ("dyad:x",))
    beta = rng.normal(*model.coefficient_priors(design))
    variance = {name: p["scale"] / rng.gamma(p["shape"]) for name, p in PRIORS.items() if "shape" in p}
    variance["sigma2_uv"] = variance["sigma2_u"] * variance["sigma2_v"]
    a, e = rng.normal(0, variance["sigma2_a"] ** 0.5, n), rng.normal(0, variance["sigma2_e"] ** 0.5, m)
    u, w = rng.normal(size=(n, T)), rng.normal(0, variance["sigma2_uv"] ** 0.5, (m, T))

    theta = beta[0] + (beta[1] * design.actor[:, 0] + a)[:, None] + beta[2] * design.event[:, 0] + e
    theta += beta[3] * design.dyad[0] + u @ w.T
    theta += rng.normal(0, variance["sigma2_gamma"] ** 0.5 if family == "poisson" else 1, (n, m))
    ties = rng.poisson(np.exp(theta)) if family == "poisson" else rng.binomial(1, 1 / (1 + np.exp(-theta)))
    ties[rng.random((n, m)) < 0.1] = ties[0, 0] = MISSING

    chain = Chain(ties, design, model, SETTINGS[method] | {"seed": seed}, 0)
    if plant:
        plant(chain)
    while chain.done < chain.planned:
        chain.run_batch()
    latent, scalars = chain.result()["latent"], np.r_[beta, [variance[name] for name in model.variances]]
    truth = {"scalars": scalars, "actor_effect": a, "event_effect": e, "actor_position": u, "event_position": w}
    draws = [truth, *({name: values[place] for name, values in latent.items()} for place in range(RANKS - 1))]
    rows = [dict(zip(chain.problem.names, d["scalars"], strict=True)) | quantities(d, design, ties) for d in draws]
    return {name: sum(row[name] < rows[0][name] for row in rows[1:]) for name in rows[0]}


def z_scores(ranks: list[dict[str, int]]) -> dict[str, float]:
    """For each quantity, how many standard errors its ranks' mean and their spread are from those of uniform ranks."""
    uniform, scores = np.arange(RANKS) - (RANKS - 1) / 2, {}
    for name in ranks[0]:
        centred = np.array([row[name] for row in ranks]) - (RANKS - 1) / 2
        for kind, power in (("mean", 1), ("spread", 2)):
            error = (uniform**power).std() / np.sqrt(len(ranks))
            scores[f"{name} {kind}"] = float(((centred**power).mean() - (uniform**power).mean()) / error)
    return scores


def main() -> None:
    from common import show

    replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
    # Longer than in the tests, most of all for Gibbs, whose step for θ is slow where a count is large.
    SETTINGS["gibbs"] |= {"iterations": 1000 * (RANKS + 5), "keep": 1000 * (RANKS - 1)}
    SETTINGS["hmc"] |= {"warmup": 150, "thin": 15}
    show("Sampler", "Family", "Planted error", "Networks", "Checks", "Largest abs(z)", "In")
    cases: list[Any] = [
        (method, family, plant)
        for method in SETTINGS
        for family in ("bernoulli", "poisson")
        for plant in (None, wrong_shape)
    ]
    for method, family, plant in [*cases, ("hmc", "poisson", dropped_jacobian)]:
        count = replicates // 4 if plant else replicates
        replicate(method, family, 0)  # compile before the workers start
        with Pool() as pool:
            scores = z_scores(pool.starmap(replicate, [(method, family, seed, plant) for seed in range(count)]))
        worst = max(scores, key=lambda name: abs(scores[name]))
        show(
            method,
            family,
            plant.__name__.replace("_", " ") if plant else "none",
            count,
            len(scores),
            abs(scores[worst]),
            worst,
        )


if __name__ == "__main__":
    main()
