"""All the icefields in the layers of one time.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..centerlines.flowlines import find_flowlines
from ..centerlines.options import CenterlineOptions, FlowlineOptions
from ..geo.frame import WGS84
from ..geo.geometry import valid_area
from ..glaciers.glacier import Shape, Site
from ..glaciers.inventory import Layer, ShapeIndex, find_sites
from ..messages.errors import InputError
from ..messages.monitor import Aside, Monitor
from ..reconstruction.terminal import terminal_moraine
from ..workers.pool import solve_each
from .grouping import sharing_borders, touching
from .grown import icefield_from_moraines
from .ice import FieldInputs
from .mapped import icefield_in_outlines
from .measuring import keeping_failures
from .members import Member, frame_around
from .result import Icefield, Outlet

#: A moraine within this distance (m) of an outline is that outline's.
_ON_THE_MARGIN = 150.0


def solve_icefields(
    outlines: Layer | None,
    moraines: Layer | None,
    centerlines: Layer | None,
    inputs: FieldInputs,
    monitor: Monitor,
    workers: int = 1,
) -> list[Icefield]:
    """The icefields of the sites: those with an outline first, each in the order of its first row."""
    if outlines is None and moraines is None:
        raise InputError("There is no icefield to work on. Give outlines or terminal moraines.")
    index = ShapeIndex(outlines, monitor)
    ridges = find_sites(moraines=moraines, monitor=monitor) if moraines else []
    free = [replace(each, moraines=each.moraines[:1]) for each in ridges if not _is_outlined(each, index)]
    if len(free) < len(ridges):
        monitor.note(f"{len(ridges) - len(free)} moraine(s) lie in or on an outline, which fixes the extent there.")
    lines, share = _lines_to(free, centerlines, inputs, monitor), 0.0 if not free else 0.5 if outlines else 1.0
    failed: list[Outlet] = []
    members = []
    for number, site in enumerate(free):
        monitor.check(0.2 * share * number / len(free))
        with keeping_failures([row := Outlet(site)], failed):
            members.append(Member.grown(row, lines.get(site, ()), frame_around([site]), inputs, monitor))
    growing, filling = Aside(monitor, (0.2 * share, share)), Aside(monitor, (share, 1))
    grown = grown_icefields(members, inputs, growing, workers)
    found = with_outlines(sharing_borders(index.sites("outline"), monitor), grown, inputs, filling, workers)
    for remarks in (growing, filling):
        monitor.adopt(remarks)
    if inputs.trimlines and not any(len(each.ice.misfits) for each in found if each.ice):
        monitor.warn("No trimline lies on or beside the ice, so none was used. Check the layer 'Trimlines'.")
    return [*found, *(Icefield([each]) for each in failed)]


def grown_icefields(
    members: Sequence[Member], inputs: FieldInputs, monitor: Monitor, workers: int = 1
) -> list[Icefield]:
    """The icefields of the moraines.

    The moraines whose ice meets are solved together. So are two icefields that turn out to meet.
    """
    reaches = [each.reach(inputs.finds_outlets) for each in members]
    groups = [[members[each] for each in group] for group in touching(reaches, monitor)]
    solved: dict[tuple[Member, ...], Icefield] = {}
    grow = partial(icefield_from_moraines, inputs)
    while True:
        new = [tuple(group) for group in groups if tuple(group) not in solved]
        solved.update(zip(new, solve_each(grow, new, _lost_moraines, workers, monitor)))
        icefields = [solved[tuple(group)] for group in groups]
        touching_groups = touching([_lonlat(each) for each in icefields], monitor)
        if len(touching_groups) == len(groups):
            return icefields
        groups = [[member for each in joined for member in groups[each]] for joined in touching_groups]


def with_outlines(
    groups: Sequence[Sequence[Site]], grown: Sequence[Icefield], inputs: FieldInputs, monitor: Monitor, workers: int = 1
) -> list[Icefield]:
    """The icefields in ``groups`` of outlines, each joined to the ``grown`` ones that it meets; then the rest."""
    shapes = [_outlines_lonlat(sites) for sites in groups] if grown else [None] * len(groups)
    bodies = [
        (
            [site for each in body if each < len(groups) for site in groups[each]],
            [grown[each - len(groups)] for each in body if each >= len(groups)],
        )
        for body in touching([*shapes, *map(_lonlat, grown)], monitor)
    ]
    outlined = [(sites, beside) for sites, beside in bodies if sites]
    filled = iter(solve_each(partial(_fill_outlines, inputs), outlined, _lost_outlines, workers, monitor))
    return [icefield for sites, beside in bodies for icefield in ([next(filled)] if sites else beside)]


def _fill_outlines(inputs: FieldInputs, body: tuple[Sequence[Site], Sequence[Icefield]], monitor: Monitor) -> Icefield:
    """A worker's task: the icefield in one group of outlines, with the grown ones that meet it."""
    return icefield_in_outlines(body[0], inputs, monitor, grown=body[1])


