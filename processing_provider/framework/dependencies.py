"""Saying what to do when a library is missing, or is installed but does not load."""

from __future__ import annotations

import importlib.util
import os
import site
import sys
import traceback
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from ...ela_plugin.geo.threads import start_geos
from ...ela_plugin.messages.errors import InputError

_LIBRARIES = ("numpy", "scipy", "shapely", "pyproj", "matplotlib", "rasterio")
#: A module of each library that is built with pybind11, which remembers the state of the thread that first loads one.
#: Qt's pool threads get a new state for each run, so loading another in a later run would abort QGIS.
_PYBIND_MODULES = {"scipy": "scipy.spatial", "matplotlib": "matplotlib"}
_LONGEST_ERROR = 300
#: For each kind of installation: how to add libraries, and how to mend one. ``{debs}`` are their packages' names.
_ADVICE = {
    "conda": (
        "Run 'conda install -c conda-forge {names}' in QGIS's environment.",
        "Run 'conda install -c conda-forge --force-reinstall {names}' in QGIS's environment.",
    ),
    "flatpak": (
        "Run 'flatpak run --command=pip3 org.qgis.qgis install --user {names}'.",
        "Run 'flatpak update', or 'flatpak repair'.",
    ),
    "win32": (
        "Run 'python -m pip install {names}' in the OSGeo4W Shell.",
        "Reinstall {debs} with OSGeo4W Setup, or reinstall QGIS.",
    ),
    "darwin": (
        "QGIS for macOS comes with its own libraries: install its latest long-term release.",
        "QGIS for macOS comes with its own copy: install another release of QGIS, such as the latest long-term one.",
    ),
    "linux": (
        "On Debian or Ubuntu run 'sudo apt install {debs}'; elsewhere use the system's package manager.",
        "On Debian or Ubuntu run 'sudo apt install --reinstall {debs}'; elsewhere use the system's package manager.",
    ),
}


def require(*libraries: str) -> None:
    """Raise an ``InputError`` that says what to install, if one of ``libraries`` is missing."""
    missing = [library for library in libraries if importlib.util.find_spec(library) is None]
    if missing:
        raise InputError(_explain_missing(missing))
    with ThreadPoolExecutor(1, "ela") as own_thread:
        for library in libraries:
            if library in _PYBIND_MODULES:
                own_thread.submit(importlib.import_module, _PYBIND_MODULES[library]).result()


@contextmanager
def libraries(*needed: str) -> Iterator[None]:
    """Checks that these are installed, and turns any library's failure to load into advice."""
    try:
        require(*needed)
        start_geos()
        yield
    except Exception as error:
        if (advice := explain_failed_import(error)) is None:
            raise
        raise InputError(advice) from error


def explain_failed_import(error: BaseException) -> str | None:
    """Advice on a library that does not load; None if the error has another cause.

    A library built for another numpy, or without its DLL, raises errors of any type, named after its inner modules.
    """
    named = getattr(error, "name", None) or "" if isinstance(error, ImportError) else ""
    if named in _LIBRARIES and importlib.util.find_spec(named) is None:
        return _explain_missing([named])
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    loading = [frame.f_globals.get("__name__", "") for frame in frames if frame.f_code.co_name == "<module>"]
    # The innermost: scipy does not load where numpy is broken.
    packages = (module.partition(".")[0] for module in (named, *reversed(loading)))
    library = next((each for each in packages if each in _LIBRARIES), None)
    cause = f"{type(error).__name__}: {_shortened(str(error))}"
    if library is None:
        return (
            f"QGIS's Python cannot load a module ({cause}). Reinstall QGIS." if isinstance(error, ImportError) else None
        )
    return f"{library} is installed, but does not load ({cause}). {_repair_advice(library)} Then restart QGIS."


def _shortened(message: str) -> str:
    """An error's text on one short line. numpy puts the cause at the end of a page of advice."""
    text = " ".join(message.split()).rpartition("Original error was: ")[2].rstrip(".")
    half = _LONGEST_ERROR // 2
    return text if len(text) <= _LONGEST_ERROR else f"{text[:half]} … {text[-half:]}"


def _explain_missing(names: Sequence[str]) -> str:
    return f"QGIS's Python cannot import {', '.join(names)}. {_advice(names)[0]} Then restart QGIS."


def _repair_advice(library: str) -> str:
    """How to mend a library. The usual cause is a copy from pip, of it or of numpy, that hides QGIS's own."""
    own_folder = Path(site.getusersitepackages())
    if own := [name for name in dict.fromkeys((library, "numpy")) if (own_folder / name).is_dir()]:
        return (
            f"pip put {' and '.join(own)} in your own folder of packages, {own_folder}, which goes before QGIS's. "
            f"Try 'pip uninstall {' '.join(own)}' first. Otherwise: {_advice([library])[1]}"
        )
    return _advice([library])[1]


def _advice(names: Sequence[str]) -> list[str]:
    debs = " ".join(f"python3-{name}" for name in names)
    return [text.format(names=" ".join(names), debs=debs) for text in _ADVICE[_installation()]]


def _installation() -> str:
    if (Path(sys.prefix) / "conda-meta").is_dir():
        return "conda"
    if os.environ.get("FLATPAK_ID"):
        return "flatpak"
    return sys.platform if sys.platform in _ADVICE else "linux"
