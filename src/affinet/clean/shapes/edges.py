"""A table with a row for each pair of an actor and an event."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from affinet.clean.ids import drop_totals_line, in_one_typography, note_look_alikes, read_ids
from affinet.clean.questions.answer_words import column_of_answers, settle_words_in_column
from affinet.clean.questions.ends import ask_about_ends
from affinet.clean.shapes.columns import (
    SECONDS_SINCE_1970,
    YEAR,
    counts_rows,
    described,
    has_row_numbers,
    holds_names,
    is_binary,
    is_time,
    is_unique,
    unclaimed,
)
from affinet.clean.shapes.ends import find_ends
from affinet.errors import Question, Settings, first_few
from affinet.read.cells import Absent, counted
from affinet.read.names import ANSWER_WORDS, ORDER_WORDS, names_id, names_key, names_value, words
from affinet.read.table import Column, Table
from affinet.read.ties import MODES, Nodes, Ties


def ties_from_edges(table: Table, headings: Mapping[str, str]) -> Ties:
    origin = table.origin
    ends, guessed = find_ends(table, headings)
    drop_totals_line(table, list(ends))
    if "event" not in origin.options and origin.options.get("layout") != "graph":
        _check_one_event_column(table, *ends)
        ask_about_ends(table, ends, guessed)
    # A row with one end only lists a node that has no ties.
    absent = np.array([[not cell or isinstance(cell, Absent) for cell in table.cells[:, end]] for end in ends])
    codes, ids = [], []
    for mode, end, gaps in zip(MODES, ends, absent, strict=True):
        listed = ~gaps | absent.all(axis=0) | gaps.all()
        part = Table(origin, table.columns, table.cells[listed], table.rows[listed])
        code = np.full(len(table.cells), -1)
        code[listed], names = pd.factorize(in_one_typography(read_ids(part, end, mode), mode, origin))
        codes.append(code)
        ids.append(list(names))
        note_look_alikes(ids[-1], mode, origin)
    paired = ~absent.any(axis=0)

    rest = [column for column in range(has_row_numbers(table), len(table.columns)) if column not in ends]
    value = _value_column(table, ends, [column for column in unclaimed(table) if column in rest], codes)
    if value is not None and not table.codes:
        settle_words_in_column(table, value)
    values = np.ones(len(table.cells)) if value is None else table.tie_values([value])[:, 0]
    if value is not None:
        if origin.options.get("blank") == "zero":
            values[table.blanks([value])[:, 0]] = 0
        if (halves := ~paired & (values > 0)).any():
            problem = "it has a value but lacks the actor or the event. Fill it in or remove the row."
            raise origin.error(problem, table.rows[halves][0])
    if not paired.all():
        origin.note(
            f"{counted(int((~paired).sum()), 'row')} with only an actor or only an event (first: row "
            f"{table.rows[~paired][0]}) gave a node but no tie."
        )

    rest = [column for column in rest if column != value and not _is_row_key(table, column)]
    extras = {table.columns[column]: table.attribute(column) for column in rest}
    of_nodes = [{name: found for name in extras if (found := by_node(extras[name], code))} for code in codes]
    if varying := [table.columns[column] for column in described(table) if table.columns[column] not in of_nodes[0]]:
        raise origin.error(
            f"{varying[0]!r} differs between rows of one actor. Mend it, or edit {origin.key}.attributes."
        )
    of_pairs = {name: column for name, column in extras.items() if not any(name in found for found in of_nodes)}
    actors, events = (Nodes(ids[side], of_nodes[side], table.columns[ends[side]]) for side in (0, 1))
    remedy = "" if value is None else f" If {table.columns[value]!r} is not the tie, set {origin.key}.value to false."
    ties = Ties(actors, events, codes[0], codes[1], values, table.rows, of_pairs, remedy, lists_pairs=True)
    return ties.entries(np.flatnonzero(paired))


def _is_row_key(table: Table, column: int) -> bool:
    """A database's own number for each row, which describes nothing."""
    return words(table.columns[column]) == {"id"} and is_unique(table, column) and column not in described(table)


