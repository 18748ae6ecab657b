"""A table with a row for each pair of an actor and an event."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from affinet.clean.ids import drop_totals_line, in_one_typography, note_look_alikes, read_ids
from affinet.clean.layout import counts_rows, has_row_numbers, holds_names, is_binary
from affinet.errors import first_few
from affinet.read.cells import BLANKS, Absent, counted, each, loose
from affinet.read.names import ACTOR_WORDS, EVENT_WORDS, TIME_WORDS, names_id, names_role, names_value, words
from affinet.read.table import Column, Table
from affinet.read.ties import MODES, Nodes, Ties


def find_ends(table: Table, headings: Mapping[str, str]) -> tuple[int, int]:
    """The columns of actors and of events. `headings` has the names that other tables give to those ids."""
    origin = table.origin
    skipped: set[int | None] = {table.find(name, f"{origin.key}.attributes") for name in origin.listed("attributes")}
    if origin.options.get("value") is not False:
        skipped.add(table.named("value"))
    ends = {mode: table.named(mode) for mode in MODES}
    free = [column for column in range(has_row_numbers(table), len(table.columns)) if column not in skipped]
    for mode, role in zip(MODES, (ACTOR_WORDS, EVENT_WORDS), strict=True):
        open_ = [column for column in free if column not in ends.values()]
        heading = loose(headings.get(mode, ""))
        shared = heading == loose(headings.get("event" if mode == "actor" else "actor", ""))
        fitting = [column for column in open_ if heading and not shared and loose(table.columns[column]) == heading]
        fitting += [
            c for c in open_ if names_role(table.columns[c], role) and (len(free) < 3 or not is_binary(table, c))
        ]
        if ends[mode] is None and fitting:
            ends[mode] = fitting[0]
    if guessed := [mode for mode in MODES if ends[mode] is None]:
        open_ = [column for column in free if column not in ends.values()]
        if len(open_) < len(guessed):
            raise origin.error(
                f"an edge list needs a column of actors and one of events. Check {origin.key}.separator."
            )
        likely = [c for c in open_ if len(table.distinct(c)) > 1 and not names_value(table.columns[c])]
        worded = [c for c in likely if holds_names(table, c)]
        if len(worded) < len(guessed):
            worded = [c for c in likely if c in worded or names_id(table.columns[c])]
        # Numbers ahead of the names are ids if they fill the first place, as in `17, Chess, treasurer`.
        first_is_id = bool(likely) and likely[0] == free[0] and not words(table.columns[likely[0]]) & TIME_WORDS
        pools = (likely,) if first_is_id and not counts_rows(table, free[0]) else (worded, likely)
        chosen = next((pool for pool in pools if len(pool) >= len(guessed)), open_)
        ends.update(zip(guessed, chosen, strict=False))
    actor, event = int(ends["actor"] or 0), int(ends["event"] or 0)
    if actor == event:
        raise origin.error(f"{origin.key}.actor and {origin.key}.event name the same column. Change one.")
    if guessed:
        origin.note(
            f"read with actors in column {table.columns[actor]!r} and events in column {table.columns[event]!r}; "
            f"{origin.key}.actor and {origin.key}.event choose others."
        )
    return actor, event


def ties_from_edges(table: Table, headings: Mapping[str, str]) -> Ties:
    origin = table.origin
    ends = find_ends(table, headings)
    drop_totals_line(table, list(ends))
    if "event" not in origin.options:
        _check_one_event_column(table, *ends)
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

    described = [table.find(name, f"{origin.key}.attributes") for name in origin.listed("attributes")]
    rest = [column for column in range(has_row_numbers(table), len(table.columns)) if column not in ends]
    value = _value_column(table, [column for column in rest if column not in described], codes)
    values = np.ones(len(table.cells)) if value is None else table.tie_values([value])[:, 0]
    if value is not None:
        if origin.options.get("blank") == "zero":
            values[each(BLANKS.__contains__, table.cells[:, value], bool)] = 0
        if (halves := ~paired & (values > 0)).any():
            problem = "it has a value but lacks the actor or the event. Fill it in or remove the row."
            raise origin.error(problem, table.rows[halves][0])
    if not paired.all():
        origin.note(
            f"{counted(int((~paired).sum()), 'row')} with only an actor or only an event (first: row "
            f"{table.rows[~paired][0]}) gave a node but no tie."
        )

    extras = {table.columns[column]: table.attribute(column) for column in rest if column != value}
    of_nodes = [{name: found for name in extras if (found := _by_node(extras[name], code))} for code in codes]
    if varying := [table.columns[column] for column in described if table.columns[column] not in of_nodes[0]]:
        raise origin.error(
            f"{varying[0]!r} differs between rows of one actor. Mend it, or edit {origin.key}.attributes."
        )
    of_pairs = {name: column for name, column in extras.items() if not any(name in found for found in of_nodes)}
    actors, events = (Nodes(ids[side], of_nodes[side], table.columns[ends[side]]) for side in (0, 1))
    remedy = "" if value is None else f" If {table.columns[value]!r} is not the tie, set {origin.key}.value to false."
    ties = Ties(actors, events, codes[0], codes[1], values, table.rows, of_pairs, remedy)
    return ties.entries(np.flatnonzero(paired))


def _check_one_event_column(table: Table, actor: int, event: int) -> None:
    """Refuse `person, club 1, club 2`, whose later columns would otherwise pass for attributes."""
    events = {cell for cell in table.distinct(event) if not table.is_missing(cell)}
    for column in range(len(table.columns)):
        if column not in (actor, event) and holds_names(table, column):
            names = {cell for cell in table.distinct(column) if not table.is_missing(cell)}
            if 2 * len(names & events) >= len(names) and (table.cells[:, column] != table.cells[:, event]).any():
                raise table.origin.error(
                    f"columns {table.columns[event]!r} and {table.columns[column]!r} both seem to hold events. Write "
                    f"one row for each tie, or choose a column with {table.origin.key}.event."
                )


def _by_node(column: Column, codes: np.ndarray) -> Column | None:
    """The column as an attribute of the nodes, if each node has one value in it."""
    rows = np.flatnonzero((codes >= 0) & (column.text != ""))
    source = np.full(codes.max() + 1, -1)
    source[codes[rows]] = rows
    return column.take(source) if (column.text[rows] == column.text[source[codes[rows]]]).all() else None


def _value_column(table: Table, rest: list[int], codes: list[np.ndarray]) -> int | None:
    origin = table.origin
    if "value" in origin.options:
        return None if origin.options["value"] is False else table.named("value")
    fitting = [column for column in rest if names_value(table.columns[column])]
    fitting = [column for column in fitting if not holds_names(table, column) or len(rest) == 1]

    def describes_nodes(column: int) -> bool:
        """Whether it is the same in all the rows of each node, and there are enough rows to tell."""
        attribute = table.attribute(column)
        repeats = [len(code) - code.max() - 1 for code in codes]
        same = [count > 3 and _by_node(attribute, code) for code, count in zip(codes, repeats, strict=True)]
        return table.has_header and len(table.distinct(column)) > 1 and any(same)

    def could_hold_ties(column: int) -> bool:
        name = table.columns[column]
        is_label = (names_id(name) and not is_binary(table, column)) or (column == 0 and counts_rows(table, column))
        is_empty = all(map(table.is_missing, table.distinct(column)))
        return not (is_label or is_empty or words(name) & TIME_WORDS or holds_names(table, column))

    fitting = fitting or [column for column in rest if could_hold_ties(column) and not describes_nodes(column)]
    if len(fitting) > 1:
        raise origin.error(
            f"any of {first_few(table.columns[column] for column in fitting)} could hold the ties. Set "
            f"{origin.key}.value to one of them, or to false if each row is one tie."
        )
    if fitting:
        origin.note(f"column {table.columns[fitting[0]]!r} was read as the value of each tie.")
    elif rest:
        origin.note(f"each row was read as one tie; {origin.key}.value names a column of values.")
    return fitting[0] if fitting else None
