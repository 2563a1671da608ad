"""One icefield's ice, however it was found, and the settings that it is found with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..dem.raster import Raster
from ..dem.todays_ice import ICE_WEIGHT
from ..geo.frame import LocalFrame
from ..geo.grid import Grid
from ..geo.smooth import SmoothSurface
from ..glaciers.glacier import Shape
from ..hypsometry.options import Calibration, Ratios
from ..iceflow.footprint import Sheet
from ..iceflow.options import GrowthOptions
from ..reconstruction.options import SpreadOptions
from .options import IcefieldOptions
from .trimlines import SoftnessEvidence


@dataclass(frozen=True)
class IcefieldSettings:
    """All the option sets that an icefield takes."""

    icefield: IcefieldOptions = IcefieldOptions()
    flow: GrowthOptions = GrowthOptions()
    spread: SpreadOptions = SpreadOptions()
    ratios: Ratios = Ratios()
    calibration: Calibration = Calibration()


@dataclass(frozen=True, eq=False)
class FieldInputs:
    """What all icefields of one run share. ``thickness`` is today's ice, and ``bare`` is ground that held none."""

    dem: Raster
    thickness: Raster | None = None
    trimlines: Sequence[Shape] = ()
    bare: Sequence[Shape] = ()
    settings: IcefieldSettings = IcefieldSettings()
    #: A mean driving stress (kPa) to meet, in place of the trimlines; and the ice's weight (Pa a metre).
    tau: float | None = None
    weight: float = ICE_WEIGHT
    #: Whether an outline is split into its outlets, and ice that flows to no moraine is followed and gets rows.
    finds_outlets: bool = True


@dataclass(frozen=True, eq=False)
class FieldIce:
    """The surface, bed and ELA of one icefield.

    Shapes and grids are in ``frame``. ``bed`` is finer than the cells of ``sheet``, on which the ice flowed.
    """

    frame: LocalFrame
    outline: BaseGeometry
    bed: Grid
    sheet: Sheet
    surface: SmoothSurface
    #: The ELA (m) of level ground that the flow was solved under.
    ela: Grid
    softness: float
    evidence: SoftnessEvidence
    #: The error of the thickness (1 sd): of its logarithm, and as the rise (m) of the surface.
    thickness_sd: float
    rise: Grid

    @cached_property
    def misfits(self) -> Array:
        """How far (m) the ice stands above each point of the trimlines."""
        return self.evidence.misfits(self.sheet)

    @cached_property
    def margin(self) -> BaseGeometry:
        """A narrow band along the outline. What an outlet's edge has outside it is a divide."""
        return self.outline.boundary.simplify(self.bed.cell / 20).buffer(self.bed.cell / 10, 1)

    @cached_property
    def bed_at_margin(self) -> Grid:
        """The bed, with gaps under the ice."""
        under_ice = ndimage.minimum_filter(self.bed.mask(self.outline), 3)
        return self.bed.with_values(np.where(under_ice, np.nan, self.bed.values))
