"""Fitting an older glacier round the younger ones: they lie within its outline, and under its surface.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..geo.frame import LocalFrame
from ..geo.geometry import collect, parts, valid_area
from ..geo.smooth import above_zero, without_holes
from ..hypsometry.calibrated import calibrated_ela
from ..iceflow.grow import GrownGlacier
from ..messages.monitor import Aside, Monitor
from ..reconstruction.body import Body
from ..reconstruction.result import Reconstruction, ReconstructionSettings
from ..reconstruction.spread import Interval
from .marks import reframed, reframed_xy

#: The share of a younger glacier that may lie outside an older one, as two mappings differ.
_MOST_OUTSIDE = 0.25
#: An older glacier that covers this share of a younger one is a stage of the same glacier, and takes in all of it.
COVERED_SHARE = 0.1
#: Holes and parts under this share of the area are slivers between two outlines.
_SLIVER_SHARE = 2e-4
#: Raising a surface by this much (m) on average gets a note; by more than the second, a warning.
_NOTED_RISE, _WARNED_RISE = 0.5, 15.0
#: A neighbour's ice is over this many times the least thickness, and lies across a divide if it meets this much (m).
_NEIGHBOUR, _ACROSS = 2.0, 50.0
#: Less than this share of the glacier's area is a difference of margins, and no neighbour's ground.
_GAINED = 0.03


@dataclass(frozen=True, eq=False)
class Nesting:
    """A glacier's place among the stages: the ``younger`` ones by name, and the mapped outline of an ``older`` one."""

    frame: LocalFrame
    younger: Sequence[tuple[str, Reconstruction]]
    older: BaseGeometry | None = None
    #: Whether its outline is modelled, not mapped.
    is_grown: bool = False

    def _younger_outlines(self) -> list[BaseGeometry]:
        return [valid_area(reframed(each.body.outline, each.frame, self.frame)) for _, each in self.younger]

    def outline_of(self, grown: GrownGlacier) -> BaseGeometry:
        """The ``fitted_outline`` of a glacier that was grown alone, kept within its divides."""
        fitted = self.fitted_outline(grown.footprint.outline)
        return fitted if fitted is grown.footprint.outline else _within_divides(fitted, grown)

    def fitted_outline(self, outline: BaseGeometry) -> BaseGeometry:
        """A grown outline, widened round the younger glaciers that it reaches, and cut to an older mapped one.

        Younger glaciers that it does not reach were separate then too.
        """
        joined = [
            each for each in self._younger_outlines() if each.intersection(outline).area > COVERED_SHARE * each.area
        ]
        if not joined and self.older is None:
            return outline
        whole = unary_union([outline, *joined])
        least = _SLIVER_SHARE * whole.area
        whole = unary_union(without_holes(parts(whole, "Polygon"), least))
        whole = whole if self.older is None else whole.intersection(self.older)
        return collect(part for part in parts(whole, "Polygon") if part.area > least)

    def raised_over_younger(
        self, result: Reconstruction, settings: ReconstructionSettings, monitor: Monitor
    ) -> Reconstruction:
        """The reconstruction, with its surface raised wherever a younger one stands higher."""
        self._check_covers_younger(result, monitor)
        if not self.younger:
            return result
        body, level = result.body, np.full(result.body.bed.shape, np.nan)
        for (_, younger), outline in zip(self.younger, self._younger_outlines()):
            # With a rim, so that it can be read up to the margin.
            under = body.bed.mask(outline.buffer(body.bed.cell, 2))
            level[under] = np.fmax(
                level[under], younger.body.top(*reframed_xy(body.bed.centres()[:, under], self.frame, younger.frame))
            )
        body = replace(body, younger=body.bed.with_values(level))
        raised = (body.volume - result.body.volume) / body.outline.area
        if raised > _WARNED_RISE:
            monitor.warn(
                f"Its surface had to be raised by {raised:.0f} m on average to hold the younger ice. Give 'Thickness "
                "of today's ice', or check the trimlines and the shear stress."
            )
        elif raised >= _NOTED_RISE:
            monitor.note(f"Its surface was raised by {raised:.0f} m on average, to hold the younger ice.")
        # Moved, not found anew, so that it keeps what the reconstruction added to it and to its error.
        before, after = (
            calibrated_ela(each.hypsometry, settings.calibration, Aside(monitor)).ela_cal
            for each in (result.body, body)
        )
        old, rise = result.calibrated, after - before
        return replace(
            result,
            body=body,
            summary=body.summary(result.summary.tau_kpa),
            elas=body.hypsometry.elas(settings.ratios),
            intervals=_shifted_intervals(result, body, settings),
            calibrated=replace(old, ela_cal=old.ela_cal + rise, cal_lo=old.cal_lo + rise, cal_hi=old.cal_hi + rise),
        )

    def _check_covers_younger(self, result: Reconstruction, monitor: Monitor) -> None:
        """Warn of a mapped outline that leaves out much of a younger glacier. A grown one gets a note."""
        for (name, _), outline in zip(self.younger, self._younger_outlines()):
            outside = outline.difference(result.body.outline).area / outline.area
            if outside > _MOST_OUTSIDE and self.is_grown:
                monitor.note(f"The younger '{name}' lies in its valley, but its ice does not join this glacier.")
            elif outside > _MOST_OUTSIDE:
                monitor.warn(f"Its outline leaves out {outside:.0%} of the younger '{name}'. Check both outlines.")


def _shifted_intervals(result: Reconstruction, raised: Body, settings: ReconstructionSettings) -> dict[str, Interval]:
    """The result's intervals, shifted by as much as raising the surface shifted their values."""
    before, after = asdict(result.elas), asdict(raised.hypsometry.elas(settings.ratios))
    moves = {name.removeprefix("ela_"): after[name] - before[name] for name in before}
    moves["vol"] = (raised.volume - result.body.volume) / 1e9
    return {
        name: replace(each, lo=each.lo + moves.get(name, 0), hi=each.hi + moves.get(name, 0))
        for name, each in result.intervals.items()
    }


def _within_divides(outline: BaseGeometry, grown: GrownGlacier) -> BaseGeometry:
    """A fitted outline, less the ground that it has gained from a neighbour: younger ice may lie across a divide."""
    own, trial = grown.footprint.outline, grown.ensemble.likeliest
    sheet, is_own = trial.sheet, ndimage.binary_dilation(trial.own)
    thick = (sheet.depth > _NEIGHBOUR * trial.options.least_thickness) & ~is_own & sheet.ice.mesh.inside
    patches = ndimage.label(thick)[0]
    # Thick ice that ends before it joins is a separate glacier of the valley, and may be taken in.
    across = np.isin(patches, patches[thick & ndimage.binary_dilation(is_own & (sheet.depth > _ACROSS))])
    neighbours = above_zero(sheet.bed.with_values((ndimage.binary_dilation(across, iterations=2) & ~is_own) - 0.5))
    if not neighbours.intersection(outline).area > _GAINED * own.area:
        return outline
    left = outline.difference(neighbours.difference(own))
    return collect(part for part in parts(left, "Polygon") if part.intersection(own).area > 0)
