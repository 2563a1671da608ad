"""``ela:hypsometric``"""

from __future__ import annotations

from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

from ...ela_plugin.hypsometry.options import Calibration, HypsometryOptions, Ratios
from ...ela_plugin.messages.monitor import Monitor
from ...ela_plugin.rasters.options import DemOptions
from ...ela_plugin.workers.options import WorkerOptions
from ..framework import citations, fields, parameters
from ..framework.base import ElaAlgorithm
from ..framework.declaration import Group
from ..framework.outputs import Field, Geometry, Output, ReportOutput
from ..framework.run import Run
from .ice_layers import ELA_LINES, METHOD, ela_rows

if TYPE_CHECKING:
    from ...ela_plugin.dem.raster import Raster
    from ...ela_plugin.glaciers.glacier import Site
    from ...ela_plugin.hypsometry.curve import Hypsometry
    from ...ela_plugin.hypsometry.surface import Sweep
    from ..writing.solving import Solution

OUTPUT = fields.glacier_output(
    "Hypsometric ELAs",
    (*fields.CALIBRATED, *fields.COMPARISON_ELAS, fields.AREA, *fields.Z_RANGE),
)
HYPSOMETRY = Output(
    "HYPSOMETRY",
    "Hypsometry",
    "Each glacier's area by elevation band.",
    Geometry.NONE,
    (
        fields.GLACIER_ID,
        Field("z_low", "Bottom of the band", "m"),
        Field("z_high", "Top of the band", "m"),
        fields.AREA,
        Field("aar", "Share of the area above the band's bottom"),
    ),
)
SWEEP = Output(
    "SWEEP",
    "Osmaston's sweep",
    "How much the glaciers' ELAs scatter for each ratio. It means something only for glaciers of one age.",
    Geometry.NONE,
    (
        METHOD,
        Field("ratio", "Ratio"),
        Field("ela_mean", "Mean ELA", "m"),
        fields.ELA_SD,
        Field("best", "1 at the method's least scatter", kind=int),
    ),
)
REPORT = ReportOutput(
    "Hypsometric ELAs",
    "One HTML file with each glacier's map and hypsometry, and the sweep if that is asked for too.",
    ("ela_cal", "cal_lo", "cal_hi", "ela_aar", "ela_aabr", "ela_ama", "ela_meg", "ela_thar", "area_km2"),
    (*citations.FOR_CALIBRATION, *citations.FOR_DEFAULT_RATIOS, *citations.FOR_BALANCE_RATIO),
)


class Hypsometric(ElaAlgorithm):
    ID = "hypsometric"
    TITLE = "Hypsometric ELAs (AAR, AABR, THAR)"
    GROUP = Group.SHAPE
    TAGS = ("calibrated", "aar", "aabr", "thar", "median", "hypsometry", "osmaston")
    OPTIONS = (Calibration, Ratios, HypsometryOptions, DemOptions, WorkerOptions)
    RARELY_USED = ("CAL_REGION",)
    OUTPUTS = (OUTPUT, ELA_LINES, HYPSOMETRY, SWEEP, REPORT)
    AVERAGED_AS_ELA = "ela_aabr"

    def inputs(self) -> list[parameters.Parameter]:
        return [
            parameters.dem("DEM of the ice surface", "Today's surface, or a reconstructed one. Not the bed."),
            parameters.outlines(),
            parameters.id_field(),
        ]

    def execute(self, run: Run) -> dict[str, Any]:
        from ...ela_plugin.hypsometry.surface import osmaston_sweep
        from ..reading.layers import open_dem
        from ..reading.subjects import read_sites
        from ..writing.batch import Batch

        dem, calibration, ratios = open_dem(run), run.options(Calibration), run.options(Ratios)
        band_height = run.options(HypsometryOptions).band_height
        wants_report = run.wants("REPORT")
        if wants_report:
            from ...ela_plugin.hypsometry.figures import sweep_picture

        solve = partial(_solve, dem, calibration, ratios, band_height, run.wanted())
        with Batch(run, read_sites(run)) as batch:
            swept = batch.solve(solve, run.workers())
            sweeps = run.call(lambda monitor: osmaston_sweep(swept, monitor)) if run.wants("SWEEP") else []
            batch.add_rows("SWEEP", [row for sweep in sweeps for row in _sweep_rows(sweep)])
            return batch.finish([run.call(lambda _: sweep_picture(sweeps))] if sweeps and wants_report else [])


def _solve(
    dem: Raster,
    calibration: Calibration,
    ratios: Ratios,
    band_height: float,
    wanted: set[str],
    site: Site,
    monitor: Monitor,
) -> Solution:
    """One glacier's ELAs (m), lines and bands, from the DEM's surface within its outline."""
    from ...ela_plugin.hypsometry.calibrated import calibrated_ela
    from ...ela_plugin.hypsometry.surface import measure_checked_surface, sweep_elas
    from ..writing.solving import Row, Solution

    if "REPORT" in wanted:
        from ...ela_plugin.hypsometry.figures import surface_picture

    glacier = site.localise(monitor)
    surface = measure_checked_surface(glacier, dem, monitor)
    curve, elas = surface.hypsometry, surface.hypsometry.elas(ratios)
    calibrated = calibrated_ela(curve, calibration, monitor)
    lines = ela_rows(elas, calibrated, surface.contour) if "ELA_LINES" in wanted else []
    return Solution(
        {
            **asdict(calibrated),
            **asdict(elas),
            "area_km2": surface.outline.area / 1e6,
            "z_min": curve.z_min,
            "z_max": curve.z_max,
        },
        glacier.frame,
        rows={"ELA_LINES": lines, "HYPSOMETRY": [Row(band) for band in _bands(curve, band_height)]},
        exhibits=[surface_picture(surface, calibrated, elas, band_height)] if "REPORT" in wanted else [],
        extra=sweep_elas(curve),
    )


def _bands(curve: Hypsometry, height: float) -> list[dict[str, float]]:
    edges, areas = curve.bands(height)
    return [
        {"z_low": low, "z_high": low + height, "area_km2": area / 1e6, "aar": 1 - below / curve.area}
        for low, area, below in zip(edges, areas, curve.area_below(edges))
    ]


def _sweep_rows(sweep: Sweep) -> list[dict[str, Any]]:
    return [
        {"method": sweep.method, "ratio": ratio, "ela_mean": mean, "ela_sd": sd, "best": number == sweep.best}
        for number, (ratio, mean, sd) in enumerate(zip(sweep.ratios, sweep.mean, sweep.sd))
    ]
