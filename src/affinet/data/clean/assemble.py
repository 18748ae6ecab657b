"""The steps of cleaning in their order, for files and in-memory data alike."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from affinet.core.errors import AffinetError, first_few
from affinet.core.network import Network
from affinet.core.notes import Fact
from affinet.data.clean.checks import check_family, check_network, describe_extremes
from affinet.data.clean.dyads import join_dyads
from affinet.data.clean.join import join_nodes
from affinet.data.clean.merge import merged
from affinet.data.clean.questions.result import doubt_the_result
from affinet.data.clean.recode import filtered, note_unlisted, recoded
from affinet.data.clean.shapes.recognise import recognised_ties
from affinet.data.clean.values import as_matrix, checked_values, has_repeats, only_sums_make_sense
from affinet.data.read.cells import as_text
from affinet.data.read.limits import Limits
from affinet.data.read.table import Column, Origin, Table
from affinet.data.read.ties import MODES, Ties
from affinet.data.read.value_labels import apply_labels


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
    keep_sums: bool = False,
) -> Network:
    """`tables` has the attribute tables by mode (`actor`, `event`, `dyad`). With no `family`, the values decide it.

    With `keep_sums`, a network that is binary for that reason also keeps the counts that `poisson` would have given.
    """
    for table in tables.values():
        apply_labels(table)
    binarize = bool(origin.options.get("binarize"))
    ties = recognised_ties(source, origin, tables, limits, counts_stated=family == "poisson" or binarize)
    counts = (ties.values > 1).any() or (keep_sums and only_sums_make_sense(ties))
    family = family or ("poisson" if counts and not binarize else "bernoulli")
    check_family(family)
    summed = keep_sums and family == "bernoulli" and (data.get("merge") or has_repeats(ties))
    # Joining drops rows of totals from the tables, so the second cleaning is given copies.
    spare = {mode: replace(table, origin=replace(table.origin, notes=[])) for mode, table in tables.items()}
    network = _cleaned(ties, origin, tables, data, family, limits)
    if summed:
        with suppress(AffinetError):  # sums with a missing part may leave nothing to fit
            sums = _cleaned(ties, replace(origin, notes=[]), spare, data, "poisson", limits).ties
            network = replace(network, _counts=sums)
    return network


def _cleaned(
    ties: Ties, origin: Origin, tables: Mapping[str, Table], data: Mapping[str, Any], family: str, limits: Limits
) -> Network:
    notes = origin.notes
    of_pairs = list(ties.pair_attributes)
    ties = checked_values(ties, family, origin)
    pooled = len(ties.pair_attributes) < len(of_pairs)
    doubt_the_result(ties, origin)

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
    dyads = _pair_attributes(ties)
    if unused := [name for name in of_pairs if name not in dyads]:
        _note_unused(unused, pooled, origin)
    dyads |= join_dyads(ties, tables["dyad"]) if "dyad" in tables else {}
    groups = ties.actors.attributes, ties.events.attributes, dyads
    of_actors, of_events, of_dyads = ({name: column.values for name, column in group.items()} for group in groups)
    levels = {name: column.levels for group in groups[::-1] for name, column in group.items() if column.levels}
    ids = tuple(map(str, ties.actors.ids)), tuple(map(str, ties.events.ids))
    matrix = as_matrix(ties)
    check_network(Network(*ids, matrix), family, origin.name)
    notes += map(Fact, describe_extremes(Network(*ids, matrix), family))
    return Network(*ids, matrix, of_actors, of_events, of_dyads, levels, tuple(dict.fromkeys(notes)), family)


def _note_unused(columns: list[str], pooled: bool, origin: Origin) -> None:
    """`pooled`: rows that these columns tell apart were made one."""
    key, text = origin.key, f"{first_few(columns)}: left unused, since a dyad covariate needs one value for every pair."
    if pooled and not {"actor", "event"} <= origin.options.keys():
        remedy = f"If one is part of an id, name it in {key}.actor or {key}.event."
        origin.doubt(f"{text} Rows that differ in them were pooled. {remedy}")
    else:
        origin.note(text)


def _pair_attributes(ties: Ties) -> dict[str, Column]:
    """An edge list's other columns describe dyads only if it lists pairs without a tie as well."""
    if not ties.pair_attributes:
        return {}
    shape = len(ties.actors.ids), len(ties.events.ids)
    if 2 * len(ties.values) < shape[0] * shape[1] or (ties.values > 0).all():
        return {}
    source = np.full(shape, -1)
    source[ties.rows, ties.columns] = np.arange(len(ties.values))
    return {name: column.take(source) for name, column in ties.pair_attributes.items()}
