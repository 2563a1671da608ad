"""Runs inside the QGIS desktop: presses the toolbar's button and draws moraines, with the real pointer."""

import gc
import sys
import time

import processing
import qgis.utils
from desktop_driver import (
    GIVEN,
    add_hillshade,
    answered,
    bar,
    begin_on,
    canvas,
    click,
    draw,
    group_layers,
    groups,
    iface,
    in_the_bar,
    in_the_panel,
    look_at,
    open_dialog,
    pause,
    photograph,
    play,
    press_the_button,
    project,
    record,
    save_in,
    tidy_window,
    until,
    window,
)
from qgis.core import QgsApplication
from qgis.gui import QgsGui, QgsMapTool, QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QDialogButtonBox, QDockWidget, QInputDialog

JOBS = "ela_qgis.processing_provider.desktop.job"
record["glaciers"] = []


def note_glacier():
    yield from until(lambda: len(groups()) > len(record["glaciers"]))
    yield from answered()
    layers = group_layers()
    record["glaciers"].append(
        {
            "ela_cal": next(layers[-1].getFeatures())["ela_cal"],
            "features": [layer.featureCount() for layer in layers],
            "labelled": layers[-1].labelsEnabled(),
            "message": f"{bar.currentItem().title()}: {bar.currentItem().text()}",
        }
    )
    yield from click(in_the_panel("Start Anew"))


def elas():
    return [glacier["ela_cal"] for glacier in group_layers()[-1].getFeatures()]


def history():
    if hasattr(QgsGui, "historyProviderRegistry"):
        return [each.entry["python_command"] for each in QgsGui.historyProviderRegistry().queryEntries()]
    from processing.core.ProcessingLog import ProcessingLog

    return [each.text for each in ProcessingLog.getLogEntries()]


def slow_the_core_down():
    """So that a run is still under way when the pointer gets to Cancel."""
    monitor = sys.modules["ela_qgis.ela_plugin.messages.monitor"].Monitor
    check = monitor.check
    monitor.check = lambda *given: time.sleep(0.5) or check(*given)


def traces():
    """Of the plugin, in QGIS."""
    actions = [each for each in window.findChildren(QAction) if "Moraine" in each.text()]
    return {
        "actions": len(actions) + sum("ELA" in each.text() for each in iface.pluginMenu().actions()),
        "panels": len(window.findChildren(QDockWidget, "elaFormerGlacier")),
        "map tools": sum("ela_qgis" in type(each).__module__ for each in canvas.findChildren(QgsMapTool)),
        "messages": sum(not item.title().startswith("Task ") for item in bar.items()),
        "tasks": QgsApplication.taskManager().countActiveTasks(),
        "modules": sum(name.startswith("ela_qgis") for name in sys.modules),
    }


def on_a_bed():
    yield from begin_on(GIVEN["dem"])
    items = len(canvas.scene().items())
    gc.disable()  # So that the finished jobs are still there to look at.
    yield from press_the_button()
    for moraine, ending in zip(GIVEN["moraines"], ("right click", "double click")):
        yield from draw(moraine, ending)
        yield from answered()
    record["message"] = f"{bar.currentItem().title()}: {bar.currentItem().text()}"
    record["from moraines"] = elas()
    for kind, ending in (("Valley", "right click"), ("Trimline", "keys"), ("Bare ground", "right click")):
        yield from click(in_the_panel(kind))
        yield from draw(GIVEN[kind], ending)
        yield from answered()
    record["from all"] = elas()
    jobs = [each for each in gc.get_objects() if type(each) is sys.modules[JOBS].Job]
    record["layers_of_finished_jobs"] = [each._context.temporaryLayerStore().count() for each in jobs]
    del jobs
    gc.enable()
    record["drawn"] = [[each.geometry().asWkt() for each in layer.getFeatures()] for layer in group_layers()[:4]]
    record["history"] = history()
    last = next(command for command in record["history"] if "'BARE'" in command and "'TRIMLINES'" in command)
    record["repeated"] = [each["ela_cal"] for each in eval(last, {"processing": processing})["OUTPUT"].getFeatures()]
    yield from save_in(GIVEN["folder"])
    record["saved"] = elas()
    for _ in range(3):
        QTest.keyClick(canvas, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    record["undone"] = elas()
    project.layerTreeRoot().removeChildNode(groups()[0])
    yield from pause(0.2)
    record["can_go_on_without_its_layers"] = in_the_panel("Undo").isEnabled() or in_the_panel("Redo").isEnabled()

    slow_the_core_down()
    layers = len(project.mapLayers())
    yield from draw(GIVEN["moraines"][0])
    yield from until(lambda: in_the_bar("Cancel"))
    yield from pause(0.5)
    record["was_running"] = traces()["tasks"]
    yield from click(in_the_bar("Cancel"))
    yield from until(lambda: not traces()["tasks"] and not in_the_bar("Cancel"))

    # With a run under way, and a line half drawn.
    yield from draw(GIVEN["moraines"][1])
    yield from draw(GIVEN["moraines"][1], "unfinished")
    record["before_unloading"] = {**traces(), "canvas items": len(canvas.scene().items()) - items}
    qgis.utils.unloadPlugin("ela_qgis")
    yield from pause(1.5)
    record["left_behind"] = {**traces(), "canvas items": len(canvas.scene().items()) - items}
    record["layers_of_cancelled_runs"] = len(project.mapLayers()) - layers


def from_nothing():
    (moraine,) = GIVEN["moraines"]
    yield from tidy_window()
    base_map = iface.addVectorLayer(f"Point?crs={GIVEN['crs']}", "base map", "memory")
    yield from pause(0.5)
    yield from look_at(GIVEN["view"])
    yield from press_the_button()
    yield from until(lambda: in_the_bar("Download a DEM…"))
    yield from photograph("offer")
    yield from click(in_the_bar("Download a DEM…"))
    yield from until(lambda: open_dialog(QgsProcessingAlgorithmDialogBase))
    dialog = open_dialog(QgsProcessingAlgorithmDialogBase)
    dialog.setParameters({"SOURCE_URL": GIVEN["server"]})
    assert dialog.createProcessingParameters()["SOURCE_URL"] == GIVEN["server"]
    yield from pause(0.5)
    record["agreed_at"] = time.time()
    dialog.runButton().click()
    yield from until(lambda: project.count() == 2 and dialog.runButton().isEnabled())
    dialog.close()
    project.removeMapLayer(base_map)
    (downloaded,) = project.mapLayers()
    yield from draw(moraine)
    yield from note_glacier()

    groups()[0].setItemVisibilityChecked(False)
    iface.layerTreeView().setCurrentLayer(project.mapLayer(downloaded))
    add_hillshade(GIVEN["dem"])
    yield from draw(moraine)
    yield from until(lambda: open_dialog(QInputDialog))
    dialog = open_dialog(QInputDialog)
    record["offered"] = dialog.comboBoxItems()
    yield from click(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok))
    yield from note_glacier()
    project.layerTreeRoot().removeChildNode(groups()[1])
    project.removeMapLayer(downloaded)

    yield from draw([(x + 50_000, y) for x, y in moraine])
    record["off_the_dem"] = bar.currentItem().text()
    add_hillshade(GIVEN["plain"])
    yield from draw([(x + 50_000, y) for x, y in moraine])
    yield from answered()
    record["on_a_plain"] = [
        bar.currentItem().title(),
        bar.currentItem().text(),
        [each.name() for each in groups()[0].findLayers()],
    ]


play(from_nothing() if "server" in GIVEN else on_a_bed())
