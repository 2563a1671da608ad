"""The raster in a zip or tar file, as elevation data are downloaded. It imports no library."""

from __future__ import annotations

import os
import re
import tarfile
import zipfile
import zlib
from functools import lru_cache
from pathlib import PurePosixPath

from ..messages.errors import InputError
from ..messages.wording import listed

ARCHIVE_PREFIXES = {".zip": "/vsizip/", ".tar": "/vsitar/", ".tgz": "/vsitar/", ".tar.gz": "/vsitar/"}
_RASTER = r".*(\.(tiff?|hgt|asc|img|bil|flt|dem|dt[012]|vrt|grd|nc|jp2|sdat|xyz|bt|rst)|(^|/)hdr\.adf)"
#: The masks, counts and previews that come with ASTER, ALOS, ArcticDEM, REMA and Copernicus tiles.
_AUXILIARY = (
    r"(^|/)(__macosx|auxfiles|preview)/|[_.](num|msk|stk|matchtag|browse|\w*shade\w*|hs|\w*mask|count\w*|mad"
    r"|m(in|ax)date|ortho|edm|flm|hem|wbm|ql)\.\w+$"
)


def raster_in_archive(path: str, name: str) -> str:
    """GDAL's path to the one raster in the archive ``path``. Any other path is returned as it is."""
    file = re.sub(r"^/vsi(zip|tar)/", "", path)
    prefix = next((prefix for end, prefix in ARCHIVE_PREFIXES.items() if file.lower().endswith(end)), "")
    if not (prefix and os.path.isfile(file)):
        return path
    rasters = [each for each in _members(file, os.path.getmtime(file)) if re.fullmatch(_RASTER, each.lower())]
    rasters = [each for each in rasters if not re.search(_AUXILIARY, each.lower())] or rasters
    rasters = [each for each in rasters if each.lower().endswith(".vrt")] or rasters
    if len(rasters) > 1:
        raise InputError(
            f"The {name} is an archive of several rasters: {listed(rasters)}. Name one, as in "
            f"{prefix}FOLDER/{os.path.basename(file)}/{rasters[0]}, or join tiles with 'Build virtual raster'."
        )
    return f"{prefix}{file}/{rasters[0]}" if rasters else path


@lru_cache(maxsize=8)
def _members(file: str, modified: float) -> list[str]:
    """The names in an archive; none in a damaged one, which is left for GDAL to explain.

    Listing a packed tar file means unpacking it, so it is done once.
    """
    try:
        if file.lower().endswith(".zip"):
            with zipfile.ZipFile(file) as archive:
                return [name.replace("\\", "/") for name in archive.namelist()]
        with tarfile.open(file) as tape:
            return [str(PurePosixPath(name)) for name in tape.getnames()]
    except (OSError, EOFError, zipfile.BadZipFile, tarfile.TarError, zlib.error):
        return []
