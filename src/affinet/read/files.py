"""A file's bytes, unpacked within the size limit."""

import bz2
import gzip
import lzma
import os
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from affinet.errors import AffinetError, suggestion
from affinet.read.limits import Limits

UNPACKERS: dict[bytes, Callable[..., Any]] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY": bz2.open, rb"\xfd7zXZ": lzma.open}
CHUNK = 1 << 24
GZIP_BEST_RATIO = 1032


def read_bytes(path: Path, key: str, limits: Limits) -> bytes:
    if not path.is_file():
        siblings = sorted(entry.name for entry in path.parent.iterdir()) if path.parent.is_dir() else []
        hint = suggestion(path.name, siblings) if siblings and not path.exists() else "Give the path of a file."
        raise AffinetError(f"{key}.path: there is no file {str(path)!r}. {hint}")
    limits.check_bytes(path.name, path.stat().st_size)
    try:
        with path.open("rb") as file:
            start = file.read(8)
        unpack = next((opener for magic, opener in UNPACKERS.items() if re.match(magic, start)), None)
        if unpack is None:
            return path.read_bytes()
        _check_unpacked_size(path, unpack, limits)
        with unpack(path) as file:
            return file.read()
    except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise AffinetError(f"{path.name} cannot be read ({cause}). Check the file, or copy it again.") from error


def _check_unpacked_size(path: Path, unpack: Callable[..., Any], limits: Limits) -> None:
    """Count the bytes without keeping them: the size that an archive declares may be wrong or absent."""
    if unpack is gzip.open:
        with path.open("rb") as file:
            file.seek(-4, os.SEEK_END)
            declared = int.from_bytes(file.read(), "little")
        # The end of a truncated file is noise, which the best ratio that gzip can reach exposes.
        if declared <= GZIP_BEST_RATIO * path.stat().st_size:
            limits.check_bytes(path.name, declared, "unpacks to")
    size = 0
    with unpack(path) as file:
        while chunk := file.read(CHUNK):
            size += len(chunk)
            limits.check_bytes(path.name, size, "unpacks to at least")
