"""Settings of the ELA model. The defaults are the published model's."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from ..common.options import Options, advanced_number, option, seed_option


class BedModel(IntEnum):
    EXPONENTIAL = 0
    INTERPOLATED = 1


class ShapeFactor(IntEnum):
    NONE = 0
    CROSS_SECTIONS = 1


class Tributaries(IntEnum):
    SUMMED = 0
    ADDED_AS_WIDTH = 1


@dataclass(frozen=True)
class IceOptions(Options):
    """What decides the modelled ice surface."""

    bed_model: BedModel = option(
        BedModel.EXPONENTIAL,
        "Bed model",
        "The published model fits two exponentials. A shape-preserving curve through the points follows steps "
        "and overdeepenings instead.",
        choices=("Two exponentials (published model)", "Interpolated through the points"),
        advanced=True,
    )
    shape_factor: ShapeFactor = option(
        ShapeFactor.NONE,
        "Drag from the valley sides",
        "Dividing the shear stress by the cross sections' shape factor gives thicker ice. Where no cross "
        "section was measured, a parabola is assumed.",
        choices=("None (published model)", "Shape factor from the cross sections"),
        advanced=True,
    )
    tau: float | None = advanced_number(
        None,
        "Basal shear stress (kPa)",
        "If not set, it follows from the bed's relief (Haeberli & Hoelzle 1995), as in the published model.",
        1,
        1000,
    )
    rho: float = advanced_number(917.0, "Ice density (kg/m³)", "917 is pure ice.", 300, 1500)
    gravity: float = advanced_number(9.8, "Gravity (m/s²)", "The paper uses 9.8.", 1, 20)

    @property
    def weight(self) -> float:
        """Pa for each metre of ice."""
        return self.rho * self.gravity


@dataclass(frozen=True)
class ModelOptions(IceOptions):
    """The Monte Carlo's size and the errors that it draws."""

    simulations: int = option(
        1000,
        "Monte Carlo simulations",
        "Each resamples the measurements, adds their errors, and refits. With 1,000 the median is repeatable "
        "to about 4 % of the standard deviation.",
        low=10,
        high=1_000_000,
    )
    z_sd: float = option(
        25.0, "Elevation error, 1 sd (m)", "Added to each bed or surface point in each simulation.", low=0, high=1000
    )
    w_sd: float = option(60.0, "Width error, 1 sd (m)", "Added to each width in each simulation.", low=0, high=10_000)
    tau_sd: float = option(
        50.0,
        "Shear stress error, 1 sd (kPa)",
        "The spread of the basal shear stress between simulations. A stress of zero or less is drawn again.",
        low=0,
        high=500,
    )
    z_bias_sd: float = advanced_number(
        0.0,
        "Elevation error of the whole DEM, 1 sd (m)",
        "An offset that all points share, such as a wrong datum or radar penetration. Unlike the error of single "
        "points it does not average out. The published model has none.",
        0,
        1000,
    )
    balance_ratio: float = advanced_number(
        1.0,
        "Balance ratio",
        "The ablation gradient over the accumulation gradient. 1 is the published model; more lowers the ELA.",
        0.05,
        20,
    )
    tributaries: Tributaries = option(
        Tributaries.SUMMED,
        "Tributaries",
        "Each tributary is fitted as a glacier of its own. Summing the branches' balances is exact; the paper "
        "approximates it by adding each tributary's volume to the trunk's width.",
        choices=("Branches summed", "Volume added to the trunk as width"),
        advanced=True,
    )
    independent_points: int = advanced_number(
        20,
        "Independent measurements along a branch",
        "Each simulation resamples at most this many points. Neighbouring stations share their errors, so more "
        "stations must not shrink the uncertainty. The paper uses 10 to 20.",
        5,
        200,
    )
    trim_outliers: bool = option(
        False,
        "Drop outlying simulations",
        "Drops ELAs more than one interquartile range outside the quartiles, as the MATLAB model does. It narrows "
        "the standard deviation by about a fifth, so use it only to compare with results from that code.",
        advanced=True,
    )
    seed: int = seed_option()
