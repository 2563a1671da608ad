"""From layers to glaciers: which centerlines and moraines belong to which outline, by position.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from ..dem.raster import Raster
from ..geo.frame import LocalFrame, bounding_sphere
from ..geo.geometry import clean_lines, coordinates, repair_polygon
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .glacier import Shape, Site
from .moraine_parts import separate_moraines
from .options import JOIN_DISTANCE

Item = TypeVar("Item")

#: Moraines farther than this (m) from a glacier's other shapes cannot concern it.
MORAINE_REACH = 5000.0
#: A moraine farther than this (m) from every centerline is hardly a lateral one of their glaciers.
_LATERAL_REACH = 1000.0
_NO_GEOMETRY = "The feature has no usable geometry. Draw it, or remove the row."
#: An outline holds a line with this share of it, or of its own √area, inside; nested ones alike from the last share.
_INSIDE_SHARE, _INSIDE_SIZE, _HELD_ALIKE = 0.3, 0.5, 0.95
_SURELY_HIGHER = 20  # m; the end of a line that lies this far above the other is its head.


@dataclass(frozen=True, eq=False)
class Layer:
    """The geometries of a vector layer, None where a row has none."""

    geometries: Sequence[BaseGeometry | None]
    crs: str

    @classmethod
    def of(cls, shapes: Sequence[Shape | None]) -> Layer:
        """``shapes``, which share one CRS."""
        return cls([each and each.geometry for each in shapes], next((each.crs for each in shapes if each), ""))


class ShapeIndex:
    """Finds a layer's shapes near a place, in any CRS and on both sides of the antimeridian.

    ``faults`` says by row why a shape is of no use. Given a ``name`` for the shapes, it warns that those are ignored.
    """

    def __init__(self, layer: Layer | None, monitor: Monitor = UNWATCHED, name: str = "") -> None:
        self.shapes: dict[int, Shape] = {}
        self.faults: dict[int, str] = {}
        spheres = []
        for row, geometry in enumerate(layer.geometries if layer else ()):
            monitor.check()
            try:
                if layer is None or geometry is None or geometry.is_empty:
                    raise InputError(_NO_GEOMETRY)
                spheres.append(bounding_sphere(geometry, layer.crs))
                self.shapes[row] = Shape(geometry, layer.crs)
            except InputError as error:
                self.faults[row] = str(error)
        if name and self.faults:
            monitor.warn(f"{len(self.faults)} {name} were ignored: {next(iter(self.faults.values()))}")
        self._rows = list(self.shapes)
        self._radii = np.array([radius for _, radius in spheres])
        self._tree = cKDTree([centre for centre, _ in spheres]) if spheres else None

    def near(self, shape: Shape, distance: float = 0.0) -> list[int]:
        """The rows that may lie within ``distance`` (m) of ``shape``; all that do are among them."""
        if self._tree is None:
            return []
        centre, radius = bounding_sphere(shape.geometry, shape.crs)
        reach = radius + 1.01 * distance + 1
        found = np.array(sorted(self._tree.query_ball_point(centre, reach + self._radii.max())), int)
        apart = np.linalg.norm(self._tree.data[found] - centre, axis=1)
        return [self._rows[each] for each in found[apart <= reach + self._radii[found]]]

    def beside(self, shape: Shape, frame: LocalFrame, distance: float = 0.0) -> dict[int, BaseGeometry]:
        """By row, the other shapes that are ``near``, in ``frame``."""
        others = (row for row in self.near(shape, distance) if self.shapes[row] is not shape)
        return {row: self.shapes[row].in_frame(frame) for row in others}

    def within(self, shape: Shape, distance: float = 0.0) -> list[int]:
        """The rows of the other shapes that do lie within ``distance`` (m) of ``shape``."""
        frame = LocalFrame.around(shape.geometry, shape.crs)
        local, others = shape.in_frame(frame), self.beside(shape, frame, distance)
        # Two long outlines take far longer to measure than their boxes.
        rows = [row for row, other in others.items() if local.envelope.distance(other.envelope) <= distance]
        return [row for row in rows if local.distance(others[row]) <= distance]

    def site(self, row: int, role: str) -> Site:
        """The site that one row defines as its ``"outline"``, ``"centerlines"`` or ``"moraines"``."""
        if row in self.faults:
            return Site(row=row, fault=self.faults[row])
        shape = self.shapes[row]
        if role == "outline":
            return Site(outline=shape, row=row)
        return Site(centerlines=(shape,), row=row) if role == "centerlines" else Site(moraines=(shape,), row=row)

    def sites(self, role: str) -> list[Site]:
        return [self.site(row, role) for row in range(len(self.shapes) + len(self.faults))]


def find_sites(
    outlines: Layer | None = None,
    centerlines: Layer | None = None,
    moraines: Layer | None = None,
    *,
    dem: Raster | None = None,
    join_distance: float = JOIN_DISTANCE,
    monitor: Monitor = UNWATCHED,
) -> list[Site]:
    """One site for each outline; without outlines, each centerline network; without those, each moraine.

    ``dem`` tells a line's lower end, so that two lines which start on the same col stay apart.
    """
    lines = ShapeIndex(centerlines, monitor)
    # Where the moraines are the sites, a faulty one is not ignored: it gets a failed row.
    ridges = ShapeIndex(moraines, monitor, "moraine(s)" if outlines or centerlines else "")
    if outlines is not None:
        sites = _outline_sites(ShapeIndex(outlines, monitor), lines, monitor)
    elif centerlines is not None:
        sites = _network_sites(lines, dem, join_distance, monitor)
        _warn_of_lone_moraines(ridges, lines, monitor)
    elif moraines is not None:
        sites = [each for site in ridges.sites("moraines") for each in _site_per_moraine(site)]
    else:
        raise InputError("Give outlines, centerlines or a terminal moraine.")
    return [_with_moraines(site, ridges, monitor) for site in sites] if ridges.shapes else sites


def _warn_of_lone_moraines(ridges: ShapeIndex, lines: ShapeIndex, monitor: Monitor) -> None:
    """Warn of moraines far from every centerline, which would get no glacier."""
    lone = 0
    for moraine in ridges.shapes.values():
        monitor.check()
        lone += not lines.within(moraine, _LATERAL_REACH)
    if lone:
        monitor.warn(
            f"{lone} moraine(s) lie over {_LATERAL_REACH:,.0f} m from every centerline, and have no glacier of their "
            "own. Draw a line up their valleys, or run them without 'Centerlines'."
        )


def _site_per_moraine(site: Site) -> list[Site]:
    """One site for each moraine of a feature. They share its row."""
    return (
        [replace(site, moraines=(each,)) for each in separate_moraines(site.moraines[0])] if site.moraines else [site]
    )


def _with_moraines(site: Site, ridges: ShapeIndex, monitor: Monitor) -> Site:
    """``site`` with all the moraines within ``MORAINE_REACH``."""
    monitor.check()
    anchors = (site.outline,) if site.outline else site.centerlines + site.moraines
    rows = sorted({row for shape in anchors for row in ridges.near(shape, MORAINE_REACH)})
    others = tuple(ridges.shapes[row] for row in rows if ridges.shapes[row] not in site.moraines)
    return replace(site, moraines=site.moraines + others)


def _outline_sites(outlines: ShapeIndex, lines: ShapeIndex, monitor: Monitor) -> list[Site]:
    """One site for each outline, with the centerlines that it holds."""
    owned: dict[int | None, list[Shape]] = defaultdict(list)
    for row, line in lines.shapes.items():
        monitor.check(row / (len(lines.shapes) + len(lines.faults)))
        owned[_outline_holding(line, outlines)].append(line)
    strays = len(owned[None]) + len(lines.faults)
    if strays:
        monitor.warn(
            f"{strays} centerline(s) lie in no outline and were not used. To solve such glaciers from their "
            "valley walls, run them without outlines."
        )
    return [replace(site, centerlines=_longest_first(owned[site.row], monitor)) for site in outlines.sites("outline")]


def _outline_holding(line: Shape, outlines: ShapeIndex) -> int | None:
    """The outline that holds most of ``line``; of nested ones that hold it alike, the smallest."""
    frame = LocalFrame.around(line.geometry, line.crs)
    local, holders = line.in_frame(frame), []
    for row, drawn in outlines.beside(line, frame).items():
        try:
            outline = repair_polygon(drawn, Monitor())
        except InputError:
            continue
        inside = local.intersection(outline).length
        if inside > min(_INSIDE_SHARE * local.length, _INSIDE_SIZE * np.sqrt(outline.area)):
            holders.append((inside, outline.area, row))
    most = max((inside for inside, _, _ in holders), default=0.0)
    return min(((area, row) for inside, area, row in holders if inside > _HELD_ALIKE * most), default=(0, None))[1]


def _network_sites(lines: ShapeIndex, dem: Raster | None, join_distance: float, monitor: Monitor) -> list[Site]:
    """One site for each set of lines whose lower ends lie within ``join_distance`` (m) of one another."""
    sites = lines.sites("centerlines")
    joins = sparse.lil_matrix((len(sites), len(sites)))
    for row, line in lines.shapes.items():
        monitor.check(row / len(sites))
        frame = LocalFrame.around(line.geometry, line.crs)
        others = lines.beside(line, frame, join_distance)
        for toe in _lower_ends(line.in_frame(frame), frame, dem) if others else ():
            distance, nearest = min((toe.distance(shape), other) for other, shape in others.items())
            if distance <= join_distance:
                joins[row, nearest] = 1
    return [_merged(network, monitor) for network in linked_groups(sites, joins)]


def linked_groups(items: Sequence[Item], links: sparse.lil_matrix) -> list[list[Item]]:
    """The items that ``links`` join, directly or through others, in the order of each group's first."""
    members = defaultdict(list)
    for item, group in zip(items, connected_components(links.tocsr(), directed=False)[1]):
        members[group].append(item)
    return list(members.values())


