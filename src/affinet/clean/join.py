"""Attribute tables, joined to the network by id."""

from collections import Counter

import numpy as np
import pandas as pd

from affinet.clean.edges import find_ends
from affinet.clean.ids import check_unique, drop_totals_line, read_ids
from affinet.clean.layout import has_row_numbers, holds_names
from affinet.errors import first_few, suggestion
from affinet.read.cells import TOTAL, counted, loose, match
from affinet.read.names import names_id
from affinet.read.table import Column, Table
from affinet.read.ties import MODES, Nodes, Ties


def id_column(table: Table, nodes: Nodes) -> int | None:
    """The column that names the nodes, or None for a data frame's index."""
    if "id" in table.origin.options:
        return table.named("id")
    known = set(map(loose, nodes.ids))
    columns = range(len(table.columns))
    same = [column for column in columns if nodes.heading and loose(table.columns[column]) == loose(nodes.heading)]
    likely = [column for column in columns if names_id(table.columns[column]) or holds_names(table, column)]
    first = [1, 0] if has_row_numbers(table) and len(columns) > 1 else [0]
    candidates: list[int | None] = [*same, *likely, *([None] if table.index else []), *first]

    def overlap(column: int | None) -> int:
        return len(known & set(map(loose, table.index or [] if column is None else table.distinct(column))))

    return max(candidates, key=overlap)


def table_ids(table: Table, column: int | None, mode: str, nodes: Nodes) -> list[str]:
    if column is None:
        return list(table.index or [])
    drop_totals_line(table, [column])
    if TOTAL.fullmatch(table.cells[-1, column]) and table.cells[-1, column] not in nodes.ids:
        table.origin.note(f"row {table.rows[-1]} holds totals and was dropped.")
        table.keep_rows(table.rows != table.rows[-1])
    return list(read_ids(table, column, mode))


def join_nodes(nodes: Nodes, table: Table, mode: str, *, lenient: bool, gone: frozenset[str] = frozenset()) -> Nodes:
    """Add the table's columns and its other nodes, except those in `gone`. If `lenient`, a node may lack a row."""
    origin = table.origin
    column = id_column(table, nodes)
    ids = table_ids(table, column, mode, nodes)
    places = match(nodes.ids, ids)
    heading = "its index" if column is None else f"column {table.columns[column]!r}"
    unlisted = [name for name, place in zip(nodes.ids, places, strict=True) if place < 0]
    if len(unlisted) == len(nodes.ids):
        raise origin.error(
            f"{heading} ({first_few(ids, 3)}) has none of the {mode}s in the ties ({first_few(nodes.ids, 3)}). "
            f"Set {origin.key}.id, or data.ties.transpose if actors and events are the wrong way round."
        )
    check_unique(table, np.array(ids, dtype=object), mode)
    extra = [place for place in np.setdiff1d(np.arange(len(ids)), places) if ids[place] not in gone]
    if unlisted and not lenient:
        near = suggestion(unlisted[0], [ids[place] for place in extra[:5000]])
        raise origin.error(
            f"{heading} lacks {counted(len(unlisted), mode)} of the ties: {first_few(unlisted)}. "
            f"{near + ' ' if near.startswith('Did') else ''}Add the rows, or set data.missing_covariates to drop."
        )
    if unlisted:
        origin.note(f"it lacks {counted(len(unlisted), mode)} ({first_few(unlisted)}), whose attributes are missing.")
    respelt = [(name, ids[at]) for name, at in zip(nodes.ids, places, strict=True) if at >= 0 and ids[at] != name]
    if respelt:
        origin.note(
            f"{counted(len(respelt), 'id')} matched in another spelling, as {respelt[0][1]!r} for {respelt[0][0]!r}."
        )
    if extra:
        dropped = origin.options.get("extra") == "drop"
        outcome = "ignored" if dropped else "kept without ties"
        origin.note(
            f"{counted(len(extra), mode)} not in the ties, {outcome}: {first_few(ids[place] for place in extra)}."
        )
        extra = [] if dropped else extra
    old = np.r_[np.arange(len(nodes.ids)), np.full(len(extra), -1)]
    new = np.r_[places, np.array(extra, dtype=np.int64)]
    attributes = {name: values.take(old) for name, values in nodes.attributes.items()}
    for name, values in _attributes(table, [column]).items():
        if name in attributes:
            origin.note(f"its column {name!r} replaces the one in the ties.")
        attributes[name] = values.take(new)
    return Nodes(nodes.ids + [ids[place] for place in extra], attributes, nodes.heading)


def join_dyads(ties: Ties, table: Table) -> dict[str, Column]:
    """Attributes over the cells; a pair without a row has missing values."""
    origin = table.origin
    ends = find_ends(table, {mode: ties.nodes(mode).heading for mode in MODES})
    drop_totals_line(table, list(ends))
    places = []
    for mode, end in zip(MODES, ends, strict=True):
        codes, names = pd.factorize(read_ids(table, end, mode))
        places.append(match(names, ties.nodes(mode).ids)[codes])
        if (places[-1] < 0).all():
            raise origin.error(
                f"column {table.columns[end]!r} has none of the {mode}s ({first_few(ties.nodes(mode).ids, 3)}). "
                f"Give a row for each pair, and set {origin.key}.{mode}."
            )
    inside = np.flatnonzero((places[0] >= 0) & (places[1] >= 0))
    if outside := len(table.rows) - len(inside):
        origin.note(f"{counted(outside, 'row')} for an actor or event that is not in the network, ignored.")
    source = np.full((len(ties.actors.ids), len(ties.events.ids)), -1)
    cells = places[0][inside], places[1][inside]
    source[cells] = inside
    if (differs := (table.cells[inside] != table.cells[source[cells]])[:, has_row_numbers(table) :].any(axis=1)).any():
        row, other = inside[differs][0], source[cells][differs][0]
        pair = " and ".join(repr(table.cells[row, end]) for end in ends)
        raise origin.error(f"{pair} are also in row {table.rows[other]}. Keep one row for each pair.", table.rows[row])
    return {name: column.take(source) for name, column in _attributes(table, list(ends)).items()}


def _attributes(table: Table, id_columns: list[int | None]) -> dict[str, Column]:
    columns = [column for column, name in enumerate(table.columns) if name and column not in id_columns]
    for name, count in Counter(table.columns[column] for column in columns).items():
        if count > 1:
            raise table.origin.error(f"two columns are named {name!r}. Rename one.")
    return {table.columns[column]: table.attribute(column) for column in columns}
