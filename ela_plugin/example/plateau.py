"""A small plateau icefield, grown by ice flow under an ELA that rises to the east."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from shapely.geometry import LineString, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..common.arrays import Array
from ..geo.geometry import parts, points_of
from ..geo.grid import Grid
from ..geo.smooth import without_small_nunataks
from ..hypsometry.calibrated import calibrated_ela
from ..iceflow.footprint import Footprint
from ..iceflow.forward import glaciers_of, grow_sheet
from ..iceflow.options import GlaciationOptions
from ..messages.monitor import Monitor
from .files import ExampleFiles

_ABOUT = """\
A plateau east of that valley, whose icefield had five outlets:
  plateau_dem.tif       the ground
  plateau_moraines.gpkg each outlet's terminal moraine
  plateau_outline.gpkg  the icefield's outline"""
#: The plateau's middle (m), in the valley's coordinates; its latitude; and the side (m) of its cells.
MIDDLE, LATITUDE, _CELL = (25_000.0, 0.0), 46.5, 100.0
#: Each trough's name, bearing (degrees) and fall (m for each m).
_TROUGHS = (
    ("North", 5, 0.13),
    ("East", 80, 0.11),
    ("South-east", 150, 0.14),
    ("South-west", 220, 0.12),
    ("West", 290, 0.13),
)
#: The ELA (m) in the middle, and its rise (m for each m) to the east.
ELA, TILT = 2310.0, 0.02


@dataclass(frozen=True, eq=False)
class Plateau:
    """The example's icefield. ``outlets`` are those of its ``glaciers`` that flow down a trough, by its name."""

    ground: Grid
    glaciers: list[Footprint]
    outlets: dict[str, Footprint]

    @property
    def outline(self) -> BaseGeometry:
        cell = self.ground.cell
        whole = unary_union([each.outline.buffer(cell) for each in self.glaciers]).buffer(-cell)
        return without_small_nunataks([max(parts(whole), key=lambda part: part.area)], 2 * cell).simplify(cell / 20)

    def moraine(self, name: str) -> LineString:
        """The margin round the outlet's tip."""
        ring = points_of(max(parts(self.outlets[name].outline), key=lambda part: part.area).exterior, 25.0)[:-1]
        tip, arm = int(np.argmin(self.ground.sample(*ring.T))), 22
        return LineString(np.roll(ring, arm - tip, axis=0)[: 2 * arm + 1 : 2])


def _ground(x: Array, y: Array) -> Array:
    """The plateau's elevation (m) at points of the valley's coordinates."""
    x, y = x - MIDDLE[0], y - MIDDLE[1]
    radius = np.hypot(x, y)
    # A low dome with a steep edge, and troughs cut back into it.
    upland = 2480 - 1.8e-5 * np.minimum(radius, 3000) ** 2 - 520 * np.tanh((radius - 3000).clip(0) / 2000)
    z = upland + 14 * np.sin(x / 610 + 1) * np.sin(y / 730)
    for _, bearing, fall in _TROUGHS:
        east, north = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
        along, across = x * east + y * north, x * north - y * east
        across = across + 130 * np.sin(along / 900 + bearing)
        floor = 2590 - 0.8 * fall * along - 190 * (1 + np.tanh((along - 2200) / 900))
        trough = floor + 0.55 * (np.hypot(across, 420) - 420)
        # The smooth minimum rounds the shoulders.
        z = -35 * np.logaddexp(-z / 35, -trough / 35)
    return z


def make_plateau() -> Plateau:
    """The ice cap that the flow grows on a generated plateau, under an ELA that rises eastward by ``TILT``."""
    grid = Grid.covering((MIDDLE[0] - 7000, MIDDLE[1] - 7000, MIDDLE[0] + 7000, MIDDLE[1] + 7000), _CELL)
    ground, options, quiet = grid.with_values(_ground(*grid.centres())), GlaciationOptions(), Monitor()
    ela = grid.with_values(ELA + TILT * (grid.centres()[0] - MIDDLE[0]))
    sheet = grow_sheet(ground, _CELL, ela, LATITUDE, options, quiet)
    fed = [each.footprint for each in glaciers_of(sheet, ground, options, quiet)]
    outlets = {}
    for name, bearing, _ in _TROUGHS:
        head = Point(np.add(MIDDLE, 2500 * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])))
        outlets[name] = min(fed, key=lambda each: each.outline.distance(head))
    return Plateau(ground, fed, outlets)


def plateau_files() -> ExampleFiles:
    plateau = make_plateau()
    outline = plateau.outline
    answers = {
        "plateau_area_km2": outline.area / 1e6,
        "plateau_volume_km3": sum(each.volume for each in plateau.glaciers) / 1e9,
        "plateau_ela_tilt_m_per_km": 1000 * TILT,
    }
    for name, outlet in plateau.outlets.items():
        key = name.lower().replace("-", "_")
        answers[f"plateau_{key}_cal_ela_m"] = calibrated_ela(outlet.hypsometry, monitor=Monitor()).ela_cal
    layers = {
        "plateau_moraines.gpkg": [(plateau.moraine(name), {"name": name}) for name in plateau.outlets],
        "plateau_outline.gpkg": [(outline, {"name": "Plateau"})],
    }
    return ExampleFiles(_ABOUT, answers, {"plateau_dem.tif": plateau.ground}, layers)
