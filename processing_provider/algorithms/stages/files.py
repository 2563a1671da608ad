"""The files of ``ela:stages``: a surface for each stage, the figures, and the report."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ....ela_plugin.dem.mosaic import Mosaic, Patch
from ....ela_plugin.dem.raster import Raster
from ....ela_plugin.messages.wording import listed
from ....ela_plugin.rasters.backend import backend
from ....ela_plugin.rasters.options import MosaicOptions
from ...framework import citations
from ...framework.drafts import writing
from ...framework.run import Run
from ...writing.rasters import draft_raster
from ...writing.reporting import ReportBuilder
from .. import ice_layers

if TYPE_CHECKING:
    from ....ela_plugin.stages.paper import Paper

_RASTERS = {"surface": ice_layers.SURFACE, "thickness": ice_layers.ICE_THICKNESS}
#: A stage's raster has its own name under this tag, which tells it from a user's file or copy.
_WRITTEN_AS = "ELA_STAGE_FILE"
#: The characters of a stage's name that go into a file's.
_LONGEST_NAME = 40
_SVG_HEAD_BYTES = 2000


def raster_names(stage_no: int, stage: str) -> list[str]:
    """The file names of a stage's surface and thickness, as ``surface_2_LGM.tif``."""
    name = f"{stage_no}" if stage == str(stage_no) else f"{stage_no}_" + re.sub(r"\W+", "_", stage)[:_LONGEST_NAME]
    return [f"{kind}_{name}.tif" for kind in _RASTERS]


class StageRasters:
    """The surface and thickness of each stage, gathered glacier by glacier."""

    def __init__(self, run: Run, dem: Raster) -> None:
        self._run = run
        self._mosaics: dict[str, Mosaic] = defaultdict(partial(Mosaic, dem, None, run.options(MosaicOptions).crop))

    def add(self, patches: Mapping[str, Patch]) -> None:
        """Add one glacier's cells, by their ``raster_names``. Call it from the core's thread."""
        for name, patch in patches.items():
            self._mosaics[name].add(patch)

    def draft(self, folder: Path) -> None:
        for name, mosaic in self._mosaics.items():
            tags = {**_RASTERS[name.partition("_")[0]].tags, _WRITTEN_AS: name}
            draft_raster(self._run, "SURFACES", str(folder / name), partial(mosaic.write, tags=tags))
        pattern = rf"({'|'.join(_RASTERS)})_\d+(_\w*)?\.tif"
        _remove_earlier_files(self._run, "SURFACES", folder, pattern, self._mosaics, _is_stage_raster)

    def close(self) -> None:
        for mosaic in list(self._mosaics.values()):
            mosaic.close()


def _is_stage_raster(file: Path) -> bool:
    try:
        return backend().describe(str(file), 1).tags.get(_WRITTEN_AS) == file.name
    except OSError:
        return False


def draft_figures(run: Run, folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        with writing("FIGURES", folder / name):
            run.drafts.path_for("FIGURES", folder / name).write_bytes(content)
    _remove_earlier_files(run, "FIGURES", folder, r"figure_\d+_(map|profiles|elas)\.svg", files, _is_unedited_figure)


def _is_unedited_figure(file: Path) -> bool:
    """Whether an SVG file is as matplotlib wrote it. An editor that saves it writes a head of its own."""
    head = file.read_bytes()[:_SVG_HEAD_BYTES]
    return b"matplotlib" in head.lower() and not re.search(rb"inkscape|sodipodi|Illustrator", head)


def _remove_earlier_files(
    run: Run, output: str, folder: Path, pattern: str, written: Collection[str], is_ours: Callable[[Path], bool]
) -> None:
    """Have an earlier run's files removed from ``folder``, and warn of others that might pass for this run's."""
    alike = [each for each in sorted(folder.iterdir()) if re.fullmatch(pattern, each.name) and each.is_file()]
    # Where names ignore case, an earlier file may be about to be replaced under another spelling.
    replaced = [folder / name for name in written if (folder / name).exists()]
    others = [each for each in alike if not any(map(each.samefile, replaced))]
    ours = [each for each in others if not (each.is_symlink() or run.destinations.is_input(each)) and is_ours(each)]
    for file in ours:
        run.drafts.retire(output, file)
    if ours:
        run.feedback.pushInfo(f"An earlier run's {listed([each.name for each in ours])} will be removed from {output}.")
    if left := [each.name for each in others if each not in ours]:
        run.warn(f"{output} also holds {listed(left)}, which are not of this run. Move them, or choose a new folder.")


class PaperReport(ReportBuilder):
    """The report laid out as a paper, not glacier by glacier. Set ``paper`` before it is written."""

    paper: Paper

    def _page(self, exhibits: object) -> Iterator[str]:
        from ....ela_plugin.stages.page import page_of

        cited = sorted(getattr(citations, name) for name in self.paper.cited_works)
        return page_of(self.paper, cited, self._parameters(), self._run.messages)
