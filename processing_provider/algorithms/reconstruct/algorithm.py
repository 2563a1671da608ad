"""``ela:reconstruct``"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ....ela_plugin.centerlines.options import CenterlineOptions, FlowlineOptions
from ....ela_plugin.hypsometry.options import Calibration, Ratios
from ....ela_plugin.iceflow.options import GrowthOptions
from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.rasters.options import DemOptions, MosaicOptions
from ....ela_plugin.reconstruction.options import ContourOptions, ProfileOptions, SpreadOptions, SurfaceOptions
from ....ela_plugin.workers.options import WorkerOptions
from ...framework import parameters
from ...framework.base import ElaAlgorithm
from ...framework.declaration import Group
from ...framework.outputs import Geometry
from ...framework.run import Run
from .. import ice_layers
from . import declarations as declared

if TYPE_CHECKING:
    from ...reading.layers import Features


class Reconstruct(ElaAlgorithm):
    ID = "reconstruct"
    TITLE = "Reconstruct a former glacier"
    GROUP = Group.FORMER
    TAGS = ("palaeo", "paleo", "glare", "palaeoice", "trimline", "moraine", "surface", "volume")
    OPTIONS = (Calibration, ProfileOptions, SpreadOptions, Ratios)
    ADVANCED_OPTIONS = (
        SurfaceOptions,
        ContourOptions,
        MosaicOptions,
        GrowthOptions,
        FlowlineOptions,
        CenterlineOptions,
        DemOptions,
        WorkerOptions,
    )
    RARELY_USED = ("CAL_REGION", "TAU", "TAU_SD", "AAR", "AABR", "THAR")
    OUTPUTS = (
        ice_layers.SURFACE,
        ice_layers.ICE_THICKNESS,
        declared.OUTPUT,
        ice_layers.CONTOURS,
        ice_layers.ELA_LINES,
        declared.PROFILE,
        declared.REPORT,
    )
    AVERAGED_AS_ELA = "ela_aabr"

    def inputs(self) -> list[parameters.Parameter]:
        return declared.inputs()

    def execute(self, run: Run) -> dict[str, Any]:
        from ....ela_plugin.reconstruction.result import ReconstructionSettings
        from ...reading.evidence import ice_bodies, read_evidence
        from ...reading.layers import open_dem, open_thickness
        from ...reading.subjects import read_sites
        from ...writing.rasters import RasterSinks
        from .solver import Reconstructor

        dem, today = open_dem(run), open_thickness(run)
        settings = run.settings(ReconstructionSettings)
        interval = run.options(ContourOptions).contour_interval
        backgrounds = {"SURFACE": dem.read_block} if run.options(SurfaceOptions).fill_surface else {}
        with RasterSinks(run, dem, backgrounds) as rasters:
            subjects = read_sites(run, dem, settings.flowlines.join_distance)
            by_row, by_line = _stresses(run, subjects.source)
            sites = [subject.item for subject in subjects.each]
            finder, shared = read_evidence(run, dem, today, settings, sites, by_line)
            solver = Reconstructor(dem, today, settings, finder, by_row, run.wanted(), interval, shared)
            return rasters.solve_groups(subjects, solver, ice_bodies(run, sites, by_row, by_line))


def _stresses(run: Run, source: Features | None) -> tuple[dict[int, float | None], list[tuple[Any, float | None]]]:
    """The stress (kPa) of each row of the layer that defines the glaciers, and of each centerline."""
    from ...reading.layers import read_features

    by_row: dict[int, float | None] = {}
    by_line = []
    for layer, parameter in declared.STRESS_FIELDS.items():
        if not run.given(parameter):
            continue
        if layer == "CENTERLINES" and run.given(layer):
            lines = read_features(run, layer, Geometry.LINE)
            pairs = zip(lines.layer.geometries, lines.numbers(run.text(parameter)))
            by_line = [(line, tau) for line, tau in pairs if line is not None]
        elif source is not None and source.name == layer:
            by_row = dict(enumerate(source.numbers(run.text(parameter))))
        else:
            defining = source.name if source else layer
            remedy = declared.STRESS_FIELDS[defining]
            raise InputError(f"{parameter} is a field of {layer}, but {defining} defines the glaciers. Use {remedy}.")
    return by_row, by_line
