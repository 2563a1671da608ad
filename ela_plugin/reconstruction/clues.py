"""What other layers tell of a glacier: its trimlines, the stresses of its centerlines, its neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..common.arrays import Array
from ..geo.frame import LocalFrame
from ..geo.geometry import densify, paths, valid_area
from ..glaciers.glacier import Site
from ..glaciers.inventory import Layer, ShapeIndex
from ..iceflow.basin import MAX_VALLEY_SPAN
from ..messages.monitor import UNWATCHED, Monitor
from .options import ProfileOptions
from .profile import Flowline


@dataclass(frozen=True, eq=False)
class Clues:
    """What other layers tell of one glacier, as shapes in its frame.

    ``trimlines`` are lines or points, and None where no layer of them was given. ``line_stresses`` pairs drawn
    centerlines with their stress in kPa, or None. ``neighbours`` are other glaciers' outlines, and ``bare`` the
    ground that held no ice.
    """

    trimlines: Sequence[BaseGeometry] | None = None
    line_stresses: Sequence[tuple[BaseGeometry, float | None]] = ()
    neighbours: Sequence[BaseGeometry] = ()
    bare: BaseGeometry | None = None

    def stress_along(self, line: Flowline, tau: float | None) -> Array:
        """The stress (Pa) at each node: that of the nearest drawn line, else ``tau`` (kPa), else NaN."""
        stress = np.full(len(line.x), tau or np.nan)
        drawn = [(densify(path, line.x[1] / 2), own) for shape, own in self.line_stresses for path in paths(shape)]
        if drawn:
            values = np.concatenate([np.full(len(xy), own or np.nan) for xy, own in drawn])
            # The mouth lies on the branch that it joins, so it looks from a little upstream.
            places = line.branch.at(np.minimum(line.x, line.x[-2]))
            nearest = values[cKDTree(np.concatenate([xy for xy, _ in drawn])).query(places)[1]]
            stress = np.where(np.isnan(nearest), stress, nearest)
        return 1000.0 * stress


class ClueFinder:
    """The layers of evidence, indexed so that each glacier finds its own.

    ``line_stresses`` pairs the geometries that the sites' centerlines hold with their stress in kPa.
    """

    def __init__(
        self,
        sites: Sequence[Site],
        trimlines: Layer | None,
        line_stresses: Sequence[tuple[BaseGeometry, float | None]] = (),
        monitor: Monitor = UNWATCHED,
        bare: Layer | None = None,
    ) -> None:
        self._outlines = ShapeIndex(Layer.of([site.outline for site in sites]), monitor)
        self._trimlines = ShapeIndex(trimlines, monitor, "trimline(s)") if trimlines else None
        self._bare = ShapeIndex(bare, monitor, "polygon(s) of bare ground")
        self._stresses = {line.wkb: tau for line, tau in line_stresses}

    def of(self, site: Site, frame: LocalFrame, options: ProfileOptions) -> Clues:
        """The evidence near ``site``, in its ``frame``."""

        def near(index: ShapeIndex, distance: float) -> list[BaseGeometry]:
            anchor = site.outline or (site.centerlines + site.moraines)[0]
            shapes = [index.shapes[row] for row in index.near(anchor, distance)]
            local = [each.in_frame(frame) for each in shapes if each.geometry is not anchor.geometry]
            return sorted(local, key=lambda each: each.bounds)

        reach = options.trimline_reach if site.outline else MAX_VALLEY_SPAN
        stresses = [
            # The options refuse a stress that is out of range.
            (line.in_frame(frame), ProfileOptions(tau=self._stresses.get(line.geometry.wkb)).tau)
            for line in (site.centerlines if self._stresses else ())
        ]
        trimlines = near(self._trimlines, reach) if self._trimlines else None
        return Clues(trimlines, stresses, near(self._outlines, 0), bare_ground(near(self._bare, reach)))


def bare_ground(polygons: Sequence[BaseGeometry]) -> BaseGeometry | None:
    """The polygons as one valid area, or None if they enclose none."""
    ground = unary_union([valid_area(each) for each in polygons])
    return ground if ground.area else None
