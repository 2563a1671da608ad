"""What the user should be told about a result.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array
from ..messages.monitor import Monitor
from .crossing import RisingCurve
from .fits import MIN_BINS_FOR_TWO_LINES, BalanceLine, TwoLines
from .options import FluxOptions
from .rasters import report_gaps
from .sections import GateSection, IceUnderGates, interpolated_share

#: Few glaciers are steeper (m w.e. per m).
_STEEPEST_GRADIENT = 0.03
#: Two ELAs nearer than this (m) agree, however small their errors.
_LEAST_MISFIT = 50.0
_ERRORS = 2  # So many standard errors are more than chance.


def review_gaps(gates: Sequence[GateSection], dhdt_gaps: Array, ice: IceUnderGates, monitor: Monitor) -> None:
    """Warn of gates and bins that rest largely on interpolation."""
    limit = ice.options.max_gap / 100
    sounded, unsounded = [gate for gate in gates if gate.sounded], [gate for gate in gates if not gate.sounded]
    if sounded:
        monitor.note(
            f"{len(sounded)} of {len(gates)} gates have thickness points; {interpolated_share(sounded):.0%} of "
            "their width was interpolated."
        )
    elif ice.radar:
        monitor.warn("No gate runs along the thickness points, so only the thickness raster was used.")
    if unsounded:
        report_gaps(interpolated_share(unsounded), "thickness raster", monitor, "the gates' width")
    if sparse := [gate.crossing.name for gate in sounded if gate.mean("thickness_gap") > limit]:
        monitor.warn(f"Over {limit:.0%} of the thickness is interpolated at gate {', '.join(sparse)}.")
    if blank := [str(number + 1) for number in np.flatnonzero(dhdt_gaps > limit)]:
        monitor.warn(f"Over {limit:.0%} of the elevation change is bridged in bin {', '.join(blank)}.")


def review_fits(
    line: BalanceLine, two_lines: TwoLines | None, curve: RisingCurve, elevations: Array, monitor: Monitor
) -> None:
    """Warn of an ELA that the balances do not support, and say which one to quote."""
    if np.isnan(line.ela):
        verdict = "there is no ELA" if np.isnan(curve.ela) else "'ela' is empty and 'ela_zero' is doubtful"
        monitor.warn(f"The balance does not rise with elevation, so {verdict}. Check the sign of DHDT.")
        return
    if line.gradient > _STEEPEST_GRADIENT:
        monitor.warn(
            f"The gradient is far steeper than on most glaciers. Check {FluxOptions.called('velocity_unit')} and "
            f"{FluxOptions.called('dhdt_years')}."
        )
    if line.gradient < _ERRORS * np.fmax(line.gradient_sd, line.gradient_se):
        monitor.warn("The gradient is less than twice its error, so the ELA is less certain than ela_sd says.")
    elif line.ela_se > _ERRORS * line.ela_sd:
        monitor.warn("The bins scatter more than the errors of the inputs explain. Quote ela_se, not ela_sd.")
    if not elevations.min() <= line.ela <= elevations.max():
        monitor.warn("The line's ELA lies beyond the glacier's elevations and is extrapolated.")
    if two_lines is None:
        monitor.note(f"Two lines were not fitted: they need {MIN_BINS_FOR_TWO_LINES} bins, on both sides of the ELA.")
    _review_crossing(line, curve, monitor)


def _review_crossing(line: BalanceLine, curve: RisingCurve, monitor: Monitor) -> None:
    """Warn where the balances never cross zero, or cross it far from where the straight line does."""
    if np.isnan(curve.ela):
        change = "loses" if curve.balance[-1] < 0 else "gains"
        monitor.warn(
            f"The glacier {change} mass at every elevation of its bins, so 'ela_zero' is empty and 'ela' rests on "
            "the straight line alone. More gates near its end may find the crossing."
        )
        return
    if abs(line.ela - curve.ela) > max(_ERRORS * line.ela_sd, _LEAST_MISFIT):
        monitor.warn(
            f"The balance profile is bent, and one straight line misfits it: the balances cross zero at "
            f"{curve.ela:.0f} m, the line at {line.ela:.0f} m. Quote 'ela_zero', not 'ela'."
        )
    if np.isinf([curve.low, curve.high]).any():
        monitor.note("The interval of 'ela_zero' reaches beyond the bins, so that end of it is empty.")
