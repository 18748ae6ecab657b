"""The steps of cleaning in their order, for files and in-memory data alike."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from affinet.clean.checks import check_family, check_network, describe_extremes
from affinet.clean.edges import ties_from_edges
from affinet.clean.join import join_dyads, join_nodes
from affinet.clean.layout import find_layout
from affinet.clean.matrix import ties_from_matrix
from affinet.clean.merge import merged
from affinet.clean.recode import filtered, note_unlisted, recoded
from affinet.clean.values import as_matrix, checked_values
from affinet.errors import first_few
from affinet.network import Network
from affinet.read.cells import as_text
from affinet.read.limits import Limits
from affinet.read.table import Column, Origin, Table
from affinet.read.ties import MODES, Ties


def without_nulls(section: Mapping[Any, Any]) -> dict[Any, Any]:
    """A null in the config means that the key is not set."""
    kept = {key: value for key, value in section.items() if value is not None}
    return {key: without_nulls(value) if isinstance(value, Mapping) else value for key, value in kept.items()}


def assemble(
    source: Table | Ties,
    origin: Origin,
    tables: Mapping[str, Table],
    data: Mapping[str, Any],
    family: str | None,
    limits: Limits,
) -> Network:
    """`tables` has the attribute tables by mode (`actor`, `event`, `dyad`). With no `family`, the values decide it."""
    notes = origin.notes
    ties = _ties(source, tables) if isinstance(source, Table) else source
    if origin.options.get("transpose"):
        ties = ties.transposed()
    family = family or ("poisson" if (ties.values > 1).any() and not origin.options.get("binarize") else "bernoulli")
    check_family(family)
    ties = checked_values(ties, family, origin)

    lenient = data.get("missing_covariates") == "drop"
    merges = data.get("merge", {})
    # The table of events may describe them as they are in the file or as they are once merged.
    new_names = set(map(as_text, merges)) - set(ties.events.ids)
    merge_first = "event" in tables and bool(new_names & set(tables["event"].cells.ravel()))
    gone = frozenset(ties.events.ids if merge_first else ())
    merge_family = "bernoulli" if origin.options.get("binarize") else family
    if merge_first:
        ties = merged(ties, merges, data.get("unmerged", "keep"), merge_family, notes)
    for mode in MODES:
        if mode in tables:
            skipped = gone if mode == "event" else frozenset()
            ties = ties.with_nodes(
                mode, join_nodes(ties.nodes(mode), tables[mode], mode, lenient=lenient, gone=skipped)
            )
    ties = filtered(recoded(ties, data.get("recode", {})), data.get("filter", {}), notes)
    note_unlisted(ties, data.get("recode", {}), notes)
    if merges and not merge_first:
        ties = merged(ties, merges, data.get("unmerged", "keep"), merge_family, notes)

    limits.check_shape(origin.name, len(ties.actors.ids), len(ties.events.ids))
    dyads = _pair_attributes(ties, origin) | (join_dyads(ties, tables["dyad"]) if "dyad" in tables else {})
    groups = ties.actors.attributes, ties.events.attributes, dyads
    of_actors, of_events, of_dyads = ({name: column.values for name, column in group.items()} for group in groups)
    levels = {name: column.levels for group in groups[::-1] for name, column in group.items() if column.levels}
    ids = tuple(map(str, ties.actors.ids)), tuple(map(str, ties.events.ids))
    matrix = as_matrix(ties)
    check_network(Network(*ids, matrix), family, origin.name)
    notes += describe_extremes(Network(*ids, matrix), family)
    return Network(*ids, matrix, of_actors, of_events, of_dyads, levels, tuple(dict.fromkeys(notes)))


def _ties(table: Table, tables: Mapping[str, Table]) -> Ties:
    layout = find_layout(table)
    if layout == "matrix":
        return ties_from_matrix(table)
    if layout != "edges":
        raise table.origin.error(f"{table.origin.key}.layout is {layout!r}. Set it to matrix or edges.")
    described = {mode: tables[mode] for mode in MODES if mode in tables}
    headings = {mode: as_text(other.origin.options.get("id", other.columns[0])) for mode, other in described.items()}
    return ties_from_edges(table, {} if table.origin.options.get("transpose") else headings)


def _pair_attributes(ties: Ties, origin: Origin) -> dict[str, Column]:
    """An edge list's other columns describe dyads only if it lists pairs without a tie as well."""
    if not ties.pair_attributes:
        return {}
    shape = len(ties.actors.ids), len(ties.events.ids)
    if 2 * len(ties.values) < shape[0] * shape[1] or (ties.values > 0).all():
        origin.note(f"{first_few(ties.pair_attributes)}: ignored, since a dyad covariate is needed for every pair.")
        return {}
    source = np.full(shape, -1)
    source[ties.rows, ties.columns] = np.arange(len(ties.values))
    return {name: column.take(source) for name, column in ties.pair_attributes.items()}
