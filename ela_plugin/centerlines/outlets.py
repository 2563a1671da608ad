"""Which head drains to which toe. Most outlines have one toe; one that spans an ice divide has more.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np

from ..common.arrays import Index
from ..geo import trees
from ..geo.geometry import chainage
from ..messages.monitor import Monitor
from .mesh import OutlineMesh
from .options import CenterlineOptions
from .tips import find_heads, find_toes

#: Ice that would have to climb this share of the relief, and this many metres, lies beyond a divide.
_DIVIDE_SHARE, _DIVIDE_HEIGHT = 0.1, 40.0
_MOST_OUTLETS = 20


def paths_by_outlet(mesh: OutlineMesh, options: CenterlineOptions, monitor: Monitor) -> list[list[Index]]:
    """For each toe, the paths that reach it, its trunk first. The toe of the longest trunk comes first."""
    divide = max(_DIVIDE_SHARE * float(np.ptp(mesh.z)), _DIVIDE_HEIGHT)
    toes, ways, cols = _outlets(mesh, divide, options, monitor)
    summit = int(np.where(trees.roots(ways[0]) == toes[0], mesh.z, -np.inf).argmax())
    is_cap = mesh.z[summit] > mesh.z[: mesh.rim].max() + _DIVIDE_SHARE * np.ptp(mesh.z)
    if is_cap:
        monitor.warn(
            "The ice is highest inside the outline, as on an ice cap, so the centerlines may miss some of its "
            "flow. Split the outline at its ice divides."
        )
    groups: list[list[Index]] = [[] for _ in toes]
    for head in find_heads(mesh, options.head_spacing):
        monitor.check()
        choices = [trees.follow(ahead, head) for ahead in ways]
        outlet = int(np.argmin([max(_climb(mesh, path), divide) for path in choices]))
        path = choices[outlet]
        # An ice cap flows towards most of its margin's high points, not from them.
        if len(path) > 1 and mesh.z[path].max() <= mesh.z[head] + (0 if is_cap else divide):
            groups[outlet].append(path)
    for group, ahead, top in zip(groups, ways, [summit, *cols]):
        if top != summit or not group:
            group.append(trees.follow(ahead, top))
        group[:] = _farthest_first(mesh, group)
        if is_cap and _climb(mesh, from_summit := trees.follow(ahead, summit)) <= divide:
            group.insert(0, from_summit)
    return sorted(groups, key=lambda group: -chainage(mesh.xy[group[0]])[-1])


def _farthest_first(mesh: OutlineMesh, paths: list[Index]) -> list[Index]:
    """``paths`` by their heads' shortest way over the ice, so that none wins by a detour round a nunatak."""
    if len(paths) == 1:
        return paths
    distance = mesh.distances_to(paths[0][-1])
    return sorted(paths, key=lambda path: -distance[path[0]])


def _outlets(
    mesh: OutlineMesh, divide: float, options: CenterlineOptions, monitor: Monitor
) -> tuple[list[int], list[Index], list[int]]:
    """The toes, lowest first; the ways to each; and for all but the first, the col that parts it from a lower one."""
    lowest, *others = find_toes(mesh, options.head_spacing)
    toes, ways, cols = [lowest], [mesh.ways_to(lowest, options.descent_weight)], []
    for toe in others:
        monitor.check()
        escapes = [trees.follow(ahead, toe) for ahead in ways]
        col = min((int(path[mesh.z[path].argmax()]) for path in escapes), key=lambda node: mesh.z[node])
        level = mesh.z[toe] + divide
        if len(toes) < _MOST_OUTLETS and mesh.z[col] > level and not mesh.reached_below(level, toe)[toes].any():
            toes.append(toe)
            ways.append(mesh.ways_to(toe, options.descent_weight))
            cols.append(col)
    return toes, ways, cols


def _climb(mesh: OutlineMesh, path: Index) -> float:
    """The most (m) that a path rises again after it has fallen."""
    return float((mesh.z[path] - np.minimum.accumulate(mesh.z[path])).max())
