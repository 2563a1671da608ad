"""Holding OpenBLAS to one thread in this process, as it is in a worker.

More threads add up in another order, so a glacier's last digits would depend on where it was solved.
"""

from __future__ import annotations

import ctypes
import importlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

#: A module of numpy and one of scipy that are linked to their BLAS. From PyPI, each has a copy of its own.
_LINKED = ("numpy.linalg._umath_linalg", "scipy.linalg._fblas")
_LOCK = threading.Lock()
#: For each run under way, the numbers of threads before the first of them.
_HELD: list[list[int]] = []


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold OpenBLAS to one thread meanwhile. Another BLAS, such as Apple's, is left as it is."""
    with _LOCK:
        _HELD.append(_HELD[0] if _HELD else thread_counts())
        for _, set_count in _controls():
            set_count(1)
    try:
        yield
    finally:
        with _LOCK:
            before = _HELD.pop()
            for (_, set_count), count in zip(() if _HELD else _controls(), before):
                set_count(count)


def thread_counts() -> list[int]:
    """The number of threads of each OpenBLAS that was found."""
    return [count() for count, _ in _controls()]


@cache
def _controls() -> list[tuple[Any, Any]]:
    """The functions that get and set each library's number of threads."""
    controls = []
    for name in _LINKED:
        with suppress(ImportError, OSError):
            module = Path(str(importlib.import_module(name).__file__))
            package = module.parents[1]
            # Windows does not find a function through the module that uses it.
            bundled = [
                dll for folder in (f"{package}.libs", package / ".libs") for dll in Path(folder).glob("*blas*.dll")
            ]
            for file, prefix, suffix in product([module, *bundled], ("", "scipy_"), ("", "64_")):
                library = ctypes.CDLL(str(file))
                get, put = (
                    getattr(library, f"{prefix}openblas_{how}_num_threads{suffix}", None) for how in ("get", "set")
                )
                controls += [(get, put)] if get and put else []
    return controls
