"""The cleaned network and its design matrices."""

from pathlib import Path
from typing import Any

from affinet.core.network import Design, Network
from affinet.store.arrays import load_tree, save_tree


def save_cleaned(path: str | Path, network: Network, design: Design) -> None:
    save_tree(path, {"network": vars(network), "design": vars(design)})


def load_cleaned(path: str | Path) -> tuple[Network, Design]:
    tree = load_tree(path)
    tree["network"]["levels"] = _with_tuples(tree["network"]["levels"])
    return Network(**_with_tuples(tree["network"])), Design(**_with_tuples(tree["design"]))


def _with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}