def _check_one_event_column(table: Table, actor: int, event: int) -> None:
    """Refuse `person, club 1, club 2`, whose later columns would otherwise pass for attributes."""
    events = {cell for cell in table.distinct(event) if not table.is_missing(cell)}
    for column in range(len(table.columns)):
        if column not in (actor, event, *table.id_parts) and holds_names(table, column):
            names = {cell for cell in table.distinct(column) if not table.is_missing(cell)}
            if (
                names
                and 2 * len(names & events) >= len(names)
                and (table.cells[:, column] != table.cells[:, event]).any()
            ):
                both = [table.columns[event], table.columns[column]]
                raise table.origin.question(
                    f"columns {both[0]!r} and {both[1]!r} both seem to hold events.",
                    {
                        "each row lists the events of one actor": {"layout": "lists"},
                        f"there is one row for each tie, with its event in {both[0]!r}": {"event": both[0]},
                    },
                )


def by_node(column: Column, codes: np.ndarray) -> Column | None:
    """The column as an attribute of the nodes, if each node has one value in it."""
    rows = np.flatnonzero((codes >= 0) & (column.text != ""))
    source = np.full(codes.max() + 1, -1)
    source[codes[rows]] = rows
    return column.take(source) if (column.text[rows] == column.text[source[codes[rows]]]).all() else None


def _value_column(table: Table, ends: tuple[int, int], rest: list[int], codes: list[np.ndarray]) -> int | None:
    origin = table.origin
    if "value" in origin.options:
        return None if origin.options["value"] is False else table.named("value")
    if table.codes:
        return _coded_column(table, rest)
    fitting = [column for column in rest if names_value(table.columns[column])]
    fitting = [column for column in fitting if not holds_names(table, column) or len(rest) == 1]

    def describes_nodes(column: int) -> bool:
        """Whether it is the same in all the rows of each node, and there are enough rows to tell."""
        attribute = table.attribute(column)
        repeats = [len(code) - code.max() - 1 for code in codes]
        same = [count > 3 and by_node(attribute, code) for code, count in zip(codes, repeats, strict=True)]
        return table.has_header and len(table.distinct(column)) > 1 and any(same)

    def could_hold_ties(column: int) -> bool:
        name = table.columns[column]
        labels = (names_id(name) or names_key(name) or words(name) & ORDER_WORDS) and not is_binary(table, column)
        is_label = labels or (column == 0 and counts_rows(table, column))
        is_empty = all(map(table.is_missing, table.distinct(column)))
        return not (
            is_label or is_empty or is_time(table, column, SECONDS_SINCE_1970, YEAR) or holds_names(table, column)
        )

    fitting = fitting or [column for column in rest if could_hold_ties(column) and not describes_nodes(column)]
    if "codes" not in origin.options:
        worded = [column for column in rest if column not in fitting]
        if (answers := column_of_answers(table, ends, worded, valued=bool(fitting))) is not None:
            return answers
    if len(fitting) > 1:
        raise _which_value(table, fitting)
    if fitting:
        origin.note(f"column {table.columns[fitting[0]]!r} was read as the value of each tie.")
    elif rest:
        origin.note(f"each row was read as one tie; {origin.key}.value names a column of values.")
    return fitting[0] if fitting else None


def _coded_column(table: Table, rest: list[int]) -> int:
    """The column in which every value is a code, or else the one that has any, whose other values are then refused."""
    filled = [column for column in rest if table.filled(column)]
    meanings = {column: table.decode(column) for column in filled}
    listed = {column: [meanings[column][cell] is not None for cell in table.filled(column)] for column in filled}
    fitting = [column for column in filled if all(listed[column])] or [c for c in filled if any(listed[c])]
    fitting = [column for column in fitting if words(table.columns[column]) & ANSWER_WORDS] or fitting
    if not fitting:
        key = table.origin.key
        raise table.origin.error(f"no column holds the values in {key}.codes. Check them, or set {key}.value.")
    if len(fitting) > 1:
        raise _which_value(table, fitting)
    return fitting[0]


def _which_value(table: Table, fitting: list[int]) -> Question:
    names = [table.columns[column] for column in fitting]
    readings: dict[str, Settings] = {f"{name!r} does": {"value": name} for name in names[:4]}
    readings["each row is one tie"] = {"value": False}
    return table.origin.question(f"any of {first_few(names)} could hold the ties.", readings)
