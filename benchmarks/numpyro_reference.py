"""Reference values for the tests: the whole model in NumPyro, written straight from its definition.

Nothing is integrated out, centred or shared with affinet. The data are simulated here and stored with the values.

Usage: python benchmarks/numpyro_reference.py  (rewrites tests/fit/numpyro_reference.json)
"""

import json
from pathlib import Path
from typing import Any

import arviz
import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro import distributions as dist

T = 2
PRIORS: dict[str, Any] = {
    "intercept": {"mean": -1, "sd": 2},
    "coefficients": {"mean": 0, "sd": 0.7},
    "named": {"dyad:distance": {"mean": 0.5, "sd": 0.2}},
    "sigma2_a": {"shape": 3, "scale": 1},
    "sigma2_e": {"shape": 4, "scale": 2},
    "sigma2_u": {"shape": 4, "scale": 3},
    "sigma2_v": {"shape": 5, "scale": 2},
    "sigma2_gamma": {"shape": 3, "scale": 1},
}
COEFFICIENTS = ("intercept", "actor:age", "actor:kind[b]", "actor:age:kind[b]", "event:scale(budget)", "dyad:distance")


def simulated(family: str, n: int, m: int) -> dict[str, Any]:
    rng = np.random.default_rng(n)
    age, kind, budget = rng.normal(2, 1, n).round(2), rng.integers(2, size=n), rng.normal(500, 100, m).round()
    distance = rng.gamma(2, 0.5, (n, m)).round(2)
    theta = (0.3 * age - 0.5 * kind + rng.normal(0, 0.6, n))[:, None] + rng.normal(-0.5, 0.6, m) - 0.4 * distance
    theta += rng.normal(size=(n, T)) @ rng.normal(0, 0.6, (T, m)) + rng.normal(0, 0.6, (n, m))
    ties = rng.poisson(np.exp(theta)) if family == "poisson" else rng.binomial(1, 1 / (1 + np.exp(-theta)))
    ties[rng.random((n, m)) < 0.1] = ties[0, 0] = -1
    return {"ties": ties, "age": age, "kind": kind, "budget": budget, "distance": distance}


def model(family: str, data: dict[str, Any]) -> None:
    (n, m), priors = data["ties"].shape, {"intercept": PRIORS["intercept"], **PRIORS["named"]}
    b = [numpyro.sample(name, dist.Normal(*priors.get(name, PRIORS["coefficients"]).values())) for name in COEFFICIENTS]

    def effects(name: str, *shape: int) -> Any:
        fixed = name == "gamma" and family == "bernoulli"
        variance = (
            1.0 if fixed else numpyro.sample(f"sigma2_{name}", dist.InverseGamma(*PRIORS[f"sigma2_{name}"].values()))
        )
        return jnp.sqrt(variance) * numpyro.sample(name, dist.Normal().expand(shape)), variance

    (a, _), (e, _), (u, var_u), (v, var_v) = effects("a", n), effects("e", m), effects("u", n, T), effects("v", m, T)
    gamma, var_gamma = effects("gamma", n, m)
    numpyro.deterministic("sigma2_uv", var_u * var_v)
    age, kind, budget = data["age"], data["kind"], data["budget"]
    eta = b[0] + (b[1] * age + b[2] * kind + b[3] * age * kind + a)[:, None] + e + u @ v.T + b[5] * data["distance"]
    eta += b[4] * (budget - budget.mean()) / budget.std(ddof=1)
    theta = eta + gamma
    cell = dist.Poisson(jnp.exp(theta)) if family == "poisson" else dist.Bernoulli(logits=theta)
    loglik = jnp.where(data["ties"] >= 0, cell.log_prob(np.maximum(data["ties"], 0)), 0).sum()
    numpyro.factor("ties", loglik)
    numpyro.deterministic("loglik", loglik)
    numpyro.deterministic("theta", theta)
    numpyro.deterministic(
        "missing_cell", jnp.exp(eta[0, 0] + var_gamma / 2) if family == "poisson" else cell.mean[0, 0]
    )


def reference(family: str, n: int, m: int) -> dict[str, Any]:
    data = simulated(family, n, m)
    kernel = numpyro.infer.NUTS(model, target_accept_prob=0.9)
    run = numpyro.infer.MCMC(kernel, num_warmup=1000, num_samples=20000, progress_bar=False)
    run.run(jax.random.PRNGKey(1), family, data)
    draws = {name: np.asarray(values) for name, values in run.get_samples().items()}
    values = {
        name: {
            "mean": float(x.mean()),
            "sd": float(x.std()),
            "mcse_mean": np.asarray(arviz.mcse(x[None])).item(),
            "mcse_sd": np.asarray(arviz.mcse((x[None] - x.mean()) ** 2)).item() / (2 * float(x.std())),
        }
        for name, x in draws.items()
        if x.ndim == 1
    }
    theta, ties = draws["theta"].mean(0), data["ties"]
    cell = dist.Poisson(np.exp(theta)) if family == "poisson" else dist.Bernoulli(logits=theta)
    at_mean, loglik = float(cell.log_prob(np.maximum(ties, 0))[ties >= 0].sum()), values["loglik"]
    criteria = {"dic": -4 * loglik["mean"] + 2 * at_mean, "dic_alt": -2 * loglik["mean"] + 2 * loglik["sd"] ** 2}
    return {"data": {name: x.tolist() for name, x in data.items()}, "values": values, "criteria": criteria}


if __name__ == "__main__":
    numpyro.enable_x64()
    cases = {"bernoulli": reference("bernoulli", 40, 9), "poisson": reference("poisson", 10, 14)}
    stored = {"numpyro": numpyro.__version__, "t": T, "priors": PRIORS, **cases}
    (Path(__file__).parents[1] / "tests" / "fit" / "numpyro_reference.json").write_text(json.dumps(stored) + "\n")
