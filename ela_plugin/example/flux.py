"""The example's files for the ELA from ice flux: the flow and thinning that a known balance profile implies."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve
from shapely.geometry import LineString, Point

from ..common.arrays import Array, Mask
from ..geo.geometry import coordinates, densify, points_along
from ..geo.grid import Grid
from .files import ExampleFiles
from .valley import Valley

_ABOUT = """\
The same glacier alive and thinning, for the ELA from ice flux (use surface.tif as the DEM):
  vx.tif, vy.tif    surface velocity (m/a)
  dhdt.tif          elevation change (m/a)
  gates.gpkg        gates across trunk and tributary
  radar.gpkg        thickness soundings along the gates (m)
  stakes.gpkg       stakes with their annual balance (m w.e.)"""
_DEPTH_FACTOR, _ICE_TO_WATER = 0.85, 0.91
#: Keeps the speed finite where the ice thins to nothing (m).
_THINNEST = 5.0
_GATES = ((0.12, 0.23, 0.35, 0.62, 0.74, 0.87), (0.3, 0.58))


@dataclass(frozen=True, eq=False)
class FlowingGlacier:
    """The example's glacier with a known balance, thinning and flow.

    ``gradient`` is in m w.e. per m. The ELA lies ``rise`` metres above the steady-state one.
    """

    valley: Valley
    gradient: float = 0.007
    rise: float = 100.0

    @property
    def ela(self) -> float:
        return self.valley.ela + self.rise

    def balance(self, z: Array) -> Array:
        return self.gradient * (z - self.ela)

    @cached_property
    def thickness(self) -> Grid:
        return self.valley.surface.with_values(self.valley.surface.values - self.valley.terrain.values)

    @cached_property
    def _ice(self) -> Mask:
        patches, _ = ndimage.label(self.thickness.mask(self.valley.outline))
        return patches == np.bincount(patches[patches > 0]).argmax()

    @cached_property
    def dhdt(self) -> Grid:
        """Thinning that grows towards the toe, and whose mean is the mean balance."""
        z = self.valley.surface.values
        shape = (z[self._ice].max() - z) ** 2
        rate = shape / shape[self._ice].mean() * self.balance(z[self._ice]).mean() / _ICE_TO_WATER
        return self._on_ice(rate[self._ice])

    @cached_property
    def velocity(self) -> tuple[Grid, Grid]:
        """The surface velocity (m/a) along x and y.

        Solves div q = b − dh/dt by finite volumes, with the flow drawn to the thick ice. No gate is involved.
        """
        ice, cell = self._ice, self.valley.cell
        depth = np.maximum(self.thickness.values[ice], _THINNEST)
        surplus = (self.balance(self.valley.surface.values) / _ICE_TO_WATER - self.dhdt.values)[ice]
        number = np.where(ice, np.cumsum(ice).reshape(ice.shape) - 1, -1)
        eastward, northward = _faces(number[:, :-1], number[:, 1:]), _faces(number[1:], number[:-1])
        drops = [sparse.diags((abs(faces) @ depth / 2) ** 2) @ faces for faces in (eastward, northward)]
        system = (eastward.T @ drops[0] + northward.T @ drops[1]).tocsc()
        potential = np.append(0.0, spsolve(system[1:, 1:], cell * surplus[1:]))
        vx, vy = (
            self._on_ice(abs(faces).T @ (drop @ potential) / 2 / (_DEPTH_FACTOR * depth))
            for faces, drop in zip((eastward, northward), drops)
        )
        return vx, vy

    @property
    def gates(self) -> list[LineString]:
        """Lines across the trunk, each reaching a little past both margins."""
        lines = []
        for arm, places in zip(self.valley.arms, _GATES):
            for left, right in zip(*arm.margins(arm.length * np.array(places))):
                lines.append(LineString([left + 0.04 * (left - right), right + 0.04 * (right - left)]))
        return lines

    def _on_ice(self, values: Array) -> Grid:
        filled = np.full(self._ice.shape, np.nan)
        filled[self._ice] = values
        return self.thickness.with_values(filled)


def _faces(behind: np.ndarray, ahead: np.ndarray) -> sparse.csr_matrix:
    """One row for each face between two ice cells: +1 at the cell behind it, −1 at the cell ahead."""
    both = (behind >= 0) & (ahead >= 0)
    cells = sparse.identity(max(behind.max(), ahead.max()) + 1, format="csr")
    return cells[behind[both]] - cells[ahead[both]]


def flux_files(valley: Valley) -> ExampleFiles:
    glacier = FlowingGlacier(valley)
    gates, (vx, vy) = glacier.gates, glacier.velocity
    soundings = np.concatenate([densify(coordinates(gate.intersection(valley.outline)), 20)[1:-1] for gate in gates])
    soundings = np.delete(soundings, slice(70, 85), axis=0)  # As where crevasses stop a survey.
    trunk = valley.arms[0]
    stakes = points_along(trunk.path, trunk.length * np.linspace(0.07, 0.95, 12))
    depths, balances = glacier.thickness.sample(*soundings.T), glacier.balance(valley.surface.sample(*stakes.T))
    return ExampleFiles(
        _ABOUT,
        {"flux_ela_m": glacier.ela, "flux_gradient_mm_per_m": 1000 * glacier.gradient},
        {"vx.tif": vx, "vy.tif": vy, "dhdt.tif": glacier.dhdt},
        {
            "gates.gpkg": [(gate, {"name": chr(ord("A") + number)}) for number, gate in enumerate(gates)],
            "radar.gpkg": [(Point(xy), {"thickness": round(value, 1)}) for xy, value in zip(soundings, depths)],
            "stakes.gpkg": [(Point(xy), {"balance": round(value, 2)}) for xy, value in zip(stakes, balances)],
        },
    )
