"""How a computation talks to its caller: warnings, notes, progress and cancelling."""

from __future__ import annotations

import warnings
from collections.abc import Callable

from .errors import CancelledError, GlacierWarning
from .message import Message


class Routine(Message):
    """A note on something that is done to most glaciers, and that no one need act on. It is shown last."""


class AboutTheRun(Message):
    """A note on how the work was shared out. It belongs in the log, and in no glacier's row."""


class Monitor:
    """Collects the messages about one glacier, and lets its caller watch and stop the work.

    Each is kept once, as a ``Message``: a ``str`` that also has a ``kind``.
    """

    def __init__(self, cancelled: Callable[[], bool] = lambda: False) -> None:
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.done = 0.0
        self._cancelled = cancelled

    def __reduce__(self) -> tuple[type[Monitor], tuple[()], dict[str, list[str]]]:
        """The monitor as it goes to another process: only its messages."""
        return Monitor, (), {"warnings": self.warnings, "notes": self.notes}

    def warn(self, message: str) -> None:
        """Record something that may make the result wrong."""
        if message not in self.warnings:
            self.warnings.append(Message(message))

    def note(self, message: str) -> None:
        """Record something that the user should know, but that is no cause for doubt."""
        if message not in self.notes:
            self.notes.append(message if isinstance(message, Message) else Message(message))

    def adopt(self, other: Monitor) -> None:
        """Take over the warnings and notes that ``other`` has gathered."""
        for warning in other.warnings:
            self.warn(warning)
        for note in other.notes:
            self.note(note)

    def check(self, done: float | None = None) -> None:
        """Stop here if cancelled. ``done`` is the finished share of the work, 0 to 1."""
        if self._cancelled():
            raise CancelledError
        if done is not None:
            self.done = done


class Aside(Monitor):
    """A monitor for side work: it keeps its messages to itself, and stops when ``outer`` does.

    Its progress fills ``span`` of the outer one's.
    """

    def __init__(self, outer: Monitor, span: tuple[float, float] | None = None) -> None:
        super().__init__()
        self._outer, self._span = outer, span

    def check(self, done: float | None = None) -> None:
        span = self._span
        self._outer.check(None if done is None or span is None else span[0] + done * (span[1] - span[0]))


class _PythonWarnings(Monitor):
    def warn(self, message: str) -> None:
        warnings.warn(message, GlacierWarning, stacklevel=2)

    def note(self, message: str) -> None:
        """Notes need a monitor of the caller's own."""


#: The default monitor: warnings become Python warnings, so a script never loses one.
UNWATCHED: Monitor = _PythonWarnings()
