"""Saving drawn evidence and its glaciers as a folder that stands by itself."""

from __future__ import annotations

import itertools
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from ...ela_plugin import __version__
from ...ela_plugin.messages.privacy import without_secrets
from .evidence import KINDS, Stroke, by_glacier, inputs_of
from .geopackage import add_table
from .job import ALGORITHM, RESULT_FILES, RESULT_TABLES
from .layer_group import DEM_PROPERTY, point_at
from .results import DrawnGlaciers
from .statements import group_title

GEOPACKAGE, PROJECT = "glaciers.gpkg", "glaciers.qgz"
#: The saved view is this many times as large as the glaciers.
_VIEW = 1.15
_REPEATED = {"OUTPUT": "repeated.gpkg", "SURFACE": "repeated.tif"}
_README = """Former glaciers, reconstructed with ELA for QGIS {version} from evidence drawn on the map.

{project} opens them in QGIS. {geopackage} holds the evidence and the results, with their styles.
Quote 'ela_cal' of the table 'glaciers', with its 95 % interval from 'cal_lo' to 'cal_hi'.

To repeat the run, open the project, press 'Draw a Moraine, Get a Glacier', and then 'Continue'.
Or, in this folder, with one command for each glacier:

{commands}
"""


def save_study(
    wanted: Path,
    dem: QgsRasterLayer,
    layers: dict[str, QgsVectorLayer],
    strokes: Sequence[Stroke],
    result: DrawnGlaciers,
) -> tuple[Path, dict[str, str]]:
    """Save evidence and results in a new folder. Returns it, and the saved layers' sources by parameter.

    Nothing is overwritten, or left half done.
    """
    folder = _new_folder(wanted)
    try:
        sources = {name: add_table(folder / GEOPACKAGE, _table(name), layer) for name, layer in layers.items()}
        for number, run in result.runs.items():
            for name in run.files.keys() & RESULT_FILES.keys():
                shutil.copyfile(run.files[name], folder / _numbered(RESULT_FILES[name], number, len(result.runs)))
        dem_source = _lasting_source(dem, folder)
        paired = [(layers[name], sources[name]) for name in layers]
        _write_project(folder / PROJECT, group_title(result), paired, (dem, dem_source))
        _write_readme(folder, dem_source, strokes)
    except OSError:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    point_at(dem, dem_source)
    return folder, sources


def _table(parameter: str) -> str:
    return RESULT_TABLES.get(parameter, parameter.lower())


def _numbered(file: str, number: int, count: int) -> str:
    """The name of one of ``count`` glaciers' files."""
    return file.replace(".", f"_{number}.") if count > 1 else file


def _new_folder(wanted: Path) -> Path:
    """``wanted``, with a number after it if that is taken."""
    names = itertools.chain([wanted], (wanted.with_name(f"{wanted.name}_{number}") for number in itertools.count(2)))
    folder = next(name for name in names if not os.path.lexists(name))
    folder.mkdir(parents=True)
    return folder


def _lasting_source(dem: QgsRasterLayer, folder: Path) -> str:
    """The DEM's source; or a copy's in ``folder``, if it is a temporary file that goes when QGIS closes."""
    source = Path(dem.source())
    if source.is_file() and source.resolve().is_relative_to(Path(QgsProcessingUtils.tempFolder()).resolve()):
        return str(shutil.copyfile(source, folder / f"dem{source.suffix}"))
    return dem.source()


def _write_project(
    path: Path, title: str, layers: list[tuple[QgsVectorLayer, str]], dem: tuple[QgsRasterLayer, str]
) -> None:
    """Write a project with copies of the layers, styled as on the map, at the sources that they are paired with."""
    project, view = QgsProject(), QgsRectangle()
    project.setCrs(layers[0][0].crs())
    project.setTransformContext(QgsProject.instance().transformContext())
    group = project.layerTreeRoot().addGroup(title)
    for layer, source in layers:
        copy = _copy(layer, source)
        copy.setReadOnly(False)
        copy.saveStyleToDatabase(copy.name(), "", True, "")
        group.addLayer(project.addMapLayer(copy, False)).setExpanded(False)
        view.combineExtentWith(copy.extent())
    terrain = project.layerTreeRoot().addLayer(project.addMapLayer(_copy(*dem), False))
    group.setCustomProperty(DEM_PROPERTY, terrain.layerId())
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(view.scaled(_VIEW), project.crs()))
    is_written, problem = project.write(str(path)), project.error()
    project.clear()
    if not is_written:
        raise OSError(f"{path} cannot be written. {problem}")


def _copy(layer: QgsMapLayer, source: str) -> QgsMapLayer:
    copy = layer.clone()
    point_at(copy, source)
    return copy


def _write_readme(folder: Path, dem_source: str, strokes: Sequence[Stroke]) -> None:
    dem = Path(dem_source).name if Path(dem_source).parent == folder else without_secrets(dem_source)
    tables = {kind.layer.name: f"{GEOPACKAGE}|layername={_table(kind.layer.name)}" for kind in KINDS}
    glaciers, commands = by_glacier(strokes), []
    for number, own in glaciers.items():
        outputs = {name: _numbered(file, number, len(glaciers)) for name, file in _REPEATED.items()}
        arguments = (f'"{name}={value}"' for name, value in {"DEM": dem, **inputs_of(own, tables), **outputs}.items())
        commands.append(f"qgis_process run {ALGORITHM} -- {' '.join(arguments)}")
    text = _README.format(version=__version__, project=PROJECT, geopackage=GEOPACKAGE, commands="\n".join(commands))
    (folder / "README.txt").write_text(text, "utf-8")
