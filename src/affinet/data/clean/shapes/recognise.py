"""The ties that a source holds, in the shape that the settings name or that it plainly has."""

from collections.abc import Mapping
from dataclasses import replace

from affinet.core.errors import suggestion
from affinet.data.clean.questions.answer_numbers import ask_about_numbers
from affinet.data.clean.questions.answer_words import settle_words_in_matrix
from affinet.data.clean.questions.hidden_lists import ask_if_lists
from affinet.data.clean.questions.shared_names import ask_about_shared_names
from affinet.data.clean.shapes.coded import decoded, settle_unlisted, with_missing_codes
from affinet.data.clean.shapes.edges import ties_from_edges
from affinet.data.clean.shapes.graph import split_modes
from affinet.data.clean.shapes.joined_ids import with_joined_ids
from affinet.data.clean.shapes.layout import find_layout
from affinet.data.clean.shapes.lists import ties_from_lists
from affinet.data.clean.shapes.matrix import ties_from_matrix
from affinet.data.read.cells import as_text
from affinet.data.read.limits import Limits
from affinet.data.read.table import Origin, Table
from affinet.data.read.ties import MODES, Ties
from affinet.data.read.value_labels import apply_labels

LAYOUTS = ("matrix", "edges", "lists", "graph")


def recognised_ties(
    source: Table | Ties, origin: Origin, tables: Mapping[str, Table], limits: Limits, counts_stated: bool
) -> Ties:
    """With `counts_stated`, the user has said that the values are counts, so odd ones are doubted but not refused."""
    layout = origin.options.get("layout")
    if layout not in (*LAYOUTS, None):
        raise origin.error(f"{origin.key}.layout is {layout!r}. {suggestion(str(layout), LAYOUTS)}")
    if isinstance(source, Table):
        ties, coded = _from_table(source, tables, counts_stated)
        one_mode = layout == "graph"
    else:
        ties, coded = (
            decoded(with_missing_codes(source, origin), origin, limits),
            bool(origin.codes or source.own_codes),
        )
        one_mode = layout == "graph" and set(ties.actors.ids) == set(ties.events.ids)
    if one_mode:
        ties = split_modes(ties, origin, tables)
    else:
        ask_about_shared_names(ties, origin)
    if not coded and not ties.is_decoded and "codes" not in origin.options:
        ask_about_numbers(ties, origin, counts_stated)
    if ties.lists_pairs or ("unlisted" in origin.options and not isinstance(source, Table)):
        ties = settle_unlisted(ties, origin, limits, coded)
    return ties.transposed() if origin.options.get("transpose") else ties


def _from_table(table: Table, tables: Mapping[str, Table], counts_stated: bool) -> tuple[Ties, bool]:
    """The ties, and whether their values were answer codes."""
    apply_labels(table)
    stated = table.origin.options.keys()
    if table.origin.options.get("layout") == "lists":
        return ties_from_lists(with_joined_ids(table, "actor")), True
    table = with_joined_ids(replace(table, codes=table.origin.codes), *MODES)
    if not {"codes", "event", "value"} & stated and table.origin.options.get("layout") != "edges":
        settle_words_in_matrix(table)
    if not {"layout", "value"} & stated and not table.codes:
        ask_if_lists(table)
    if find_layout(table) == "matrix":
        ties = ties_from_matrix(table, counts_stated)
    else:
        described = {mode: tables[mode] for mode in MODES if mode in tables}
        headings = {
            mode: as_text(other.origin.options.get("id", other.columns[0])) for mode, other in described.items()
        }
        ties = ties_from_edges(table, {} if table.origin.options.get("transpose") else headings)
    return (ties, True) if table.codes else (with_missing_codes(ties, table.origin), False)
