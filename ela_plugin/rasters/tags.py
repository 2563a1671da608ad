"""What a raster says of itself in its metadata. GDAL's clipping and warping carry it over."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum

CONTENT = "ELA_CONTENT"
#: The credit that the data's licence asks for. Rasters made from a DEM inherit it.
CREDIT = "TIFFTAG_COPYRIGHT"


class Content(Enum):
    """What a raster that we wrote holds. The values are stored in files, so they never change."""

    #: The ground, with today's ice taken off.
    BED = "bed"
    #: The top of a reconstructed or modelled glacier.
    ICE_SURFACE = "ice surface"
    THICKNESS = "ice thickness"
    #: The land as it is today, glaciers included.
    TERRAIN = "terrain with today's ice"


def tags_for(content: Content | None, credit: str = "", **more: str) -> dict[str, str]:
    tags = {CONTENT: content.value if content else "", CREDIT: credit, **more}
    return {name: text for name, text in tags.items() if text}


def content_of(tags: Mapping[str, str]) -> Content | None:
    return next((content for content in Content if content.value == tags.get(CONTENT)), None)
