"""A result layer's attribute table and form. Only the display is set: the stored values stay as they are."""

from __future__ import annotations

import re

from qgis.core import (
    QgsAttributeEditorContainer,
    QgsAttributeEditorField,
    QgsEditFormConfig,
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsProperty,
    QgsPropertyCollection,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QFontMetrics
from qgis.PyQt.QtWidgets import QApplication

from ..framework.answers import label_expression
from ..framework.outputs import Field, Output

#: The form's tabs between the first and the input's, and the names of the fields that each takes.
_TABS = {
    "Other ELAs": r"ela(_\w+)?|(aar|aabr|ama|meg|thar)_(sd|lo|hi)",
    "Errors": r"cal_\w+|\w+_(sd|se|lo|hi)",
    "Shape": r"(z|h|area|volume|length|slope|tau)_\w+",
    "Details": r".*",
}
#: How many results follow the status in the table, if the output names none.
_USUAL_COLUMNS = 6
#: A quantity in one of these units is shown whole, unless its field asks for decimals.
_WHOLE_UNITS = ("m", "mm", "m²", "m³/a", "kPa", "kg/m³", "W/m²", "%")
#: Widths in characters: the least of any column, and that of the texts that need more than their header.
_LEAST_WIDTH, _TEXT_WIDTHS = 5, {"glacier_id": 12, "status": 7, "message": 50}
#: Pixels beside a header, for its margins and the arrow of sorting.
_HEADER_MARGIN = 26
#: Where the fields begin that an earlier algorithm added to the input.
_EARLIER_RESULT = re.compile(r"status_\d+")


def arrange_attributes(layer: QgsVectorLayer, output: Output) -> None:
    """Set headers, decimals, the order and widths of the columns, and the form."""
    own = {field.name: field for field in output.fields if layer.fields().lookupField(field.name) >= 0}
    inherited = [name for name in layer.fields().names() if name.lower() not in own]
    first = [name for name in _first_columns(output) if name in own]
    form = layer.editFormConfig()
    headers = [field.column_header for field in own.values()]
    for field, header in zip(own.values(), headers):
        index = layer.fields().lookupField(field.name)
        layer.setFieldAlias(index, header if headers.count(header) == 1 else field.name)
        _label_in_form(form, field)
        if field.kind is float and not output.is_edited:
            layer.setEditorWidgetSetup(index, _rounding_widget(field))
            form.setReadOnly(index, True)  # Saving a form writes back what its widgets show.
        elif field.name == "message":
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("TextEdit", {"IsMultiline": True}))
    if output.per_glacier:
        _make_tabs(layer, form, _tabs(first, list(own), inherited))
    layer.setEditFormConfig(form)
    _set_columns(layer, first + _users_columns(inherited))
    if "glacier_id" in own:  # The title of a row in the form, and in Identify Results.
        answer = f" || coalesce(': ' || replace({label_expression(output.answers)}, '\\n', ', '), '')"
        layer.setDisplayExpression('"glacier_id"' + (answer if output.answers else ""))


def _first_columns(output: Output) -> list[str]:
    names = [field.name for field in output.fields]
    if not output.per_glacier:
        return sorted(names, key=lambda name: name == "message")
    lead = ["glacier_id", *(output.answers[0].fields if output.answers else ()), "status"]
    usual = [name for name in names if name not in (*lead, "message") and not name.startswith("cal_")]
    return list(dict.fromkeys([*lead, *(output.columns or usual[:_USUAL_COLUMNS]), "message"]))


def _users_columns(inherited: list[str]) -> list[str]:
    """The input's columns that the table shows: those before any earlier run's results, less a GeoPackage's key."""
    end = next((number for number, name in enumerate(inherited) if _EARLIER_RESULT.fullmatch(name)), None)
    return [name for name in inherited[:end] if not re.fullmatch(r"(fid|glacier_id)(_\d+)?", name)]


def _rounding_widget(field: Field) -> QgsEditorWidgetSetup:
    """The table's widget that shows a number rounded, and stores it whole."""
    decimals = field.digits or (0 if field.unit in _WHOLE_UNITS else 2)
    limits = {"Min": -1e15, "Max": 1e15, "AllowNull": True}
    return QgsEditorWidgetSetup("Range", {"Style": "SpinBox", "Precision": decimals, **limits})


def _label_in_form(form: QgsEditFormConfig, field: Field) -> None:
    """Label a field in the form with its whole label, and the name that the manual and scripts use."""
    properties = QgsPropertyCollection()
    label = QgsProperty.fromExpression(QgsExpression.quotedString(f"{field.alias}  [{field.name}]"))
    properties.setProperty(QgsEditFormConfig.DataDefinedProperty.Alias, label)
    form.setDataDefinedFieldProperties(field.name, properties)


def _tabs(first: list[str], own: list[str], inherited: list[str]) -> dict[str, list[str]]:
    tabs: dict[str, list[str]] = {"Result": first, **{title: [] for title in _TABS}, "From the input": inherited}
    for name in own:
        if name not in first:
            tabs[next(title for title, pattern in _TABS.items() if re.fullmatch(pattern, name))].append(name)
    return {title: names for title, names in tabs.items() if names}


def _make_tabs(layer: QgsVectorLayer, form: QgsEditFormConfig, tabs: dict[str, list[str]]) -> None:
    form.setLayout(QgsEditFormConfig.EditorLayout.TabLayout)
    form.clearTabs()
    for title, names in tabs.items():
        tab = QgsAttributeEditorContainer(title, None)
        tab.setIsGroupBox(False)
        for name in names:
            tab.addChildElement(QgsAttributeEditorField(name, layer.fields().lookupField(name), tab))
        form.addTab(tab)


def _set_columns(layer: QgsVectorLayer, shown: list[str]) -> None:
    font = QApplication.font()
    font.setBold(True)  # As the header of a selected column is.
    metrics, config = QFontMetrics(font), layer.attributeTableConfig()
    columns = sorted(config.columns(), key=lambda each: shown.index(each.name) if each.name in shown else len(shown))
    for column in columns:
        column.hidden = column.name not in shown
        if column.name:
            header = layer.attributeDisplayName(layer.fields().lookupField(column.name))
            texts = (header, "0" * _TEXT_WIDTHS.get(column.name, _LEAST_WIDTH))
            column.width = max(map(metrics.horizontalAdvance, texts)) + _HEADER_MARGIN
    config.setColumns(columns)
    layer.setAttributeTableConfig(config)
