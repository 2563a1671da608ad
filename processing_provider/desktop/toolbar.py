"""The button, and how the map tool, the panel and the message bar serve one drawing session after another."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsProject, QgsRasterLayer
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QAction, QFileDialog

from .. import RESOURCES, manual_url
from .conversation import DrawingSession
from .dem_choice import DemChoice
from .dems import lies_under
from .evidence import MORAINE, EvidenceKind
from .job import Job
from .layer_group import DEM_PROPERTY, earlier_groups, layers_of
from .line_tool import LineTool
from .messages import BarMessage, Level
from .panel import EvidencePanel
from .statements import bar_message

_MENU = "&ELA"


class MoraineButton:
    def __init__(self, iface: QgisInterface) -> None:
        self._iface, self._canvas = iface, iface.mapCanvas()
        self._message, self._dems = BarMessage(iface.messageBar()), DemChoice(iface)
        self._session: DrawingSession | None = None
        #: Those of ended sessions, which may not have stopped yet.
        self._cancelled: list[Job] = []
        self._action = QAction(QIcon(str(RESOURCES / "icon.svg")), "Draw a Moraine, Get a Glacier", iface.mainWindow())
        self._action.setObjectName("elaDrawMoraine")
        self._action.setCheckable(True)
        self._tool, self._panel = LineTool(self._canvas), EvidencePanel(iface.mainWindow())
        self._tool.setAction(self._action)
        # A moment after layers come or go, since their group follows them.
        self._after_change = QTimer(self._panel)
        self._after_change.setSingleShot(True)
        self._connect()
        iface.addToolBarIcon(self._action)
        iface.addPluginToMenu(_MENU, self._action)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self._panel)
        self._panel.hide()

    def remove(self) -> None:
        QgsProject.instance().cleared.disconnect(self._end)
        QgsProject.instance().readProject.disconnect(self._on_layers_changed)
        QgsProject.instance().layersRemoved.disconnect(self._on_layers_changed)
        self._end()
        for job in self._cancelled:
            job.wait()
        self._canvas.unsetMapTool(self._tool)
        self._dems.close()
        self._iface.removeDockWidget(self._panel)
        self._iface.removePluginMenu(_MENU, self._action)
        self._iface.removeToolBarIcon(self._action)
        for each in (self._panel, self._tool, self._action):
            each.deleteLater()

    def _connect(self) -> None:
        panel, tool = self._panel, self._tool
        self._action.triggered.connect(self._toggle)
        tool.drawn.connect(self._on_drawn)
        tool.deactivated.connect(self._dems.remove_hint)
        tool.deactivated.connect(lambda: panel.show_tool(None))
        tool.undo_asked.connect(panel.undo.click)
        tool.redo_asked.connect(panel.redo.click)
        panel.chosen.connect(self._draw)
        panel.closed.connect(lambda: self._canvas.unsetMapTool(tool))
        panel.undo.clicked.connect(lambda: self._attempt(DrawingSession.undo))
        panel.redo.clicked.connect(lambda: self._attempt(DrawingSession.redo))
        panel.report.clicked.connect(lambda: self._attempt(_open_report))
        panel.save.clicked.connect(lambda: self._ask_where_to_save())
        panel.start_anew.clicked.connect(lambda: self._end())
        panel.start_anew.clicked.connect(lambda: self._draw(MORAINE))
        panel.resume.clicked.connect(lambda: self._resume())
        panel.help.clicked.connect(lambda: QDesktopServices.openUrl(QUrl(manual_url("drawing-a-moraine"))))
        self._after_change.timeout.connect(self._refresh)
        QgsProject.instance().cleared.connect(self._end)
        QgsProject.instance().readProject.connect(self._on_layers_changed)
        QgsProject.instance().layersRemoved.connect(self._on_layers_changed)

    def _toggle(self, checked: bool) -> None:
        if checked:
            self._draw(MORAINE)
            self._panel.show_state(self._session)
            self._dems.offer_download_if_none()
        else:
            self._canvas.unsetMapTool(self._tool)

    def _draw(self, kind: EvidenceKind) -> None:
        self._tool.draw(kind)
        if self._canvas.mapTool() is not self._tool:
            self._canvas.setMapTool(self._tool)
        self._panel.setUserVisible(True)
        self._panel.show_tool(kind)

    def _on_drawn(self, drawn: QgsGeometry) -> None:
        self._end_if_closed()
        kind, crs = self._tool.kind, self._canvas.mapSettings().destinationCrs()
        session = self._session
        if session is not None and session.can_undo and lies_under(session.dem, drawn, crs):
            self._attempt(lambda each: each.add(kind, drawn, crs))
        elif kind is MORAINE:
            self._dems.choose(drawn, crs, lambda dem: self._begin(dem, drawn, crs))
        else:
            self._message.show("Not used", "That lies off the glacier's DEM.", Level.Warning)

    def _begin(self, dem: QgsRasterLayer, moraine: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> None:
        self._end()
        self._session = DrawingSession(dem, crs if crs.isValid() else dem.crs(), self._show)
        self._attempt(lambda each: each.add(MORAINE, moraine, crs))

    def _resume(self) -> None:
        """Go on with the group that is selected in the Layers panel, or else with the topmost."""
        self._end()
        groups, selected = earlier_groups(), self._iface.layerTreeView().currentGroupNode()
        if not groups:
            return
        node = selected if selected in groups else groups[0]
        layers = layers_of(node)
        if any(layer.isEditable() for layer in layers.values()):
            self._message.show("ELA", f"First finish editing the layers of '{node.name()}'.", Level.Warning)
            return
        dem = QgsProject.instance().mapLayer(node.customProperty(DEM_PROPERTY))
        self._session = DrawingSession(dem, layers[MORAINE.layer.name].crs(), self._show)
        self._attempt(lambda each: each.resume(node))

    def _on_layers_changed(self, _: object) -> None:
        self._after_change.start(0)

    def _refresh(self) -> None:
        self._end_if_closed()
        if self._session is None:
            self._panel.show_state(None)

    def _end_if_closed(self) -> None:
        if self._session is not None and not self._session.is_open:
            self._end()

    def _end(self) -> None:
        session, self._session = self._session, None
        if session is not None:
            session.end()
            self._cancelled = [job for job in (*self._cancelled, *session.jobs) if job.is_running]
        self._show()

    def _attempt(self, step: Callable[[DrawingSession], object]) -> None:
        self._end_if_closed()
        if self._session is not None:
            try:
                step(self._session)
            except OSError as error:
                self._message.show("Not saved", str(error), Level.Critical)

    def _show(self) -> None:
        session = self._session if self._session and self._session.is_open else None
        self._panel.show_state(session)
        if session is None or not session.can_undo:
            self._message.remove()
            if self._tool.kind is not MORAINE and self._canvas.mapTool() is self._tool:
                self._draw(MORAINE)
        elif session.result is None:
            cancel = ("Cancel", lambda: self._attempt(DrawingSession.cancel))
            self._message.show("ELA", f"Growing the ice on '{session.dem_name}'…", Level.Info, cancel)
        else:
            self._message.show(*bar_message(session.result, session.earlier_result, session.dem_name))

    def _ask_where_to_save(self) -> None:
        start = Path(QgsProject.instance().homePath() or Path.home()) / "glaciers"
        dialog = QFileDialog(self._panel, "Name a New Folder for the Glaciers", str(start))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.fileSelected.connect(lambda name: self._attempt(lambda each: self._save(each, Path(name))))
        dialog.open()

    def _save(self, session: DrawingSession, wanted: Path) -> None:
        folder = session.save(wanted)
        has_report = session.result is not None and session.result.reports
        text = f"In {folder}." + ("" if has_report else " There is no report, as matplotlib is missing.")
        self._message.show("Saved", text, Level.Success, ("Open Folder", lambda: _open(str(folder))))


def _open_report(session: DrawingSession) -> None:
    for report in session.result.reports if session.result else ():
        _open(report)


def _open(path: str) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))
