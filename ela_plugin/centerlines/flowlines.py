"""A glacier's network and the terrain around it, from whichever of its shapes were given."""

from __future__ import annotations

from dataclasses import dataclass

from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from ..dem.raster import Raster
from ..dem.terrain import read_terrain
from ..geo.geometry import collect, sides
from ..geo.grid import Grid
from ..glaciers.glacier import Glacier
from ..messages.monitor import UNWATCHED, Monitor, Routine
from .branches import network_from_lines
from .moraines import off_the_centerlines, outside_the_ice
from .network import Network
from .options import CenterlineOptions, FlowlineOptions
from .outline_lines import network_in_outline

#: Around an outline, this share of its size is read too, for maps and for the slopes at its edge.
_RIM_SHARE = 0.08


@dataclass(frozen=True, eq=False)
class Flowlines:
    """A glacier's centerlines and the ground round them.

    ``terrain`` is the DEM as it stands. ``moraines`` are those that may bound this glacier.
    """

    network: Network
    terrain: Grid
    moraines: tuple[BaseGeometry, ...]


def find_flowlines(
    glacier: Glacier,
    dem: Raster,
    options: FlowlineOptions = FlowlineOptions(),
    tracing: CenterlineOptions = CenterlineOptions(),
    monitor: Monitor = UNWATCHED,
    outline_is_margin: bool = True,
    network: Network | None = None,
) -> Flowlines:
    """A glacier's drawn centerlines, or else those traced in its outline, with the terrain round them.

    A ``network`` that is known already is kept.
    """
    outline, lines, moraines = glacier.outline, glacier.centerlines, glacier.moraines
    if outline is None:
        reach = options.reach(max(line.length for line in lines))
        terrain = read_terrain(dem, glacier.frame, collect(lines), reach, monitor)
    else:
        # A drawn line may run on past an outline that was modelled.
        reach = max((outline.distance(Point(xy)) for each in network or () for xy in each.line.coords), default=0.0)
        terrain = read_terrain(dem, glacier.frame, outline, reach + _RIM_SHARE * max(sides(outline.bounds)), monitor)
        if outline_is_margin:
            moraines = outside_the_ice(moraines, outline, terrain.cell)
    if network is not None:
        return Flowlines(network, terrain, ())
    if lines:
        network = network_from_lines(lines, terrain, outline, moraines, options.join_distance, monitor)
    else:
        monitor.note(Routine("No centerline was given, so the centerlines were traced from the outline."))
        network = network_in_outline(outline, terrain, tracing, monitor)
    moraines = off_the_centerlines(moraines, network, terrain.cell)
    if len(moraines) < len(glacier.moraines):
        monitor.note(
            f"{len(glacier.moraines) - len(moraines)} moraine(s) lie inside the glacier, as medial or younger ones "
            "do, and do not bound it."
        )
    return Flowlines(network, terrain, moraines)
