"""Networks drawn from the model."""

import numpy as np


def draw_ties(rng: np.random.Generator, eta: np.ndarray, family: str, dyad_variance: float = 1.0) -> np.ndarray:
    """Add the dyad effects to η, and draw ties or counts."""
    theta = eta + np.sqrt(dyad_variance) * rng.standard_normal(eta.shape)
    if family == "poisson":
        return rng.poisson(np.exp(theta))
    return (theta > rng.logistic(size=eta.shape)).astype(np.int8)


def draw_structure(rng: np.random.Generator, actors: int, events: int, t: int, variance: float = 0.8) -> np.ndarray:
    """aᵢ + eₖ + uᵢ·vₖ, with σa², σe² and σu²σv² all equal to `variance`."""
    effects = rng.standard_normal((actors, 1)) + rng.standard_normal(events)
    return np.sqrt(variance) * (effects + rng.standard_normal((actors, t)) @ rng.standard_normal((t, events)))
