"""Settings of the hypsometric ELA methods."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from ..common.options import Options, advanced_number, option
from ..messages.errors import InputError


@dataclass(frozen=True)
class Ratios(Options):
    """The ratios of the classic hypsometric ELAs."""

    aar: float = option(
        0.58,
        "Accumulation area ratio (AAR)",
        "The share of the area above the ELA. 0.58 is the global median of Oien et al. (2022).",
        low=0.01,
        high=0.99,
    )
    aabr: float = option(
        1.56,
        "Area-altitude balance ratio (AABR)",
        "The ablation gradient over the accumulation gradient. 1.56 is the global median of Oien et al. (2022).",
        low=0.05,
        high=20,
    )
    thar: float = option(
        0.35,
        "Toe-to-headwall altitude ratio (THAR)",
        "How far up the glacier's elevation range the ELA lies.",
        low=0,
        high=1,
    )


@dataclass(frozen=True)
class HypsometryOptions(Options):
    band_height: float = advanced_number(
        50.0,
        "Height of the hypsometry's bands (m)",
        "For the hypsometry table and figure only. The ELAs use no bands.",
        1,
        1000,
    )


class RatioRegion(IntEnum):
    FITTED = 0
    GLOBAL = 1
    MID_LATITUDE_MARITIME = 2
    HIGH_LATITUDE = 3
    NORTH_AMERICAN_WEST_COAST = 4
    EASTERN_ROCKIES = 5
    CANADIAN_ARCTIC = 6
    SVALBARD = 7
    WESTERN_NORWAY = 8
    ALPS = 9
    CENTRAL_ASIA = 10
    KAMCHATKA = 11


#: Name, balance ratio and its standard deviation, from Rea (2009).
REGIONAL_RATIOS = {
    RatioRegion.GLOBAL: ("Global", 1.75, 0.71),
    RatioRegion.MID_LATITUDE_MARITIME: ("Mid-latitude maritime", 1.9, 0.81),
    RatioRegion.HIGH_LATITUDE: ("High latitude", 2.24, 0.85),
    RatioRegion.NORTH_AMERICAN_WEST_COAST: ("North America's west coast", 2.09, 0.93),
    RatioRegion.EASTERN_ROCKIES: ("Eastern Rockies", 1.11, 0.1),
    RatioRegion.CANADIAN_ARCTIC: ("Canadian Arctic", 2.91, 0.35),
    RatioRegion.SVALBARD: ("Svalbard", 2.13, 0.52),
    RatioRegion.WESTERN_NORWAY: ("Western Norway", 1.5, 0.4),
    RatioRegion.ALPS: ("Alps", 1.59, 0.6),
    RatioRegion.CENTRAL_ASIA: ("Central Asia", 1.75, 0.56),
    RatioRegion.KAMCHATKA: ("Kamchatka", 3.18, 0.16),
}


@dataclass(frozen=True)
class Calibration(Options):
    """Which balance ratio the calibrated ELA takes, and any error to add."""

    cal_region: RatioRegion = option(
        RatioRegion.FITTED,
        "Balance ratio of the calibrated ELA",
        "The fitted ratio grows with the glacier's range of elevation, and matches observed ELAs best. The others "
        "are the regional ratios of Rea (2009), with their standard deviations.",
        choices=(
            "Fitted to observed ELAs",
            *(f"{name}: {ratio} ± {sd}" for name, ratio, sd in REGIONAL_RATIOS.values()),
        ),
        added=True,
    )
    cal_ratio: float | None = advanced_number(
        None,
        "Own balance ratio for the calibrated ELA",
        "Such as one measured on a glacier nearby. It takes the place of the fitted or regional ratio.",
        0.05,
        20,
    )
    cal_ratio_sd: float | None = advanced_number(
        None,
        "Error of the own balance ratio, 1 sd",
        "It is added to the scatter that no ratio explains. If not set, the fitted ratio's error is used.",
        0,
        20,
    )
    cal_extra_sd: float = advanced_number(
        0.0,
        "Further error of the calibrated ELA, 1 sd (m)",
        "What the inputs cannot show, such as the error of a surface that was reconstructed elsewhere, or of a "
        "doubtful outline. It widens the interval.",
        0,
        1000,
        added=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cal_ratio is None and self.cal_ratio_sd is not None:
            raise InputError(f"{self.called('cal_ratio_sd')} needs {self.called('cal_ratio')}. Set both, or neither.")

    def chosen_ratio(self) -> tuple[float | None, float | None]:
        """The user's or the region's ratio and its deviation; None for what is left to the fit."""
        if self.cal_ratio is None and self.cal_region in REGIONAL_RATIOS:
            return REGIONAL_RATIOS[self.cal_region][1:]
        return self.cal_ratio, self.cal_ratio_sd
