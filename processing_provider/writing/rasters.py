"""Writing an algorithm's raster outputs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...ela_plugin.dem.mosaic import Background, Mosaic, Patch
from ...ela_plugin.dem.raster import Raster
from ...ela_plugin.messages.errors import InputError
from ...ela_plugin.messages.monitor import Monitor
from ...ela_plugin.rasters.options import MosaicOptions
from ...ela_plugin.report.document import Picture
from ..framework.drafts import writing
from ..framework.outputs import RasterOutput
from ..framework.run import Run
from ..reading.subjects import Item, Subjects
from .batch import Batch
from .solving import Solve, SolveGroup
from .styles import style_on_load


class RasterSinks:
    """The rasters asked for, on the grid of ``dem``. ``backgrounds`` fill an output where there is no glacier."""

    def __init__(self, run: Run, dem: Raster, backgrounds: Mapping[str, Background] | None = None) -> None:
        self._run, self._outputs = run, run.outputs(RasterOutput)
        self._paths = {name: raster_destination(run, name) for name in self._outputs}
        crop = run.options(MosaicOptions).crop
        self._mosaics = {name: Mosaic(dem, (backgrounds or {}).get(name), crop) for name in self._outputs}

    def __enter__(self) -> RasterSinks:
        return self

    def __exit__(self, *_: object) -> None:
        for mosaic in self._mosaics.values():
            mosaic.close()

    def add(self, patches: Mapping[str, Patch]) -> None:
        """Patches by output name. Call it from the core's thread."""
        for name, mosaic in self._mosaics.items():
            mosaic.add(patches[name])

    def solve_all(
        self, subjects: Subjects[Item], solve: Solve[Item], exhibits: Sequence[Picture] = ()
    ) -> dict[str, Any]:
        """As ``batch.solve_all``, in this process, with the rasters written too. ``exhibits`` lead the report."""
        with Batch(self._run, subjects) as batch:
            batch.solve(solve)
            return self._finish(batch, exhibits)

    def solve_groups(
        self, subjects: Subjects[Item], solve_group: SolveGroup[Item], groups: Sequence[Sequence[int]]
    ) -> dict[str, Any]:
        """As ``solve_all``, for groups and in workers. The cells come back with each group, or with each glacier."""
        with Batch(self._run, subjects) as batch:
            batch.solve_groups(solve_group, groups, self._run.workers(), keep=self.add, add_patches=self.add)
            return self._finish(batch)

    def _finish(self, batch: Batch[Item], exhibits: Sequence[Picture] = ()) -> dict[str, Any]:
        """Write the rasters, and the outputs of ``batch``."""
        written = [name for name, mosaic in self._mosaics.items() if not mosaic.is_empty]
        for name in written:
            output, mosaic = self._outputs[name], self._mosaics[name]
            draft_raster(self._run, name, self._paths[name], partial(mosaic.write, tags=output.tags))
            style_on_load(self._run.context, self._paths[name], replace(output, limits=mosaic.limits))
        return {**batch.finish(exhibits), **{name: self._paths[name] for name in written}}


def draft_raster(run: Run, name: str, path: str, write: Callable[[str, Monitor], None]) -> None:
    """Have ``write`` make the file for ``path``. It is moved there with the run's other outputs."""
    draft = str(run.drafts.path_for(name, path))
    with writing(name, path):
        run.call(lambda monitor: write(draft, monitor), doing=f"Writing {name}")


def raster_destination(run: Run, name: str) -> str:
    """The path of the raster output ``name``. Anything but a GeoTIFF file is refused."""
    path = run.algorithm.parameterAsOutputLayer(run.values, name, run.context)
    if not path.lower().endswith((".tif", ".tiff")) or path.startswith("/vsi"):
        raise InputError(
            f"{name} can only be written as a GeoTIFF file, not as '{path}'. End its name in .tif; "
            "Raster > Conversion > Translate makes other formats from that."
        )
    return path
