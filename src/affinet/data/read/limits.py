"""Sizes past which data are refused before memory is spent on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from affinet.core.errors import AffinetError
from affinet.core.schemas import default_of

# A cell takes a byte; a node's name takes about this many.
BYTES_PER_NODE = 100


@dataclass(frozen=True)
class Limits:
    cells: float
    file_megabytes: float

    @classmethod
    def of(cls, section: Mapping[str, Any] | None) -> "Limits":
        given = {key: value for key, value in (section or {}).items() if value is not None}
        return cls(*(float(given.get(key, default_of(f"limits.{key}"))) for key in ("cells", "file_megabytes")))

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
