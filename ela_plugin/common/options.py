"""Settings declared once, with label, help and limits.

The provider builds a Processing parameter from each field, named as the field in upper case. A field's
name is therefore public interface twice over.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from typing import Any

from ..messages.errors import InputError
from ..messages.monitor import Monitor

#: No glacier's bed or ELA lies lower (m), no shore lower, and no summit higher. They are chosen wide.
LOWEST_BED, LOWEST_SHORE, HIGHEST_SUMMIT = -5000, -500, 9000


@dataclass(frozen=True)
class Setting:
    """What is declared of one option. ``option`` explains the parts."""

    label: str
    help: str
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    advanced: bool = False
    kind: Any = float
    hidden: bool = False
    added: bool = False


def option(
    default: Any,
    label: str,
    help: str,
    *,
    low: float | None = None,
    high: float | None = None,
    choices: tuple[str, ...] = (),
    advanced: bool = False,
    kind: type | None = None,
    hidden: bool = False,
    added: bool = False,
) -> Any:
    """Declare a field of an ``Options`` class.

    The type of ``default`` (bool, int, float, str, or an IntEnum with ``choices``) is the field's type.
    A default of None makes it optional, and a float unless ``kind`` says otherwise.
    A released setting that has lost its purpose is ``hidden``: still accepted, but shown nowhere.
    One that a released algorithm gains is ``added``, or QGIS would find the models saved before it invalid.
    """
    kind = kind or (float if default is None else type(default))
    setting = Setting(label, help, low, high, choices, advanced, kind, hidden, added)
    return field(default=default, metadata={"setting": setting})


@dataclass(frozen=True)
class Options:
    """Base of all option sets: refuses values outside the declared limits."""

    @classmethod
    def settings(cls) -> list[tuple[str, Any, Setting]]:
        """Name, default and declaration of each field."""
        return [(each.name, each.default, each.metadata["setting"]) for each in fields(cls)]

    def __post_init__(self) -> None:
        for name, default, setting in self.settings():
            value = getattr(self, name)
            if value is not None or default is not None:
                object.__setattr__(self, name, _checked_value(name.upper(), value, setting))

    @classmethod
    def called(cls, name: str) -> str:
        """A field as messages name it: by its label in the dialog, and its name in scripts."""
        return next(f"'{setting.label}' ({name.upper()})" for each, _, setting in cls.settings() if each == name)

    def name_unused(self, names: Collection[str] | None, reason: str, monitor: Monitor) -> None:
        """Note those of the fields ``names``, or of all, that were changed though they do not act here."""
        changed = [name for name, default, _ in self.settings() if getattr(self, name) != default]
        for name in changed if names is None else [each for each in changed if each in names]:
            monitor.note(f"{self.called(name)} was not used: {reason}.")

    def _require_order(self, low: str, high: str) -> None:
        """Refuse a field ``low`` above the field ``high``, unless either is unset."""
        first, second = getattr(self, low), getattr(self, high)
        if first is not None and second is not None and first > second:
            raise InputError(
                f"{low.upper()} ({first:g}) must not exceed {high.upper()} ({second:g}). "
                f"Lower {self.called(low)}, or raise {self.called(high)}."
            )


def _checked_value(name: str, value: Any, setting: Setting) -> Any:
    """``value`` as the setting's type. One outside its choices or limits is refused."""
    if issubclass(setting.kind, IntEnum):
        if value not in range(len(setting.choices)):
            raise InputError(f"{name} must be one of 0 to {len(setting.choices) - 1}, not {value}.")
        return setting.kind(value)
    if setting.kind not in (int, float):
        return value
    if value is None or not math.isfinite(value) or value != setting.kind(value):
        expected = "a whole number" if setting.kind is int else "a finite number"
        raise InputError(f"{name} must be {expected}, not {value}.")
    if setting.low is not None and value < setting.low:
        raise InputError(f"{name} must be at least {setting.low:,}, not {value:,}.")
    if setting.high is not None and value > setting.high:
        raise InputError(f"{name} must be at most {setting.high:,}, not {value:,}.")
    return setting.kind(value)


def advanced_number(default: float | None, label: str, help: str, low: float, high: float, added: bool = False) -> Any:
    return option(default, label, help, low=low, high=high, advanced=True, added=added)


def borrowed(kind: type[Options], name: str) -> Any:
    """The field ``name`` of another option set, for a released algorithm that gains it."""
    default, setting = next((default, setting) for each, default, setting in kind.settings() if each == name)
    return field(default=default, metadata={"setting": replace(setting, added=True)})


def elevation_option(label: str, help: str) -> Any:
    """An optional elevation (m), between the lowest shore and the highest summit."""
    return option(None, label, help, low=LOWEST_SHORE, high=HIGHEST_SUMMIT)


def year_option(label: str, help: str, advanced: bool = True) -> Any:
    return option(None, label, help, low=1, high=9999, kind=int, advanced=advanced)


def seed_option() -> Any:
    return option(
        0,
        "Random seed",
        "The same seed gives the same numbers for a glacier, whatever else is in the run.",
        low=0,
        high=2**31 - 1,
        advanced=True,
    )
