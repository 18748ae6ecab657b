"""Whether a table is a matrix or an edge list."""

import numpy as np

from affinet.read.cells import BLANKS, VOCABULARIES, are_values
from affinet.read.names import ACTOR_WORDS, EVENT_WORDS, names_id, names_role, names_value
from affinet.read.table import Table
from affinet.read.ties import numbered

BINARY = {"0", "1", "0.0", "1.0", "0,0", "1,0"}


def holds_names(table: Table, column: int) -> bool:
    """Whether a column holds names or categories, and not values with perhaps a slip among them."""
    if table.columns[column] in table.levels and not is_binary(table, column):
        return True
    cells = table.cells[:2000, column].tolist()
    missing = set(filter(table.is_missing, set(cells)))
    return not are_values([cell for cell in cells if cell not in missing] if missing else cells)


def is_binary(table: Table, column: int) -> bool:
    marks = {
        cell.casefold() for cell in table.distinct(column) if cell not in BINARY | BLANKS and not table.is_missing(cell)
    }
    return any(marks <= vocabulary for vocabulary in VOCABULARIES)


def is_unique(table: Table, column: int) -> bool:
    return len(table.distinct(column)) == len(table.cells)


def has_row_numbers(table: Table) -> bool:
    """Whether the first column is the unnamed row number that R and pandas write."""
    unnamed = table.columns[0] in ("", "Unnamed: 0")
    return unnamed and is_unique(table, 0) and all(cell.isdecimal() for cell in table.cells[:, 0])


def find_layout(table: Table) -> str:
    options = table.origin.options
    if "layout" in options:
        return options["layout"]
    if "event" in options or "value" in options:
        return "edges"
    layout = _evident_layout(table)
    if layout is None:
        raise table.origin.error(
            f"it could be a matrix or an edge list. Set {table.origin.key}.layout to matrix or edges."
        )
    return layout


def _evident_layout(table: Table) -> str | None:
    columns = list(range(has_row_numbers(table), len(table.columns)))
    if len(columns) < 2:
        return "matrix"
    names = [table.columns[column] for column in columns]
    text = [column for column in columns if holds_names(table, column)]
    binary = [column for column in columns if is_binary(table, column)]
    numbers = len(columns) - len(text)
    ends = [
        [column for column in columns if names_role(table.columns[column], role) and column not in binary]
        for role in (ACTOR_WORDS, EVENT_WORDS)
    ]
    leading = text[0] if text else columns[0]
    one_row_each = is_unique(table, leading) or (names_id(names[0]) and is_unique(table, columns[0]))
    if len(binary) >= 2 and (one_row_each or len(binary) >= len(columns) - 1 or len(binary) > 3):
        return "matrix"
    if table.starts_with_ids and is_unique(table, 0) and text in ([], [0]):
        return "matrix"
    if all(ends) and not (one_row_each and numbers > 3):
        return "edges"
    if table.has_header and not names[0] and len(text) == 1:
        return "matrix"
    if columns[0] == 1 and not text and not counts_rows(table, 0):
        return "matrix"
    if len(columns) == 2:
        if len(binary) == 1 and one_row_each and "0" in table.distinct(binary[0]):
            return "matrix"
        return "edges" if text or (columns[0] == 0 and _could_be_pairs(table, columns, repeats=True)) else None
    if len(text) >= 2:
        return "matrix" if one_row_each and numbers >= 2 and not any(map(names_value, names)) else "edges"
    if text:
        if one_row_each:
            if len(columns) != 3 or not names_value(names[2]) or names_value(names[1]):
                return "matrix"
            # A heading such as "y" or "n" is thin evidence against a column of counts with zeros in it.
            return None if "0" in table.distinct(columns[1]) else "edges"
        valued = len(columns) == 3 and (names_value(names[2]) or "0" not in table.distinct(columns[2]))
        return "edges" if valued or text != columns[:1] else "matrix" if len(columns) > 4 else None
    if len(columns) > 4 or one_row_each or not _could_be_pairs(table, columns, repeats=False):
        has_zeros = bool((table.cells[:, columns] == "0").any())
        return "matrix" if len(columns) > 4 or one_row_each or has_zeros else None
    if len(columns) == 3 and (names_value(names[2]) or (not table.has_header and "0" not in table.distinct(2))):
        return "edges"
    return None


def counts_rows(table: Table, column: int) -> bool:
    """Whether the column runs 1, 2, 3 or 0, 1, 2."""
    cells = list(table.cells[:, column])
    return cells[0] in ("0", "1") and cells == numbered(len(cells), int(cells[0]))


def _could_be_pairs(table: Table, columns: list[int], repeats: bool) -> bool:
    pairs = table.cells[:, columns[:2]]
    whole = all(cell.removesuffix(".0").isdecimal() for cell in np.unique(pairs))
    return whole and (repeats or len(set(map(tuple, pairs))) == len(pairs))
