"""What the scripts that run inside the QGIS desktop share. test_desktop.py starts them.

A script is a generator, which yields to let QGIS work. It reads ``GIVEN``, and fills ``record``.
"""

import json
import os
import subprocess
import sys
import time
import traceback
from pathlib import Path

import processing
import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsBilinearRasterResampler,
    QgsHillshadeRenderer,
    QgsPointXY,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QDockWidget, QFileDialog, QLineEdit, QPushButton, QTableView

GIVEN = json.loads(os.environ["ELA_GIVEN"])
RECORD = Path(GIVEN["record"])
iface, project, registry = qgis.utils.iface, QgsProject.instance(), QgsApplication.processingRegistry()
canvas, bar, window = iface.mapCanvas(), iface.messageBar(), iface.mainWindow()
record = {}


def pause(seconds):
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        yield


def until(condition):
    end = time.monotonic() + 240
    while not condition():
        if time.monotonic() > end or "error" in record:
            raise TimeoutError(f"with the messages {[item.text() for item in iface.messageBar().items()]}")
        yield


def click(widget, at=None, button=1, times=1):
    """With the X server's own pointer."""
    spot = widget.mapToGlobal(widget.rect().center() if at is None else at)
    command = f"xdotool mousemove {spot.x()} {spot.y()} sleep 0.05 click --repeat {times} --delay 30 {button}"
    subprocess.run(command.split(), check=True)
    yield from pause(0.15)


def add_hillshade(path):
    dem = iface.addRasterLayer(str(path), Path(path).stem)
    dem.setRenderer(QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 55))
    dem.renderer().setOpacity(0.6)
    dem.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    return dem


def tidy_window():
    for dock in iface.mainWindow().findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    iface.messageBar().clearWidgets()
    iface.mainWindow().setGeometry(0, 0, 1400, 800)
    yield from pause(0.5)


def begin_on(dem):
    yield from tidy_window()
    add_hillshade(dem)
    yield from pause(0.5)


def loaded_output():
    """A temporary output that is put on the map."""
    return QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)


def main_job_values(*outputs):
    """The parameters of ela:estimate on the example."""
    files = {"DEM": "dem.tif", "CENTERLINES": "centerlines.gpkg", "MORAINES": "moraines.gpkg"}
    inputs = {name: str(Path(GIVEN["example"]) / file) for name, file in files.items()}
    return {**inputs, **{name: loaded_output() for name in outputs}}


def photograph(name):
    yield from pause(0.5)
    yield from until(lambda: not iface.mapCanvas().isDrawing())
    iface.mainWindow().grab().save(str(RECORD / f"{name}.png"))


def press_the_button():
    yield from click(iface.pluginToolBar().widgetForAction(window.findChild(QAction, "elaDrawMoraine")))
    yield from pause(0.3)


def in_the_bar(label):
    return next((each for each in bar.findChildren(QPushButton) if each.text() == label and each.isVisible()), None)


def open_dialog(kind):
    return next((each for each in QApplication.topLevelWidgets() if isinstance(each, kind) and each.isVisible()), None)


def look_at(bounds):
    canvas.setExtent(QgsRectangle(*bounds))
    canvas.refresh()
    yield from pause(0.2)


def click_map(point, **how):
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(*point))
    yield from click(canvas.viewport(), QPoint(round(pixel.x()), round(pixel.y())), **how)


def draw(points, ending="right click"):
    x, y = zip(*points)
    margin = max(500, (max(y) - min(y)) / 8)  # The message bar lies over the top of the map.
    yield from look_at((min(x) - margin, min(y) - margin, max(x) + margin, max(y) + margin))
    for point in points[:-1]:
        yield from click_map(point)
    yield from click_map(points[-1], times=2 if ending == "double click" else 1)
    if ending == "right click":
        yield from click_map(points[0], button=3)
    elif ending == "keys":
        yield from click_map((min(x) - 300, min(y) - 300))
        QTest.keyClick(canvas, Qt.Key.Key_Backspace)
        QTest.keyClick(canvas, Qt.Key.Key_Return)


def groups():
    return project.layerTreeRoot().findGroups()


def group_layers():
    """Those of the topmost group, which end with the glaciers."""
    return [node.layer() for node in groups()[0].findLayers()]


def in_the_panel(label):
    panel = window.findChild(QDockWidget, "elaFormerGlacier")
    return next(each for each in panel.findChildren(QPushButton) if each.text() == label)


def answered():
    """Waits for the run that a line has started."""
    yield from pause(0.2)
    yield from until(lambda: not in_the_bar("Cancel") and not QgsApplication.taskManager().countActiveTasks())
    yield from pause(0.2)


def save_in(folder):
    yield from click(in_the_panel("Save…"))
    yield from until(lambda: open_dialog(QFileDialog))
    open_dialog(QFileDialog).findChild(QLineEdit, "fileNameEdit").setText(folder)
    open_dialog(QFileDialog).accept()
    yield from until(lambda: bar.currentItem().title() == "Saved")


def run_dialog(algorithm, values):
    """Presses Run, and gives the dialog once its layers have loaded."""
    dialog, before = processing.createAlgorithmDialog(f"ela:{algorithm}", values), project.count()
    dialog.show()
    dialog.resize(1000, 600)
    yield from pause(0.2)
    dialog.runButton().click()
    yield from until(lambda: project.count() > before and dialog.runButton().isEnabled())
    return dialog


def open_table(layer):
    """The attribute table's window and view, and the headers that are wider than their columns."""
    table = iface.showAttributeTable(layer)
    yield from pause(0.5)
    view = table.findChild(QTableView, "mTableView")
    header, model = view.horizontalHeader(), view.model()
    clipped = [each for each in range(header.count()) if header.sectionSizeHint(each) > header.sectionSize(each)]
    return table, view, [model.headerData(each, Qt.Orientation.Horizontal) for each in clipped]


def play(script):
    def advance():
        try:
            next(script)
            QTimer.singleShot(30, advance)
            return
        except StopIteration:
            pass
        except Exception:
            record.setdefault("error", traceback.format_exc())
            iface.mainWindow().grab().save(str(RECORD / "error.png"))
        (RECORD / "record.json").write_text(json.dumps(record))
        os._exit(0)  # Quitting would ask about the scratch layers.

    # What a slot raises would otherwise only show in a dialog.
    sys.excepthook = lambda *error: record.update(error="".join(traceback.format_exception(*error)))
    QTimer.singleShot(500, advance)
