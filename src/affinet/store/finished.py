"""Finished chains, kept under a second name.

Snakemake deletes a job's output before running it again, even if the new inputs turn out to hold the same numbers:
after a column is added to an attribute table, say. The second name outlives that, and spares the refit.
"""

import logging
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from affinet.store.arrays import load_tree, save_tree
from affinet.store.atomic import replacing


def save_finished(path: Path, draws: dict[str, Any], identity: dict[str, str]) -> None:
    save_tree(_second_name(path), draws | {"identity": identity})
    _link(_second_name(path), path)


def reuse_finished(path: Path, identity: dict[str, str]) -> bool:
    """Put the earlier chain back at `path`, if it is whole and is the very chain that is wanted."""
    kept = None
    with suppress(Exception):  # absent or damaged
        kept = load_tree(_second_name(path))["identity"]
    if kept == identity:
        _link(_second_name(path), path)
        logging.getLogger(__name__).info("The data, settings and code are as before, so the earlier draws are kept.")
    return kept == identity


def _second_name(path: Path) -> Path:
    return path.with_suffix(".finished")


def _link(source: Path, target: Path) -> None:
    with replacing(target) as partial:
        partial.unlink(missing_ok=True)
        try:
            partial.hardlink_to(source)
        except OSError:  # some file systems have no links
            shutil.copyfile(source, partial)
