"""R data files (.rda, .RData, .rds)."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from affinet.errors import AffinetError, first_few, suggestion
from affinet.read.cells import as_text
from affinet.read.frames import table_from_frame
from affinet.read.limits import Limits
from affinet.read.table import Origin, Table
from affinet.read.ties import Nodes, Ties, check_distinct, ties_from_array


def read_r(data: bytes, origin: Origin, limits: Limits) -> Table | Ties:
    try:
        with warnings.catch_warnings(action="ignore"):
            name, found = _choose(_objects(data, origin, limits), origin)
    except AffinetError:
        raise
    except Exception as error:  # rdata has no exception of its own
        raise origin.error("it is damaged, or holds R objects that cannot be read. Export the table as CSV.") from error
    origin = replace(origin, name=f"{origin.name} ({name})" if name else origin.name)
    if hasattr(found, "Dim"):
        return _sparse(found, origin, limits)
    return table_from_frame(_frame(found), origin)


def _objects(data: bytes, origin: Origin, limits: Limits) -> dict[str, Callable[[], Any]]:
    """The file's objects by name, each converted only when called for."""
    from rdata import conversion, parser

    def bounded(expand: Callable[..., Any], state: Any) -> Any:
        limits.check_bytes(origin.name, 8 * float(state.value[0]), "holds a sequence of")
        return expand(state)

    expanders = {
        kind: partial(bounded, expand) if kind.startswith(b"compact_") else expand
        for kind, expand in parser.DEFAULT_ALTREP_MAP.items()
    }
    parsed = parser.parse_data(data, altrep_constructor_dict=expanders)
    converter = conversion.SimpleConverter(default_encoding=origin.options.get("encoding"))

    def convert(node: Any) -> Any:
        return converter.convert(replace(parsed, object=node))

    if not data.startswith(b"RD"):
        return {"": partial(convert, parsed.object)}
    objects: dict[str, Callable[[], Any]] = {}
    link = parsed.object
    while link.tag is not None:
        value, rest = link.value
        objects[str(convert(link.tag))] = partial(convert, value)
        link = rest
    return objects


def _tables(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for element, inner in value.items():
            yield from _tables(f"{name}${element}" if name else str(element), inner)
    elif getattr(value, "ndim", 0) == 2 or (hasattr(value, "Dim") and hasattr(value, "p")):
        yield name, value


def _choose(objects: dict[str, Callable[[], Any]], origin: Origin) -> tuple[str, Any]:
    wanted = as_text(origin.options.get("object", ""))
    top = wanted.split("$")[0]
    searched = [top] if top in objects else list(objects)
    tables = dict(pair for name in searched for pair in _tables(name, objects[name]()))
    fitting = [name for name in tables if not wanted or f"${wanted}$" in f"${name}$"]
    if len(fitting) == 1:
        return fitting[0], tables[fitting[0]]
    if fitting:
        raise origin.error(f"it holds several tables. Set {origin.key}.object to one of {first_few(fitting, 25)}.")
    if not tables:
        raise origin.error(f"{wanted or 'it'} holds no data frame or matrix. Save one, or set {origin.key}.object.")
    raise origin.error(f"there is no table {wanted!r} ({origin.key}.object). {suggestion(wanted, tables)}")


def _frame(found: Any) -> pd.DataFrame:
    if isinstance(found, pd.DataFrame):
        return found
    labels = [
        found.coords[axis].values if axis in getattr(found, "coords", ()) else np.arange(1, size + 1)
        for axis, size in zip(getattr(found, "dims", (None, None)), found.shape, strict=True)
    ]
    return pd.DataFrame(getattr(found, "values", found), index=labels[0], columns=labels[1])


def _sparse(found: Any, origin: Origin, limits: Limits) -> Ties:
    """A column-compressed matrix of the Matrix package."""
    from scipy.sparse import csc_array

    shape = tuple(map(int, found.Dim))
    limits.check_shape(origin.name, *shape)
    if not hasattr(found, "i") or hasattr(found, "uplo"):
        raise origin.error("this kind of sparse matrix cannot be read. Save it as a dgCMatrix.")
    values: np.ndarray = np.ma.filled(np.ma.asarray(getattr(found, "x", np.ones(len(found.i))), dtype=float), np.nan)
    ties = ties_from_array(csc_array((values, found.i, found.p), shape=shape), origin, limits, first=1)
    for mode, names in zip(("actor", "event"), found.Dimnames, strict=True):
        if names is not None:
            ties = ties.with_nodes(mode, Nodes([as_text(name) for name in names]))
            check_distinct(ties.nodes(mode).ids, mode, origin)
    return ties
