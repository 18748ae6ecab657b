"""What every term of η provides."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from affinet.core.network import Design

Draws = Mapping[str, np.ndarray]  # each parameter by its name, with the draws along the last axis


class Term:
    nodes: ClassVar[dict[str, tuple[str, ...]]] = {}  # its arrays over nodes, and their dimensions

    def parameters(self, t: int, design: Design) -> tuple[str, ...]:
        """The names of its scalar parameters."""
        return ()

    def add_to(self, eta: np.ndarray, draws: Draws, design: Design, actors: slice) -> None:
        """Add its part to `eta`, which is those actors × events × draws."""
        raise NotImplementedError
