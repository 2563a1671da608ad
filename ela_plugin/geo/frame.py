"""A true-to-scale metric frame around one glacier, reachable from any CRS."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from shapely.geometry.base import BaseGeometry

from ..common.arrays import Array
from ..messages.errors import InputError
from .geometry import map_coordinates, vertices

WGS84 = "EPSG:4326"
EARTH_RADIUS = 6_371_000.0


class RoutedCrs(str):
    """A CRS that reaches the globe through another, ``via``, by a datum operation of the user's choice.

    ``pipeline`` is a PROJ string from this CRS to ``via``, or back if ``reverse``, with x first.
    """

    pipeline: str
    reverse: bool
    via: str

    def __new__(cls, crs: str, pipeline: str, reverse: bool, via: str) -> RoutedCrs:
        routed = super().__new__(cls, crs)
        routed.pipeline, routed.reverse, routed.via = pipeline, reverse, via
        return routed

    def __getnewargs__(self) -> tuple[str, str, bool, str]:  # type: ignore[override]
        return str(self), self.pipeline, self.reverse, self.via


@lru_cache(maxsize=32)
def _operation(pipeline: str) -> Transformer:
    """The datum operation that a PROJ string stands for."""
    try:
        return Transformer.from_pipeline(pipeline)
    except ProjError as error:
        raise InputError(
            f"The project's datum transformation cannot be used ({error}). Install its grid, or choose another under "
            "Project > Properties > Transformations."
        ) from error


@lru_cache(maxsize=32)
def parse_crs(crs: str) -> CRS:
    """The CRS that a WKT or an authority code stands for."""
    try:
        return CRS.from_user_input(str(crs))
    except ProjError as error:
        raise InputError(f"The CRS is not understood ({error}). Assign a standard one.") from error


@lru_cache(maxsize=32)
def _to_wgs84(crs: str) -> Transformer:
    """The transformation from ``crs`` to longitude and latitude."""
    parsed = parse_crs(crs)
    try:
        return Transformer.from_crs(parsed, WGS84, always_xy=True)
    except ProjError as error:
        raise InputError(
            f"The CRS '{parsed.name}' cannot be placed on the Earth. Assign a geographic or projected CRS."
        ) from error


def _transform(transformer: Transformer, x: Array, y: Array, direction: str = "FORWARD") -> Array:
    x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    # pyproj takes an array of one element for a scalar, which numpy 2 deprecates.
    east, north = (x.item(), y.item()) if x.size == 1 else (x.ravel(), y.ravel())
    return np.array(transformer.transform(east, north, direction=direction)).reshape(2, *x.shape)


def _from_lonlat(lon: Array, lat: Array, crs: str) -> Array:
    if not isinstance(crs, RoutedCrs):
        return _transform(_to_wgs84(crs), lon, lat, "INVERSE")
    x, y = _from_lonlat(lon, lat, crs.via)
    return _transform(_operation(crs.pipeline), x, y, "FORWARD" if crs.reverse else "INVERSE")


def to_lonlat(x: Array, y: Array, crs: str) -> Array:
    """``[longitude, latitude]`` (degrees, WGS 84) of coordinates in ``crs``."""
    if isinstance(crs, RoutedCrs):
        x, y = _transform(_operation(crs.pipeline), x, y, "INVERSE" if crs.reverse else "FORWARD")
        return to_lonlat(x, y, crs.via)
    lonlat = _transform(_to_wgs84(crs), x, y)
    if not (np.isfinite(lonlat).all() and (np.abs(lonlat[1]) <= 90).all()):
        raise InputError(
            f"The coordinates do not fit their CRS ({parse_crs(crs).name}). Assign the layer its true CRS."
        )
    return lonlat


def bounding_sphere(geometry: BaseGeometry, crs: str) -> tuple[Array, float]:
    """Geocentric centre and radius (m): a position that no pole or antimeridian disturbs."""
    x, y = vertices(geometry).T
    lon, lat = np.radians(to_lonlat(x, y, crs))
    points = EARTH_RADIUS * np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).T
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    return centre, float(np.linalg.norm(points - centre, axis=1).max())


@dataclass(frozen=True)
class LocalFrame:
    """Metres east and north of an origin, in a stereographic projection (scale error 6e-5 at 100 km)."""

    lon: float
    lat: float

    @classmethod
    def around(cls, geometry: BaseGeometry, crs: str) -> LocalFrame:
        """The frame whose origin is the middle of ``geometry``."""
        (x, y, z), _ = bounding_sphere(geometry, crs)
        lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        return cls(round(float(lon), 4), round(float(lat), 4))

    def __reduce__(self) -> tuple[type[LocalFrame], tuple[float, float]]:
        """The frame as it goes to a worker: its origin, from which the projection is made anew."""
        return LocalFrame, (self.lon, self.lat)

    @property
    def crs(self) -> str:
        return f"+proj=stere +lat_0={self.lat} +lon_0={self.lon} +ellps=WGS84"

    @cached_property
    def _projection(self) -> Transformer:
        return Transformer.from_pipeline(self.crs)

    def xy_from(self, x: Array, y: Array, crs: str) -> Array:
        """Coordinates in ``crs`` as frame coordinates, stacked as ``[x, y]``."""
        return _transform(self._projection, *to_lonlat(x, y, crs))

    def xy_to(self, x: Array, y: Array, crs: str) -> Array:
        """Frame coordinates in ``crs``, stacked as ``[x, y]``."""
        lon, lat = _transform(self._projection, x, y, "INVERSE")
        return _from_lonlat(lon, lat, crs)

    def bring(self, geometry: BaseGeometry, crs: str) -> BaseGeometry:
        """A geometry in ``crs``, in this frame."""
        return map_coordinates(geometry, lambda x, y: self.xy_from(x, y, crs))

    def export(self, geometry: BaseGeometry, crs: str) -> BaseGeometry:
        """A geometry in this frame, in ``crs``. Across the antimeridian, longitudes run on past 180°."""
        return map_coordinates(geometry, lambda x, y: self.xy_to_unwrapped(x, y, crs))

    def xy_to_unwrapped(self, x: Array, y: Array, crs: str) -> Array:
        """Frame coordinates in ``crs``, without the jump in x where a world-wide CRS wraps round."""
        xy = self.xy_to(np.append(x, 0.0), np.append(y, 0.0), crs)
        period = wrap_period(crs)
        if period:
            xy[0] -= period * np.round((xy[0] - xy[0, -1]) / period)
        return xy[:, :-1].reshape(2, *np.shape(x))


@lru_cache(maxsize=32)
def wrap_period(crs: str) -> float:
    """The distance in x after which ``crs`` repeats itself round the globe, or 0."""
    parsed = parse_crs(crs)
    if parsed.is_geographic:
        return 2 * np.pi / parsed.axis_info[0].unit_conversion_factor
    operation = parsed.coordinate_operation
    if operation is None or not operation.method_name.startswith(("Popular Vis", "Mercator")):
        return 0.0
    x, _ = _transform(_to_wgs84(crs), np.array([0.0, 1.0]), np.zeros(2), "INVERSE")
    return 360 * float(x[1] - x[0])
