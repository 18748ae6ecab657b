"""Counts of the cycles on two actors and two events, from the Gram matrix of the smaller mode.

A network is given by the flat indices of its ties, so a sparse one costs no more than it has ties.
"""

import numpy as np

from affinet.core.network import MISSING

_DENSE_FROM = 0.02


class CycleCounter:
    """For networks of one shape and one set of missing cells. Cycles with a missing cell are left out."""

    def __init__(self, ties: np.ndarray) -> None:
        self.shape = ties.shape
        self.missing = np.flatnonzero(ties == MISSING)
        # With N[k, l] the number of rows observed in both columns, there are Σ N (N - 1) / 2 cycles over k < l.
        ones = np.ones(len(self.missing))
        squares = self._off_diagonal_squares(self.missing, ones, offset=1)
        observed = min(self.shape) - np.bincount(self._rows_and_columns(self.missing)[0], minlength=max(self.shape))
        self._shared_rows = float(observed @ (observed - 1.0))
        self.cycles = (squares - self._shared_rows) / 4

    def balanced_share(self, tied: np.ndarray) -> float:
        """With G the ±1 Gram matrix, balanced cycles outnumber the others by Σ (G² - N) / 2 over k < l."""
        if not self.cycles:
            return float("nan")
        cells, values = np.r_[tied, self.missing], np.r_[np.full(len(tied), 2.0), np.ones(len(self.missing))]
        surplus = (self._off_diagonal_squares(cells, values, offset=1) - self._shared_rows) / 4
        return (1 + surplus / self.cycles) / 2

    def four_cycles(self, tied: np.ndarray) -> float:
        """Cycles of four ties."""
        degrees = np.bincount(self._rows_and_columns(tied)[0])
        return float(self._off_diagonal_squares(tied, np.ones(len(tied)), offset=0) - degrees @ (degrees - 1.0)) / 4

    def _rows_and_columns(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rows are the larger mode."""
        actors, events = np.divmod(cells, self.shape[1])
        return (actors, events) if self.shape[0] >= self.shape[1] else (events, actors)

    def _off_diagonal_squares(self, cells: np.ndarray, values: np.ndarray, offset: int) -> float:
        """Σ G[k, l]² over k ≠ l, where G is the Gram matrix of B - offset, and B has `values` in `cells`."""
        rows, columns = self._rows_and_columns(cells)
        n, m = max(self.shape), min(self.shape)
        gram: np.ndarray
        if len(cells) > _DENSE_FROM * n * m:
            dense: np.ndarray = np.zeros(
                (n, m), np.float32 if 4 * n < 2**24 else np.float64
            )  # either holds the sums exactly
            dense[rows, columns] = values
            gram = (dense.T @ dense).astype(np.float64).ravel()
        elif len(cells):
            from scipy.sparse import csr_array

            sparse = csr_array((values, (rows, columns)), shape=(n, m))
            gram = (sparse.T @ sparse).data
        else:
            gram = np.zeros(0)
        # G[k, l] = α[k] + α[l] + (B'B)[k, l]
        alpha = offset * (n / 2 - np.bincount(columns, values, m))
        gram_row_sums = np.bincount(columns, values * np.bincount(rows, values, n)[rows], m)
        diagonal = 2 * alpha + np.bincount(columns, values**2, m)
        total = 2 * m * (alpha @ alpha) + 2 * alpha.sum() ** 2 + 4 * (alpha @ gram_row_sums) + gram @ gram
        return float(total - diagonal @ diagonal)
