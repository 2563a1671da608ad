"""Runs inside the QGIS desktop: photographs the product on the example, for tools/pictures.py."""

from pathlib import Path

import processing
from desktop_driver import (
    GIVEN,
    RECORD,
    answered,
    bar,
    begin_on,
    click,
    draw,
    group_layers,
    iface,
    in_the_panel,
    look_at,
    main_job_values,
    open_table,
    pause,
    photograph,
    play,
    press_the_button,
    project,
    record,
    run_dialog,
    window,
)
from qgis.core import QgsVectorLayer
from qgis.gui import QgsProcessingToolboxTreeView
from qgis.PyQt.QtWidgets import QDockWidget

EXAMPLE = Path(GIVEN["example"])
CLICKS = 7


def clicks_along(file):
    line = next(QgsVectorLayer(str(EXAMPLE / file)).getFeatures()).geometry()
    points = (line.interpolate(0.999 * line.length() * step / (CLICKS - 1)).asPoint() for step in range(CLICKS))
    return [(point.x(), point.y()) for point in points]


def frame(layer):
    yield from look_at(layer.extent().scaled(1.1).toRectF().getCoords())


def shoot(widget, name):
    yield from pause(0.5)
    widget.grab().save(str(RECORD / f"{name}.png"))


def toolbox():
    dock = window.findChild(QDockWidget, "ProcessingToolbox")
    dock.setFloating(True)
    dock.show()
    dock.resize(430, 600)
    tree = dock.findChild(QgsProcessingToolboxTreeView)
    tree.setFilterString("equilibrium")
    yield from shoot(dock, "toolbox")
    dock.hide()


def main_job():
    for algorithm in ("estimate", "reconstruct"):
        dialog = processing.createAlgorithmDialog(f"ela:{algorithm}")
        dialog.show()
        dialog.resize(900, 950)
        yield from shoot(dialog, algorithm)
        dialog.close()
    dialog = yield from run_dialog("estimate", main_job_values("OUTPUT", "CAL_LINES", "TRANSECTS"))
    yield from shoot(dialog, "log")
    dialog.close()
    results = [layer for layer in project.mapLayers().values() if isinstance(layer, QgsVectorLayer)]
    (glaciers,) = (layer for layer in results if "cal_sd" in layer.fields().names())
    yield from frame(glaciers)
    yield from photograph("map")
    table, _, record["clipped headers"] = yield from open_table(glaciers)
    table.resize(1400, 200)
    yield from shoot(table, "table")
    table.close()
    form = iface.getFeatureForm(glaciers, next(glaciers.getFeatures()))
    form.show()
    form.resize(700, 520)
    yield from shoot(form, "form")
    form.close()
    project.removeMapLayers([layer.id() for layer in results])


def map_tool():
    yield from press_the_button()
    yield from draw(clicks_along("moraines.gpkg"))
    yield from answered()
    yield from click(in_the_panel("Valley"))
    yield from frame(group_layers()[-1])
    for item in bar.items()[1:]:
        bar.popWidget(item)
    yield from photograph("moraine")


def steps():
    yield from begin_on(EXAMPLE / "dem.tif")
    yield from toolbox()
    yield from main_job()
    yield from map_tool()


play(steps())
