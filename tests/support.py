"""Making inputs for tests. QGIS is imported only where it is used, since the core's tests also run without it."""

import numpy as np
from shapely.affinity import translate

import harness  # noqa: F401  Makes ela_qgis importable.
from ela_qgis.ela_plugin.example.valley import CRS, ORIGIN
from ela_qgis.ela_plugin.geo.grid import Grid
from ela_qgis.ela_plugin.messages.monitor import UNWATCHED
from ela_qgis.ela_plugin.rasters.backend import backend
from ela_qgis.ela_plugin.tables.options import WeatherFormat
from ela_qgis.ela_plugin.tables.weather import open_weather


def grid_of(function, bounds, cell):
    """A grid whose cells hold ``function(x, y)``."""
    grid = Grid.covering(bounds, cell)
    return grid.with_values(np.broadcast_to(function(*grid.centres()), grid.shape).astype(float))


def write_grid(path, grid, crs=CRS, origin=ORIGIN):
    """A GeoTIFF of ``grid``, whose (0, 0) comes to lie at ``origin``."""
    transform = (origin[0] + grid.west, grid.cell, 0, origin[1] + grid.north, 0, -grid.cell)
    backend().write(str(path), grid.values, transform, crs)
    return str(path)


def read_weather(path, options=WeatherFormat(), monitor=UNWATCHED):
    """The daily weather in a station's table."""
    return open_weather(path, options, monitor).at(None, monitor)


def placed(geometry, origin=ORIGIN):
    """``geometry`` moved to where ``write_grid`` puts its rasters."""
    return translate(geometry, *origin)


def scratch_layer(geometries, crs=CRS, kind=None, **columns):
    """An unsaved layer of shapely geometries, WKT or None. Each keyword is a field with one value a row."""
    from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsVectorLayer

    from ela_qgis.processing_provider.compat import make_field

    shapes = [QgsGeometry() if each is None else QgsGeometry.fromWkt(getattr(each, "wkt", each)) for each in geometries]
    kind = kind or next(
        ["MultiPoint", "MultiLineString", "MultiPolygon"][int(s.type())] for s in shapes if not s.isNull()
    )
    layer = QgsVectorLayer(kind, "scratch", "memory")
    layer.setCrs(QgsCoordinateReferenceSystem(crs) if crs else QgsCoordinateReferenceSystem())
    kinds = {name: type(next((v for v in values if v is not None), "")) for name, values in columns.items()}
    layer.dataProvider().addAttributes([make_field(name, kind) for name, kind in kinds.items()])
    layer.updateFields()
    for row, shape in enumerate(shapes):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(shape)
        feature.setAttributes([values[row] for values in columns.values()])
        assert layer.dataProvider().addFeature(feature)
    layer.updateExtents()
    return layer


def Watcher(last_text=None):
    """A feedback that keeps its ``texts`` and ``steps``, and cancels on seeing ``last_text``."""
    from qgis.core import QgsProcessingFeedback
    from qgis.PyQt.QtCore import Qt

    class Feedback(QgsProcessingFeedback):
        def setProgressText(self, text):
            self.texts.append(text)
            if text == last_text:
                self.cancel()

    feedback = Feedback()
    feedback.texts, feedback.steps = [], []
    feedback.progressChanged.connect(feedback.steps.append, Qt.ConnectionType.DirectConnection)
    return feedback
