"""The values of the ties: valid for the family, and one for each cell."""

from dataclasses import replace

import numpy as np

from affinet.core.errors import AffinetError, counted
from affinet.core.network import MISSING
from affinet.data.read.table import Origin
from affinet.data.read.ties import Ties

LARGEST_COUNT = 2**53


def checked_values(ties: Ties, family: str, origin: Origin) -> Ties:
    key, values = origin.key, ties.values

    def refuse(wrong: np.ndarray, problem: str) -> None:
        if wrong.any():
            entry = int(np.argmax(wrong))
            raise _error(ties, entry, f"is {values[entry]:.15g}, {problem}", origin)

    refuse(
        values < 0,
        f"and a tie cannot be negative. Mend it, list it in {key}.missing if it marks a missing value, or say in "
        f"{key}.codes what each value means.{ties.remedy_for_counts}",
    )
    refuse(values > LARGEST_COUNT, "which is too large for a count. Mend it.")
    if origin.options.get("binarize"):
        if changed := int(((values > 0) & (values != 1)).sum()):
            origin.fact(f"{counted(changed, 'positive value')} other than 1 became 1.")
        values = np.sign(values)
    binarize = f"set {key}.binarize to true for tie or no tie."
    refuse(
        abs(values - np.round(values)) > 1e-9, f"not a whole number. Give counts, or {binarize}{ties.remedy_for_counts}"
    )
    values = np.round(values)
    if family == "bernoulli":
        remedy = f"Set model.family to poisson for counts, or {binarize}{ties.remedy_for_counts}"
        refuse(values > 1, f"but the bernoulli family takes only 0 and 1. {remedy}")
    return _without_repeats(
        replace(ties, values=values), "bernoulli" if origin.options.get("binarize") else family, origin
    )


def _error(ties: Ties, entry: int, problem: str, origin: Origin) -> AffinetError:
    pair = f"{ties.actors.ids[ties.rows[entry]]!r} and {ties.events.ids[ties.columns[entry]]!r}"
    return origin.error(f"the value for {pair} {problem}", None if ties.lines is None else ties.lines[entry] or None)


def _without_repeats(ties: Ties, family: str, origin: Origin) -> Ties:
    single, cell = combined(ties, family)
    if repeats := len(ties.values) - len(single.values):
        binary = family == "bernoulli" and not origin.options.get("binarize")
        if binary and (zeros := contradicted(ties)).any():
            problem = (
                f"is 0 here and 1 elsewhere. Keep one row, set {origin.key}.binarize to true to keep the tie, or set "
                "model.family to poisson to add the rows up."
            )
            raise _error(ties, int(np.argmax(zeros)), problem, origin)
        entry = int(np.argmax(np.bincount(cell)[cell] > 1))
        pair = f"{ties.actors.ids[ties.rows[entry]]!r} and {ties.events.ids[ties.columns[entry]]!r}"
        outcome = "each pair is one tie" if family == "bernoulli" else "the counts of each pair were added up"
        outcome += ". To count the rows, set model.family to poisson" * binary
        origin.note(f"{counted(repeats, 'row')} repeated a pair (first: {pair}); {outcome}.")
    return single


def has_repeats(ties: Ties) -> bool:
    return len(np.unique(ties.rows * len(ties.events.ids) + ties.columns)) < len(ties.values)


def only_sums_make_sense(ties: Ties) -> bool:
    """Whether repeated rows, taken as one tie each, would contradict one another or fill every cell."""
    tied = np.unique((ties.rows * len(ties.events.ids) + ties.columns)[ties.values > 0])
    full = len(tied) == len(ties.actors.ids) * len(ties.events.ids)
    return has_repeats(ties) and (full or bool(contradicted(ties).any()))


def contradicted(ties: Ties) -> np.ndarray:
    """The entries that say 0 for a pair which another entry ties."""
    cells = ties.rows * len(ties.events.ids) + ties.columns
    return (ties.values == 0) & np.isin(cells, cells[ties.values > 0])


def combined(ties: Ties, family: str) -> tuple[Ties, np.ndarray]:
    """One entry a cell, and the new entry of each old one. Any tie makes a binary tie; a sum needs all its terms."""
    flat = ties.rows * len(ties.events.ids) + ties.columns
    _, first, cell = np.unique(flat, return_index=True, return_inverse=True)
    values = np.bincount(cell, ties.values, len(first)).astype(float)
    if family == "bernoulli":
        values[np.bincount(cell, ties.values > 0, len(first)) > 0] = 1
    single = replace(ties.entries(first), values=values)
    agreed = {name: (column.text == column.text[first][cell]).all() for name, column in ties.pair_attributes.items()}
    return replace(single, pair_attributes={k: v for k, v in single.pair_attributes.items() if agreed[k]}), cell


def as_matrix(ties: Ties) -> np.ndarray:
    values = np.nan_to_num(ties.values, nan=MISSING).astype(np.int64)
    dtype = np.min_scalar_type(-int(values.max(initial=0)) - 1)
    matrix = np.zeros((len(ties.actors.ids), len(ties.events.ids)), dtype=dtype)
    matrix[ties.rows, ties.columns] = values
    return matrix
