"""What a column's name says about its role."""

import re

ACTOR_WORDS = frozenset(
    "actor actors person people member student director woman author user individual respondent participant "
    "source from ego row".split()
)
EVENT_WORDS = frozenset("event events club group firm company board activity paper item target to col column".split())
VALUE_WORDS = frozenset(
    "weight weights count counts value n freq frequency tie ties visits abundance times w y attended present".split()
)
TIME_WORDS = frozenset("year date time timestamp month day since".split())
ID_WORDS = frozenset("id ids name names label code key node".split())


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