def _lost_moraines(members: Sequence[Member], cause: str) -> Icefield:
    """Failed rows for moraines whose worker died."""
    return Icefield([replace(each.row, failure=InputError(cause)) for each in members])


def _lost_outlines(body: tuple[Sequence[Site], Sequence[Icefield]], cause: str) -> Icefield:
    """Failed rows for outlines whose worker died, and the grown outlets beside them."""
    failed = [Outlet(site, failure=InputError(cause)) for site in body[0]]
    return Icefield([*failed, *(outlet for each in body[1] for outlet in each.outlets)])


def _lonlat(icefield: Icefield) -> BaseGeometry | None:
    """The icefield's outline in longitude and latitude."""
    return icefield.ice.frame.export(icefield.ice.outline, WGS84) if icefield.ice else None


def _outlines_lonlat(sites: Sequence[Site]) -> BaseGeometry | None:
    """The sites' outlines as one, in longitude and latitude."""
    shapes = [site.outline for site in sites if site.outline]
    if not shapes:
        return None
    frame = frame_around(sites)
    return frame.export(unary_union([valid_area(each.in_frame(frame)) for each in shapes]), WGS84)


def _is_outlined(site: Site, outlines: ShapeIndex) -> bool:
    """Whether the moraine lies in or on an outline."""
    if site.fault:
        return False
    frame, moraine = frame_around([site]), site.moraines[0]
    areas = map(valid_area, outlines.beside(moraine, frame, _ON_THE_MARGIN).values())
    return any(area.area and area.distance(moraine.in_frame(frame)) < _ON_THE_MARGIN for area in areas)


def _lines_to(
    sites: Sequence[Site], centerlines: Layer | None, inputs: FieldInputs, monitor: Monitor
) -> dict[Site, list[Shape]]:
    """The network of centerlines that ends at each moraine, the trunk first and each line from its head."""
    networks = find_sites(centerlines=centerlines, dem=inputs.dem, monitor=monitor) if centerlines else []
    sites, found = [each for each in sites if not each.fault], {}
    for network in networks if sites else ():
        try:
            glacier = network.localise(Aside(monitor))
            branches = find_flowlines(
                glacier, inputs.dem, FlowlineOptions(), CenterlineOptions(), Aside(monitor)
            ).network
        except InputError:
            continue
        ridges = [each.moraines[0].in_frame(glacier.frame) for each in sites]
        terminal = terminal_moraine(branches[0], ridges)
        for site in (site for site, ridge in zip(sites, ridges) if ridge is terminal and site not in found):
            found[site] = [Shape(glacier.frame.export(each.line, WGS84), WGS84) for each in branches]
    if len(found) < len(networks):
        tell = monitor.warn if sites else monitor.note
        tell(f"{len(networks) - len(found)} centerline network(s) lead to no grown moraine, and were not used.")
    return found
