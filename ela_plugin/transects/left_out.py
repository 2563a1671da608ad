"""Ice that valley walls along drawn centerlines leave out, as a glacier grown to the same toe shows it.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array, Mask
from ..iceflow.footprint import Footprint
from ..messages.monitor import Monitor
from ..messages.wording import bearing

#: Ice left out matters if it would move the mean elevation this far (m).
_NOTED_SHIFT = 60.0
#: A fringe this share of the glacier's size wide is the walls' own uncertainty, not a branch left out.
_FRINGE_SHARE = 0.12
_MOST_NAMED, _NAMED_SHARE = 3, 0.2  # A note names so many patches, down to this share of the largest.


def note_left_out(spanned: BaseGeometry, grown: Footprint, toe: Array, monitor: Monitor) -> None:
    """Say where the ground that the transects have ``spanned`` misses ice that matters to the published model."""
    covered = (grown.ground.coverage(spanned) >= 0.5) & grown.cells
    if not covered.any():
        return
    distance = ndimage.distance_transform_edt(~covered) * grown.ground.cell
    missed = grown.cells & (distance > _FRINGE_SHARE * np.sqrt(grown.hypsometry.area))
    surface = grown.ground.values + grown.thickness
    shift = float(surface[covered | missed].mean() - surface[covered].mean())
    if abs(shift) > _NOTED_SHIFT:
        monitor.note(
            f"The valley walls along the centerlines leave out part of the glacier: {_places(missed, grown, toe)}. The "
            f"calibrated ELA takes that in, but the published model's 'ela' may be {abs(shift):,.0f} m too "
            f"{'low' if shift > 0 else 'high'}. Draw 'Centerlines' there too."
        )


def _places(missed: Mask, grown: Footprint, toe: Array) -> str:
    """The largest ``missed`` patches in words, by area and bearing from the toe."""
    patches, count = ndimage.label(missed)
    sizes = np.bincount(patches[missed], minlength=count + 1) * grown.ground.cell**2 / 1e6
    largest = [each for each in np.argsort(-sizes)[:_MOST_NAMED] if sizes[each] > _NAMED_SHARE * sizes.max()]
    centres = grown.ground.centres()
    named = [f"{sizes[each]:.1f} km² at {bearing(*centres[:, patches == each].mean(axis=1) - toe)}" for each in largest]
    return f"{', '.join(named)} of the toe"
