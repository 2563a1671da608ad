"""One worker process, as its caller sees it.

Each has a pipe of its own. ``ProcessPoolExecutor`` shares its queues, and fails every task when one worker dies.
"""

from __future__ import annotations

import multiprocessing
import runpy
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker, spawn
from pathlib import Path
from types import ModuleType
from typing import Any

from ..messages.errors import InputError
from ..messages.monitor import Monitor
from . import serving

#: A first start, with a virus scanner reading every library, can take this long (s).
_START_SECONDS = 120.0
_POLL_SECONDS = 0.1
_STARTING = threading.Lock()
#: The process that ``multiprocessing`` starts beside the first worker, except on Windows.
_TRACKER: Any = getattr(resource_tracker, "_resource_tracker", None)


class WorkerStartError(Exception):
    """The interpreter cannot serve as a worker. The message says why."""


class WorkerDiedError(InputError):
    """A worker ended while it was solving."""


class WorkerProcess:
    """A worker process. One thread uses it and closes it; any thread may ``kill`` it."""

    _open = 0
    _owns_tracker = False

    def __init__(self, interpreter: Path) -> None:
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        arguments = {"connection": theirs, "package": __name__.rpartition(".ela_plugin.")[0]}
        script = serving.__file__, {"arguments": arguments}, "__worker__"
        self._process = context.Process(target=runpy.run_path, args=script, name="ela worker", daemon=True)
        with _STARTING, theirs:
            WorkerProcess._owns_tracker |= getattr(_TRACKER, "_fd", 0) is None
            try:
                with _spawning_from(interpreter):
                    self._process.start()
            except Exception as error:
                self._connection.close()
                self._stop_tracker()
                raise WorkerStartError(f"it does not start: {error}") from error
            WorkerProcess._open += 1

    @property
    def is_alive(self) -> bool:
        return self._process.is_alive()

    def prepare(self, job: bytes, monitor: Monitor) -> None:
        """Check that it runs our Python and libraries, and hand it the ``job``: the work and its items, serialised."""
        try:
            theirs, ours = self._receive(monitor, _START_SECONDS), serving.versions()
            if differing := [f"{one}, not {other}" for one, other in zip(theirs, ours) if one != other]:
                raise WorkerStartError(f"it has {differing[0]}")
            self._connection.send_bytes(job)
            self._receive(monitor, _START_SECONDS)
        except (WorkerDiedError, OSError) as error:
            raise WorkerStartError("it ended at once, or did not answer") from error
        except RuntimeError as error:
            raise WorkerStartError(str(error)) from error

    def solve(self, number: int, monitor: Monitor) -> Any:
        """The answer for one of the job's items. What the work raises is raised here."""
        with suppress(OSError):  # Waiting for the answer tells of its death.
            self._connection.send(number)
        return self._receive(monitor)

    def kill(self) -> None:
        """Stop it at once, which is safe, since a worker writes no file."""
        self._process.kill()

    def close(self) -> None:
        """Kill the worker, and wait until it has gone."""
        self.kill()
        self._process.join()
        self._connection.close()
        with _STARTING:
            WorkerProcess._open -= 1
            self._stop_tracker()

    def _receive(self, monitor: Monitor, patience: float = float("inf")) -> Any:
        """The worker's next answer, with its progress passed on to ``monitor`` meanwhile."""
        while patience > 0:
            monitor.check()
            try:
                if not self._connection.poll(_POLL_SECONDS):
                    patience -= _POLL_SECONDS
                    continue
                kind, content = self._connection.recv()
            except (EOFError, OSError):
                break
            if kind == serving.ERROR:
                raise content
            if kind != serving.PROGRESS:
                return content
            monitor.check(content)
        monitor.check()
        self._process.join(1)
        raise WorkerDiedError(
            f"The worker process that was solving it ended unexpectedly (exit code {self._process.exitcode}), most "
            "likely for lack of memory. Run it again with fewer 'Worker processes' (WORKERS)."
        )

    @classmethod
    def _stop_tracker(cls) -> None:
        """Stop the helper process of ``multiprocessing`` after the last worker.

        It would stay until QGIS ends. One that others started, or may be using, is left alone.
        """
        if cls._owns_tracker and not cls._open and not multiprocessing.active_children():
            cls._owns_tracker = False
            with suppress(AttributeError, OSError):
                _TRACKER._stop()


@contextmanager
def _spawning_from(interpreter: Path) -> Iterator[None]:
    """Sets what ``multiprocessing`` keeps for the whole process, and puts it back.

    The caller's script is hidden, or each worker would run it again from the top.
    """
    before, script = spawn.get_executable(), sys.modules["__main__"]
    method = multiprocessing.get_start_method(allow_none=True)
    spawn.set_executable(str(interpreter))
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script
        spawn.set_executable(before)
        multiprocessing.set_start_method(method, force=True)
