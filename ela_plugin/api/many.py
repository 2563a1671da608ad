"""One of the interface's functions on many glaciers, side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

from ..messages.errors import InputError
from ..messages.message import Message, kind_of
from ..messages.monitor import UNWATCHED, Aside, Monitor
from ..workers.pool import solve_each

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Solved(Generic[Value]):
    """One glacier's ``result``, or the ``error`` that stands for it, and its warnings and notes."""

    result: Value | None = None
    error: str = ""
    messages: Monitor = field(default_factory=Monitor)


def solve_many(
    function: Callable[..., Value],
    glaciers: Iterable[Any],
    *arguments: Any,
    workers: int = 0,
    monitor: Monitor = UNWATCHED,
    **keywords: Any,
) -> list[Solved[Value]]:
    """``function(glacier, *arguments, **keywords)`` for each, in order, in ``workers`` processes (0 is automatic).

    ``function`` takes a ``monitor``, and must be importable: one of this interface, or of a module of your own.
    """
    work = partial(_attempt, function, arguments, keywords)
    solved = solve_each(work, list(glaciers), lambda _, cause: Solved(error=cause), workers, monitor)
    for number, each in enumerate(solved, 1):
        pass_on(f"Glacier {number}", each.messages, each.error, monitor)
    return solved


def pass_on(name: str, messages: Monitor, error: str, monitor: Monitor) -> None:
    """Give ``monitor`` the messages and the failure of one of several features, each after its ``name``."""
    for warning in messages.warnings:
        monitor.warn(Message(f"{name}: {warning}", kind_of(warning)))
    for note in messages.notes:
        monitor.note(Message(f"{name}: {note}", kind_of(note)))
    if error:
        monitor.warn(Message(f"{name} failed: {error}", kind_of(error)))


def _attempt(
    function: Callable[..., Value],
    arguments: Sequence[Any],
    keywords: Mapping[str, Any],
    glacier: Any,
    monitor: Monitor,
) -> Solved[Value]:
    """One glacier's result, or the cause of its failure, with its own messages."""
    messages = Aside(monitor, (0, 1))
    try:
        return Solved(function(glacier, *arguments, monitor=messages, **keywords), messages=messages)
    except InputError as error:
        return Solved(error=str(error), messages=messages)
