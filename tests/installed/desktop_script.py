"""Runs inside the QGIS desktop: uses the dialogs as a person would, and records what happens."""

import sys
from pathlib import Path

import processing
import qgis.utils
from desktop_driver import (
    GIVEN,
    RECORD,
    add_hillshade,
    iface,
    main_job_values,
    pause,
    photograph,
    play,
    project,
    record,
    registry,
    tidy_window,
)

EXAMPLE = Path(GIVEN["example"])
record["elas"] = []


def main_dialog(**more):
    values = main_job_values("OUTPUT", "TRANSECTS", "ELA_LINES")
    dialog = processing.createAlgorithmDialog("ela:estimate", {**values, **more})
    dialog.show()
    return dialog


def result_layers():
    return [layer for layer in project.mapLayers().values() if layer.providerType() == "memory"]


def run_main_job(**more):
    project.removeMapLayers([layer.id() for layer in result_layers()])
    dialog = main_dialog(**more)
    dialog.runButton().click()
    while len(result_layers()) < 3 or not dialog.runButton().isEnabled():
        yield
    (layer,) = (layer for layer in result_layers() if "ela_lo" in layer.fields().names())
    record["elas"].append(next(layer.getFeatures())["ela"])
    record["styled"] = [layer.labelsEnabled(), layer.renderer().type(), layer.fields().field("ela").alias()]
    dialog.close()


def cancel_a_long_run():
    dialog = main_dialog(SIMULATIONS=1_000_000)
    before = len(project.mapLayers())
    dialog.runButton().click()
    yield from pause(3)
    record["was_running"] = not dialog.runButton().isEnabled()
    dialog.cancelButton().click()
    while not dialog.runButton().isEnabled():
        yield
    record["layers_after_cancel"] = len(project.mapLayers()) - before
    dialog.close()


def photograph_all():
    yield from tidy_window()
    iface.layerTreeView().expandAll()
    iface.mapCanvas().setExtent(
        max((layer.extent() for layer in result_layers()), key=lambda box: box.area()).buffered(600)
    )
    iface.mapCanvas().refresh()
    yield from photograph("desktop")
    for algorithm in registry.providerById("ela").algorithms():
        dialog = processing.createAlgorithmDialog(algorithm.id())
        dialog.show()
        dialog.resize(800, 950)
        yield from pause(0.2)
        dialog.grab().save(str(RECORD / f"{algorithm.name()}.png"))
        dialog.close()


def steps():
    add_hillshade(EXAMPLE / "dem.tif")
    # matplotlib is first loaded in a later run than scipy, on a pool thread that has been used before.
    for more in ({}, {}, {"REPORT": str(RECORD / "report.html")}):
        yield from run_main_job(**more)
    yield from photograph_all()
    yield from cancel_a_long_run()
    yield from pause(0.5)
    qgis.utils.unloadPlugin("ela_qgis")
    record["unloaded"] = registry.providerById("ela") is None
    record["left_behind"] = [name for name in sys.modules if name.startswith("ela_qgis")]
    qgis.utils.loadPlugin("ela_qgis")
    qgis.utils.startPlugin("ela_qgis")
    yield from run_main_job()


play(steps())
