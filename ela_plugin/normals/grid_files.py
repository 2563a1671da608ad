"""Which of a set of climate rasters holds what, by the names that WorldClim and CHELSA give them."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath
from zipfile import BadZipFile, ZipFile

from ..messages.errors import InputError
from ..messages.wording import listed
from ..tables.month_names import month_number

_RASTER_ENDINGS = (".tif", ".tiff", ".bil", ".asc", ".img", ".nc", ".vrt")
_IN_ZIP = re.compile(r"/vsizip/\{?(.*?\.zip)\}?/(.+)", re.IGNORECASE)
#: CHELSA 1.2 writes its twelfth variable as bio10_12, for its integers times ten.
_BIOCLIM = re.compile(r"bio(?:clim)?(?:10_(?=\d\d?(?![\da-z])))?_?(?:\d+(?:\.\d)?[ms]_)?(\d\d?)(?!\d)", re.IGNORECASE)
_SEASON, _YEAR = (
    re.compile(r"summer|winter|jja|djf", re.IGNORECASE),
    re.compile(r"annual|yearly|(?<![\da-z])year", re.IGNORECASE),
)
_EXTREMES = re.compile(r"(?<![a-z])t(as)?m(ax|in)", re.IGNORECASE)


@dataclass(frozen=True)
class ClimateVariable:
    """Temperature, precipitation or elevation, as climate rasters name it.

    ``names`` is a pattern for its files' names. ``bioclim`` numbers the bioclimatic variable that stands for it.
    """

    called: str
    names: str
    bioclim: int = 0
    bioclim_meaning: str = ""

    def is_named_in(self, path: str) -> bool:
        name = PurePath(path).name
        if (number := bioclim_number(path)) is not None:
            return number == self.bioclim
        return bool(re.search(rf"(?<![a-z])({self.names})(?![a-z])", name, re.IGNORECASE))


TEMPERATURE = ClimateVariable("temperature", "tavg|tmean|tas|tmp|temp(erature)?", 10, "the warmest quarter's mean")
PRECIPITATION = ClimateVariable("precipitation", "pr|pre|ppt|prcp|prec(ip(itation)?)?", 12, "the year's total")
ELEVATION = ClimateVariable("elevation", "elev(ation)?|alt|dem")


def bioclim_number(path: str) -> int | None:
    """The number of the bioclimatic variable that a file is named as, if any."""
    match = _BIOCLIM.search(PurePath(path).name)
    return int(match[1]) if match else None


def is_collection(path: str) -> bool:
    """Whether it is a zip or a folder of rasters. A folder with a header in it is one ArcInfo grid."""
    if os.path.isdir(path):
        return not os.path.exists(os.path.join(path, "hdr.adf"))
    return path.lower().endswith(".zip") and os.path.isfile(path.removeprefix("/vsizip/"))


def one_raster(path: str, variable: ClimateVariable) -> str:
    """``path`` itself; or from a zip or a folder, one raster of the variable, by which its other months are found."""
    if not is_collection(path):
        return path
    path = path.removeprefix("/vsizip/")
    rasters = [each for each in _files_in(path) if each.lower().endswith(_RASTER_ENDINGS)]
    if not rasters:
        raise InputError(f"{PurePath(path).name} holds no raster. Give one of {variable.called}.")
    fitting = [each for each in rasters if variable.is_named_in(each)] or rasters
    if len(fitting) > 1 and set(fitting) - set(monthly_files(fitting[0]).values()):
        names = listed([PurePath(each).name for each in fitting])
        raise InputError(
            f"{PurePath(path).name} holds rasters that are not one set of {variable.called}: {names}. Give one "
            "of those that you want; any other months are then found."
        )
    return fitting[0]


def require_variable(path: str, variable: ClimateVariable) -> None:
    """Refuse a file whose name says that it holds something else."""
    name, other = PurePath(path).name, PRECIPITATION if variable is TEMPERATURE else TEMPERATURE
    if bioclim_number(path) not in (None, variable.bioclim):
        raise InputError(
            f"{name} is the bioclimatic variable {bioclim_number(path)}. For the {variable.called}, give number "
            f"{variable.bioclim}, {variable.bioclim_meaning}."
        )
    if _EXTREMES.search(name):
        raise InputError(f"{name} holds daily extremes of temperature. Give the mean: 'tavg', 'tmean' or 'tas'.")
    if other.is_named_in(path) and not variable.is_named_in(path):
        raise InputError(f"{name} was given as the {variable.called}, but is named as {other.called}. Swap the two.")


def monthly_files(path: str) -> dict[int, str]:
    """By month, the files beside ``path`` that are named as it is but for the month. Empty if it is no month's."""
    name = PurePath(path).name
    if bioclim_number(path) is not None:
        return {}
    beside = _names_beside(path)
    best: dict[int, str] = {}
    for token in re.finditer(r"\d+|[^\W\d_]{3,}", name):
        if month_number(token[0]) is None:
            continue
        before, after = name[: token.start()], name[token.end() :]
        pattern = re.compile(rf"{re.escape(before)}(\d\d?|[^\W\d_]{{3,}}){re.escape(after)}")
        found = {
            month: path[: -len(name)] + other
            for other in beside
            if (match := pattern.fullmatch(other)) and (month := month_number(match[1]))
        }
        # Alone, a file is a month's only if that follows the variable, as in tavg_07. A version's number does not.
        follows_variable = re.search(rf"({TEMPERATURE.names}|{PRECIPITATION.names})(10)?[_-]$", before, re.IGNORECASE)
        if len(found) > max(len(best), 0 if follows_variable and len(token[0]) > 1 else 1):
            best = found
    return {} if len(best) < 12 and (_SEASON.search(name) or _YEAR.search(name)) else best


def require_period(path: str, variable: ClimateVariable) -> None:
    """Refuse a single raster that is named as the year's temperature, or as a season's precipitation."""
    name = PurePath(path).name
    is_season, is_year = bool(_SEASON.search(name)), bool(_YEAR.search(name))
    if variable is TEMPERATURE and is_year and not is_season:
        raise InputError(f"{name} is named as the year's mean. Give the summer's temperature, or all twelve months.")
    if variable is PRECIPITATION and is_season and not is_year:
        raise InputError(f"{name} is named as one season's. Give the year's precipitation, or all twelve months.")


def _names_beside(path: str) -> Sequence[str]:
    """The names of the files in the same folder, which may lie in a zip."""
    if zipped := _IN_ZIP.fullmatch(path):
        folder = PurePath(zipped[2]).parent
        return [PurePath(each).name for each in _members(zipped[1]) if PurePath(each).parent == folder]
    return os.listdir(os.path.dirname(path) or ".") if os.path.isfile(path) else [PurePath(path).name]


def _files_in(collection: str) -> list[str]:
    if os.path.isdir(collection):
        return [os.path.join(collection, name) for name in sorted(os.listdir(collection)) if not name.startswith("._")]
    return [f"/vsizip/{collection}/{member}" for member in _members(collection)]


def _members(archive: str) -> list[str]:
    try:
        with ZipFile(archive) as opened:
            return sorted(name for name in opened.namelist() if not PurePath(name).name.startswith("._"))
    except (BadZipFile, OSError) as error:
        raise InputError(f"{PurePath(archive).name} cannot be read as a zip. Download it again.") from error
