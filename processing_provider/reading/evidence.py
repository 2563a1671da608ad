"""The layers that tell more of a former glacier than where it ended, and the outlines that are one body of ice."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from shapely.geometry.base import BaseGeometry

from ...ela_plugin.dem.raster import Raster
from ...ela_plugin.glaciers.glacier import Site
from ...ela_plugin.glaciers.inventory import ShapeIndex
from ...ela_plugin.icefield.as_glacier import inputs_like
from ...ela_plugin.icefield.bordering import bordering_groups
from ...ela_plugin.icefield.ice import FieldInputs
from ...ela_plugin.messages.monitor import Monitor
from ...ela_plugin.reconstruction.clues import ClueFinder
from ...ela_plugin.reconstruction.result import ReconstructionSettings
from ..framework.outputs import Geometry
from ..framework.run import Run
from .layers import optional_features

#: Drawn centerlines, each with its shear stress (kPa) or None.
LineStresses = Sequence[tuple[BaseGeometry, "float | None"]]


def read_evidence(
    run: Run,
    dem: Raster,
    thickness: Raster | None,
    settings: ReconstructionSettings,
    neighbours: Sequence[Site] = (),
    line_stresses: LineStresses = (),
) -> tuple[ClueFinder, FieldInputs]:
    """``TRIMLINES`` and ``BARE``, as a glacier that stands alone finds them, and as a body of ice takes them."""
    given = (
        optional_features(run, "TRIMLINES", Geometry.LINE, Geometry.POINT),
        optional_features(run, "BARE", Geometry.POLYGON),
    )
    trimlines, bare = (features.layer if features else None for features in given)

    def indexed(monitor: Monitor) -> tuple[ClueFinder, FieldInputs]:
        shapes = (list(ShapeIndex(layer, monitor).shapes.values()) for layer in (trimlines, bare))
        finder = ClueFinder(neighbours, trimlines, line_stresses, monitor, bare)
        return finder, inputs_like(settings, dem, thickness, *shapes)

    return run.call(indexed)


def ice_bodies(
    run: Run, sites: Sequence[Site], row_stresses: Mapping[int, float | None], line_stresses: LineStresses = ()
) -> list[list[int]]:
    """The places in ``sites`` of each group of outlines that share a border, and so are solved together.

    A group is taken apart if one has a stress (kPa) of its own, in its row or on a centerline.
    """

    def has_own_stress(site: Site) -> bool:
        own = (tau for line, tau in line_stresses if any(line.equals(each.geometry) for each in site.centerlines))
        return any(tau is not None for tau in (row_stresses.get(site.row), *own))

    return run.call(lambda monitor: bordering_groups(sites, has_own_stress, monitor), doing="Finding shared borders")
