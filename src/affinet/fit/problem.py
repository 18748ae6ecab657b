"""A model and its data, arranged for the kernels.

The model treats actors and events alike, so the samplers call the more numerous mode rows and the other columns.
Covariates are centred and scaled, with the prior carried along, so that it still applies on the user's scale.
"""

from typing import NamedTuple

import numpy as np

from affinet.core.network import MISSING, Design
from affinet.model.priors import is_weak
from affinet.model.specification import Model
from affinet.numerics.tiles import blocked, padded

# Places in `Prior.variances`.
ROW, COLUMN, ROW_POSITION, COLUMN_POSITION, DYAD = range(5)


class Prior(NamedTuple):
    """Coefficients run: rows' covariates, the intercept, columns' covariates, dyads' covariates."""

    row_design: np.ndarray  # covariates × padded rows
    column_design: np.ndarray  # 1 + covariates × columns
    root: np.ndarray  # root @ coefficients - centre is standard normal
    centre: np.ndarray
    variances: np.ndarray  # 5 × `VariancePrior`
    rows: int
    t: int


class Problem:
    def __init__(self, ties: np.ndarray, design: Design, model: Model, centre_nodes: bool = True) -> None:
        self.model = model
        self.names = ("intercept", *design.names, *model.variances)
        self.transposed = ties.shape[1] > ties.shape[0]
        self.ties = ties.T if self.transposed else ties
        self.rows, self.columns = self.ties.shape

        dyads = design.dyad.swapaxes(1, 2) if self.transposed else design.dyad
        by_row, by_column = (design.event, design.actor) if self.transposed else (design.actor, design.event)
        row_design, row_scaling = _standardised(by_row.T, np.ones(self.rows, dtype=bool), centre_nodes)
        column_design, column_scaling = _standardised(by_column.T, np.ones(self.columns, dtype=bool), centre_nodes)
        dyads, dyad_scaling = _standardised(dyads, self.ties >= 0, True) if len(dyads) else (dyads, [])

        scaling = [*row_scaling, (0.0, 1.0), *column_scaling, *dyad_scaling]
        self.to_user = self._user_scale(design, scaling, intercept=len(row_scaling))
        if is_weak(model.priors):  # the paper's priors keep their columns, and so their seeded draws
            columns = [*row_design[:, :, None], np.ones((1, 1)), *column_design[:, None, :], *dyads]
            self.to_user = np.einsum("ij,jk->ik", self.to_user, _decorrelate(columns))
        self.dyads = blocked(dyads, np.float32)
        combinations, means, sds = model.coefficient_prior(design, ties)
        self._variance_names = ("e", "a", "v", "u", "gamma") if self.transposed else ("a", "e", "u", "v", "gamma")
        self.prior = Prior(
            row_design=np.ascontiguousarray(np.pad(row_design, [(0, 0), (0, padded(self.rows) - self.rows)])),
            column_design=np.ascontiguousarray(np.vstack([np.ones(self.columns), column_design])),
            root=np.einsum("ij,jk->ik", combinations, self.to_user) / sds[:, None],
            centre=means / sds,
            variances=np.array([model.variance_prior(f"sigma2_{name}") for name in self._variance_names]),
            rows=self.rows,
            t=model.t,
        )

    def blocked_counts(self) -> np.ndarray:
        return blocked(self.ties, np.int32 if self.ties.max() < 2**31 else np.int64, MISSING)

    def _user_scale(self, design: Design, scaling: list[tuple[float, float]], intercept: int) -> np.ndarray:
        """The matrix that turns the samplers' coefficients into the user's, in the order of `names`."""
        places = np.arange(1, 1 + len(design.names))
        actor, event, dyad = np.split(places, np.cumsum([len(design.actor_names), len(design.event_names)]))
        order = np.r_[event, 0, actor, dyad] if self.transposed else np.r_[actor, 0, event, dyad]
        means, sds = np.array(scaling).T
        matrix = np.zeros((len(order), len(order)))
        matrix[order, np.arange(len(order))] = 1 / sds
        matrix[0] = -means / sds
        matrix[0, intercept] = 1
        return matrix

    def scalars(self, coefficients: np.ndarray, variances: np.ndarray) -> np.ndarray:
        """Draws × `names`, from draws of the samplers' coefficients and five variances."""
        named = {f"sigma2_{name}": values for name, values in zip(self._variance_names, variances.T, strict=True)}
        named["sigma2_uv"] = named["sigma2_u"] * named["sigma2_v"]
        on_user_scale = np.einsum("dj,ij->di", coefficients, self.to_user)
        return np.column_stack([on_user_scale, *(named[name] for name in self.model.variances)])

    def latent(
        self, rows: np.ndarray, columns: np.ndarray, coefficients: np.ndarray, row_sd: float, column_sd: float
    ) -> dict[str, np.ndarray]:
        """One draw's a, e, u/σu and σu·v, given the prior SDs of the positions in `rows` and `columns`."""
        by_row, by_column = self.prior.row_design, self.prior.column_design
        row_effect = rows[0] - np.einsum("p,pi->i", coefficients[: len(by_row)], by_row)
        column_effect = columns[0] - np.einsum("p,pi->i", coefficients[len(by_row) :][: len(by_column)], by_column)
        actor = row_effect[: self.rows], rows[1:, : self.rows].T, row_sd
        event = column_effect, columns[1:].T, column_sd
        if self.transposed:
            actor, event = event, actor
        return {
            "actor_effect": actor[0],
            "event_effect": event[0],
            "actor_position": actor[1] / actor[2],
            "event_position": event[1] * actor[2],
        }


def _standardised(
    covariates: np.ndarray, used: np.ndarray, centre: bool
) -> tuple[np.ndarray, list[tuple[float, float]]]:
    result, scaling = np.zeros(covariates.shape), []
    for place, values in enumerate(covariates):
        mean, sd = float(values[used].mean()), float(values[used].std())
        sd = sd if sd > 1e-12 * abs(mean) else 1.0
        result[place] = (np.where(np.isfinite(values), values, mean) - centre * mean) / sd
        scaling.append((centre * mean, sd))
    return result, scaling


def _decorrelate(columns: list[np.ndarray]) -> np.ndarray:
    """Make covariates orthonormal over the cells, in place, and return the matrix that undoes it for the coefficients.

    A year, its square and its product with a fee are so nearly collinear that single precision cannot tell them apart.
    """
    undo = np.eye(len(columns))
    for place, column in enumerate(columns):
        for earlier, other in enumerate(columns[:place]):
            if np.broadcast_shapes(column.shape, other.shape) == column.shape:
                overlap = (column * other).mean()
                column -= overlap * other
                undo[:, place] -= overlap * undo[:, earlier]
        if (length := np.sqrt((column**2).mean())) > 1e-10:
            column /= length
            undo[:, place] /= length
    return undo
