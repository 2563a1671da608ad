"""Runs inside the QGIS desktop: each job in the batch dialog, and then on a selected feature."""

from desktop_driver import (
    GIVEN,
    RECORD,
    iface,
    loaded_output,
    open_table,
    pause,
    play,
    project,
    record,
    registry,
    run_dialog,
    until,
)
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.tools.dataobjects import createContext
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QLocale


def outline_layer(shapes):
    layer = project.addMapLayer(QgsVectorLayer(f"MultiPolygon?crs={GIVEN['crs']}", "Umrisse", "memory"))
    for shape in shapes:
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        layer.dataProvider().addFeature(feature)
    return layer


def numbers(layer):
    return [[row[name] for name in ("ela_cal", "cal_hi", "ela_aar", "ela_aabr")] for row in layer.getFeatures()]


def in_a_batch(algorithm, rows):
    dialog = BatchAlgorithmDialog(registry.createAlgorithmById(f"ela:{algorithm}"), iface.mainWindow())
    dialog.show()
    panel = dialog.mainWidget()
    while panel.batchRowCount() < len(rows):
        panel.addRow()
    for row, values in enumerate(rows):
        for name, value in values.items():
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(value, createContext())
        for name, ending in {"OUTPUT": "gpkg", "SURFACE": "tif"}.items():
            if name in panel.parameter_to_column:
                cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column[name])
                cell.setValue(str(RECORD / f"{algorithm}{row}.{ending}"))
    files = [RECORD / f"{algorithm}{row}.gpkg" for row in range(len(rows))]
    dialog.runButton().click()
    yield from until(lambda: all(file.exists() for file in files))
    yield from pause(0.3)
    dialog.close()
    return [row for file in files for row in numbers(QgsVectorLayer(str(file)))]


def steps():
    record["a number"] = QLocale().toString(1234.5, "f", 1)
    singles, both = [outline_layer([each]) for each in GIVEN["outlines"]], outline_layer(GIVEN["outlines"])
    both.selectByIds([2])
    for algorithm, values in GIVEN["jobs"].items():
        batch = yield from in_a_batch(algorithm, [{**values, "OUTLINES": each.id()} for each in singles])
        selection = QgsProcessingFeatureSourceDefinition(both.id(), True)
        before = set(project.mapLayers())
        dialog = yield from run_dialog(algorithm, {**values, "OUTLINES": selection, "OUTPUT": loaded_output()})
        dialog.close()
        added = (project.mapLayer(each) for each in set(project.mapLayers()) - before)
        (layer,) = (each for each in added if isinstance(each, QgsVectorLayer) and "cal_sd" in each.fields().names())
        context = QgsExpressionContext()
        context.setFeature(next(layer.getFeatures()))
        table, view, clipped = yield from open_table(layer)
        record[algorithm] = {
            "batch": batch,
            "selected": numbers(layer),
            "title": QgsExpression(layer.displayExpression()).evaluate(context),
            "cell": view.model().index(0, 1).data(),
            "clipped headers": clipped,
        }
        table.close()


play(steps())
