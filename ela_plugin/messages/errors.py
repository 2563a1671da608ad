"""What the core raises and warns with."""

from __future__ import annotations

from typing import TypeVar

from .message import Message

Value = TypeVar("Value")


class InputError(ValueError):
    """The input cannot give a trustworthy answer. The message names the cause and a remedy."""

    def __init__(self, cause: str = "") -> None:
        super().__init__(Message(cause))

    def __str__(self) -> Message:
        """The cause with its kind, so that one which is stored and raised again is still counted as the same."""
        return self.args[0]


class CancelledError(Exception):
    """The caller asked to stop."""


class GlacierWarning(UserWarning):
    """A result stands, but deserves a second look."""


def cause_of_failure(error: Exception, whose: str = "glacier") -> str:
    """The message for a row that ``error`` made fail. An error that concerns the whole run is raised again.

    Even a bug of ours must not lose the other rows.
    """
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, (CancelledError, ImportError, OSError)):
        raise error
    return f"Unexpected {type(error).__name__}: {error}. Please report it, with this {whose}'s data."


def established(value: Value | None) -> Value:
    """``value``, which an earlier step has set. Unlike ``assert``, this check survives ``python -O``."""
    if value is None:
        raise RuntimeError("A result was used before it had been worked out.")
    return value
