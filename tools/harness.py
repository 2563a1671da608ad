"""What the tools and tests share: the checkout as ``ela_qgis``, the real data, and running algorithms."""

from __future__ import annotations

import importlib.util
import os
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("ELA_DATA") or ROOT.parent / "shared" / "data")

if "ela_qgis" not in sys.modules:
    _spec = importlib.util.spec_from_file_location(
        "ela_qgis", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
    )
    assert _spec is not None
    assert _spec.loader is not None
    sys.modules["ela_qgis"] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules["ela_qgis"])

_alive: list[Any] = []


def start_qgis() -> None:
    """Start QGIS without a window, unless it is running, and register the provider."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from qgis.core import QgsApplication

    from ela_qgis.processing_provider.plugin import ElaPlugin

    if QgsApplication.instance() is None:
        import tempfile

        profile = tempfile.TemporaryDirectory()
        _alive.extend([profile, QgsApplication([], True, profile.name)])
        QgsApplication.initQgis()
    if QgsApplication.processingRegistry().providerById("ela") is None:
        _alive.append(ElaPlugin())
        _alive[-1].initProcessing()


class AlgorithmError(Exception):
    """The algorithm refused its parameters or raised; the text is what the user would see."""


class Outputs(dict[str, Any]):
    """An algorithm's results, with its log."""

    context: Any
    log: str

    def layer(self, name: str = "OUTPUT") -> Any:
        from qgis.core import QgsProcessingUtils

        return QgsProcessingUtils.mapLayerFromString(self[name], self.context)

    def rows(self, name: str = "OUTPUT") -> list[dict[str, Any]]:
        return rows_of(self.layer(name))


def rows_of(layer: Any) -> list[dict[str, Any]]:
    """Attributes with None for NULL, and under ``"geometry"`` a shapely geometry or None."""
    from shapely import wkb

    from ela_qgis.processing_provider.compat import plain

    return [
        {
            **dict(zip(layer.fields().names(), map(plain, feature.attributes()))),
            "geometry": wkb.loads(bytes(feature.geometry().asWkb())) if feature.hasGeometry() else None,
        }
        for feature in layer.getFeatures()
    ]


def vector_layer(path: Path | str) -> Any:
    start_qgis()
    from qgis.core import QgsVectorLayer

    return QgsVectorLayer(str(path))


def rows_in(path: Path | str) -> list[dict[str, Any]]:
    """``rows_of`` a vector file."""
    return rows_of(vector_layer(path))


def shapes_in(path: Path | str) -> list[Any]:
    return [row["geometry"] for row in rows_in(path)]


def crs_of(path: Path | str) -> str:
    """A vector file's CRS, as WKT."""
    return str(vector_layer(path).crs().toWkt())


def raster_cells(path: Path | str) -> Any:
    """Every value of a raster file, with NaN for no data."""
    from ela_qgis.ela_plugin.rasters.backend import backend
    from ela_qgis.ela_plugin.rasters.blocks import Block

    info = backend().describe(str(path), 1)
    return backend().read(str(path), 1, Block(0, 0, info.rows, info.columns), (info.rows, info.columns))


def largest(rows: list[dict[str, Any]]) -> dict[str, Any]:
    return max(rows, key=lambda row: row["area_km2"] or 0)


def run(algorithm_id: str, *, feedback: Any = None, context: Any = None, **parameters: Any) -> Outputs:
    """Run ``ela:<algorithm_id>``. Required outputs, and those given as True, are temporary."""
    start_qgis()
    from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingFeedback, QgsProject

    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"ela:{algorithm_id}")
    values = {name: str(value) if isinstance(value, Path) else value for name, value in parameters.items()}
    unknown = [name for name in values if algorithm.parameterDefinition(name) is None]
    if unknown:
        raise KeyError(f"ela:{algorithm_id} has no parameter {unknown}")
    for output in algorithm.destinationParameterDefinitions():
        if values.get(output.name(), not output.flags() & output.Flag.FlagOptional) is True:
            values[output.name()] = "TEMPORARY_OUTPUT"
    context, feedback = context or QgsProcessingContext(), feedback or QgsProcessingFeedback()
    context.setProject(QgsProject.instance())
    accepted, problem = algorithm.checkParameterValues(values, context)
    if not accepted:
        raise AlgorithmError(problem)
    results, succeeded = algorithm.run(values, context, feedback)
    if not succeeded:
        raise AlgorithmError(feedback.textLog())
    outputs = Outputs(results)
    outputs.context, outputs.log = context, feedback.textLog()
    return outputs
