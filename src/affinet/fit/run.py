"""Running a chain to its end, with checkpoints and a display of progress."""

import hashlib
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numba
import numpy as np

from affinet.fingerprint import digest, module_digest
from affinet.fit.chain import Chain
from affinet.model import Model
from affinet.network import Design
from affinet.store.checkpoint import Checkpoint


def run_chain(
    ties: np.ndarray,
    design: Design,
    model: Model,
    settings: Mapping[str, Any],
    number: int,
    *,
    threads: int = 1,
    checkpoint_path: Path | None = None,
    checkpoint_seconds: float = 20,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """The draws of chain `number`. The caller removes the checkpoint once it has stored them."""
    chain = Chain(ties, design, model, settings, number, threads)
    checkpoint = None
    if checkpoint_path:
        checkpoint = Checkpoint(checkpoint_path, _identity(ties, design, model, settings, number))
        if state := checkpoint.load():
            chain.restore(state)
    saved_at = time.monotonic()
    while chain.done < chain.planned:
        chain.run_batch()
        if progress:
            progress(chain.done, chain.planned)
        if checkpoint and time.monotonic() - saved_at >= checkpoint_seconds:
            checkpoint.save(chain.state())
            saved_at = time.monotonic()
    return chain.result()


def compile_sampler(family: str, settings: Mapping[str, Any]) -> None:
    """Fill the cache of machine code by taking one step on a tiny network."""
    Chain(np.eye(3, dtype=np.int8), Design.empty(3, 3), Model(family, 1), settings, 0).run_batch()


def _identity(
    ties: np.ndarray, design: Design, model: Model, settings: Mapping[str, Any], number: int
) -> dict[str, str]:
    data = hashlib.sha256(repr((ties.shape, design.names)).encode())
    for array in (ties, design.actor, design.event, design.dyad):
        data.update(np.ascontiguousarray(array).ravel().view(np.uint8).data)
    return {
        "data": data.hexdigest(),
        "settings": digest([asdict(model), dict(settings), number]),
        "code": digest([module_digest("affinet.fit.chain"), np.__version__, numba.__version__]),
    }
