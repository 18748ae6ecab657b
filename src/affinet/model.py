"""The model's settings, apart from any sampler.

    θ[i, k] = intercept + β_a·x_i + β_e·x_k + β_d·x_ik + a_i + e_k + u_i·v_k + γ_ik

is the log odds of a tie (`bernoulli`, with Var γ = 1) or the log of the expected count (`poisson`).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from affinet.errors import AffinetError, suggestion
from affinet.network import Design

_NORMAL = {"mean": 0.0, "sd": 1.0}
_INVERSE_GAMMA = {"shape": 1.0, "scale": 1.0}


@dataclass(frozen=True)
class Model:
    """`priors` is the config's `model.priors`; whatever it leaves out is as in the paper."""

    family: str
    t: int
    priors: Mapping[str, Any] = field(default_factory=dict)

    @property
    def variances(self) -> tuple[str, ...]:
        bilinear = ("sigma2_u", "sigma2_v", "sigma2_uv") if self.t else ()
        return ("sigma2_a", "sigma2_e", *bilinear, *(("sigma2_gamma",) if self.family == "poisson" else ()))

    def variance_prior(self, name: str) -> tuple[float, float]:
        """The inverse gamma's shape and scale."""
        prior = _INVERSE_GAMMA | self.priors.get(name, {})
        return float(prior["shape"]), float(prior["scale"])

    def coefficient_priors(self, design: Design) -> tuple[np.ndarray, np.ndarray]:
        """Means and SDs of the intercept and then the design's coefficients."""
        names, named = ("intercept", *design.names), self.priors.get("named", {})
        for name in named:
            if name not in names:
                raise AffinetError(
                    f"model.priors.named has {name!r}, which is no coefficient. {suggestion(name, names)}"
                )
        priors = [
            _NORMAL | self.priors.get(name if name == "intercept" else "coefficients", {}) | named.get(name, {})
            for name in names
        ]
        return np.array([float(prior["mean"]) for prior in priors]), np.array([float(prior["sd"]) for prior in priors])