def _lower_ends(geometry: BaseGeometry, frame: LocalFrame, dem: Raster | None) -> list[Point]:
    """The ends of each part that may be its lower end."""
    lower_ends = []
    for line in clean_lines(geometry):
        ends = coordinates(line)[[0, -1]]
        z = [_elevation(dem, frame, x, y) if dem else 0.0 for x, y in ends]
        lower_ends += [Point(end) for end, own, other in zip(ends, z, z[::-1]) if not own > other + _SURELY_HIGHER]
    return lower_ends


def _elevation(dem: Raster, frame: LocalFrame, x: float, y: float) -> float:
    try:
        return float(dem.read(frame, (x, y, x, y), Monitor()).sample(np.array([x]), np.array([y]))[0])
    except InputError:
        return np.nan  # The glacier's own run reports it.


def _merged(sites: list[Site], monitor: Monitor) -> Site:
    """Several lines as one glacier, which takes its row from the longest."""
    if len(sites) == 1:
        return sites[0]
    lines = _longest_first([site.centerlines[0] for site in sites], monitor)
    return next(replace(site, centerlines=lines) for site in sites if site.centerlines[0] is lines[0])


def _longest_first(lines: list[Shape], monitor: Monitor) -> tuple[Shape, ...]:
    """``lines`` by falling length, so that row order has no say."""
    monitor.check()

    def size(line: Shape) -> tuple[float, tuple[float, ...]]:
        return line.in_frame(LocalFrame.around(line.geometry, line.crs)).length, line.geometry.bounds

    return tuple(sorted(lines, key=size, reverse=True))
