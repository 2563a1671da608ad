"""The rasters of ``ela:preparebed``."""

from __future__ import annotations

from dataclasses import replace

from ....ela_plugin.dem.raster import Raster
from ....ela_plugin.thickness.bed import BLANK, PreparedBed
from ....ela_plugin.thickness.ground import Ground
from ...framework.run import Run
from ...writing.rasters import RasterSinks


class BedSinks(RasterSinks):
    """The bed and the depth taken off. Their destinations are checked at once; their cells come with ``take``."""

    def __init__(self, run: Run, dem: Raster) -> None:
        self._ground = Ground(dem)
        cells = {"BED": lambda block: self._ground.bed(block), "REMOVED": lambda block: self._ground.removed(block)}
        super().__init__(run, dem, cells)

    def take(self, bed: PreparedBed) -> None:
        self._ground = bed.ground
        self._outputs["BED"] = replace(self._outputs["BED"], holds=bed.content)
        self._run.call(lambda _: self._mark_cells())

    def _mark_cells(self) -> None:
        self.add({"BED": BLANK, "REMOVED": BLANK})
        for name, mosaic in self._mosaics.items():
            mosaic.background_in = self._ground.kept() if name == "BED" else self._ground.changed()
