"""The notes that reading and cleaning leave. A note that is no `Fact` is a guess, and users are warned of it."""

from collections.abc import Iterable

DOUBT = "Check the reading. "  # starts a note that the report puts in its summary


class Fact(str):
    """What the settings asked for, or what the data plainly say."""


def guesses(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if not isinstance(note, Fact)]
