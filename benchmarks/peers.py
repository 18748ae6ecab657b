"""The model in JAX, in the best form found for general-purpose samplers, and NumPyro's and nutpie's runs of it.

Actors are non-centred and events centred (for counts, where both are well informed, both are centred), covariates are
centred, and binary ties have their dyad effect integrated out in single precision by five quadrature nodes.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.flatten_util import ravel_pytree

from affinet.core.network import Design

WARMUP, DRAWS = 500, 1000
NUTPIE_WARMUP, NUTPIE_DRAWS = 200, 400  # it tunes sooner, and each gradient costs it more


class Target(NamedTuple):
    start: Callable[[int], np.ndarray]
    potential: Callable[[Any], Any]
    scalars: Callable[[Any], Any]


class Result(NamedTuple):
    draws: np.ndarray
    seconds: float
    compile_seconds: float
    gradients: float


def _log_link(eta: Any) -> Any:
    """log E[logistic(η + γ)] from one exponential. Under XLA this beats affinet's own approximations by a sixth."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    odds_against, factors = jnp.exp(-eta), np.exp(-nodes).tolist()
    return jnp.log(
        sum(w / (1 + odds_against * f) for w, f in zip((weights / weights.sum()).tolist(), factors, strict=True))
    )


def target(ties: np.ndarray, design: Design, family: str, t: int) -> Target:
    n, m = ties.shape
    y, counts = jnp.asarray(ties.T, jnp.float32), family == "poisson"
    means, sds = (np.r_[f(design.actor, axis=0), f(design.event, axis=0)] for f in (np.mean, np.std))
    by_actor, by_event = (jnp.asarray((x - x.mean(0)) / x.std(0)) for x in (design.actor, design.event))
    shapes = {
        "level": (),
        "slopes": (len(means),),
        "logs": (4 + counts,),
        "a": (n,),
        "e": (m,),
        "u": (t, n),
        "w": (m, t),
    }
    flat, unravel = ravel_pytree(
        {name: jnp.zeros(shape) for name, shape in (shapes | ({"z": (m, n)} if counts else {})).items()}
    )

    def coefficients(p: dict[str, Any]) -> Any:
        return jnp.append(p["level"] - (p["slopes"] / sds) @ means, p["slopes"] / sds)

    def log_variances(p: dict[str, Any]) -> Any:
        """σa², σe², σu², σv² (and σγ²); the sampler sees the product and ratio of σu² and σv²."""
        logs = p["logs"]
        return logs.at[2].set((logs[2] + logs[3]) / 2).at[3].set((logs[2] - logs[3]) / 2)

    def normal(x: Any, log_variance: Any) -> Any:
        return -(jnp.sum(x * x) * jnp.exp(-log_variance) + x.size * log_variance) / 2

    def potential(vector: Any) -> Any:
        p, split = unravel(vector), by_actor.shape[1]
        logs, every = p["logs"], log_variances(p)
        total = normal(coefficients(p), 0.0) - jnp.sum(every + jnp.exp(-every))
        total += normal(p["e"] - p["level"] - by_event @ p["slopes"][split:], logs[1])
        total += normal(p["a"], logs[0] * counts) + normal(p["u"], 0.0) + normal(p["w"], logs[2])
        eta = by_actor @ p["slopes"][:split] + p["a"] * (1 if counts else jnp.exp(logs[0] / 2)) + p["e"][:, None]
        eta += p["w"] @ p["u"]
        if not counts:
            return -total - jnp.sum(_log_link((2 * y - 1) * eta))
        # The same partial centring of the dyad effects as affinet's.
        k, log_y = 1 / (1 + y * jnp.exp(logs[4])), jnp.log(jnp.maximum(y, 1))
        theta = log_y + k * (eta - log_y) + jnp.sqrt(k * jnp.exp(logs[4])) * p["z"]
        cells = y * (theta - log_y + 1) - jnp.exp(theta) - (theta - eta) ** 2 * jnp.exp(-logs[4]) / 2 + jnp.log(k) / 2
        return -total - jnp.sum(cells)

    def scalars(vector: Any) -> Any:
        p = unravel(vector)
        return jnp.concatenate([coefficients(p), log_variances(p), p["logs"][2:3]])

    def start(seed: int) -> np.ndarray:
        p = unravel(jnp.asarray(np.random.default_rng(seed).normal(0, 0.3, len(flat)), jnp.float32))
        level = jnp.log(y.mean(1) + 1 / n)
        return np.asarray(ravel_pytree(p | {"e": p["e"] + level, "level": level.mean()})[0])

    return Target(start, potential, scalars)


def numpyro_runner(model: Target) -> Callable[[int], Result]:
    from numpyro.infer.hmc import hmc

    initialise, step = hmc(model.potential, algo="NUTS")

    def chain(start: Any, key: Any) -> Any:
        def advance(state: Any, _: None) -> Any:
            state = step(state)
            return state, (model.scalars(state.z), state.num_steps)

        return jax.lax.scan(advance, initialise(start, WARMUP, rng_key=key), length=WARMUP + DRAWS)[1]

    started = time.process_time()
    compiled = jax.jit(chain).lower(model.start(0), jax.random.PRNGKey(0)).compile()
    compile_seconds = time.process_time() - started

    def run(seed: int) -> Result:
        start, started = model.start(seed), time.process_time()
        draws, steps = map(np.asarray, compiled(start, jax.random.PRNGKey(seed)))
        return Result(draws[WARMUP:], time.process_time() - started, compile_seconds, steps.sum())

    return run


def nutpie_runner(model: Target) -> Callable[[int], Result]:
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

    started, start = time.process_time(), model.start(0)
    both, scalars = (jax.jit(f).lower(start).compile() for f in (jax.value_and_grad(model.potential), model.scalars))
    compile_seconds, calls = time.process_time() - started, [0]

    def log_density(x: np.ndarray) -> tuple[float, np.ndarray]:
        calls[0] += 1
        value, gradient = both(x.astype(np.float32))
        return -float(value), -np.asarray(gradient).astype(np.float64)

    def expand(x: np.ndarray) -> dict[str, np.ndarray]:
        return {"scalars": np.asarray(scalars(x.astype(np.float32))).astype(np.float64)}

    def run(seed: int) -> Result:
        compiled = from_pyfunc(
            len(start), lambda: log_density, lambda *_: expand, [np.dtype(np.float64)],
            [scalars(start).shape], ["scalars"],
            make_initial_point_fn=partial(lambda first, _: first, model.start(seed).astype(np.float64)),
        )  # fmt: skip
        calls[0], started = 0, time.process_time()
        trace = nutpie.sample(
            compiled, draws=NUTPIE_DRAWS, tune=NUTPIE_WARMUP, chains=1, cores=1, seed=seed, progress_bar=False
        )
        return Result(trace.posterior["scalars"].values[0], time.process_time() - started, compile_seconds, calls[0])

    return run
