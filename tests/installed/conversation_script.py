"""Runs inside the QGIS desktop: adds evidence to a glacier with the real pointer, saves it, and opens it again."""

import shutil
from pathlib import Path

from desktop_driver import (
    GIVEN,
    answered,
    begin_on,
    canvas,
    click,
    draw,
    group_layers,
    groups,
    in_the_panel,
    photograph,
    play,
    press_the_button,
    project,
    record,
    save_in,
    window,
)
from qgis.core import QgsApplication, QgsProcessingUtils, QgsVectorLayer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QDockWidget, QTextBrowser

record["runs"] = 0


def count_run(task):
    record["runs"] += "Reconstruct" in QgsApplication.taskManager().task(task).description()


def on_the_map():
    evidence, results = group_layers()[:-3], group_layers()[-3:]
    (glacier,) = results[-1].getFeatures()
    return {
        "evidence": [layer.name() for layer in evidence],
        "result layers": [layer.id() for layer in results],
        "ela_cal": glacier["ela_cal"],
        "outline": glacier.geometry().asWkt(),
        "panel": window.findChild(QDockWidget, "elaFormerGlacier").findChild(QTextBrowser).toPlainText(),
    }


def looks(layer):
    renderer = layer.renderer()
    legend = renderer.legendSymbolItems()
    return {
        "features": layer.featureCount(),
        "colour": legend[0].symbol().color().name(),
        "ticked": [renderer.legendSymbolItemChecked(each.ruleKey()) for each in legend],
        "label": layer.labeling().settings().fieldName if layer.labelsEnabled() else "",
        "first columns": [column.name for column in layer.attributeTableConfig().columns()[:3]],
    }


def steps():
    # Where a downloaded DEM lies.
    yield from begin_on(shutil.copyfile(GIVEN["dem"], QgsProcessingUtils.generateTempFilename("dem.tif")))
    QgsApplication.taskManager().taskAdded.connect(count_run)
    yield from press_the_button()
    yield from draw(GIVEN["moraine"])
    yield from answered()
    record["moraine"] = on_the_map()
    group_layers()[0].renderer().symbol().setColor(QColor("#123456"))
    yield from click(in_the_panel("Valley"))
    yield from draw(GIVEN["valley"])
    yield from answered()
    record["valley"] = on_the_map()
    yield from photograph("valley")
    for label, name in (("Undo", "undone"), ("Redo", "redone")):
        yield from click(in_the_panel(label))
        yield from answered()
        record[name] = on_the_map()

    yield from save_in(GIVEN["folder"])
    record["saved"] = {layer.name(): looks(layer) for layer in group_layers()}
    record["from the GeoPackage alone"] = {
        layer.name(): looks(QgsVectorLayer(layer.source())) for layer in group_layers()
    }
    saved = Path(group_layers()[0].source()).parent
    project.clear()
    project.read(str(saved / "glaciers.qgz"))
    yield from photograph("opened")
    record["opened again"] = {layer.name(): looks(layer) for layer in group_layers()}
    record["sources"] = [layer.source() for layer in project.mapLayers().values() if layer.isValid()]
    record["in view"] = canvas.extent().contains(group_layers()[-1].extent())
    yield from click(in_the_panel("Continue"))
    yield from answered()
    record["continued"], record["groups"] = on_the_map(), len(groups())


play(steps())
