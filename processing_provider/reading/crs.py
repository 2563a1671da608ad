"""A layer's CRS for the core, with the datum operation by which the project lines it up with the others."""

from __future__ import annotations

from qgis.core import QgsCoordinateReferenceSystem

from ...ela_plugin.geo.frame import RoutedCrs
from ..framework.run import Run


def wkt(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED) if crs.isValid() else ""


def placed_crs(run: Run, crs: QgsCoordinateReferenceSystem) -> str:
    """The CRS as WKT, with any datum transformation that the project has chosen to its own CRS or the DEM's."""
    project = run.context.project()
    dem = run.algorithm.parameterAsRasterLayer(run.values, "DEM", run.context) if run.given("DEM") else None
    return _routed_crs(run, crs, [each.crs() for each in (project, dem) if each is not None])


def _routed_crs(run: Run, crs: QgsCoordinateReferenceSystem, via_crss: list[QgsCoordinateReferenceSystem]) -> str:
    chosen = run.context.transformContext()
    for number, via in enumerate(via_crss):
        if via == crs:
            break
        pipeline = chosen.calculateCoordinateOperation(crs, via) if crs.isValid() and via.isValid() else ""
        if pipeline:
            names = " and ".join(each.authid() or each.description() or "a custom CRS" for each in (crs, via))
            run.caveats.note(f"The project's datum transformation between {names} was used.")
            reverse = chosen.mustReverseCoordinateOperation(crs, via)
            return RoutedCrs(wkt(crs), pipeline, reverse, _routed_crs(run, via, via_crss[:number]))
    return wkt(crs)
