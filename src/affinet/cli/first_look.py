"""What `affinet init` makes of a file of ties."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from affinet.core.errors import AffinetError, Question
from affinet.core.network import MISSING, Network
from affinet.core.notes import DOUBT
from affinet.data.clean.load import load_network

_ROWS, _COLUMNS, _NAME_WIDTH = 5, 6, 14
_MOST_QUESTIONS = 3
# Fewer repeated rows than this share of the ties are slips, and more are repeated meetings.
_REPEATS_THAT_COUNT = 0.1


@dataclass(frozen=True)
class FirstLook:
    """`suggested` are settings of `data.ties` that the user has still to confirm."""

    message: str
    family: str = "bernoulli"
    largest_t: int = 2
    suggested: dict[str, Any] = field(default_factory=dict)
    ready: bool = False


def first_look(file: Path) -> FirstLook:
    """If the file raises a question, the likeliest answer is tried, so that the user can see what it gives."""
    suggested: dict[str, Any] = {}
    said: list[str] = []
    for _ in range(_MOST_QUESTIONS):
        try:
            network = _load(file, suggested)
        except Question as question:
            said.append(("With the first of those, " if said else "") + str(question))
            suggested |= next(iter(question.readings.values()))
        except AffinetError as error:
            said.append(f"With the first of those, {error}" if said else f"It cannot be read as it is. {error}")
            break
        else:
            said.append("With the first of those, " * bool(said) + _described(file.name, network))
            family, largest_t = network.family or "bernoulli", min(network.ties.shape) - 1
            return FirstLook("\n\n".join(said), family, largest_t, suggested, ready=not suggested)
    return FirstLook("\n\n".join(said), suggested=suggested)


def _load(file: Path, settings: dict[str, Any]) -> Network:
    data = {"ties": {"path": str(file), **settings}}
    network = load_network(data, family=None)
    repeated = (network.for_family("poisson").ties > network.ties).sum()
    return (
        load_network(data, family="poisson") if repeated > _REPEATS_THAT_COUNT * (network.ties > 0).sum() else network
    )


def _described(name: str, network: Network) -> str:
    (actors, events), ties = network.ties.shape, (network.ties > 0).sum()
    counts = f", as counts of up to {network.ties.max():,}" if network.family == "poisson" else ""
    lines = [f"{name} has {actors:,} actors, {events:,} events and {ties:,} ties{counts}. It starts like this:", ""]
    lines += corner(network)
    for mode, attributes in (("actors", network.actor_attributes), ("events", network.event_attributes)):
        lines += ["", f"Attributes of the {mode}: {', '.join(map(_short, attributes))}."] if attributes else []
    notes = sorted(network.notes, key=lambda note: not note.startswith(DOUBT))
    return "\n".join([*lines, *[""] * bool(notes), *(f"- {note}" for note in notes)])


def corner(network: Network) -> list[str]:
    """The first actors, as rows, and the first events."""
    rows = [["", *map(_short, network.events[:_COLUMNS])]]
    for actor, ties in zip(network.actors[:_ROWS], network.ties[:, :_COLUMNS], strict=False):
        rows.append([_short(actor), *("NA" if tie == MISSING else str(tie) for tie in ties)])
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  " + "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows]


def _short(name: str) -> str:
    name = "".join(letter if letter.isprintable() else "?" for letter in name)
    return name if len(name) <= _NAME_WIDTH else name[: _NAME_WIDTH - 1] + "…"
