"""The schemas in workflow/schemas/, which are the one statement of every key and its default."""

from functools import cache
from typing import Any

import yaml

from affinet.core.resources import ROOT


@cache
def config_schema() -> dict[str, Any]:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    config, data, source = (
        yaml.load((ROOT / "workflow" / "schemas" / f"{name}.schema.yaml").read_text(encoding="utf-8"), loader)
        for name in ("config", "data", "source")
    )
    data["properties"]["source"] = source
    config["properties"]["data"] = data
    return config


def default_of(key: str) -> Any:
    """Of a key such as `balance.draws`."""
    part = config_schema()
    for step in key.split("."):
        part = part["properties"][step]
    return part["default"]
