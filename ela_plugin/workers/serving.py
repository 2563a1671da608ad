"""What a worker process runs: it takes a job, and then solves the items that it is asked for.

It is run by its path, since the plugin's folder may have any name and lie on no search path. So it imports nothing
of the plugin before it has loaded the package.
"""

from __future__ import annotations

import importlib
import importlib.util
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

#: What a worker's messages begin with.
READY, PROGRESS, ANSWER, ERROR = "ready", "progress", "answer", "error"
_PROGRESS_SECONDS = 0.2
#: The cores are taken by the other workers, so a library's own threads would only spin.
_ONE_THREAD = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_LIBRARIES = ("numpy", "scipy", "shapely", "pyproj")


def versions() -> list[str]:
    """The versions of Python and the libraries. A worker with others might give other numbers."""
    libraries = [f"{name} {importlib.import_module(name).__version__}" for name in _LIBRARIES]
    return ["Python {}.{}".format(*sys.version_info), *libraries]


def serve(connection: Connection, package: str) -> None:
    """Answer the caller until it goes. ``package`` is the name under which it imported the plugin."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the caller's to answer.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    os.environ.update(dict.fromkeys(_ONE_THREAD, "1"))
    try:
        _load(package)
        connection.send((READY, versions()))
        work, items = connection.recv()
        connection.send((READY, None))
    except Exception as error:
        connection.send((ERROR, RuntimeError(f"{type(error).__name__}: {error}")))
        return
    while True:
        _answer(connection, package, work, items[connection.recv()])


def _answer(connection: Connection, package: str, work: Any, item: Any) -> None:
    """Do the ``work`` on one ``item``, and send back its progress and its result or failure."""
    told = time.monotonic()

    def tell_progress() -> bool:
        """Send the progress now and then. It never cancels: a worker that is no longer wanted is killed."""
        nonlocal told
        if time.monotonic() - told > _PROGRESS_SECONDS:
            connection.send((PROGRESS, monitor.done))
            told = time.monotonic()
        return False

    monitor = importlib.import_module(f"{package}.ela_plugin.messages.monitor").Monitor(tell_progress)
    try:
        connection.send((ANSWER, work(item, monitor)))
    except Exception as error:
        try:
            connection.send((ERROR, error))
        except Exception:
            connection.send((ERROR, RuntimeError(traceback.format_exc())))


def _load(package: str) -> None:
    """Import the plugin from its folder, under the name ``package``."""
    root = Path(__file__).parents[2]
    spec = importlib.util.spec_from_file_location(package, root / "__init__.py", submodule_search_locations=[str(root)])
    if spec is None or spec.loader is None:
        raise ImportError(f"{root} is no package")
    sys.modules[package] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[package])


def _end_with_parent() -> None:
    """End this process when its parent ends, a crash included."""
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)


if __name__ == "__worker__":
    try:
        serve(**globals()["arguments"])
    except (EOFError, OSError):
        os._exit(0)  # The caller has gone.
