"""Symbols and labels for the layers that QGIS loads when an algorithm ends."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsRendererCategory,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsStyle,
    QgsSymbol,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ...ela_plugin.stages.colours import stage_colours
from ..framework.outputs import Geometry, Output, RasterOutput, Style
from .attributes import arrange_attributes


@dataclass(frozen=True)
class ByStage(Style):
    """A colour for each 'stage' that the layer turns out to hold. Younger ones, by 'stage_no', are drawn on top."""


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, output: Output | RasterOutput) -> None:
        super().__init__()
        self._output = output

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        apply_style(layer, self._output)
        _waiting.remove(self)


# QGIS owns the C++ half of a post-processor, but the Python half must be kept alive until it has run.
_waiting: list[_Styler] = []


def style_on_load(context: QgsProcessingContext, destination: str, output: Output | RasterOutput) -> None:
    if context.willLoadLayerOnCompletion(destination):
        _waiting.append(_Styler(output))
        context.layerToLoadOnCompletionDetails(destination).setPostProcessor(_waiting[-1])


def apply_style(layer: QgsMapLayer, output: Output | RasterOutput) -> None:
    if isinstance(output, RasterOutput):
        _style_raster(layer, output)
    else:
        _style_vector(layer, output)
    layer.triggerRepaint()


def _style_vector(layer: QgsVectorLayer, output: Output) -> None:
    arrange_attributes(layer, output)
    if output.geometry is Geometry.NONE:
        return
    style = output.style
    if isinstance(style, ByStage):
        layer.setRenderer(_by_stage(layer, output))
        layer.setOpacity(0.75 if output.geometry is Geometry.POLYGON else 1.0)
    elif style.classify:
        categories = [
            QgsRendererCategory(value, _symbol(output, colour), text, value not in style.unticked)
            for value, text, colour in style.classes
        ]
        layer.setRenderer(QgsCategorizedSymbolRenderer(style.classify, categories))
    else:
        layer.setRenderer(QgsSingleSymbolRenderer(_symbol(output, style.colour)))
    if style.label:
        layer.setLabeling(_labelling(output))
        layer.setLabelsEnabled(True)


def _by_stage(layer: QgsVectorLayer, output: Output) -> QgsCategorizedSymbolRenderer:
    """A symbol for each stage, in its colour."""
    names = {each["stage_no"]: each["stage"] for each in layer.getFeatures() if each["stage_no"]}
    colours = stage_colours(max(names, default=0))
    categories = [
        QgsRendererCategory(name, _symbol(output, colours[number - 1]), name) for number, name in sorted(names.items())
    ]
    renderer = QgsCategorizedSymbolRenderer('"stage"', categories)
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause('"stage_no"', False)]))
    renderer.setOrderByEnabled(True)
    return renderer


def _symbol(output: Output, colour: str) -> QgsSymbol:
    width = str(output.style.width)
    if output.geometry is Geometry.POLYGON:
        rgb = QColor(colour).getRgb()[:3]
        # Stages lie on each other, and their colours would mix: they are pale and solid, in a translucent layer.
        is_stacked = isinstance(output.style, ByStage)
        fill = ",".join(map(str, [*(191 + each // 4 for each in rgb), 255] if is_stacked else [*rgb, 50]))
        return QgsFillSymbol.createSimple({"color": fill, "outline_color": colour, "outline_width": width})
    if output.geometry is Geometry.LINE:
        return QgsLineSymbol.createSimple({"line_color": colour, "line_width": width, "capstyle": "round"})
    return QgsMarkerSymbol.createSimple({"color": colour, "outline_color": "white", "size": "1.6"})


def _labelling(output: Output) -> QgsVectorLayerSimpleLabeling:
    """The labels of an output's features."""
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.8)
    text = QgsTextFormat()
    text.setSize(10 if output.per_glacier else 8)
    font = text.font()
    font.setBold(output.per_glacier)
    text.setFont(font)
    text.setColor(QColor("#1d2630"))
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = output.style.label, True
    placements = QgsPalLayerSettings.Placement
    if output.geometry is not Geometry.POINT:
        settings.placement = placements.Line if output.geometry is Geometry.LINE else placements.Horizontal
    settings.multilineAlign = QgsPalLayerSettings.MultiLineAlign.MultiCenter
    settings.priority = 8 if output.per_glacier else 5
    settings.setFormat(text)
    return QgsVectorLayerSimpleLabeling(settings)


def _ice_ramp() -> QgsGradientColorRamp:
    """A colour ramp from the blue of a bare tongue to the white of snow."""
    return QgsGradientColorRamp(QColor("#86bcdc"), QColor("#ffffff"))


def _style_raster(layer: QgsRasterLayer, output: RasterOutput) -> None:
    ramp = _ice_ramp() if output.ramp == "Ice" else QgsStyle.defaultStyle().colorRamp(output.ramp)
    if ramp is None or output.limits is None:
        return
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
    renderer.setClassificationMin(output.limits[0])
    renderer.setClassificationMax(output.limits[1])
    renderer.createShader(ramp, QgsColorRampShader.Type.Interpolated, QgsColorRampShader.ClassificationMode.Continuous)
    layer.setRenderer(renderer)
