"""Getting the DEM for a first moraine: the one that lies under it, one that the user picks, or a download."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsProject, QgsRasterLayer, QgsReferencedRectangle
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QDialog, QInputDialog
from qgis.utils import isPluginLoaded

from .dems import lies_under, possible_dems
from .messages import BarMessage, Level


class DemChoice:
    def __init__(self, iface: QgisInterface) -> None:
        self._iface, self._hint = iface, BarMessage(iface.messageBar())
        self._dialog: QDialog | None = None

    def offer_download_if_none(self) -> None:
        if not possible_dems(QgsProject.instance()):
            self._offer_download("The project has no DEM.")

    def choose(
        self, moraine: QgsGeometry, crs: QgsCoordinateReferenceSystem, then: Callable[[QgsRasterLayer], None]
    ) -> None:
        self.remove_hint()
        dems = [dem for dem in possible_dems(QgsProject.instance()) if lies_under(dem, moraine, crs)]
        if not dems:
            self._offer_download("No DEM of the project lies under this moraine.")
        elif len(dems) == 1:
            then(dems[0])
        else:
            # Numbered, as layers may share a name.
            labelled = {f"{number}. {dem.name()}": dem for number, dem in enumerate(dems, 1)}
            dialog = QInputDialog(self._iface.mainWindow())
            dialog.setWindowTitle("ELA")
            dialog.setLabelText("Which layer is the DEM of the valley?")
            dialog.setComboBoxItems(list(labelled))
            dialog.textValueSelected.connect(lambda label: then(labelled[label]))
            self._replace_dialog(dialog)
            dialog.open()

    def remove_hint(self) -> None:
        self._hint.remove()

    def close(self) -> None:
        self.remove_hint()
        self._replace_dialog(None)

    def _offer_download(self, problem: str) -> None:
        where = "zoom to the whole valley" if QgsProject.instance().count() else "find the valley on a base map"
        text = f"{problem} Add one, or {where} and download it. Then draw the moraine."
        self._hint.show("ELA", text, Level.Warning, ("Download a DEM…", self._open_download))

    def _open_download(self) -> None:
        """Open the dialog of ``ela:getdem`` on the map's view. Only its own Run button starts the download."""
        if not isPluginLoaded("processing"):
            self._hint.show("ELA", "First enable the Processing plugin, in the Plugin Manager.", Level.Warning)
            return
        from processing import createAlgorithmDialog

        self._hint.show("ELA", "Once the DEM is on the map, draw the moraine.", Level.Info)
        canvas = self._iface.mapCanvas()
        view = QgsReferencedRectangle(canvas.extent(), canvas.mapSettings().destinationCrs())
        shows_a_place = view.crs().isValid() and QgsProject.instance().count()
        dialog = createAlgorithmDialog("ela:getdem", {"EXTENT": view} if shows_a_place else {})
        self._replace_dialog(dialog)
        dialog.show()

    def _replace_dialog(self, dialog: QDialog | None) -> None:
        if self._dialog is not None and not sip.isdeleted(self._dialog):
            self._dialog.close()
            if isinstance(self._dialog, QInputDialog):  # An algorithm's dialog deletes itself, once its run has ended.
                self._dialog.deleteLater()
        self._dialog = dialog
