"""Posterior predictive checks: do networks simulated from the fit look like the observed one?"""

import numpy as np

from affinet.analysis.balance.cycles import CycleCounter
from affinet.core.network import MISSING, Design
from affinet.model.posterior import Posterior, Predictor
from affinet.store.csv_tables import Row

_REPLICATES = 200
_MOST_DEGREES = 200


def predictive_rows(posterior: Posterior, ties: np.ndarray, design: Design, seed: int) -> list[Row]:
    """Counts are read as tie or no tie, and missing cells are left out of every replicate."""
    rng = np.random.default_rng([seed, posterior.t, *b"predictive"])
    predictor, counter = Predictor(posterior, design, _REPLICATES), CycleCounter(ties)
    top = min(int((ties > 0).sum(1).max()) + 1, ties.shape[1], _MOST_DEGREES)
    ranks = np.unique(np.linspace(1, ties.shape[1], _MOST_DEGREES).round().astype(int))
    labels = [("actor_degree", degree) for degree in range(top + 1)] + [("event_degree", int(rank)) for rank in ranks]

    def statistics(tied: np.ndarray) -> np.ndarray:
        actors, events = np.divmod(tied, ties.shape[1])
        degrees = np.minimum(np.bincount(actors, minlength=len(ties)), top)
        sizes = np.sort(np.bincount(events, minlength=ties.shape[1]))[::-1]
        cycles = counter.balanced_share(tied), counter.four_cycles(tied)
        return np.r_[np.bincount(degrees, minlength=top + 1), sizes[ranks - 1], cycles]

    observed = statistics(np.flatnonzero(ties > 0))
    replicated = np.array([statistics(_replicate(rng, predictor, draw, ties)) for draw in range(len(predictor))])
    lower, upper = np.quantile(replicated, [0.025, 0.975], axis=0)
    tail = np.minimum((replicated <= observed).sum(0), (replicated >= observed).sum(0))
    p_values = np.where(np.isnan(observed), np.nan, np.minimum(1, 2 * (1 + tail) / (1 + len(replicated))))
    columns = {"observed": observed, "mean": replicated.mean(0), "lower": lower, "upper": upper, "p_value": p_values}
    return [
        {"t": posterior.t, "statistic": statistic, "value": value} | {name: columns[name][place] for name in columns}
        for place, (statistic, value) in enumerate([*labels, ("balanced_cycles", None), ("four_cycles", None)])
    ]


def _replicate(rng: np.random.Generator, predictor: Predictor, draw: int, ties: np.ndarray) -> np.ndarray:
    """The flat indices of a simulated network's ties."""
    parts = []
    for block in predictor.actor_blocks():
        eta = predictor.eta(draw, block)
        odds = np.exp(np.minimum(eta + np.sqrt(predictor.dyad_variance[draw]) * rng.standard_normal(eta.shape), 50))
        probability = -np.expm1(-odds) if predictor.counts else odds / (1 + odds)
        tied = (rng.random(eta.shape) < probability) & (ties[block] != MISSING)
        parts.append(np.flatnonzero(tied) + block.start * ties.shape[1])
    return np.concatenate(parts)
