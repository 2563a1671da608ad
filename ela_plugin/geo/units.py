"""Units of length, as rasters and tables name them."""

from __future__ import annotations

import re

from ..messages.errors import InputError
from ..messages.monitor import Monitor
from ..rasters.blocks import RasterInfo
from ..rasters.options import Quantity, VerticalUnit
from .frame import parse_crs

FOOT = 0.3048
US_SURVEY_FOOT = 1200 / 3937

_METRES_IN_CHOSEN = {VerticalUnit.METRE: 1.0, VerticalUnit.FOOT: FOOT, VerticalUnit.US_SURVEY_FOOT: US_SURVEY_FOOT}
_NAMES = (
    (r"us (survey )?(ft|foot|feet)|(ft|foot|feet) ?us", US_SURVEY_FOOT),
    (r"ft|foot|feet", FOOT),
    (r"km|kilomet(re|er)s?", 1000.0),
    (r"dm|decimet(re|er)s?", 0.1),
    (r"cm|centimet(re|er)s?", 0.01),
    (r"mm|millimet(re|er)s?", 0.001),
    (r"mi|miles?", 1609.344),
    (r"m|masl|met(re|er)s?", 1.0),
)
#: What formats and tools write where nobody named a unit.
_NO_UNIT = ("", "1", "-", "none", "n/a", "unknown", "unspecified", "undefined", "unitless", "elevation", "height")


def metres_in(text: str) -> float | None:
    """The size (m) of the unit of length named anywhere in ``text``, or None."""
    words = re.sub(r"[\W_]+", " ", text.lower())
    return next((size for pattern, size in _NAMES if re.search(rf"\b({pattern})\b", words)), None)


def metres_per_unit(info: RasterInfo, quantity: Quantity, chosen: VerticalUnit, name: str, monitor: Monitor) -> float:
    """The factor that turns a raster's values into metres; 1 for what is not a length."""
    crs = parse_crs(info.crs)
    if quantity is Quantity.OTHER:
        return 1.0
    size = metres_in(info.unit) if chosen == VerticalUnit.DECLARED else _METRES_IN_CHOSEN[chosen]
    if size is None and info.unit.strip().lower() not in _NO_UNIT:
        remedy = "Set Z_UNIT" if quantity is Quantity.ELEVATION else "Convert it to metres"
        raise InputError(f"The {name} declares the unit '{info.unit}', which is no known length. {remedy}.")
    if size is None and quantity is Quantity.ELEVATION:
        size = next((axis.unit_conversion_factor for axis in crs.axis_info if axis.direction == "up"), None)
    if size is None and crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1:
        remedy = "set Z_UNIT" if quantity is Quantity.ELEVATION else "convert them"
        monitor.warn(
            f"The {name}'s CRS is in {crs.axis_info[0].unit_name} and it declares no vertical unit. "
            f"Its values were read as metres; if they are feet, {remedy}."
        )
    if size not in (None, 1):
        monitor.note(f"The {name}'s values were converted to metres (× {size:g}).")
    return size or 1.0
