"""What `codes`, `missing` and `unlisted` make of a network's numbers."""

from dataclasses import replace

import numpy as np

from affinet.core.errors import counted
from affinet.data.read.cells import as_text
from affinet.data.read.codes import Codes
from affinet.data.read.limits import Limits
from affinet.data.read.table import Origin
from affinet.data.read.ties import Ties


def with_missing_codes(ties: Ties, origin: Origin) -> Ties:
    codes = [float(code) for code in origin.listed("missing") if code.lstrip("-").isdecimal()]
    with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
        return replace(ties, values=np.where(np.isnan(ties.values) | np.isin(ties.values, codes), np.nan, ties.values))


def decoded(ties: Ties, origin: Origin, limits: Limits) -> Ties:
    """For sources that hold numbers and not a table of text. The settings' codes come before the file's own."""
    codes = origin.codes
    if "codes" not in origin.options and ties.own_codes:
        codes = Codes(ties.own_codes, origin.key)
        said = "; ".join(f"{name}: {', '.join(map(as_text, listed))}" for name, listed in ties.own_codes.items())
        origin.fact(f"read with its own codes ({said}).")
    if not codes or ties.is_decoded:
        return ties
    if codes.value("0") not in (0, None):
        ties = with_unlisted(ties, 0.0, origin, limits)
    distinct, places = np.unique(ties.values, return_inverse=True)
    meanings = [value if np.isnan(value) else codes.value(as_text(value)) for value in distinct]
    if None in meanings:
        entry = int(np.argmax(places == meanings.index(None)))
        pair = f"for {ties.actors.ids[ties.rows[entry]]!r} and {ties.events.ids[ties.columns[entry]]!r}"
        raise origin.error(codes.unlisted(as_text(ties.values[entry]), pair))
    return replace(ties, values=np.array(meanings, dtype=float)[places])


def settle_unlisted(ties: Ties, origin: Origin, limits: Limits, coded: bool) -> Ties:
    """A member without a row for a vote did not vote against it, whereas a person without one is not in the club."""
    cells, meaning = len(ties.actors.ids) * len(ties.events.ids), origin.options.get("unlisted")
    if meaning is None and (ties.values == 0).any():
        if not (unlisted := cells - len(np.unique(ties.rows * len(ties.events.ids) + ties.columns))):
            return ties
        meaning = "missing" if coded and 2 * unlisted <= cells else "zero"
        origin.note(
            f"some rows say that there is no tie, and {counted(unlisted, 'pair')} with no row at all "
            + (f"count as missing. If they have no tie, set {origin.key}.unlisted to zero." if meaning == "missing"
               else f"count as no tie too. If they were not observed, set {origin.key}.unlisted to missing.")
        )  # fmt: skip
    return with_unlisted(ties, np.nan, origin, limits) if meaning == "missing" else ties


def with_unlisted(ties: Ties, value: float, origin: Origin, limits: Limits) -> Ties:
    """With an entry of this value for each cell that has none."""
    shape = len(ties.actors.ids), len(ties.events.ids)
    limits.check_shape(origin.name, *shape)
    absent = np.ones(shape, dtype=bool)
    absent[ties.rows, ties.columns] = False
    rows, columns = np.nonzero(absent)
    sources = np.r_[np.arange(len(ties.values)), np.full(len(rows), -1)]
    return replace(
        ties,
        rows=np.r_[ties.rows, rows],
        columns=np.r_[ties.columns, columns],
        values=np.r_[ties.values, np.full(len(rows), value)],
        lines=None if ties.lines is None else np.r_[ties.lines, np.zeros(len(rows), dtype=np.int64)],
        pair_attributes={name: column.take(sources) for name, column in ties.pair_attributes.items()},
    )
