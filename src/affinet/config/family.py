"""The family that a config names."""

from typing import Any

from affinet.model.families.family import Family
from affinet.model.families.registry import family_named


def family_of(config: dict[str, Any]) -> Family:
    return family_named(config["model"]["family"])
