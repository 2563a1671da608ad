"""Settings of the ELA change."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from ..common.options import HIGHEST_SUMMIT, LOWEST_BED, Options, advanced_number, option


class Match(IntEnum):
    AUTOMATIC = 0
    BY_ID = 1
    MEAN = 2


@dataclass(frozen=True)
class ChangeOptions(Options):
    reference_ela: float | None = option(
        None,
        "Reference ELA (m)",
        "One ELA, such as today's measured one, in place of a reference layer.",
        low=LOWEST_BED,
        high=HIGHEST_SUMMIT,
    )
    reference_sd: float = option(0.0, "Reference ELA's error, 1 sd (m)", "0 takes it as exact.", low=0, high=5000)
    lapse_rate: float = option(
        6.5,
        "Lapse rate (K/km)",
        "How much colder the air is for each kilometre of height. Give it as a positive number.",
        low=0.5,
        high=20,
    )
    lapse_rate_sd: float = advanced_number(0.0, "Lapse rate's error, 1 sd (K/km)", "Adds to 'd_temp_sd'.", 0, 10)
    match: Match = option(
        Match.AUTOMATIC,
        "Pair each glacier with",
        "By default, with the reference glaciers that it overlaps, weighted by area. Failing that, with the one of "
        "its name, or with the only one there is. 'ref_id' and 'message' say which.",
        choices=(
            "The reference glaciers that it overlaps",
            "The one with the same glacier_id",
            "The mean of all reference glaciers",
        ),
    )
    method_correlation: float = advanced_number(
        0.8,
        "Correlation of two calibrated ELAs' method errors",
        "One valley's glaciers depart from the calibration in much the same way, and that cancels in their "
        "difference. 0.8 is an assumption; use 0 for glaciers of different climates.",
        0,
        1,
        added=True,
    )
