"""Which valley fed the moraine, where more than one could have.

The numbers here were chosen, not fitted.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..geo.geometry import chainage
from ..messages.monitor import Monitor
from ..messages.wording import bearing
from .basin import Basin
from .doubts import place_of
from .search import covers
from .valley import TrialGlacier

#: The ice must cover this share of the trunk, from the toe. Above that it may have been fed from the sides.
_LOWER_TRUNK = 0.6
#: To bring the ice down the main valley, the ELA may fall by this share of its height above the toe; to bring it
#: down a drawn centerline, by this share.
FOR_THE_MAIN_VALLEY, _FOR_A_CENTERLINE = 0.3, 0.7
#: Another valley's glacier is worth naming if it has this share of this one's area.
_RIVAL = 0.3
_HOW = "draw a line up it as 'Centerlines', and strike out the other as 'Bare ground' (BARE)"


def down_the_trunk(first: TrialGlacier, basin: Basin, monitor: Monitor) -> TrialGlacier:
    """The glacier of the drawn centerline, or else of the main valley.

    A side valley's ice may be the ``first`` to arrive. The ELA is then lowered until the trunk's does too.
    """
    stream, grid = basin.terminus.stream, first.sheet.bed
    along = chainage(stream)
    route = stream[(along > 2 * grid.cell) & (along < _LOWER_TRUNK * along[-1])]
    valley, trunk = replace(first.valley, route=route), f"{bearing(*stream[-1] - stream[0])} of the toe"
    if covers(first.reach, route):
        return replace(first, valley=valley)
    fall = (_FOR_A_CENTERLINE if basin.lines else FOR_THE_MAIN_VALLEY) * first.ablation_height
    second = valley.grow(first.options, near=first, lowest=first.reach.ela - fall, rise=-fall / 4)
    side = place_of(first.own, grid, basin)
    if not second.reach.arrived and basin.lines:
        monitor.warn(
            f"No ELA brings the ice down the whole centerline, so the glacier was fed from {side}. Check that the "
            "line follows a valley down to the moraine."
        )
    elif not second.reach.arrived:
        monitor.note(
            f"The glacier was fed from {side}. The main valley, which heads {trunk}, lies too low; to take it, {_HOW}."
        )
    elif not basin.lines and second.own.sum() > (1 + _RIVAL) * first.own.sum():
        monitor.warn(
            f"Two valleys could each have fed the moraine. The main one, which heads {trunk}, was taken. The ice "
            f"{side} would reach it alone under an ELA {first.reach.ela - second.reach.ela:.0f} m higher; to take "
            f"that valley, {_HOW}."
        )
    return second if second.reach.arrived else first


def name_rival(trial: TrialGlacier, final: TrialGlacier, basin: Basin, monitor: Monitor) -> None:
    """Note a large glacier that drains to the moraine's valley, but ends before it joins the ``final`` one.

    ``trial`` is the coarse solution, which sees more of the ground.
    """
    grid = trial.sheet.bed
    apart = basin.inside_on(grid) & trial.thick & ~trial.own & ~final.feeding(grid)
    sizes = np.bincount(ndimage.label(apart)[0][apart], minlength=1)
    if sizes.max() > _RIVAL * trial.own.sum():
        monitor.note(
            f"The glacier lies {place_of(trial.own, grid, basin)}. The {sizes.max() * grid.cell**2 / 1e6:.1f} km² of "
            f"ice {place_of(apart, grid, basin)} drain towards the moraine too, but do not join it; to take that "
            f"valley, {_HOW}."
        )
