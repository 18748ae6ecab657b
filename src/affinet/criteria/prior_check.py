"""Whether a prior overrides the data, found by fitting one short chain under the weak priors.

A prior that holds a coefficient far from the data's answer leaves no local trace: the node effects take up the
difference, their variance grows to suit, and the posterior looks content. Only another fit shows it.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from affinet.fit.mixing import bulk_ess
from affinet.fit.run import run_chain
from affinet.model import Model
from affinet.network import Design
from affinet.posterior import Posterior
from affinet.priors import is_weak, stated_priors
from affinet.store.tables import Row

_UNIDENTIFIED = ("sigma2_u", "sigma2_v")
_LEAST_ESS = 10
# Gaps between the two posterior means, in SDs of the weak posterior and beyond Monte Carlo error.
_CLEAR_GAP, _GROSS_GAP = 2.0, 4.0
_GROSS_RATIO = 5.0


def prior_check_rows(
    posterior: Posterior, model: Model, design: Design, ties: np.ndarray, settings: Mapping[str, Any]
) -> list[Row]:
    own = posterior.scalars.reshape(-1, len(posterior.names))
    if is_weak(model.priors) and not any(value for key, value in model.priors.items() if key != "preset"):
        weak = own
    else:
        weak = run_chain(ties, design, replace(model, priors={"preset": "weak"}), settings, 0)["scalars"]
    stated = stated_priors(model.priors, design)
    prior_means = dict(zip(stated, model.coefficient_prior(design, ties).means, strict=True))
    rows = []
    for name, draws, trial in zip(posterior.names, own.T, weak.T, strict=True):
        if name in _UNIDENTIFIED:
            continue
        if name in stated:
            overridden = _coefficient_overridden(draws, trial, prior_means[name], chosen=bool(stated[name]))
        else:
            overridden = _variance_overridden(np.log(draws), np.log(trial))
        summary = {
            "mean": draws.mean(),
            "sd": draws.std(ddof=1),
            "weak_mean": trial.mean(),
            "weak_sd": trial.std(ddof=1),
        }
        rows.append({"t": posterior.t, "parameter": name, **summary, "overridden": bool(overridden)})
    return rows


def _coefficient_overridden(draws: np.ndarray, trial: np.ndarray, prior_mean: float, chosen: bool) -> bool:
    """The estimate is nearer the prior than the data, or its interval owes its narrowness to a preset prior."""
    gap = _gap(draws, trial)
    prior_wins = abs(draws.mean() - trial.mean()) > abs(draws.mean() - prior_mean)
    falsely_precise = not chosen and trial.std() > _GROSS_RATIO * draws.std() and bulk_ess(draws) >= 5 * _LEAST_ESS
    return gap > _GROSS_GAP or (gap > _CLEAR_GAP and prior_wins) or falsely_precise


def _variance_overridden(logs: np.ndarray, trial_logs: np.ndarray) -> bool:
    return _gap(logs, trial_logs) > _GROSS_GAP and abs(logs.mean() - trial_logs.mean()) > np.log(_GROSS_RATIO)


def _gap(draws: np.ndarray, trial: np.ndarray) -> float:
    """0 if either chain is too short to say."""
    sizes = bulk_ess(draws), bulk_ess(trial)
    if min(sizes) < _LEAST_ESS:
        return 0.0
    error = np.sqrt(draws.var() / sizes[0] + trial.var() / sizes[1])
    return float((abs(draws.mean() - trial.mean()) - 2 * error) / trial.std())
