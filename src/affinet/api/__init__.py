"""The workflow's stages as functions for notebooks. With the same data and settings they give the same numbers."""

from typing import Any

import affinet


def __getattr__(name: str) -> Any:
    """The public names were first defined here."""
    return getattr(affinet, name)
