"""What a reconstruction takes and gives."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ..centerlines.flowlines import Flowlines
from ..centerlines.options import CenterlineOptions, FlowlineOptions
from ..common.arrays import Array
from ..geo.frame import LocalFrame
from ..hypsometry.budget import IceSurface
from ..hypsometry.calibrated import CalibratedEla
from ..hypsometry.curve import ComparisonElas
from ..hypsometry.options import Calibration, Ratios
from ..iceflow.grow import GrownGlacier
from ..iceflow.options import GrowthOptions
from ..thickness.inventory import IceBody
from .body import Body
from .options import ProfileOptions, SpreadOptions
from .profile import IceProfile
from .setting import GlacierSetting
from .spread import LIKELIEST, Interval, interval_bounds
from .stress import Stresses


@dataclass(frozen=True)
class ReconstructionSettings:
    """All the option sets that a reconstruction takes."""

    profile: ProfileOptions = ProfileOptions()
    spread: SpreadOptions = SpreadOptions()
    ratios: Ratios = Ratios()
    flowlines: FlowlineOptions = FlowlineOptions()
    tracing: CenterlineOptions = CenterlineOptions()
    growth: GrowthOptions = GrowthOptions()
    calibration: Calibration = Calibration()


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """A former glacier: its body, profiles, ELAs and intervals.

    ``cases`` holds the profiles at each of ``CASES``. ``intervals`` are by ELA method, "area", "vol" and "tau".

    ``grown`` is the ice flow's glacier, where no outline was given. ``surface`` is what ``calibrated`` was taken
    from, with its errors. Shapes and grids are in ``frame``.
    """

    setting: GlacierSetting
    stresses: Stresses
    cases: list[list[IceProfile]]
    body: Body
    summary: IceBody
    elas: ComparisonElas
    intervals: dict[str, Interval]
    misfits: Array
    calibrated: CalibratedEla
    frame: LocalFrame
    surface: IceSurface
    flowlines: Flowlines
    grown: GrownGlacier | None = None

    @property
    def profiles(self) -> list[IceProfile]:
        return self.cases[LIKELIEST]

    def values(self) -> dict[str, Any]:
        """The results, by the names of their fields."""
        flow = self.grown.best.reach if self.grown else None
        return {
            **body_fields(self.calibrated, self.surface, self.summary, self.elas, self.intervals, self.misfits),
            "length_m": self.setting.lines[0].branch.length,
            "tau_from": self.stresses.sources[0],
            "ela_flow": flow.ela if flow else None,
            "softness": flow.softness if flow else None,
        }

    def surface_interval(self, branch: int) -> Array:
        """The 2.5th and 97.5th percentile of the surface (m) at each node."""
        return interval_bounds(np.array([case[branch].surface for case in self.cases]))


def body_fields(
    calibrated: CalibratedEla,
    surface: IceSurface,
    summary: IceBody,
    elas: ComparisonElas,
    intervals: dict[str, Interval],
    misfits: Array,
) -> dict[str, Any]:
    """The result fields that a lone glacier and an icefield's outlet have in common."""
    return {
        **asdict(calibrated),
        "surface_by": surface.source,
        **asdict(summary),
        **asdict(elas),
        **{f"{name}_{part}": value for name, each in intervals.items() for part, value in asdict(each).items()},
        "misfit_m": float((misfits**2).mean() ** 0.5) if len(misfits) else None,
        "bias_m": float(misfits.mean()) if len(misfits) else None,
        "n_evidence": len(misfits),
    }
