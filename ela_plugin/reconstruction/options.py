"""Settings of the reconstruction."""

from __future__ import annotations

from dataclasses import dataclass

from ..common.options import Options, advanced_number, borrowed, option
from ..model.options import ShapeFactor

#: The shear stress (kPa) where none is given and nothing can be fitted.
USUAL_TAU = 100.0


@dataclass(frozen=True)
class ProfileOptions(Options):
    """The shear stress, and how it is fitted to the evidence."""

    tau: float | None = option(
        None,
        "Basal shear stress (kPa)",
        "If not set, it is fitted for each flowline to the trimlines, or else to the outline or lateral "
        "moraines. Where there is none of these, it is 100 kPa.",
        low=1,
        high=1000,
    )
    tau_min: float = advanced_number(
        50.0, "Least fitted shear stress (kPa)", "Lower it for thin or sliding ice.", 1, 1000
    )
    tau_max: float = advanced_number(200.0, "Greatest fitted shear stress (kPa)", "Few glaciers exceed 200.", 1, 1000)
    shape_factor: ShapeFactor = option(
        ShapeFactor.CROSS_SECTIONS,
        "Drag from the valley sides",
        "The shear stress is divided by each cross section's shape factor, which gives thicker ice in a narrow valley.",
        choices=("None", "Shape factor from the cross sections"),
        advanced=True,
    )
    rho: float = advanced_number(917.0, "Ice density (kg/m³)", "917 is pure ice.", 300, 1500)
    gravity: float = advanced_number(9.8, "Gravity (m/s²)", "At the glacier.", 1, 20)
    trimline_reach: float = advanced_number(
        200.0,
        "Greatest distance of a trimline outside the glacier (m)",
        "A trimline counts for a glacier only within this distance of its outline, or of its catchment.",
        0,
        50_000,
    )

    @property
    def weight(self) -> float:
        """Pa for each metre of ice."""
        return self.rho * self.gravity

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_order("tau_min", "tau_max")


@dataclass(frozen=True)
class FitOptions(Options):
    """What the published model's algorithms need of ``ProfileOptions``, to reconstruct the glacier alike."""

    tau_min: float = borrowed(ProfileOptions, "tau_min")
    tau_max: float = borrowed(ProfileOptions, "tau_max")
    trimline_reach: float = borrowed(ProfileOptions, "trimline_reach")


@dataclass(frozen=True)
class SpreadOptions(Options):
    """The errors from which a reconstruction's intervals follow."""

    tau_sd: float = option(
        50.0,
        "Shear stress error, 1 sd (kPa)",
        "Its uncertainty before any evidence. A fit narrows it, the more the better it meets the evidence.",
        low=0,
        high=500,
    )
    evidence_sd: float = advanced_number(
        15.0,
        "Error of the evidence's elevations, 1 sd (m)",
        "The error that all trimlines or margins may share, and that the misfit therefore cannot show.",
        0,
        1000,
    )
    aar_sd: float = advanced_number(0.05, "AAR error, 1 sd", "The default is an assumption; use your region's.", 0, 0.3)
    aabr_sd: float = advanced_number(0.7, "AABR error, 1 sd", "The default is an assumption; use your region's.", 0, 5)
    thar_sd: float = advanced_number(
        0.05, "THAR error, 1 sd", "The default is an assumption; use your region's.", 0, 0.3
    )


@dataclass(frozen=True)
class SurfaceOptions(Options):
    fill_surface: bool = option(
        False,
        "Fill the surface raster with the DEM off the ice",
        "For hillshades and 3D views. By default the raster has no data off the ice.",
        advanced=True,
    )


@dataclass(frozen=True)
class ContourOptions(Options):
    contour_interval: float | None = advanced_number(
        None, "Interval of the contours (m)", "If not set, a round number that gives each glacier some twenty.", 2, 1000
    )
