"""The likelihood and its gradient, each in one pass over the cells.

Blocks of rows are grouped into stripes, whose number depends on the data alone. Each stripe keeps its own sums, and
they are added in a fixed order, so threads change the speed and not one bit of the result.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import prange

from affinet.fit.hmc.families import BinaryCells, CountCells, cells_of, log_density, score
from affinet.fit.hmc.point import LOG_DYAD, Point, factors_of
from affinet.fit.problem import Problem
from affinet.numerics.algebra import add_scaled, fill
from affinet.numerics.compiled import inner, kernel, never_inline, threaded
from affinet.numerics.lanes import FOLDED, LANES, add_products, load, store
from affinet.numerics.tiles import TILE, aligned_zeros, collect, predict, project

Cells = BinaryCells | CountCells

_CELLS_PER_STRIPE = 150_000
_MOST_STRIPES = 64


class Sweep(NamedTuple):
    """Data that both families have, and each stripe's working space."""

    dyads: np.ndarray
    bounds: np.ndarray  # stripe s has blocks bounds[s] to bounds[s + 1]
    tiles: np.ndarray
    double_tiles: np.ndarray
    running: np.ndarray
    sums: np.ndarray  # for each stripe: columns' gradients, slopes' gradients by column, then log σγ²'s at [-1, 0]
    totals: np.ndarray
    distinct_counts: np.ndarray  # 2 × distinct positive counts: each one, and how often it occurs


def sweep_of(problem: Problem) -> tuple[Cells, Sweep]:
    cells = cells_of(problem)
    blocks = len(cells[0])
    stripes = 2 ** int(math.log2(max(1, min(problem.ties.size // _CELLS_PER_STRIPE, blocks, _MOST_STRIPES))))
    depth = 1 + problem.model.t + len(problem.dyads) + 1
    counts = problem.ties[problem.ties > 0] if isinstance(cells, CountCells) else np.zeros(0)
    return cells, Sweep(
        dyads=problem.dyads,
        bounds=np.arange(stripes + 1) * blocks // stripes,
        tiles=aligned_zeros((stripes, TILE, LANES), np.float32),
        double_tiles=aligned_zeros((stripes, TILE, LANES), np.float64),
        running=aligned_zeros((stripes, depth, TILE, FOLDED), np.float32),
        sums=np.zeros((stripes, depth, problem.columns), np.float32),
        totals=aligned_zeros((stripes, FOLDED), np.float64),
        distinct_counts=np.array(np.unique(counts, return_counts=True), dtype=np.float64),
    )


@inner
def _stripe_gradient(stripe: int, cells: Cells, sweep: Sweep, point: Point, gradient: Point) -> None:
    never_inline()
    factors, sd = factors_of(point, sweep.dyads), math.exp(point.logs[LOG_DYAD] / 2)
    tile, running = sweep.tiles[stripe], sweep.running[stripe]
    columns = point.columns.shape[1]
    for first in range(0, columns, TILE):
        last = min(first + TILE, columns)
        for block in range(sweep.bounds[stripe], sweep.bounds[stripe + 1]):
            predict(tile, factors, sweep.dyads, block, first, last)
            for k in range(first, last):
                eta = load(tile, (k - first, 0))
                store(tile, (k - first, 0), score(cells, (block, k, 0), eta, point.cells, sd, gradient.cells, running))
            project(tile, factors, sweep.dyads, block, first, last, gradient.rows, running)
        collect(running, first, last, sweep.sums[stripe])


@inner
def _stripe_density(stripe: int, cells: Cells, sweep: Sweep, point: Point) -> None:
    factors, sd = factors_of(point, sweep.dyads), math.exp(point.logs[LOG_DYAD] / 2)
    fill(sweep.totals[stripe], 0.0)
    tile, columns = sweep.double_tiles[stripe], point.columns.shape[1]
    for first in range(0, columns, TILE):
        last = min(first + TILE, columns)
        for block in range(sweep.bounds[stripe], sweep.bounds[stripe + 1]):
            predict(tile, factors, sweep.dyads, block, first, last)
            for k in range(first, last):
                density = log_density(cells, (block, k, 0), load(tile, (k - first, 0)), point.cells, sd)
                add_products(sweep.totals, (stripe, 0), density, 1.0)


@threaded
def _all_gradients(cells: Cells, sweep: Sweep, point: Point, gradient: Point) -> None:
    for stripe in prange(len(sweep.tiles)):
        _stripe_gradient(np.intp(stripe), cells, sweep, point, gradient)


@threaded
def _all_densities(cells: Cells, sweep: Sweep, point: Point) -> None:
    for stripe in prange(len(sweep.tiles)):
        _stripe_density(np.intp(stripe), cells, sweep, point)


@inner
def add_likelihood_gradient(cells: Cells, sweep: Sweep, point: Point, gradient: Point, threads: int | None) -> None:
    """With `threads` None, no threading code is compiled at all."""
    if threads is None:
        for stripe in range(len(sweep.tiles)):
            _stripe_gradient(stripe, cells, sweep, point, gradient)
    else:
        _all_gradients(cells, sweep, point, gradient)
    depth, slopes = len(point.columns), factors_of(gradient, sweep.dyads).slopes
    for stripe in range(len(sweep.sums)):
        sums = sweep.sums[stripe]
        for j in range(depth):
            add_scaled(gradient.columns[j], 1.0, sums[j])
        for k in range(sums.shape[1]):
            for p in range(len(slopes)):
                slopes[p] += sums[depth + p, k]
            gradient.logs[LOG_DYAD] += sums[-1, k]


@kernel
def likelihood_gradient(cells: Cells, sweep: Sweep, point: Point, gradient: Point) -> None:
    add_likelihood_gradient(cells, sweep, point, gradient, None)


@inner
def log_likelihood(cells: Cells, sweep: Sweep, point: Point, threads: int | None) -> float:
    never_inline()
    if threads is None:
        for stripe in range(len(sweep.tiles)):
            _stripe_density(stripe, cells, sweep, point)
    else:
        _all_densities(cells, sweep, point)
    total = 0.0
    for stripe in range(len(sweep.totals)):
        for lane in range(FOLDED):
            total += sweep.totals[stripe, lane]
    # The Jacobian from θ to z, σ√k, over the σ in the normal density.
    variance = math.exp(point.logs[LOG_DYAD])
    for place in range(sweep.distinct_counts.shape[1]):
        total -= sweep.distinct_counts[1, place] * math.log1p(sweep.distinct_counts[0, place] * variance) / 2
    return total
