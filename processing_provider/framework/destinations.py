"""Refusing, before any work is done, an output that cannot be written or would destroy something."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
)

from ...ela_plugin.messages.errors import InputError
from .draft_folders import fresh_name
from .sources import files_of


@dataclass(frozen=True)
class Place:
    """A file, and perhaps one layer in it."""

    path: Path
    layer: str = ""

    def overlaps(self, other: Place) -> bool:
        both_exist = self.path.exists() and other.path.exists()
        same_file = self.path.samefile(other.path) if both_exist else self.path.resolve() == other.path.resolve()
        return same_file and (not self.layer or not other.layer or self.layer.lower() == other.layer.lower())


def destination_text(value: Any, context: QgsProcessingContext) -> str:
    """What the user gave for an output; empty if it is skipped."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    return str(value) if value else ""


class Destinations:
    """A run's output files, checked against its inputs and each other."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, values: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self._algorithm, self._values, self._context = algorithm, values, context

    def check(self) -> None:
        """Refuse an output that cannot be written, or that would overwrite an input or another output."""
        taken: list[tuple[str, Place]] = []
        for definition in self._algorithm.destinationParameterDefinitions():
            name = definition.name()
            text = destination_text(self._values.get(name), self._context)
            place = output_place(text, definition.defaultFileExtension())
            if place is None or definition.type() == "folderDestination":
                continue
            self.guard(name, place.path, place.layer)
            _require_apart(name, place, taken)
            _require_writable(name, place.path)
            taken.append((f"the output {name}", place))

    def guard(self, output: str, path: Path, layer: str = "") -> None:
        """Refuse a file that an input is made of."""
        if path.exists():
            _require_apart(output, Place(path, layer), self._inputs)

    def is_input(self, path: Path) -> bool:
        return any(Place(path).overlaps(place) for _, place in self._inputs)

    @cached_property
    def _inputs(self) -> list[tuple[str, Place]]:
        places = _input_places(self._algorithm, self._values, self._context)
        return [(f"the input {name}", place) for name, place in places]


def _require_apart(output: str, place: Place, taken: list[tuple[str, Place]]) -> None:
    for owner, other in taken:
        if place.overlaps(other):
            raise InputError(f"{output} would overwrite {owner} ({place.path.name}). Choose another file.")


def output_place(text: str, extension: str) -> Place | None:
    """The file and layer that an output's text names; None if it is no file on disk."""
    if text.startswith("ogr:"):
        uri = QgsDataSourceUri(text.removeprefix("ogr:"))
        return Place(Path(uri.database()), uri.table()) if uri.database() else output_place(text[4:], extension)
    if not text or text == "TEMPORARY_OUTPUT" or re.match(r"\w{2,}:|/vsi", text):
        return None
    path = Path(text.split("|")[0])
    return Place(path if path.suffix else Path(f"{path}.{extension}"))


def _input_places(
    algorithm: QgsProcessingAlgorithm, values: dict[str, Any], context: QgsProcessingContext
) -> Iterator[tuple[str, Place]]:
    for definition in algorithm.parameterDefinitions():
        name, kind, value = definition.name(), definition.type(), values.get(definition.name())
        if kind == "file" and value:
            yield name, Place(Path(algorithm.parameterAsFile(values, name, context)))
        elif kind == "multilayer" and value:
            yield from ((name, Place(Path(path))) for path in algorithm.parameterAsFileList(values, name, context))
        elif kind in ("source", "raster") and value is not None:
            given = value.source if isinstance(value, QgsProcessingFeatureSourceDefinition) else value
            layer = algorithm.parameterAsLayer({name: given}, name, context)
            yield from ((name, Place(*file)) for file in (files_of(layer) if layer else ()))


def _require_writable(name: str, path: Path) -> None:
    try:
        if path.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(0, "it is read-only")
        path.parent.mkdir(parents=True, exist_ok=True)
        probe = fresh_name(path.parent)
        probe.mkdir()
        probe.rmdir()
    except OSError as error:
        raise InputError(f"{name} cannot be written to '{path}': {error.strerror}. Choose another place.") from error
