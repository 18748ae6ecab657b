"""GraphML files and NetworkX graphs."""

import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from affinet.errors import suggestion
from affinet.read.cells import as_text
from affinet.read.frames import table_from_frame
from affinet.read.table import Origin
from affinet.read.ties import MODES, Nodes, Ties, check_distinct

MODE_ATTRIBUTES = ("bipartite", "type", "mode", "kind")


def read_graphml(data: bytes, origin: Origin) -> Ties:
    import networkx

    try:
        with warnings.catch_warnings(action="ignore"):
            graph = networkx.read_graphml(io.BytesIO(data))
    except Exception as error:  # NetworkX passes on whatever the XML parser and its own look-ups raise
        raise origin.error(f"it is not valid GraphML ({error}). Export it again.") from error
    for _, attributes in graph.nodes(data=True):
        attributes.update(graph.graph.get("node_default", {}) | attributes)
    for *_, attributes in graph.edges(data=True):
        attributes.update(graph.graph.get("edge_default", {}) | attributes)
    # igraph, Gephi and yEd number the nodes and keep their names in an attribute.
    numbered = all(re.fullmatch(r"n\d+", node) for node in graph)
    label = next((key for key in ("name", "label") if all(key in graph.nodes[node] for node in graph)), None)
    return ties_from_graph(graph, origin, label if numbered else None)


def ties_from_graph(graph: Any, origin: Origin, label: str | None = None) -> Ties:
    attribute, actors = _actors(graph, origin)
    modes, place = [], {}
    for mode in MODES:
        members = [node for node in graph if (node in actors) == (mode == "actor")]
        place.update({node: index for index, node in enumerate(members)})
        ids = [as_text(graph.nodes[node][label] if label else node) for node in members]
        check_distinct(ids, mode, origin)
        table = table_from_frame(pd.DataFrame([graph.nodes[node] for node in members]), origin)
        kept = [(index, name) for index, name in enumerate(table.columns) if name not in (attribute, label)]
        modes.append(Nodes(ids, {name: table.attribute(index) for index, name in kept}))

    known = {name for *_, attributes in graph.edges(data=True) for name in attributes}
    weight = origin.options.get("value", "weight")
    if weight is not False and "value" in origin.options and weight not in known:
        raise origin.error(f"no edge has the attribute {weight!r} ({origin.key}.value). {suggestion(weight, known)}")
    links = []
    for one, other, attributes in graph.edges(data=True):
        if (one in actors) == (other in actors):
            raise origin.error(f"{one!r} and {other!r} are tied but are of the same mode. Remove the edge.")
        if one not in actors:
            if graph.is_directed() and graph.get_edge_data(other, one) is not None:
                there = graph[other][one].values() if graph.is_multigraph() else [graph[other][one]]
                if any(arc.get(weight) == attributes.get(weight) for arc in there):
                    continue  # the same tie, written in both directions
            one, other = other, one
        links.append((place[one], place[other], attributes.get(weight, 1)))
    if not links:
        raise origin.error("the graph has no edges. Check the data.")
    frame = pd.DataFrame(links, columns=["actor", "event", as_text(weight)])
    values = table_from_frame(frame.iloc[:, 2:], origin).tie_values([0])[:, 0]
    return Ties(modes[0], modes[1], np.array(frame.iloc[:, 0]), np.array(frame.iloc[:, 1]), values)


def _actors(graph: Any, origin: Origin) -> tuple[str | None, set[Any]]:
    """The node attribute that tells the modes apart, and the nodes of the first mode."""
    import networkx

    for attribute in MODE_ATTRIBUTES:
        marks = {node: as_text(mark) for node, mark in graph.nodes(data=attribute) if mark is not None}
        kinds = list(dict.fromkeys(marks.values()))
        if len(marks) == len(graph) and len(kinds) == 2:
            conventional = set(kinds) in ({"0", "1"}, {"1", "2"}, {"false", "true"}, {"actor", "event"})
            first = min(kinds) if conventional else kinds[0]
            if not conventional:
                origin.note(
                    f"nodes whose {attribute} is {first!r} are the actors; {origin.key}.transpose swaps the modes."
                )
            return attribute, {node for node, mark in marks.items() if mark == first}
    plain = graph.to_undirected(as_view=True)
    if len(graph) < 2 or not networkx.is_connected(plain) or not networkx.is_bipartite(plain):
        raise origin.error(
            "the two modes cannot be told apart. Give each node `bipartite`: 0 for actors, 1 for events."
        )
    start = next(iter(graph))
    origin.note(f"{start!r} and the nodes on its side are the actors; {origin.key}.transpose swaps the modes.")
    return None, next(side for side in networkx.bipartite.sets(plain) if start in side)
