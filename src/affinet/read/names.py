"""What a column's name says about its role."""

import re


def _set_of(text: str) -> frozenset[str]:
    return frozenset(text.split())


ACTOR_WORDS = _set_of(
    "actor actors person people member student director woman author user individual respondent participant "
    "source from ego row"
)
EVENT_WORDS = _set_of("event events club group firm company board activity paper item target to col column")
VALUE_WORDS = _set_of("weight weights count counts value n freq frequency tie ties visits abundance times w y")
TIME_WORDS = _set_of("year date time timestamp month day since")
ID_WORDS = _set_of("id ids name names label code key node")


def words(name: str) -> set[str]:
    return set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()))


def names_role(name: str, role: frozenset[str]) -> bool:
    """Whether the name is a word for the role and nothing else, but for `id` or `name`: `club_id`, not `Chess Club`."""
    found = words(name) - ID_WORDS
    return bool(found) and found <= role and not re.search(r"\d", name)


def names_id(name: str) -> bool:
    found = words(name)
    return "id" in found or (bool(found) and found <= ID_WORDS | ACTOR_WORDS and not re.search(r"\d", name))


def names_value(name: str) -> bool:
    return bool(words(name) & VALUE_WORDS) and not names_id(name)
