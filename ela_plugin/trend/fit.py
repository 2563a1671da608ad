"""A plane or quadratic through the ELAs of a range's glaciers, of the order that they support.

The limits here were chosen, not fitted.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from shapely.geometry import MultiPoint
from shapely.geometry.base import BaseGeometry

from ..climate.difference import Ela
from ..common.arrays import Array
from ..geo.frame import WGS84, LocalFrame, to_lonlat
from ..geo.geometry import vertices
from ..glaciers.glacier import Shape
from ..messages.errors import InputError
from ..messages.monitor import UNWATCHED, Monitor
from .axes import RangeAxes, TrendForm
from .options import TrendOptions, TrendOrder
from .regression import Regression, regress
from .result import SIGNIFICANCE, Trend

#: The fewest glaciers for a plane and a quadratic: two, and four, more than their terms.
_FEWEST_FOR_PLANE, _FEWEST_FOR_QUADRATIC = 5, 10
#: Glaciers within about this distance (m) are at one place.
_SAME_PLACE_DISTANCE = 100.0
#: Glaciers lie on a line if their spread across it is less than this share of that along it.
_LINE_SPREAD_SHARE = 0.05
#: Places that make a quadratic's terms more alike than this, such as a ring or two rows, do not fix it.
_WORST_CONDITION = 50.0
#: The default reach of the map, as a share of the glaciers' extent, and its least (m).
_REACH_SHARE, _LEAST_REACH = 0.1, 1000.0
#: Any map reaches this share of the extent, so that a row of glaciers has cells.
_RIM_SHARE = 0.005
#: Beyond this extent (m), one flat frame distorts distances by more than half a per cent.
_WIDEST_SPAN = 2_000_000.0


def fit_trend(
    shapes: Sequence[Shape], elas: Sequence[Ela], options: TrendOptions = TrendOptions(), monitor: Monitor = UNWATCHED
) -> Trend:
    """The plane or quadratic (m) through the glaciers' ELAs, weighted by their errors.

    Each ELA stands at the centroid of its shape.
    """
    _require_enough(len(elas))
    frame, xy, hull = _centroids_in_frame(shapes, monitor)
    places = len(np.unique(np.round(xy / _SAME_PLACE_DISTANCE), axis=0))
    _require_enough(places)
    span = float(np.hypot(*np.ptp(vertices(hull), axis=0)))
    if span > _WIDEST_SPAN:
        raise InputError(
            f"The glaciers span {span / 1000:,.0f} km; the limit is {_WIDEST_SPAN / 1000:,.0f}. Fit each range alone."
        )
    axes, values = RangeAxes.of(xy), np.array([each.value for each in elas], float)
    own_sds, shared_sd = _own_and_shared_errors(elas, options, monitor)

    def fitted(form: TrendForm) -> Regression:
        return regress(axes.terms(xy, form), values, own_sds)

    form = TrendForm.PLANE
    if axes.spreads[1] < _LINE_SPREAD_SHARE * axes.spreads[0]:
        form = TrendForm.LINE
        monitor.warn(
            "The glaciers lie on a line, which fixes no plane. The gradient is that along the line, and the true one "
            "may be steeper and point elsewhere. Add glaciers from either side."
        )
    elif options.order is not TrendOrder.PLANE:
        if places < _FEWEST_FOR_QUADRATIC:
            reason = f"it needs glaciers at {_FEWEST_FOR_QUADRATIC} places, and there are {places}"
        elif np.linalg.cond(axes.terms(xy, TrendForm.QUADRATIC)) > _WORST_CONDITION:
            reason = "the glaciers lie on a curve or in a few clusters, which do not fix it"
        elif (chance := fitted(TrendForm.QUADRATIC).chance_of(slice(TrendForm.PLANE.value, None))) > SIGNIFICANCE:
            reason = f"its curvature is not significant (p = {chance:.2f})"
        else:
            form, reason = TrendForm.QUADRATIC, ""
        if reason:
            report = monitor.warn if options.order is TrendOrder.QUADRATIC else monitor.note
            report(f"A quadratic was declined, since {reason}. The trend is a plane.")
    usual_reach = max(_REACH_SHARE * span, _LEAST_REACH)
    reach = usual_reach if options.reach is None else max(1000 * options.reach, _RIM_SHARE * span)
    trend = Trend(frame, xy, values, own_sds, shared_sd, hull.buffer(reach), axes, form, fitted(form))
    if trend.summary.p_value > SIGNIFICANCE:
        monitor.note(f"The trend is not significant (p = {trend.summary.p_value:.2f}): the ELA may well be level.")
    return trend


def _require_enough(count: int) -> None:
    """Refuse too few places for a plane."""
    if count < _FEWEST_FOR_PLANE:
        raise InputError(
            f"A trend needs ELAs at {_FEWEST_FOR_PLANE} different places or more, and there are {count}. Add glaciers, "
            "or fit several groups together."
        )


def _centroids_in_frame(shapes: Sequence[Shape], monitor: Monitor) -> tuple[LocalFrame, Array, BaseGeometry]:
    """A frame whose north is true at the glaciers' centre, their centroids in it, and their convex hull."""
    firsts = [to_lonlat(x, y, each.crs).tolist() for each in shapes for x, y in vertices(each.geometry)[:1]]
    rough = LocalFrame.around(MultiPoint(firsts), WGS84)
    centroids, corners = [], []
    for number, shape in enumerate(shapes):
        monitor.check(number / len(shapes))
        local = shape.in_frame(rough)
        hull = local.convex_hull
        # A ring that crosses itself may have its centroid anywhere.
        centroids.append((local if local.is_valid else hull).centroid.coords[0])
        corners.append(vertices(hull))
    x, y = np.mean(centroids, axis=0)
    frame = LocalFrame(*rough.xy_to(x, y, WGS84).tolist())

    def in_frame(xy: Array) -> Array:
        lon, lat = rough.xy_to(xy[:, 0], xy[:, 1], WGS84)
        return frame.xy_from(lon, lat, WGS84).T

    return frame, in_frame(np.array(centroids)), MultiPoint(in_frame(np.concatenate(corners)).tolist()).convex_hull


def _own_and_shared_errors(elas: Sequence[Ela], options: TrendOptions, monitor: Monitor) -> tuple[Array, float]:
    """Each ELA's own error (m), and the one that they share."""
    sds, method_sds = np.array([(each.sd, each.method_sd) for each in elas], float).T
    known = np.isfinite(sds) & (sds > 0)
    if not known.any():
        monitor.note("The ELAs have no errors, so they weigh the same, and their scatter gives the trend's error.")
        return np.zeros(len(sds)), 0.0
    shared = np.minimum(options.method_correlation**0.5 * method_sds, sds)[known]
    own = np.sqrt(sds[known] ** 2 - shared**2)
    if not known.all():
        monitor.note(f"{(~known).sum()} ELA(s) have no error, and were given the largest of the others'.")
    own_sds = np.full(len(sds), own.max())
    own_sds[known] = own
    return own_sds, float(shared.mean())
