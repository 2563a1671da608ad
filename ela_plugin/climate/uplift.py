"""Correcting an ELA for the rise of the land since the glacier's time."""

from __future__ import annotations

import math
from dataclasses import replace

from .difference import Ela


def lowered(ela: Ela, uplift: float, uplift_sd: float) -> Ela:
    """The ELA (m) where it stood before the land rose by ``uplift`` (m), with that error added."""
    sd = uplift_sd if math.isnan(ela.sd) and uplift_sd else math.hypot(ela.sd, uplift_sd)
    return replace(ela, value=ela.value - uplift, sd=sd)
