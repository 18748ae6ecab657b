"""The values of the ties: valid for the family, and one for each cell."""

from dataclasses import replace

import numpy as np

from affinet.errors import AffinetError
from affinet.network import MISSING
from affinet.read.cells import counted
from affinet.read.table import Origin
from affinet.read.ties import Ties

LARGEST_COUNT = 2**53


def checked_values(ties: Ties, family: str, origin: Origin) -> Ties:
    key, values = origin.key, ties.values
    codes = [float(code) for code in origin.listed("missing") if code.lstrip("-").isdecimal()]
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
        values = np.where(np.isnan(values) | np.isin(values, codes), np.nan, values)

    def refuse(wrong: np.ndarray, problem: str) -> None:
        if wrong.any():
            entry = int(np.argmax(wrong))
            raise _error(ties, entry, f"is {values[entry]:.15g}, {problem}", origin)

    refuse(
        values < 0, f"and a tie cannot be negative. Mend it, or list it in {key}.missing if it marks a missing value."
    )
    refuse(values > LARGEST_COUNT, "which is too large for a count. Mend it.")
    if origin.options.get("binarize"):
        if changed := int(((values > 0) & (values != 1)).sum()):
            origin.note(f"{counted(changed, 'positive value')} other than 1 became 1.")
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
    return origin.error(f"the value for {pair} {problem}", None if ties.lines is None else ties.lines[entry])


def _without_repeats(ties: Ties, family: str, origin: Origin) -> Ties:
    single, cell = combined(ties, family)
    if repeats := len(ties.values) - len(single.values):
        if family == "bernoulli" and not origin.options.get("binarize"):
            contradicted = (ties.values == 0) & (single.values[cell] == 1)
            if contradicted.any():
                problem = (
                    f"is 0 here and 1 elsewhere. Keep one row, or set {origin.key}.binarize to true to keep the tie."
                )
                raise _error(ties, int(np.argmax(contradicted)), problem, origin)
        entry = int(np.argmax(np.bincount(cell)[cell] > 1))
        pair = f"{ties.actors.ids[ties.rows[entry]]!r} and {ties.events.ids[ties.columns[entry]]!r}"
        outcome = "each pair is one tie" if family == "bernoulli" else "the counts of each pair were added up"
        origin.note(f"{counted(repeats, 'row')} repeated a pair (first: {pair}); {outcome}.")
    return single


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
