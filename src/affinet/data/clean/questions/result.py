"""A last look at the ties, however they were read, for the shapes that misreadings take."""

import numpy as np

from affinet.core.errors import first_few
from affinet.data.read.names import names_attribute
from affinet.data.read.table import Origin
from affinet.data.read.ties import MODES, Ties
from affinet.model.families.family import Family


def doubt_the_result(ties: Ties, origin: Origin, family: Family) -> None:
    """`ties` has one entry for each cell."""
    key, tied = origin.key, ties.values > 0 if family.is_count else ~np.isnan(ties.values)
    sizes = {mode: len(ties.nodes(mode).ids) for mode in MODES}
    if family.has_zeros and tied.any() and tied.sum() + np.isnan(ties.values).sum() == sizes["actor"] * sizes["event"]:
        origin.doubt(
            f"every observed cell has a tie. If some value means no tie, say so in {key}.codes; if the numbers are "
            f"ids, set {key}.layout; if they are ratings or scores, change model.family."
        )
    for mode, other, places in (("actor", "event", ties.rows), ("event", "actor", ties.columns)):
        ids, degrees = ties.nodes(mode).ids, np.bincount(places[tied], minlength=sizes[mode])
        if 1 < len(ids) <= 3:
            origin.doubt(f"it has only {len(ids)} {mode}s, {first_few(ids)}. If it should have more, set {key}.layout.")
        elif degrees.max(initial=0) == 1:
            origin.doubt(
                f"no {mode} has more than one tie, so no two {other}s share any. If a cell lists several {other}s, set "
                f"{key}.layout to lists; if the wrong column was taken for the {mode}s, set {key}.{mode}."
            )
    if not ties.lists_pairs:
        _doubt_rows(ties.transposed() if origin.options.get("transpose") else ties, origin)


def _doubt_rows(as_written: Ties, origin: Origin) -> None:
    """A matrix of species by sites may have the sites' attributes among its rows, where no setting reaches them."""
    ids = np.array(as_written.actors.ids, dtype=object)
    above_one = np.bincount(as_written.rows[as_written.values > 1], minlength=len(ids))
    fractions = np.bincount(as_written.rows[as_written.values % 1 > 0], minlength=len(ids))
    if rows := list(filter(names_attribute, ids[2 * np.maximum(above_one, fractions) > len(as_written.events.ids)])):
        origin.doubt(f"the rows {first_few(rows)} look like attributes, not ties. If so, move them to another table.")
