"""Builders for Processing parameters, each with its help text."""

from __future__ import annotations

from enum import IntEnum

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...ela_plugin.common.options import Options
from .outputs import Geometry, Output, RasterOutput, ReportOutput

TABLE_FILES = "*.csv *.CSV *.txt *.tsv *.dat *.xlsx *.ods *.gz *.zip"
TABLE_FILTER = f"Tables ({TABLE_FILES});;All files (*.*)"
_CENTERLINES_HELP = (
    "Trunks and tributaries, drawn in either direction. With a moraine they say which valley the ice came down. "
    "A glacier that has none gets them traced."
)
_TRIMLINES_HELP = (
    "Lines or points on the former ice margin, such as trimlines, crests of lateral moraines or erratics. "
    "Their elevation is read from the DEM, and the shear stress is fitted to it."
)
BARE_HELP = (
    "Ground that is known to have held no ice, such as a nunatak or a valley that did not feed the moraine. "
    "Modelled ice flows round it, and it is cut out of an outline."
)
_SOURCE_TYPES = {
    Geometry.NONE: QgsProcessing.SourceType.TypeVector,
    Geometry.ANY: QgsProcessing.SourceType.TypeVector,
    Geometry.POINT: QgsProcessing.SourceType.TypeVectorPoint,
    Geometry.LINE: QgsProcessing.SourceType.TypeVectorLine,
    Geometry.POLYGON: QgsProcessing.SourceType.TypeVectorPolygon,
}


def explained(parameter: Parameter, help: str, advanced: bool = False) -> Parameter:
    """``parameter`` with its help text, and under "Advanced" if asked."""
    parameter.setHelp(help)
    if advanced:
        parameter.setFlags(parameter.flags() | Parameter.Flag.FlagAdvanced)
    return parameter


def raster(name: str, label: str, help: str, optional: bool = False) -> Parameter:
    return explained(QgsProcessingParameterRasterLayer(name, label, optional=optional), help)


def vector(
    name: str, label: str, help: str, *geometries: Geometry, optional: bool = False, advanced: bool = False
) -> Parameter:
    types = [_SOURCE_TYPES[geometry] for geometry in geometries]
    return explained(QgsProcessingParameterFeatureSource(name, label, types, optional=optional), help, advanced)


def field(name: str, label: str, help: str, layer: str, advanced: bool = False) -> Parameter:
    parameter = QgsProcessingParameterField(name, label, parentLayerParameterName=layer, optional=True)
    return explained(parameter, help, advanced)


def table(name: str, label: str, help: str, optional: bool = False, advanced: bool = False) -> Parameter:
    parameter = QgsProcessingParameterFile(name, label, fileFilter=TABLE_FILTER, optional=optional)
    return explained(parameter, help, advanced)


def tables(name: str, label: str, help: str) -> Parameter:
    files = QgsProcessing.SourceType.TypeFile
    return explained(QgsProcessingParameterMultipleLayers(name, label, files, optional=True), help)


def text(name: str, label: str, help: str) -> Parameter:
    return explained(QgsProcessingParameterString(name, label, optional=True), help)


def folder(name: str, label: str, help: str) -> Parameter:
    return explained(QgsProcessingParameterFolderDestination(name, label, optional=True, createByDefault=False), help)


def dem(
    label: str = "DEM", help: str = "Elevations in any CRS. Only the part around each glacier is read."
) -> Parameter:
    return raster("DEM", label, help)


def outlines(
    help: str = "One polygon or closed line for each glacier, in any CRS.", optional: bool = False
) -> Parameter:
    return vector("OUTLINES", "Glacier outlines", help, Geometry.POLYGON, Geometry.LINE, optional=optional)


def id_field(layer: str = "OUTLINES") -> Parameter:
    return field(
        "ID_FIELD",
        "Field that names each glacier",
        "Copied to 'glacier_id'. Without it, a field called glacier_id is used, or else the feature id.",
        layer,
    )


def thickness() -> Parameter:
    return raster(
        "THICKNESS",
        "Thickness of today's ice",
        "Subtracted from the DEM to expose the bed. Gaps count as no ice. 'Ice thickness' can model it.",
        optional=True,
    )


def moraines(help: str, label: str = "Moraines") -> Parameter:
    return vector("MORAINES", label, help, Geometry.LINE, Geometry.POLYGON, optional=True)


def centerlines(help: str = _CENTERLINES_HELP) -> Parameter:
    return vector("CENTERLINES", "Centerlines", help, Geometry.LINE, optional=True)


def trimlines(help: str = _TRIMLINES_HELP) -> Parameter:
    return vector("TRIMLINES", "Trimlines", help, Geometry.LINE, Geometry.POINT, optional=True)


def bare(help: str = BARE_HELP) -> Parameter:
    return vector("BARE", "Bare ground", help, Geometry.POLYGON, optional=True)


def centerline_id_field() -> Parameter:
    return field(
        "CENTERLINE_ID_FIELD",
        "Field of the centerlines that names each glacier",
        "Used where there are no outlines. A network takes the value of its longest line.",
        "CENTERLINES",
        advanced=True,
    )


def for_option(kind: type[Options], name: str, advanced: bool = False) -> Parameter:
    """The parameter for one field of an ``Options`` class."""
    default, setting = next((default, setting) for each, default, setting in kind.settings() if each == name)
    name, label, optional = name.upper(), setting.label, default is None
    if setting.kind is bool:
        parameter = QgsProcessingParameterBoolean(name, label, default)
    elif setting.kind is str:
        parameter = QgsProcessingParameterString(name, label, default or None, optional=not default)
    elif issubclass(setting.kind, IntEnum):
        parameter = QgsProcessingParameterEnum(name, label, list(setting.choices), defaultValue=int(default))
    else:
        types = QgsProcessingParameterNumber.Type
        number_type = types.Integer if setting.kind is int else types.Double
        parameter = QgsProcessingParameterNumber(name, label, number_type, default, optional)
        if setting.low is not None:
            parameter.setMinimum(setting.low)
        if setting.high is not None:
            parameter.setMaximum(setting.high)
        decimals = len(f"{default or 0:f}".rstrip("0").partition(".")[2])
        parameter.setMetadata({"widget_wrapper": {"decimals": max(decimals + 1, 2)}})
    if setting.added:
        parameter.setFlags(parameter.flags() | Parameter.Flag.FlagOptional)
    if setting.hidden:
        parameter.setFlags(parameter.flags() | Parameter.Flag.FlagHidden)
    return explained(parameter, setting.help, advanced or setting.advanced)


def for_output(output: Output | RasterOutput | ReportOutput) -> Parameter:
    """The parameter that says where an output goes."""
    if isinstance(output, ReportOutput):
        parameter = QgsProcessingParameterFileDestination(
            "REPORT", "Report", "HTML files (*.html)", optional=True, createByDefault=False
        )
    elif isinstance(output, RasterOutput):
        parameter = QgsProcessingParameterRasterDestination(
            output.name, output.label, optional=output.optional, createByDefault=not output.optional
        )
    else:
        parameter = QgsProcessingParameterFeatureSink(
            output.name,
            output.label,
            _SOURCE_TYPES[output.geometry],
            optional=output.optional,
            createByDefault=output.by_default or not output.optional,
        )
    return explained(parameter, output.help)
