"""The decorators through which all kernels are compiled."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.registry import cpu_target
from numba.extending import intrinsic
from platformdirs import user_cache_dir

from affinet.fingerprint import digest, module_digest

# Sums may be reordered and multiply-adds fused. NaN and infinity keep their meaning, which the accept step needs.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy", "no_cfunc_wrapper": True}
# For helpers that only other kernels call: with no Python wrapper and no reference counts, they compile and run faster.
INNER: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "_nrt": False}
# These change the machine code, yet numba's cache takes no note of them.
_NUMBA_SETTINGS = ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "USING_SVML")


def target_has(feature: str) -> bool:
    """Whether numba is told to use a feature. Kernels must ask this and not the host, which may share their cache."""
    _, _, features = _target()
    return f"+{feature}" in features.split(",")


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep its machine code for later processes."""
    # numba notices edits only to the function's own file, so the folder is named after all the code it may call.
    default, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder(function.__module__)
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = default


def inner(function: Callable[..., Any]) -> Any:
    """Compile a helper that only kernels call. It cannot allocate."""
    return numba.njit(**INNER)(function)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a helper that is merged into its callers so that vectors stay in registers."""
    return numba.njit(forceinline=True, **INNER)(function)


def threaded(function: Callable[..., Any]) -> Any:
    """Compile a helper whose `prange` loops share out over threads."""
    return numba.njit(parallel=True, **_OPTIONS)(function)


@intrinsic
def never_inline(_: Any) -> Any:
    """Keep the calling helper a function of its own: copies of its loops in every caller would double compile time."""
    return numba.void(), lambda context, builder, signature, args: builder.function.attributes.add("noinline")


def _target() -> tuple[str, str, str]:
    """The platform, processor and features that numba compiles for."""
    return cpu_target.target_context.codegen().magic_tuple()


@cache
def _cache_folder(module: str) -> str:
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("affinet")
    return str(Path(root, _cache_key(module)))


def _cache_key(module: str) -> str:
    """numba tells targets apart too, but numbers their files without a lock: unlike nodes could swap machine code."""
    versions = [package.__version__ for package in (numba, llvmlite, np)]
    settings = [getattr(numba.config, name) for name in _NUMBA_SETTINGS]
    return digest([module_digest(module), _target(), versions, list(map(repr, settings))])
