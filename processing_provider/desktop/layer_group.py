"""The group in the Layers panel that shows the evidence and its glaciers."""

from __future__ import annotations

import uuid

from qgis.core import QgsApplication, QgsDataProvider, QgsLayerTreeGroup, QgsMapLayer, QgsProject, QgsVectorLayer

from ..framework.outputs import Output
from ..writing.styles import apply_style
from .evidence import KINDS, MORAINE
from .job import ALGORITHM, RESULT_TABLES

#: Custom properties, which a project keeps: of a group, its mark and its DEM's id; of a layer, its parameter.
_MARK, DEM_PROPERTY, _PARAMETER = "ela/group", "ela/dem", "ela/parameter"


class LayerGroup:
    """Our group of layers. They are pointed at new data, not replaced, so they keep any style that they were given."""

    def __init__(self, dem_id: str) -> None:
        # By marks and ids, as the user may move or remove any of them.
        self._mark, self._dem_id = uuid.uuid4().hex, dem_id
        self._ids: dict[str, str] = {}
        #: Layers that have nothing to show just now, kept for their styles.
        self._spare: dict[str, QgsVectorLayer] = {}
        outputs = QgsApplication.processingRegistry().algorithmById(ALGORITHM).OUTPUTS
        results = {output.name: output for output in outputs if isinstance(output, Output)}
        self._declared = [*(kind.layer for kind in KINDS), *(results[name] for name in RESULT_TABLES)]

    def adopt(self, node: QgsLayerTreeGroup) -> None:
        """Take over a group that was left or saved earlier."""
        node.setCustomProperty(_MARK, self._mark)
        self._ids = {name: layer.id() for name, layer in layers_of(node).items()}

    def node(self) -> QgsLayerTreeGroup | None:
        groups = QgsProject.instance().layerTreeRoot().findGroups(True)
        return next((group for group in groups if group.customProperty(_MARK) == self._mark), None)

    def layers(self) -> dict[str, QgsVectorLayer]:
        """The group's layers by parameter, from the top down."""
        found = {each.name: QgsProject.instance().mapLayer(self._ids.get(each.name, "")) for each in self._declared}
        return {name: layer for name, layer in found.items() if layer is not None}

    def show(self, sources: dict[str, str], title: str) -> None:
        """Show exactly these ``sources``, which are by parameter."""
        project, node, present = QgsProject.instance(), self.node(), self.layers()
        for name in present.keys() - sources.keys():
            self._spare[name] = present[name].clone()
            project.removeMapLayer(present[name].id())
        if not sources:
            if node is not None and not node.children():
                node.parent().removeChildNode(node)
            return
        if node is None:
            node = project.layerTreeRoot().insertGroup(0, title)
            node.setCustomProperty(_MARK, self._mark)
            node.setCustomProperty(DEM_PROPERTY, self._dem_id)
        node.setName(title)
        for place, output in enumerate(each for each in self._declared if each.name in sources):
            layer = present[output.name] if output.name in present else self._spare.pop(output.name, None)
            if layer is None:
                layer = QgsVectorLayer(sources[output.name], output.label)
                apply_style(layer, output)
                layer.setCustomProperty(_PARAMETER, output.name)
            point_at(layer, sources[output.name])
            layer.setReadOnly(True)  # An edit would not reach the glacier.
            if output.name not in present:
                self._ids[output.name] = layer.id()
                added = node.insertLayer(min(place, len(node.children())), project.addMapLayer(layer, False))
                added.setExpanded(False)
                for is_expanded in (False, True):  # QGIS 3.22's panel follows only a change.
                    node.setExpanded(is_expanded)

    def release(self) -> None:
        """Leave the layers to the user."""
        self._spare.clear()
        for layer in self.layers().values():
            layer.setReadOnly(False)


def layers_of(node: QgsLayerTreeGroup) -> dict[str, QgsVectorLayer]:
    """The layers that we put in a group, by parameter."""
    layers = (each.layer() for each in node.findLayers() if each.layer() is not None and each.layer().isValid())
    return {layer.customProperty(_PARAMETER): layer for layer in layers if layer.customProperty(_PARAMETER)}


def earlier_groups() -> list[QgsLayerTreeGroup]:
    """The project's groups that still have their DEM and a moraine, from the top down."""
    project = QgsProject.instance()
    return [
        node
        for node in project.layerTreeRoot().findGroups(True)
        if project.mapLayer(node.customProperty(DEM_PROPERTY, "")) is not None and MORAINE.layer.name in layers_of(node)
    ]


def point_at(layer: QgsMapLayer, source: str) -> None:
    if layer.source() != source:
        layer.setDataSource(source, layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions())
        layer.triggerRepaint()
