"""Two-mode Pajek networks. NetworkX's reader drops the size of the first mode and joins vertices that share a label."""

import re

import numpy as np

from affinet.read.cells import as_text
from affinet.read.limits import Limits
from affinet.read.table import Origin
from affinet.read.ties import Nodes, Ties, check_distinct, numbered

Line = tuple[int, list[str]]
Link = tuple[int, int, float, int]  # two vertex numbers, the value and the line
TOKEN = re.compile(r'"([^"]*)"|(\S+)')
LINK_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")


def read_pajek(text: str, origin: Origin, limits: Limits) -> Ties:
    (number, head), vertices, *sections = _first_network(text, origin)
    if len(head) < 3 or not all(size.isdecimal() for size in head[1:3]) or not 0 < int(head[2]) < int(head[1]):
        raise origin.error("a two-mode network starts with `*Vertices <all> <actors>`. Add the two numbers.", number)
    total, actors = int(head[1]), int(head[2])
    limits.check_shape(origin.name, actors, total - actors)
    names = numbered(total)
    for number, fields in vertices:
        vertex = _vertex(fields[0], total, origin, number)
        names[vertex - 1] = as_text(fields[1]) if len(fields) > 1 and fields[1] else names[vertex - 1]
    check_distinct(names[:actors], "actor", origin)
    check_distinct(names[actors:], "event", origin)

    links: list[Link] = []
    for (_, head), lines in zip(sections[::2], sections[1::2], strict=True):
        found = _links(head[0].lower(), lines, total, actors, origin)
        if not head[0].lower().startswith("*edges"):
            forward = {link[:3] for link in found if link[0] <= actors}
            found = [link for link in found if link[0] <= actors or (link[1], link[0], link[2]) not in forward]
        links += found
    for one, other, _, number in links:
        if (one <= actors) == (other <= actors):
            raise origin.error(f"vertices {one} and {other} are of the same mode. Remove the line.", number)
    table = np.array(links, dtype=float).reshape(-1, 4)
    ends = np.sort(table[:, :2], axis=1).astype(np.int64) - 1
    modes = Nodes(names[:actors]), Nodes(names[actors:])
    return Ties(*modes, ends[:, 0], ends[:, 1] - actors, table[:, 2], table[:, 3].astype(np.int64))


def _first_network(text: str, origin: Origin) -> list:
    """Each section's first line followed by the list of its other lines, from *Vertices to the end of the links."""
    sections: list = []
    for number, line in enumerate(text.split("\n"), start=1):
        fields = [quoted or bare for quoted, bare in TOKEN.findall(line)]
        if not fields or fields[0].startswith(("%", "#")):
            continue
        if not fields[0].startswith("*"):
            if sections:
                sections[-1].append((number, fields))
        elif fields[0].lower() in (LINK_SECTIONS if sections else ("*vertices",)):
            sections += [(number, fields), []]
        elif sections:
            origin.note(f"only the first network was read, not the {fields[0]} in row {number} or what follows it.")
            break
    if not sections:
        raise origin.error("it has no *Vertices line, so it is not a Pajek network. Check the file.")
    return sections


def _links(kind: str, lines: list[Line], total: int, actors: int, origin: Origin) -> list[Link]:
    links: list[Link] = []
    if kind == "*matrix":
        cells = [(number, field) for number, fields in lines for field in fields]
        events = total - actors
        if len(cells) != actors * events:
            raise origin.error(f"*Matrix has {len(cells):,} cells, not {actors} × {events}. Mend the file.")
        for place, (number, field) in enumerate(cells):
            if value := _value(field, origin, number):
                links.append((place // events + 1, actors + place % events + 1, value, number))
        return links
    for number, fields in lines:
        start = _vertex(fields[0], total, origin, number)
        if kind.endswith("list"):
            links += [(start, _vertex(field, total, origin, number), 1.0, number) for field in fields[1:]]
        else:
            # A word in third place starts the drawing options.
            value = _value(fields[2], origin, number) if len(fields) > 2 and not fields[2].isalpha() else 1.0
            value = np.nan if fields[2:3] in (["NA"], ["NaN"], ["nan"]) else value
            links.append((start, _vertex("".join(fields[1:2]), total, origin, number), value, number))
    return links


def _vertex(field: str, total: int, origin: Origin, number: int) -> int:
    if not field.isdecimal() or not 1 <= int(field) <= total:
        raise origin.error(f"{field!r} is not a vertex number from 1 to {total}. Mend the line.", number)
    return int(field)


def _value(field: str, origin: Origin, number: int) -> float:
    try:
        return np.nan if field == "NA" else float(field.replace(",", "."))
    except ValueError:
        raise origin.error(f"{field!r} is not a number. Mend the line.", number) from None
