"""Sizes past which data are refused before memory is spent on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from affinet.core.errors import AffinetError

# A cell takes a byte; a node's name takes about this many.
BYTES_PER_NODE = 100


@dataclass(frozen=True)
class Limits:
    cells: float = 1e9
    file_megabytes: float = 2000

    @classmethod
    def of(cls, section: Mapping[str, Any] | None) -> "Limits":
        given = section or {}
        return cls(**{key: float(given[key]) for key in ("cells", "file_megabytes") if given.get(key) is not None})

    @property
    def file_bytes(self) -> float:
        return self.file_megabytes * 1e6

    def check_shape(self, name: str, rows: int, columns: int) -> None:
        nodes = rows + columns
        needed = max(rows * columns, nodes * BYTES_PER_NODE if nodes > 1e6 else 0)
        if needed > self.cells:
            raise AffinetError(
                f"{name}: {rows:,} × {columns:,} is {rows * columns:,} cells and needs at least {needed / 1e6:,.3g} MB "
                f"of memory. limits.cells is {self.cells:,.0f}; raise it to {needed:,} to go on."
            )

    def check_bytes(self, name: str, size: float, verb: str = "is") -> None:
        if size > self.file_bytes:
            raise AffinetError(
                f"{name} {verb} {size / 1e6:,.6g} MB, and limits.file_megabytes is {self.file_megabytes:g}. "
                "Raise it to go on."
            )
