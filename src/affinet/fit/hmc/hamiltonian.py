"""The HMC sampler's state, and the course of its warm-up."""

import math
from typing import Any

import numba
import numpy as np

from affinet.core.progress import seconds_for
from affinet.fit.hmc import adaptation, likelihood, node_information
from affinet.fit.hmc.transition import ACCEPTANCE, DIVERGING, GRADIENTS, LOGLIK, STATISTICS, Target, Work, advance
from affinet.fit.problem import Problem
from affinet.fit.start import dispersed_start
from affinet.model.arrangement import (
    COLUMN,
    COLUMN_POSITION,
    LOG_COLUMN,
    LOG_OWN,
    LOG_PRODUCT,
    LOG_RATIO,
    LOG_ROW,
    OWN,
    ROW,
    ROW_POSITION,
    Point,
    zero_point,
)
from affinet.model.terms.covariates import regression_space

# Shares of warm-up. Gradients are ignored until the first; a window ends at each of the others. The last window
# tunes masses only, and what remains tunes only the step size.
_WINDOWS = (0.15, 0.27, 0.45, 0.75)
_MOST_STEPS = 256
_STEP_AFTER_DIVERGENCE = 0.7
_MOST_STEPS_UNTUNED = 24


class Hamiltonian:
    def __init__(self, problem: Problem, rng: np.random.Generator, warmup: int, threads: int = 1) -> None:
        self.problem, self.rng, self.warmup = problem, rng, warmup
        prior, with_cells = problem.prior, problem.family.free_cells(problem.y) is not None
        cells, sweep = problem.family.cells(problem.y, problem.known), likelihood.sweep_of(problem)
        self.point, self.scales, z, in_z, proposal, momentum = (zero_point(prior, with_cells) for _ in range(6))
        single, single_gradient = (zero_point(prior, with_cells, np.float32) for _ in range(2))
        self.work = Work(z, in_z, proposal, single, single_gradient, momentum.flat, *regression_space(prior))

        self.threads = None
        if (threads := min(threads, len(sweep.tiles), numba.config.NUMBA_NUM_THREADS)) > 1:
            numba.set_num_threads(threads)
            self.threads = threads

        start = dispersed_start(problem, rng)
        self.point.rows[:], self.point.columns[:] = start.rows, start.columns
        self.point.coefficients[:] = start.coefficients
        logs = np.log(start.variances)
        self.point.logs[[LOG_ROW, LOG_COLUMN]] = logs[[ROW, COLUMN]]
        self.point.logs[LOG_OWN:LOG_PRODUCT] = logs[OWN:]
        self.point.logs[LOG_PRODUCT] = logs[COLUMN_POSITION]
        self.point.logs[LOG_RATIO] = logs[ROW_POSITION]
        shape, self.mass = adaptation.first_guess(problem, self.point)
        single_prior = prior._replace(
            row_design=prior.row_design.astype(np.float32), column_design=prior.column_design.astype(np.float32)
        )
        self.target = Target(cells, sweep, prior, single_prior, shape)
        adaptation.mass_scales(self.mass, self.scales, lighten=False)
        self.window = adaptation.empty_window(self.point)
        self.loglik, self.step, self.since_change = math.nan, 0.2, 0
        # In posterior SDs given all else. More dimensions trade off against one another, and need longer journeys.
        self.length = float(np.clip(1.6 + 0.85 * problem.model.t, 3.3, 9.0))

    def warm_up(self, done: int, most: int) -> int:
        self._tune(done)
        return 1

    def become_careful(self) -> None:
        self.step *= _STEP_AFTER_DIVERGENCE

    def _tune(self, iteration: int) -> None:
        ends = [int(share * self.warmup) for share in _WINDOWS]
        collecting = ends[0] <= iteration < ends[-1]
        most = _MOST_STEPS_UNTUNED if iteration < ends[0] else _MOST_STEPS
        acceptance = self._advance(1, most, collecting)[1][0, ACCEPTANCE]
        # While nothing or everything is accepted the step is far from right, and the updates stay bold.
        self.since_change += 1e-3 < acceptance < 0.995 or iteration >= ends[-1]
        self.step = adaptation.next_step(self.step, acceptance, self.since_change)
        if collecting:
            adaptation.add_to_window(self.window, self.point, self.work, self.problem.rows)
        if self.target.shape.moves and ends[0] <= iteration < ends[-2]:
            node_information.add_to_sums(self.window, self.point, self._likelihood_slopes)
        if iteration + 1 in ends[1:]:
            last = iteration + 1 == ends[-1]
            adaptation.update_mass(self.window, self.mass, self.work.proposal)
            if not last:
                self._update_coordinates()
            adaptation.mass_scales(self.mass, self.scales, lighten=last)
            if pace := self.problem.family.own_pace:
                self.scales.logs[LOG_OWN:LOG_PRODUCT] = pace / np.sqrt(self.mass.logs[LOG_OWN:LOG_PRODUCT])
            self.window, self.since_change = adaptation.empty_window(self.point), 3
        if iteration + 1 == self.warmup:
            self.step *= adaptation.safety_factor(self.problem)

    def _update_coordinates(self) -> None:
        shape = self.target.shape
        if shape.moves:
            node_information.update_centring(self.window, shape.moving, self.mass, self.problem.rows)
        else:
            adaptation.update_coordinates(self.window, shape.fixed, self.problem.model.t)

    def _likelihood_slopes(self, row_shift: float, column_shift: float) -> Point:
        work = self.work
        for name in ("rows", "cells", "columns", "coefficients", "logs"):
            getattr(work.single, name)[:] = getattr(self.point, name)
        work.single.rows[0] += row_shift
        work.single.columns[0] += column_shift
        for part in work.single_gradient:
            part[:] = 0
        likelihood.likelihood_gradient(self.target.cells, self.target.sweep, work.single, work.single_gradient)
        return work.single_gradient

    def sample(self, iterations: int) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
        """Each iteration's coefficients, variances and statistics."""
        scalars, statistics = self._advance(iterations, _MOST_STEPS, False)
        coefficients, logs = np.split(scalars, [len(self.point.coefficients)], axis=1)
        log_variances = np.empty_like(logs)
        log_variances[:, [ROW, COLUMN]] = logs[:, [LOG_ROW, LOG_COLUMN]]
        log_variances[:, OWN:] = logs[:, LOG_OWN:LOG_PRODUCT]
        log_variances[:, ROW_POSITION] = (logs[:, LOG_PRODUCT] + logs[:, LOG_RATIO]) / 2
        log_variances[:, COLUMN_POSITION] = (logs[:, LOG_PRODUCT] - logs[:, LOG_RATIO]) / 2
        named = {
            "acceptance_rate": statistics[:, ACCEPTANCE],
            "diverging": statistics[:, DIVERGING],
            "n_steps": statistics[:, GRADIENTS],
            "step_size": np.full(iterations, self.step),
            "loglik": statistics[:, LOGLIK],
        }
        return coefficients, np.exp(log_variances), named

    def seconds_an_iteration(self, batch: int) -> float:
        """From one short trajectory. The step that warm-up finds shrinks with the fourth root of the parameters."""
        kicks = []
        seconds = seconds_for(lambda: kicks.append(self._advance(1, 3, False)[1][0, GRADIENTS]))
        return seconds * (self.length * len(self.point.flat) ** 0.25 / 1.5 + 3) / (kicks[-1] + 3)

    def latent(self) -> dict[str, np.ndarray]:
        point = self.point
        return self.problem.latent(
            point.rows, point.columns, point.coefficients, 1.0, math.exp(point.logs[LOG_PRODUCT] / 2)
        )

    def state(self) -> dict[str, Any]:
        """Everything that changes. The arrays are the sampler's own, so writing into them restores them."""
        return {
            "arrays": {
                "point": self.point.flat,
                "mass": self.mass.flat,
                "scales": self.scales.flat,
                **self.target.shape.fixed._asdict(),
                **self.target.shape.moving._asdict(),
                **self.window,
            },
            "numbers": {"loglik": self.loglik, "step": self.step, "since_change": int(self.since_change)},
        }

    def _advance(self, iterations: int, most_steps: int, with_gradient: bool) -> tuple[np.ndarray, np.ndarray]:
        scalars = np.empty((iterations, len(self.point.coefficients) + len(self.point.logs)))
        statistics = np.empty((iterations, STATISTICS))
        steps = min(self.length / self.step, float(most_steps))
        self.loglik = advance(
            self.rng, self.target, self.work, self.point, self.loglik, self.scales.flat, self.step, steps,
            scalars, statistics, with_gradient, self.threads,
        )  # fmt: skip
        return scalars, statistics
