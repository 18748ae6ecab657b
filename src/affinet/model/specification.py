"""The model's settings, apart from any sampler.

    θ[i, k] = intercept + β_a·x_i + β_e·x_k + β_d·x_ik + a_i + e_k + u_i·v_k + γ_ik

is the log odds of a tie (`bernoulli`, with Var γ = 1) or the log of the expected count (`poisson`).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from affinet.core.network import MISSING, Design
from affinet.model.priors import CoefficientPrior, VariancePrior, coefficient_prior, is_weak, variance_prior


@dataclass(frozen=True)
class Model:
    """`priors` is the config's `model.priors`; whatever it leaves out comes from its preset."""

    family: str
    t: int
    priors: Mapping[str, Any] = field(default_factory=dict)

    @property
    def variances(self) -> tuple[str, ...]:
        bilinear = ("sigma2_u", "sigma2_v", "sigma2_uv") if self.t else ()
        return ("sigma2_a", "sigma2_e", *bilinear, *(("sigma2_gamma",) if self.family == "poisson" else ()))

    def variance_prior(self, name: str) -> VariancePrior:
        return variance_prior(self.priors, name)

    def coefficient_prior(self, design: Design, ties: np.ndarray) -> CoefficientPrior:
        return coefficient_prior(self.priors, design, self._level(ties) if is_weak(self.priors) else 0.0)

    def _level(self, ties: np.ndarray) -> float:
        """The log odds of a tie, or the log of the typical count, which a few huge counts do not move."""
        tied, cells = ties[ties > 0], np.count_nonzero(ties != MISSING)
        if self.family == "poisson":
            return float(np.log(tied, dtype=float).sum() / max(len(tied), 1) + np.log((len(tied) + 0.5) / (cells + 1)))
        return float(np.log((len(tied) + 0.5) / (cells - len(tied) + 0.5)))
