"""The one exception that users are meant to see."""

import difflib
from collections.abc import Iterable


class AffinetError(ValueError):
    """A problem the user can mend. The message names the cause and the remedy."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists the choices when none is near."""
    by_folded = {str(choice).casefold(): str(choice) for choice in choices}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    if near:
        return f"Did you mean {by_folded[near[0]]!r}?"
    if not by_folded:
        return "There are none to choose from."
    return f"Choose from: {first_few(by_folded.values(), 12)}."


def first_few(names: Iterable[object], limit: int = 5) -> str:
    """The first names, quoted, and how many more there are."""
    quoted = [repr(str(name)) for name in names]
    more = f" and {len(quoted) - limit} more" if len(quoted) > limit else ""
    return ", ".join(quoted[:limit]) + more
