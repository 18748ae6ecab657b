"""Posterior summaries of every cell, computed actor by actor so that draws × cells is never held."""

import math
from collections.abc import Iterator

import numpy as np

from affinet.analysis.criteria.integrals import binary_moments, binary_table, count_moments, tie_probability
from affinet.model.posterior import Predictor
from affinet.numerics.compiled import kernel

# What is known of each cell. The last four need an observed y, and are 0 elsewhere.
FITTED, LOG_PREDICTIVE, LOGLIK_VARIANCE, LOGLIK_AT_MEAN_ETA, LOGLIK_AT_MEAN_THETA = range(5)
# Sums over cells, for each draw: log p(y | η), and the mean and variance of log p(y | θ) given η.
MARGINAL, CONDITIONAL, CONDITIONAL_VARIANCE = range(3)


def summarise_cells(predictor: Predictor, ties: np.ndarray) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    """For each block of actors: the block, its actors × events × 5 summaries, and its draws × 3 sums."""
    event_position = np.ascontiguousarray(predictor.event_position.swapaxes(1, 2))
    for actors in predictor.actor_blocks():
        block = np.ascontiguousarray(ties[actors], dtype=np.int64)
        cells, by_draw = np.zeros((*block.shape, 5)), np.zeros((len(predictor), 3))
        doubles = (
            predictor.actor_level(actors),
            predictor.actor_position[:, actors],
            predictor.event_level,
            predictor.dyad_slopes,
            predictor.design.dyad[:, actors],
            predictor.dyad_variance,
        )
        arrays = (np.ascontiguousarray(array, dtype=np.float64) for array in doubles)
        _summarise(block, predictor.counts, binary_table(), event_position, *arrays, cells, by_draw)
        yield actors, cells, by_draw


@kernel
def _summarise(
    ties: np.ndarray,
    counts: bool,
    table: np.ndarray,
    event_position: np.ndarray,
    actor_level: np.ndarray,
    actor_position: np.ndarray,
    event_level: np.ndarray,
    slopes: np.ndarray,
    dyads: np.ndarray,
    variance: np.ndarray,
    cells: np.ndarray,
    by_draw: np.ndarray,
) -> None:
    draws, events = event_level.shape
    eta, first_loglik = np.empty(events), np.empty(events)
    mean_variance = 0.0
    for draw in range(draws):
        mean_variance += variance[draw] / draws
    for i in range(len(ties)):
        sums = np.zeros((events, 6))
        for draw in range(draws):
            for k in range(events):
                eta[k] = actor_level[draw, i] + event_level[draw, k]
            for j in range(event_position.shape[1]):
                for k in range(events):
                    eta[k] += actor_position[draw, i, j] * event_position[draw, j, k]
            for p in range(len(dyads)):
                for k in range(events):
                    eta[k] += slopes[draw, p] * dyads[p, i, k]

            for k in range(events):
                y = ties[i, k]
                fitted = math.exp(eta[k] + variance[draw] / 2) if counts else tie_probability(table, eta[k])
                sums[k, 0] += fitted
                if y < 0:
                    continue
                moments = count_moments(y, eta[k], variance[draw]) if counts else binary_moments(table, y, eta[k])
                for place in range(3):
                    by_draw[draw, place] += moments[place]
                if draw == 0:
                    first_loglik[k] = moments[0]
                gain = moments[0] - first_loglik[k]  # keeps the sums below in range
                sums[k, 1] += math.exp(min(gain, 600.0))
                sums[k, 2] += gain
                sums[k, 3] += gain * gain
                sums[k, 4] += eta[k]
                sums[k, 5] += moments[3]

        for k in range(events):
            y, cell = ties[i, k], cells[i, k]
            cell[FITTED] = sums[k, 0] / draws
            if y < 0:
                continue
            cell[LOG_PREDICTIVE] = first_loglik[k] + math.log(sums[k, 1] / draws)
            cell[LOGLIK_VARIANCE] = (sums[k, 3] - sums[k, 2] ** 2 / draws) / (draws - 1)
            mean_eta, mean_theta = sums[k, 4] / draws, sums[k, 5] / draws
            if counts:
                cell[LOGLIK_AT_MEAN_ETA] = count_moments(y, mean_eta, mean_variance)[0]
                cell[LOGLIK_AT_MEAN_THETA] = y * mean_theta - math.exp(mean_theta) - math.lgamma(y + 1.0)
            else:
                cell[LOGLIK_AT_MEAN_ETA] = binary_moments(table, y, mean_eta)[0]
                cell[LOGLIK_AT_MEAN_THETA] = (
                    y * mean_theta - max(mean_theta, 0.0) - math.log1p(math.exp(-abs(mean_theta)))
                )
