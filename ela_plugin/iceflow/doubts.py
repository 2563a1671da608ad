"""Signs that a grown glacier is not the one that left the moraine, or could not have existed.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ..common.arrays import Mask
from ..geo.grid import Grid
from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..messages.wording import bearing
from .basin import Basin
from .footprint import typical_thickness
from .options import GrowthOptions
from .valley import TrialGlacier

#: No glacier has a mean driving stress (kPa) above this. The stripped and mapped ones reach 200.
#: One that was given a stress may exceed that by this factor.
_MOST_STRESS, _OVER_GIVEN = 400.0, 1.2
#: A glacier has at least this share of its area above the ELA, and at most this. Measured ones have 0.4 to 0.8.
_ACCUMULATION_AREA = (0.05, 0.97)
#: The ground under it rises by at least this share of the ELA's height above the toe.
_LEAST_RELIEF = 0.25
#: A given stress is met if the glacier's is within this share of it.
_STRESS_MET = 0.05
#: Ice lies across a divide if it is this share of the glacier's typical thickness there, and this many metres.
_ACROSS, _THICK = 0.5, 30.0
#: A glacier that meets its neighbours' thick ice along this share of its margin is the outlet of an icefield.
_SHARED = 0.25
#: Ice under this many times the least thickness is thin. It earns a warning if it lifts the mean this much (m).
_THIN, _LIFT = 2.0, 100.0


def check_growth(
    basin: Basin, trial: TrialGlacier, given_tau: float | None, monitor: Monitor, is_alone: bool = True
) -> None:
    """Warn of what makes ``trial`` doubtful, and refuse what is nonsense. ``given_tau`` (kPa) is what was asked."""
    _require_possible(trial, given_tau)
    if not trial.reach.ice.converged:
        monitor.warn(
            "The ice flow did not converge, so the glacier may not be in balance. Try another "
            f"{GrowthOptions.called('flow_cells')}, or give an outline."
        )
    if given_tau is not None:
        check_stress_met(trial.tau, given_tau, monitor)
    ground, glacier, name = trial.valley.ground, trial.footprint, basin.reader.dem.name
    thick = glacier.thickness > max(_ACROSS * typical_thickness(glacier.thickness), _THICK)
    by_moraine = np.hypot(*(ground.centres().T - basin.terminus.toe).T) < basin.terminus.span
    unknown = ndimage.maximum_filter(thick & ~by_moraine, 7) & np.isnan(ground.values)
    if unknown.any():
        monitor.warn(
            f"The ice reaches the edge of the {name} or a gap in it, {place_of(unknown, ground, basin)}, "
            f"and may be cut short. Use a {name} that covers the valley up to its divides."
        )
    _check_thin_ice(trial, monitor)
    margin = glacier.cells & ~ndimage.binary_erosion(glacier.cells)
    neighbours = ~trial.feeding(ground) & (trial.sheet.depth_on(ground) > _THICK)
    shared = float((margin & thick & ndimage.binary_dilation(neighbours, iterations=2)).sum() / margin.sum())
    if is_alone and shared > _SHARED:
        monitor.warn(
            f"Along {shared:.0%} of its margin thick ice runs on into its neighbours', whose extent is not known, and "
            "so its divides are uncertain. It was the outlet of an icefield: give all its moraines to ela:icefield."
        )


def check_stress_met(tau: float, given_tau: float, monitor: Monitor) -> None:
    """Warn if the ice's mean driving stress ``tau`` (kPa) is not the one that was given."""
    if abs(tau / given_tau - 1) > _STRESS_MET:
        monitor.warn(
            f"No flowing ice here has the given shear stress of {given_tau:g} kPa; the nearest has {tau:.0f} kPa. "
            "Check 'Basal shear stress (kPa)' (TAU), or leave it empty."
        )


def _require_possible(trial: TrialGlacier, given_tau: float | None) -> None:
    """Refuse a glacier whose stress, relief or accumulation area no real one has."""
    curve, remedy = trial.footprint.hypsometry, "Check that the moraine lies across a valley floor, or give an outline."
    if trial.tau > max(_MOST_STRESS, _OVER_GIVEN * (given_tau or 0)):
        raise InputError(
            f"To reach this moraine the ice would need a shear stress of {trial.tau:.0f} kPa, which no glacier has. "
            + remedy
        )
    ice, (least, most) = trial.reach.ice, _ACCUMULATION_AREA
    relief = float(trial.sheet.bed.values[trial.own].max()) - trial.reach.domain.toe_z
    if relief < _LEAST_RELIEF * trial.ablation_height:
        raise InputError(
            f"The ground behind the moraine rises by only {relief:.0f} m, so no snow gathers there. {remedy}"
        )
    fed = float((ice.balance[trial.own[ice.mesh.inside]] > 0).mean())
    if not least < fed < most:
        raise InputError(
            f"Ice reaches this moraine only under an ELA of {trial.reach.ela:,.0f} m, which leaves {fed:.0%} of a "
            f"glacier from {curve.z_min:,.0f} to {curve.z_max:,.0f} m above it. No such glacier is in balance. {remedy}"
        )


def _check_thin_ice(trial: TrialGlacier, monitor: Monitor) -> None:
    """Warn if thin ice on the slopes lifts the ELA much.

    Whether a slope held thin ice or none is what the flow knows least well.
    """
    whole, thick, options = trial.footprint.hypsometry, trial.with_margin(_THIN).footprint.hypsometry, trial.options
    if whole.mean - thick.mean > _LIFT:
        monitor.warn(
            f"{1 - thick.area / whole.area:.0%} of the glacier is thin ice on the slopes above it. If those were bare, "
            f"the ELA would be about {whole.mean - thick.mean:.0f} m lower. Look at the outline; to leave them out, "
            f"draw them as 'Bare ground' (BARE), or set {options.called('least_thickness')} to "
            f"{_THIN * options.least_thickness:g}."
        )


def place_of(cells: Mask, grid: Grid, basin: Basin) -> str:
    """The place of the largest patch of ``cells``, as "3.2 km north-west of the toe"."""
    patches = ndimage.label(cells, np.ones((3, 3)))[0]
    largest = patches == np.argmax(np.bincount(patches[cells]))
    return f"{bearing(*grid.centres()[:, largest].mean(axis=1) - basin.terminus.toe)} of the toe"
