"""The panel beside the map: what to draw next, the answer so far, and undo, redo and save."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QColor, QIcon, QPixmap
from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QPushButton, QTextBrowser, QVBoxLayout, QWidget

from .conversation import DrawingSession
from .evidence import KINDS, MORAINE, EvidenceKind
from .layer_group import earlier_groups
from .statements import panel_html


class EvidencePanel(QgsDockWidget):
    #: The ``EvidenceKind`` whose button was pressed.
    chosen = pyqtSignal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__("Former Glacier", parent)
        self.setObjectName("elaFormerGlacier")
        self._kinds = {kind: self._kind_button(kind) for kind in KINDS}
        self._how, self._answer = QLabel(), QTextBrowser()
        self._how.setWordWrap(True)
        self._how.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.undo = _button("Undo", "/mActionUndo.svg", "Take back the last line")
        self.redo = _button("Redo", "/mActionRedo.svg", "Put it back")
        self.report = _button("Report", "/mIconHtml.svg", "Open each glacier's maps and profiles in the browser")
        self.save = _button("Save…", "/mActionFileSave.svg", "Save evidence, results and report in a new folder")
        self.start_anew = _button(
            "Start Anew", "/mActionFileNew.svg", "Leave these layers as they are, and begin again"
        )
        self.resume = _button("Continue", "/mActionRefresh.svg", "Grow the selected group's glaciers again, and go on")
        self.help = _button("Help", "/mActionHelpContents.svg", "Open the manual")
        body = QWidget()
        column = QVBoxLayout(body)
        column.addLayout(_in_pairs(*self._kinds.values()))
        column.addWidget(self._how)
        column.addWidget(self._answer, 1)
        column.addLayout(
            _in_pairs(self.undo, self.redo, self.report, self.save, self.start_anew, self.resume, self.help)
        )
        self.setWidget(body)
        self.show_tool(None)
        self.show_state(None)

    def show_tool(self, drawing: EvidenceKind | None) -> None:
        for kind, button in self._kinds.items():
            button.setChecked(kind is drawing)
        self._how.setText(drawing.layer.help if drawing else "Choose what to draw.")

    def show_state(self, session: DrawingSession | None) -> None:
        has_moraine = session is not None and session.can_undo
        result = session.result if session else None
        for kind, button in self._kinds.items():
            button.setEnabled(kind is MORAINE or has_moraine)
        self.undo.setEnabled(has_moraine)
        self.start_anew.setEnabled(has_moraine)
        self.resume.setEnabled(not has_moraine and bool(earlier_groups()))
        self.redo.setEnabled(session is not None and session.can_redo)
        self.save.setEnabled(result is not None and bool(result.layers))
        self.report.setEnabled(result is not None and bool(result.reports))
        if session is not None and result is not None:
            self._answer.setHtml(panel_html(result, session.earlier_result))
        else:
            start = "Begin with a moraine" + (", or continue an earlier group." if self.resume.isEnabled() else ".")
            self._answer.setPlainText("Growing the ice…" if has_moraine else start)

    def _kind_button(self, kind: EvidenceKind) -> QPushButton:
        swatch = QPixmap(12, 12)
        swatch.fill(QColor(kind.layer.style.colour))
        button = QPushButton(QIcon(swatch), kind.button)
        button.setCheckable(True)
        button.setToolTip(kind.layer.help)
        button.clicked.connect(lambda: self.chosen.emit(kind))
        return button


def _button(label: str, icon: str, tip: str) -> QPushButton:
    button = QPushButton(QgsApplication.getThemeIcon(icon), label)
    button.setToolTip(tip)
    return button


def _in_pairs(*buttons: QPushButton) -> QGridLayout:
    grid = QGridLayout()
    for number, button in enumerate(buttons):
        grid.addWidget(button, *divmod(number, 2))
    return grid
