"""The ways through an outline: a graph whose every link lies inside it.

Its nodes are a lattice over the ice and a chain along each margin. The lattice carries a line wherever there
is room. The chains take it through necks narrower than the lattice, so no part of the outline is cut off.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse import csgraph
from scipy.spatial import cKDTree
from shapely.geometry import Polygon

from ..common.arrays import Array, Index, Mask
from ..geo import trees
from ..geo.cells import fill_nearest
from ..geo.geometry import chainage, padded, paths, sides
from ..geo.grid import Grid
from ..messages.monitor import Monitor

#: With the knight's moves a path has 16 directions, and is at most 3 % longer than a straight line.
_MOVES = ((0, 1), (1, 0), (1, 1), (1, -1), (1, 2), (1, -2), (2, 1), (2, -1))
_FEWEST_NODES, _MOST_NODES, _MOST_CELLS = 2500, 60_000, 1_000_000
MARGIN_NODES_PER_CELL = 3
_NODES_ACROSS = 8  # The lattice's nodes across the glacier's mean width.
#: The factor and power in OGGM's cost (after Kienholz et al. 2014) of lying off the centre, and of lying high.
_OFF_CENTRE, _OFF_CENTRE_POWER, _HIGH, _HIGH_POWER = 1000, 4.25, 3000, 3.7


@dataclass(frozen=True, eq=False)
class OutlineMesh:
    """Nodes (m) inside an outline, and the links between them.

    The first ``rim`` nodes run once round the outer margin. No margin is nearer than a node's ``clearance``.
    """

    xy: Array
    z: Array
    clearance: Array
    links: Index
    rim: int
    cell: float

    def ways_to(self, toe: int, descent_weight: float) -> Index:
        """Each node's next on its cheapest way to the toe, by OGGM's cost (after Kienholz et al. 2014)."""
        off_centre = 1 - self.clearance / max(self.clearance.max(), 1e-9)
        height = (self.z - self.z.min()) / max(np.ptp(self.z), 1e-9)
        cost = 1 + (_OFF_CENTRE * off_centre) ** _OFF_CENTRE_POWER + descent_weight * (_HIGH * height) ** _HIGH_POWER
        # That cost is level both in the middle and at the margin: alone, it would wander and cut through slits.
        cost *= 1 + off_centre / 2 + (2 * self.cell / (self.clearance + self.cell / 2)) ** 2
        graph = self._graph((cost[self.links[0]] + cost[self.links[1]]) * self._link_lengths)
        return trees.from_predecessors(csgraph.dijkstra(graph, False, toe, return_predecessors=True)[1])

    def distances_to(self, toe: int) -> Array:
        """The length (m) of each node's shortest way to the toe."""
        return csgraph.dijkstra(self._graph(self._link_lengths), False, toe)

    def reached_below(self, level: float, start: int) -> Mask:
        """The nodes that can be reached from ``start`` without rising above ``level``."""
        a, b = self.links[:, (self.z[self.links] <= level).all(axis=0)]
        graph = sparse.csr_matrix((np.ones(len(a)), (a, b)), (len(self.z), len(self.z)))
        patch = csgraph.connected_components(graph, directed=False)[1]
        return patch == patch[start]

    @cached_property
    def _link_lengths(self) -> Array:
        dx, dy = (axis[self.links[1]] - axis[self.links[0]] for axis in self.xy.T)
        return np.sqrt(dx * dx + dy * dy) + 1e-9

    def _graph(self, weights: Array) -> sparse.csr_matrix:
        layout = self._layout
        return sparse.csr_matrix((weights.take(layout.data), layout.indices, layout.indptr), layout.shape)

    @cached_property
    def _layout(self) -> sparse.csr_matrix:
        """The number of each link, where a search's weights go. No two links join the same nodes."""
        return sparse.csr_matrix((np.arange(self.links.shape[1]), tuple(self.links)), (len(self.z), len(self.z)))


def build_mesh(polygon: Polygon, terrain: Grid, monitor: Monitor) -> OutlineMesh:
    """The mesh of one part of an outline, with each node's elevation (m) from ``terrain``."""
    cell = _lattice_cell(polygon)
    lattice = Grid.covering(padded(polygon.bounds, 3 * cell), cell)
    step = cell / MARGIN_NODES_PER_CELL
    rings = [_subdivided(ring, step) for ring in paths(polygon)]
    margin = np.concatenate(rings)
    row, column = np.nonzero(lattice.mask(polygon))
    monitor.check()
    inner = lattice.from_pixels(column + 0.5, row + 0.5).T
    distance, nearest = cKDTree(margin, 32, balanced_tree=False, compact_nodes=False).query(inner)
    monitor.check()
    # Between two of its nodes, the margin may come this close.
    clearance = np.sqrt(np.maximum(distance**2 - step**2 / 4, 0))
    clear = clearance > step / 2
    row, column, inner, nearest, clearance = (each[clear] for each in (row, column, inner, nearest, clearance))

    near_margin = np.flatnonzero(clearance < 2 * cell)
    links = [
        _chain_links(rings),
        np.array([nearest[near_margin], len(margin) + near_margin]),
        len(margin) + _lattice_links(lattice, row, column, clearance),
    ]
    xy = np.concatenate([margin, inner])
    z = _smoothed(terrain, lattice).sample(*xy.T)
    return OutlineMesh(xy, z, np.append(np.zeros(len(margin)), clearance), np.hstack(links), len(rings[0]), cell)


def _lattice_cell(polygon: Polygon) -> float:
    """The spacing (m) of the lattice: fine enough for the glacier's width, and no finer than the limits allow."""
    mean_width = 2 * polygon.area / polygon.length
    wanted = min(np.sqrt(polygon.area / _FEWEST_NODES), mean_width / _NODES_ACROSS)
    finest = max(
        np.sqrt(polygon.area / _MOST_NODES),
        np.sqrt(np.prod(sides(polygon.bounds)) / _MOST_CELLS),
        polygon.length / _MOST_NODES,
    )
    # Rounded, so that the lattice is the same whichever CRS the outline came in.
    return float(f"{max(wanted, finest):.2g}")


def _subdivided(ring: Array, step: float) -> Array:
    """The ring's vertices and more between them, at most ``step`` apart, without the closing one."""
    counts = np.ceil(np.diff(chainage(ring)) / step).astype(int)
    edge = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / counts[edge]
    return ring[edge] + share[:, None] * (ring[edge + 1] - ring[edge])


def _chain_links(rings: list[Array]) -> Index:
    ends = np.cumsum([len(ring) for ring in rings])
    following = np.arange(ends[-1]) + 1
    following[ends - 1] = np.append(0, ends[:-1])
    return np.array([np.arange(ends[-1]), following])


def _lattice_links(lattice: Grid, row: Index, column: Index, clearance: Array) -> Index:
    """The pairs of nodes whose circles of clearance overlap, so that no margin runs between them."""
    number = np.full(lattice.shape, -1)
    number[row, column] = np.arange(len(row))
    links = []
    for down, right in _MOVES:
        other = number[row + down, column + right]
        linked = (other >= 0) & (clearance + clearance[other] > lattice.cell * np.hypot(down, right))
        links.append(np.array([np.flatnonzero(linked), other[linked]]))
    return np.hstack(links)


def _smoothed(terrain: Grid, lattice: Grid) -> Grid:
    """The terrain on the lattice, without the noise that would pass for heads."""
    z = terrain.sample(*lattice.centres())
    if np.isnan(z).all():
        return lattice
    return lattice.with_values(ndimage.gaussian_filter(fill_nearest(z), 1.0, mode="nearest", truncate=2))
