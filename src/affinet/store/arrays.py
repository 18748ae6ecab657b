"""Nested dicts of arrays and plain values in one .npz file, with no pickling."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from affinet.store.atomic import replacing


def save_tree(path: str | Path, tree: dict[str, Any]) -> None:
    arrays: dict[str, Any] = {}

    def outline(node: Any) -> list[Any]:
        if isinstance(node, dict):
            return ["dict", {key: outline(value) for key, value in node.items()}]
        if isinstance(node, np.ndarray):
            name = f"array{len(arrays)}"
            arrays[name] = node
            return ["array", name]
        return ["value", node.item() if isinstance(node, np.generic) else node]

    text = json.dumps(outline(tree)).encode()
    with replacing(path) as partial, partial.open("wb") as file:
        np.savez(file, outline=np.frombuffer(text, dtype=np.uint8), **arrays)


def load_tree(path: str | Path) -> dict[str, Any]:
    """Tuples come back as lists."""
    with Path(path).open("rb") as file, np.load(file) as arrays:

        def filled(kind: str, content: Any) -> Any:
            if kind == "dict":
                return {key: filled(*value) for key, value in content.items()}
            return arrays[content] if kind == "array" else content

        return filled(*json.loads(arrays["outline"].tobytes()))
