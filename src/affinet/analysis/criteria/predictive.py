"""Posterior predictive checks: do networks simulated from the fit look like the observed one?"""

from collections.abc import Iterable, Iterator

import numpy as np

from affinet.analysis.balance.cycles import CycleCounter
from affinet.core.network import MISSING, Design, observed
from affinet.model.posterior import Posterior, Predictor
from affinet.store.csv_tables import Row

_REPLICATES = 200
_MOST_DEGREES = 200


def predictive_rows(posterior: Posterior, y: np.ndarray, design: Design, seed: int) -> list[Row]:
    """The family says which values are ties, and which classes of values are counted. Missing cells are left out."""
    rng = np.random.default_rng([seed, posterior.t, *b"predictive"])
    predictor, seen = Predictor(posterior, design, _REPLICATES), observed(y)
    family, blocks, (actors, events) = predictor.family, predictor.actor_blocks(draws=1), y.shape
    threshold, bins = family.tie_threshold(y), family.bins(y, design.known) if family.checks_values else np.zeros(0)
    counter = CycleCounter(np.where(seen, np.int8(0), np.int8(MISSING)))
    top = min(int((y > threshold).sum(1).max()) + 1, events, _MOST_DEGREES)
    ranks = np.unique(np.linspace(1, events, _MOST_DEGREES).round().astype(int))

    def statistics(parts: Iterable[np.ndarray]) -> np.ndarray:
        ties, in_bins = [], np.zeros(len(bins))
        for block, values in zip(blocks, parts, strict=True):
            ties.append(np.flatnonzero((values > threshold) & seen[block]) + block.start * events)
            if len(bins):
                in_bins += np.bincount(np.searchsorted(bins[1:], values[seen[block]], "right"), minlength=len(bins))
        tied = np.concatenate(ties)
        degrees = np.minimum(np.bincount(tied // events, minlength=actors), top)
        sizes = np.sort(np.bincount(tied % events, minlength=events))[::-1]
        cycles = counter.balanced_share(tied), counter.four_cycles(tied)
        return np.r_[np.bincount(degrees, minlength=top + 1), sizes[ranks - 1], cycles, in_bins]

    def replicate(draw: int) -> Iterator[np.ndarray]:
        for block in blocks:
            eta, known = predictor.eta(block, slice(draw, draw + 1)), design.known.at(block)
            yield family.draw(rng, eta, predictor.own[:, draw], known)[..., 0]

    actual = statistics(y[block] for block in blocks)
    replicated = np.array([statistics(replicate(draw)) for draw in range(len(predictor))])
    lower, upper = np.quantile(replicated, [0.025, 0.975], axis=0)
    tail = np.minimum((replicated <= actual).sum(0), (replicated >= actual).sum(0))
    p_values = np.where(np.isnan(actual), np.nan, np.minimum(1, 2 * (1 + tail) / (1 + len(replicated))))
    columns = {"observed": actual, "mean": replicated.mean(0), "lower": lower, "upper": upper, "p_value": p_values}
    labels = [
        *(("actor_degree", degree) for degree in range(top + 1)),
        *(("event_degree", int(rank)) for rank in ranks),
        ("balanced_cycles", None),
        ("four_cycles", None),
        *(("value_class", value) for value in family.value_of(bins, design.known).tolist()),
    ]
    return [
        {"t": posterior.t, "statistic": statistic, "value": value} | {name: columns[name][place] for name in columns}
        for place, (statistic, value) in enumerate(labels)
    ]
