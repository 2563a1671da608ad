"""Ice flow inside an outline against the plastic flowlines, on real glaciers; and the fit of the sides' drag."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import harness
from ela_qgis.ela_plugin import api
from ela_qgis.ela_plugin.dem.raster import Raster
from ela_qgis.ela_plugin.hypsometry.calibrated import HALF_INTERVAL, calibrated_ela
from ela_qgis.ela_plugin.hypsometry.surface import measure_surface
from ela_qgis.ela_plugin.icefield.ground import flow_cell, read_bed
from ela_qgis.ela_plugin.iceflow.inside_outline import SIDE_DRAG, OutlineFlow
from ela_qgis.ela_plugin.reconstruction.body import Body
from figures import in_columns
from harness import crs_of

from ._icefields import VATNAJOKULL, large_basins
from ._stripped import REGIONS

#: One row for the whole outline.
_UNSPLIT = api.IcefieldSettings(api.IcefieldOptions(least_area=1_000_000))
_DRAGS, _FIT_CELLS = (2.0, 3.0, 4.0, 5.0, 6.0), 3000


@dataclass(frozen=True, eq=False)
class Solved:
    """Errors (m) by method, the flow's own deviation (m), volumes over the real one, and the error at each drag."""

    group: str
    errors: dict[str, float]
    flow_sd: float
    volumes: dict[str, float]
    by_drag: list[float]


def _glaciers(folder: Path, group: str) -> list[Solved]:
    crs, quiet, found = crs_of(folder / "outlines.gpkg"), api.Monitor(), []
    dem, surface = Raster.open(folder / "bed.tif"), Raster.open(folder / "surface.tif")
    for row in harness.rows_in(folder / "outlines.gpkg"):
        glacier = api.make_glacier(crs, row["geometry"], monitor=quiet)
        real = calibrated_ela(measure_surface(glacier, surface, quiet).hypsometry, monitor=quiet).ela_cal
        (flow,) = api.icefield(dem, crs=crs, outlines=[row["geometry"]], settings=_UNSPLIT, monitor=quiet)[0].solved
        plastic = api.reconstruct(glacier, dem, monitor=quiet)
        both = {"flow": (flow.calibrated, flow.summary), "plastic": (plastic.calibrated, plastic.summary)}
        found.append(
            Solved(
                group,
                {name: ela.ela_cal - real for name, (ela, _) in both.items()},
                math.sqrt(flow.calibrated.cal_sd**2 - flow.calibrated.cal_sd_m**2),
                {name: body.volume_km3 / row["true_km3"] for name, (_, body) in both.items()},
                [ela - real for ela in _elas_by_drag(glacier, dem)],
            )
        )
    return found


def _elas_by_drag(glacier: api.Glacier, dem: Raster) -> list[float]:
    outline, quiet, elas = glacier.require_outline(), api.Monitor(), []
    cell = flow_cell(outline, dem.whole(glacier.frame).cell, api.IcefieldOptions(), _FIT_CELLS)
    bed = read_bed(dem, None, glacier.frame, outline, cell, quiet)
    for drag in _DRAGS:
        flow = OutlineFlow(outline, bed, cell, glacier.frame.lat, api.GrowthOptions(), quiet, drag)
        ice = flow.coarse_ice()
        while not flow.is_final(ice):
            ice = flow.refined(ice)
        elas.append(calibrated_ela(Body(outline, ice.sheet.surface, bed).hypsometry, monitor=quiet).ela_cal)
    return elas


def _basins() -> list[Solved]:
    """The flow solves all basins as one body, and the flowlines each alone. Only the real median is known."""
    crs, dem, quiet = crs_of(VATNAJOKULL / "basins.gpkg"), Raster.open(VATNAJOKULL / "bed.tif"), api.Monitor()
    rows, large, found = harness.rows_in(VATNAJOKULL / "basins.gpkg"), {each["name"] for each in large_basins()}, []
    for icefield in api.icefield(dem, crs=crs, outlines=[row["geometry"] for row in rows], monitor=quiet):
        for outlet in icefield.outlets:
            if outlet.site is None or (row := rows[outlet.site.row])["name"] not in large:
                continue
            flow = outlet.require_ice()
            plastic = api.reconstruct(api.make_glacier(crs, row["geometry"], monitor=quiet), dem, monitor=quiet)
            errors = {"flow": flow.elas.ela_meg, "plastic": plastic.elas.ela_meg}
            errors = {name: median - row["true_median"] for name, median in errors.items()}
            found.append(Solved("vatnajokull", errors, flow.intervals["meg"].sd, {}, []))
    return found


def _rows(what: str, glaciers: list[Solved]) -> Iterator[tuple[object, ...]]:
    for method, name in (("flow", "Ice flow"), ("plastic", "Plastic flowlines")):
        errors = np.array([each.errors[method] for each in glaciers])
        volume = f"{np.median([each.volumes[method] for each in glaciers]):.2f}" if glaciers[0].volumes else ""
        inside = np.abs(errors) <= HALF_INTERVAL * np.array([each.flow_sd for each in glaciers])
        cells = f"{np.abs(errors).mean():.0f}", f"{errors.mean():+.0f}", f"{np.abs(errors).max():.0f}", volume
        covered = f"{inside.mean():.0%}" if method == "flow" else ""
        yield what, len(glaciers), name, *cells, covered


def _left_out(glaciers: list[Solved]) -> str:
    errors, groups = np.abs([each.by_drag for each in glaciers]), np.array([each.group for each in glaciers])
    rows = []
    for group in dict.fromkeys(groups):
        best = int(errors[groups != group].mean(axis=0).argmin())
        rows.append((group.capitalize(), f"{_DRAGS[best]:g}", f"{errors[groups == group, best].mean():.0f}"))
    rows.append((f"None; the code has {SIDE_DRAG:g}", f"{_DRAGS[int(errors.mean(axis=0).argmin())]:g}", ""))
    return in_columns(("Left out", "Best drag on the rest", "Mean error on those left out (m)"), rows)


def measure() -> str:
    alps = [each for region in REGIONS for each in _glaciers(harness.DATA / "stripped" / region, region)]
    others = [
        each for folder in sorted((harness.DATA / "elsewhere").iterdir()) for each in _glaciers(folder, "elsewhere")
    ]
    header = ("Glaciers", "Count", "Surface", "Mean error (m)", "Bias (m)", "Worst (m)", "Volume ÷ real")
    rows = [
        *_rows("The Alps", alps),
        *_rows("Scandinavia, Svalbard, Alaska", others),
        *_rows("Vatnajökull's basins, median surface", _basins()),
    ]
    return f"{in_columns((*header, 'Inside the interval'), rows)}\n\n{_left_out(alps + others)}"
