"""Cross-validation over cells."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from affinet.analysis.criteria import cellwise
from affinet.core.network import MISSING, Design, Network
from affinet.model.posterior import Posterior, Predictor
from affinet.store.csv_tables import Row


def training_network(network: Network, fold: int, folds: int, seed: int) -> Network:
    """The network with one fold's cells missing. Build its design anew, so that `size` sees none of them."""
    ties = network.ties.copy()
    assigned = np.resize(np.arange(folds, dtype=np.int16), ties.size)
    np.random.default_rng([seed, *b"folds"]).shuffle(assigned)
    ties[assigned.reshape(ties.shape) == fold] = MISSING
    return replace(network, ties=ties)


def held_out_scores(posterior: Posterior, ties: np.ndarray, training: np.ndarray, design: Design) -> np.ndarray:
    """A row for each held-out cell: y, its log predictive probability and its expected value."""
    held = np.where(training == MISSING, ties, MISSING)
    parts = []
    for block, cells, _ in cellwise.summarise_cells(Predictor(posterior, design), held):
        chosen = held[block] != MISSING
        parts.append(np.c_[held[block][chosen], cells[chosen][:, [cellwise.LOG_PREDICTIVE, cellwise.FITTED]]])
    return np.concatenate(parts)


def cross_validation_rows(folds: Iterable[Mapping[str, Any]]) -> list[Row]:
    """From the `t` and `scores` of each fold's fits. Standard errors treat cells as independent."""
    by_t = defaultdict(list)
    for fold in folds:
        by_t[fold["t"]].append(fold["scores"])
    pooled = {t: np.concatenate(scores).T for t, scores in by_t.items()}
    best = max((columns[1] for columns in pooled.values()), key=np.mean)
    return [
        {
            "t": t,
            "cells": len(y),
            "log_score": score.mean(),
            "log_score_se": score.std(ddof=1) / np.sqrt(len(y)),
            "difference": (score - best).mean(),
            "difference_se": (score - best).std(ddof=1) / np.sqrt(len(y)),
            "auc": area_under_curve(y > 0, expected),
            "rmse": np.sqrt(np.mean((y - expected) ** 2)),
        }
        for t, (y, score, expected) in pooled.items()
    ]


def area_under_curve(tied: np.ndarray, expected: np.ndarray) -> float:
    """The chance that a tie is ranked above a cell without one."""
    if tied.all() or not tied.any():
        return float("nan")
    others = np.sort(expected[~tied])
    below = sum(np.searchsorted(others, expected[tied], side=side).mean() for side in ("left", "right"))  # type: ignore[call-overload]
    return float(below / (2 * len(others)))
