"""The real glaciers that a run must find from their toes: ``stripped/``, ``former/`` and ``elsewhere/``."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from shapely.geometry.base import BaseGeometry

import harness
from ela_qgis.ela_plugin import api

KINDS = {"stripped": "The Alps", "former": "Mapped former glaciers", "elsewhere": "Scandinavia, Svalbard, Alaska"}


@dataclass(frozen=True)
class Range:
    """One folder of glaciers. The rows of all its layers are in one order."""

    kind: str
    folder: Path

    @property
    def name(self) -> str:
        """The unit that a fit leaves out. The six glaciers elsewhere are one."""
        return self.kind if self.kind == "elsewhere" else self.folder.name

    @property
    def dem(self) -> Path:
        return self.folder / ("dem.tif" if self.kind == "former" else "bed.tif")

    @cached_property
    def crs(self) -> str:
        return harness.crs_of(self.folder / "toes.gpkg")

    @cached_property
    def toes(self) -> list[BaseGeometry]:
        return harness.shapes_in(self.folder / "toes.gpkg")

    @cached_property
    def truths(self) -> list[dict[str, Any]]:
        """The real outlines' rows. In the Alps ``ref_ela`` is added: the calibrated ELA of the real surface."""
        by_name = {row["name"]: row for row in harness.rows_in(self.folder / "outlines.gpkg")}
        rows = [by_name[row["name"]] for row in harness.rows_in(self.folder / "toes.gpkg")]
        for row in rows if self.kind == "stripped" else ():
            surface = self.folder / "surface.tif"
            row["ref_ela"] = api.calibrate_ela(self._glacier(row), surface, monitor=api.Monitor()).ela_cal
        return rows

    def trunks(self, scratch: Path) -> Path:
        """The layer that stands for drawn centerlines. In the Alps they are traced on the real glaciers."""
        if self.kind != "stripped":
            return self.folder / "trunks.gpkg"
        traced = scratch / f"{self.folder.name}_lines.gpkg"
        layers = {"DEM": self.folder / "surface.tif", "OUTLINES": self.folder / "outlines.gpkg"}
        harness.run("centerlines", **layers, OUTPUT=traced)
        return Path(f"{traced}|subset=branch = 0")

    def _glacier(self, row: dict[str, Any]) -> api.Glacier:
        return api.make_glacier(self.crs, row["geometry"], monitor=api.Monitor())


def ranges(data: Path = harness.DATA, kinds: tuple[str, ...] = tuple(KINDS)) -> list[Range]:
    return [Range(kind, folder) for kind in kinds for folder in sorted((data / kind).iterdir()) if folder.is_dir()]
