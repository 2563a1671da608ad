"""Precipitation that comes in parts: rain and snow, or a model's convective and large-scale shares."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..table import words
from .record import Variable

#: Phase and origin. An empty one stands for both of its kind.
Share = tuple[str, str]

#: The names of CESM, ECMWF, CMIP, ECHAM, WRF, COSMO and the land-surface models. WRF's "rain" includes snow.
_BY_NAME: dict[str, Share] = {
    "precc|cp|mcpr|avg cpr|prc|aprc|rainc|cprat|preccon": ("", "convective"),
    "precl|lsp|mlspr|avg lsprate|prl|aprl|rainnc|preclsc": ("", "large-scale"),
    "rain con|crr": ("rain", "convective"),
    "rain gsp|lsrr|prlr": ("rain", "large-scale"),
    "snow con|csfr|csf|precsc": ("snow", "convective"),
    "snow gsp|lssfr|lsf|precsl|prls": ("snow", "large-scale"),
    "rainf|prra|prlp": ("rain", ""),
    "snowf|prsn|sf": ("snow", ""),
}
_PRECIPITATION = r"pr[eé]cip\w*|prcp|prec"
_PHASES = {
    "rain": rf"rain(fall)?|regen|pluie|liquid ({_PRECIPITATION})|({_PRECIPITATION}) liquid",
    "snow": rf"snow(fall)?|solid ({_PRECIPITATION})|({_PRECIPITATION}) solid",
}
_ORIGINS = {"convective": r"convective|cumulus", "large-scale": r"large scale|stratiform|grid scale"}
_NO_AMOUNT = (
    r"depth|height|temp\w*|cover|albedo|density|\w*melt|evap\w*|sublim\w*|grnd|ground|line|flags?|hours|days|fraction"
    r"|prob\w*|surface snow|snow water equivalent|swe|cloud|energy|unc\w*|err\w*|sd|q|qc"
)
_AS_WATER = rf"w ?e|water|lwe|kg|flux|solid|{_PRECIPITATION}|(mm|m) s"
_WHOLES: tuple[tuple[Share, ...], ...] = (
    (("", "convective"), ("", "large-scale")),
    (("rain", ""), ("snow", "")),
    (("rain", "convective"), ("rain", "large-scale"), ("snow", "")),
    tuple((phase, origin) for phase in _PHASES for origin in _ORIGINS),
)


def share_of(variable: Variable) -> Share | None:
    """The part of the precipitation that a variable holds; None if it is no part of it, or all of it."""
    if variable.declares(_NO_AMOUNT):
        return None
    name = words(variable.headers[0]) if variable.headers else ""
    # In a station's table, such short names could be anything.
    for names, share in _BY_NAME.items():
        if re.fullmatch(rf"({names})( (m|mm|kg).*)?", name) and (variable.cell or len(name.split()[0]) > 3):
            return share
    phases, origins = ([kind for kind in each if variable.declares(each[kind])] for each in (_PHASES, _ORIGINS))
    share = (phases[0] if len(phases) == 1 else "", origins[0] if len(origins) == 1 else "")
    return share if any(share) and (phases or variable.declares(_PRECIPITATION)) else None


def parts_of_whole(variables: Sequence[Variable]) -> list[Variable]:
    """One variable for each part of all precipitation, or none. Snowfall must be water, not a depth of new snow."""
    found: dict[Share | None, list[Variable]] = {}
    for each in variables:
        share = share_of(each)
        if share and (share[0] != "snow" or each.declares(_AS_WATER)):
            found.setdefault(share, []).append(each)
    whole = next((shares for shares in _WHOLES if all(len(found.get(share, ())) == 1 for share in shares)), ())
    return [found[share][0] for share in whole]
