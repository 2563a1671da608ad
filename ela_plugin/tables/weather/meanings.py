"""Which of a file's variables holds what."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from ...messages.errors import InputError
from ...messages.monitor import Monitor
from ..columns import WantedColumn
from ..options import WeatherFormat
from ..table import Headers
from .parts import parts_of_whole, share_of
from .record import Variable

_option = WeatherFormat.called

_TEMPERATURE = r"t|temp(er[aä]\w*|éra\w*|s|c|f|k)?|tmp|\w*temperat\w*"
_AIR = (
    rf"ta\d?|tl|ttt?|^t u$|tair|tas|t ?2 ?m?(mean|max|min)?|t(re|hs)200\w+|air ?(t[cfk]|{_TEMPERATURE})|luft ?temp\w*"
    rf"|({_TEMPERATURE}) (\w+ ){{0,2}}(air|aire|aria|luft|2 ?m|2 met\w+)|(2 ?m|2 met\w+) ({_TEMPERATURE})|mo tt"
)
_NOT_AIR = (
    r"dew\w*|tau\w*|soil\w*|boden\w*|sol|ground|grass|skin|(?<!near )surf\w*|ice\w*|eis\w*|snow\w*|schnee\w*|firn|rock"
    r"|debris|road|sea|lake|water\w*|wasser\w*|wet\w*|globe|panel|logger|box|batt\w*|internal|inside|indoor|body|case"
    r"|apparent|feels?\w*|\w*chill|heat|potential|virtual|brightness|radiat\w*|sky|range|depth|\d+ ?cm|days"
    r"|time (of )?m[ai]\w+|division|uurvak"
)
#: Also inside a compound, as in "Tagesmaximum" and "T2MMAX".
_MEANS, _HIGHS, _LOWS = (
    r"mean|avg|ave|average|\w*(mittel|middel|medel)\w*|moy\w*|m[eé]di[ao]",
    r"\w*(m[aá]x|maks|massim|höchst)\w*|highe?s?t?|høyeste|högsta|^tm?mx$",
    r"\w*(m[ií]nim|tiefst)\w+|(?<!mm )(?<!10 )(?<!15 )(?<!30 )(\w*[a-z])?min|mintemp\w*"
    r"|lowe?s?t?|laveste|lägsta|^tm?mn$",
)
#: A reading at one time of the day is not its mean.
_MOMENT = r"start of day|at (\w+ )?time|\d\d? ?[ap]m"
#: Words that say nothing of what a thermometer is in.
_NEUTRAL_WORD = (
    rf"(?:{_MEANS}|{_HIGHS}|{_LOWS}|daily|hourly|monthly|day|month|near|surface|outside|outdoor|station|obs\w*|in|of"
    r"|deg\w*|grad|o?c|k|f|celsius|kelvin|fahrenheit|tenths?|\d+|(lgr|sen) s n|ch|at 2 ?m|døgn|mnd)"
)
_BARE_TEMPERATURE = rf"^({_NEUTRAL_WORD} )*({_TEMPERATURE})( {_NEUTRAL_WORD})*$"
_NOT_MEAN = rf"{_HIGHS}|{_LOWS}|tre200\w[xn]|tm[xn]|{_NOT_AIR}"
_MEAN = WantedColumn(
    "the mean air temperature",
    (
        (_AIR, _MEANS),
        r"tmean|tavg|tave|tg|tmk|tm|tmed|tmoy|t(re|hs)200\w0|tempmean|meantemp|avgtemp|tagesmittel\w*",
        _AIR,
        (_BARE_TEMPERATURE, _MEANS),
        _BARE_TEMPERATURE,
    ),
    rf"{_NOT_MEAN}|{_MOMENT}",
    _option("temperature_column"),
)
#: It may be the air's, but its header has a word that we do not know.
_SOME_MEAN = replace(_MEAN, names=((_TEMPERATURE, _MEANS), _TEMPERATURE), unless=_NOT_MEAN)
_MAXIMUM = WantedColumn(
    "the maximum air temperature",
    (r"t[al]?max|tx|txk|tasmax|mx2t|tre200[dh]x|tempmax|maxtemp", (_AIR, _HIGHS), (_BARE_TEMPERATURE, _HIGHS)),
    rf"{_NOT_AIR}|mx tx|\w+ tmx",
    _option("maximum_column"),
)
_MINIMUM = WantedColumn(
    "the minimum air temperature",
    (r"t[al]?min|tn|tnk|tasmin|mn2t|tre200[dh]n|tempmin|mintemp", (_AIR, _LOWS), (_BARE_TEMPERATURE, _LOWS)),
    rf"{_NOT_AIR}|mx tn|\w+ tmn",
    _option("minimum_column"),
)
_PRECIPITATION_NAMES = (
    r"pr[eé]cip\w*|prcp|prec|prectot\w*|ppt|pcp|psum|niederschlag\w*|neerslag|nedbør|nederbörd\w*|r(re|hs)150\w0"
)
_RUNNING = r"accum\w*|cum\w*"
_NOT_PRECIPITATION = (
    r"[hk]?pa|mbar|pressure|hours|days|duration|\w*dauer|\w*form|(precip)?(prob\w*|type|cover)"
    rf"|solid|liquid|convective(?! and large)|(?<!convective and )large scale|{_HIGHS}|{_LOWS}|mx rs|ind|dau|ph|phase"
)
_TOTALS = r"tot|total|sum|amount|increment"
_PRECIPITATION = WantedColumn(
    "the precipitation",
    (
        "total precipitation hourly",
        (_PRECIPITATION_NAMES, _TOTALS),
        _PRECIPITATION_NAMES,
        r"pr|pre|tp|rrr?|rr1|r1|rs|rsk|rws|rka150\w0",
        ("p", r"mm|cm|in|inch(es)?"),
        (r"rain\w*", _TOTALS),
        # Without a unit, "P" is as often the pressure.
        r"p|rain\w*|regen\w*|pluie|pioggia|lluvia",
    ),
    rf"{_NOT_PRECIPITATION}|{_RUNNING}|w ?m ?2|[mk]?j",
    _option("precipitation_column"),
)
_RUNNING_PRECIPITATION = replace(_PRECIPITATION, names=((_PRECIPITATION_NAMES, _RUNNING),), unless=_NOT_PRECIPITATION)
_SHORTWAVE = WantedColumn(
    "the incoming shortwave radiation",
    (
        r"swin|swd|swdown|iswr|dsr|rsds|ssrd|sis|ghi|gre000\w0|cglo|glot?|glob\w*|(sw|short ?wave) (in|do?wn\w*)",
        "solar radiation downwards hourly",
        r"short ?wave|sw|srad|solar|slr ?w",
        r"radiation|rad|g|qq",
    ),
    r"out\w*|up\w*|net|reflected|long ?wave|lw|thermal|pot(ential)?|clear\w*|cl?r?sky|direct|diffuse|toa|top"
    rf"|angle|zenith|azimuth|elevation|volt\w*|{_HIGHS}|{_LOWS}",
    _option("shortwave_column"),
)
_ELEVATION = WantedColumn(
    "the cells' elevation",
    (
        r"^(hgt|hsurf|orog\w*|elev\w*|elv|z|zs|alt|dem|topo\w*)$",
        r"surface (altitude|height)|elevation|geopotential",
        r"^(ref hgt|(station|site) (altitude|height))$",
    ),
    parameter=_option("elevation_variable"),
)
#: What tells a workbook's sheet of weather from its others.
ABOUT = rf"{_TEMPERATURE}|{_AIR}|{_PRECIPITATION_NAMES}|tmean|tavg|tmax"


@dataclass(frozen=True, eq=False)
class ChosenVariables:
    """The variables that the weather is read from: for temperature a ``mean``, or both extremes.

    ``is_ghcn`` says that the names are those of GHCN-Daily.

    Where ``precipitation`` is only a part, ``added`` are the others.
    """

    mean: Variable | None
    maximum: Variable | None
    minimum: Variable | None
    precipitation: Variable
    shortwave: Variable | None
    elevation: Variable | None
    is_ghcn: bool
    added: tuple[Variable, ...] = ()


def quantities_in(variables: Sequence[Variable]) -> set[str]:
    """The quantities, among those that the models take, that ``variables`` hold."""
    headers = Headers("", tuple(variable.headers for variable in variables))
    wanted = (_MEAN, _SOME_MEAN, _MAXIMUM, _MINIMUM, _PRECIPITATION, _RUNNING_PRECIPITATION, _SHORTWAVE)
    shares = {" ".join(share) for share in map(share_of, variables) if share}
    found = {each.what for each in wanted if each.candidates(headers)}
    return found | shares


def choose_variables(variables: Sequence[Variable], options: WeatherFormat, monitor: Monitor) -> ChosenVariables:
    """The variable for each quantity, as named or as recognised. One on a level aloft is taken only if named."""
    name = " and ".join(dict.fromkeys(variable.file for variable in variables))
    headers = Headers(name, tuple(variable.headers for variable in variables))
    empty = [number for number, variable in enumerate(variables) if variable.is_empty]
    unfit = [number for number, variable in enumerate(variables) if variable.is_empty or variable.level]

    def find(wanted: WantedColumn, chosen: str = "", skipped: Collection[int] = ()) -> Variable | None:
        number = wanted.find(headers, chosen, [*unfit, *skipped])
        if number in empty and wanted in (_MEAN, _PRECIPITATION):
            raise InputError(f"{name}, {headers.label(number)} is empty. Choose another in {wanted.parameter}.")
        return None if number is None or number in empty else variables[number]

    mean, maximum = find(_MEAN, options.temperature_column), find(_MAXIMUM, options.maximum_column)
    minimum = find(_MINIMUM, options.minimum_column) if maximum else None
    if mean is None and minimum is None:
        aloft = [variables[number] for number in _SOME_MEAN.candidates(headers, empty) if variables[number].level]
        if aloft and not _SOME_MEAN.candidates(headers, unfit):
            raise InputError(
                f"{aloft[0].where} is on {aloft[0].level}, not at the ground. Give the temperature at 2 m, or to use "
                f"the free air's on purpose, name it in {_MEAN.parameter}."
            )
        mean = variables[_SOME_MEAN.require(headers, options.temperature_column, unfit)]
        monitor.warn(f"{mean.where} was taken for the air's temperature. Confirm or change that in {_MEAN.parameter}.")
    wet, *added = _precipitation(variables, headers, find, options.precipitation_column, monitor)
    # Daymet's radiation is a mean over the daylight only.
    is_daymet = headers.matching("dayl") or (headers.matching("yday") and headers.matching("srad"))
    sun = find(_SHORTWAVE, options.shortwave_column or ("none" if is_daymet else ""))
    height = _elevation(variables, headers, mean or maximum, options.elevation_variable, monitor)
    is_ghcn = bool(headers.matching("^prcp$") and headers.matching("^(tmax|tavg)$"))
    return ChosenVariables(mean, maximum, minimum, wet, sun, height, is_ghcn, tuple(added))


def _precipitation(
    variables: Sequence[Variable], headers: Headers, find: Callable[..., Variable | None], chosen: str, monitor: Monitor
) -> list[Variable]:
    """The one variable that holds all precipitation, or else its parts."""
    option, parts = _PRECIPITATION.parameter, parts_of_whole([each for each in variables if not each.is_empty])
    if "+" in chosen and not any(chosen.strip() in each for each in headers.headers):
        return list(dict.fromkeys(variables[_PRECIPITATION.require(headers, each)] for each in chosen.split("+")))
    if parts and not chosen:
        shares = [number for number, each in enumerate(variables) if share_of(each)]
        total = find(_PRECIPITATION, "", shares) or find(_RUNNING_PRECIPITATION, "", shares)
        return [total] if total else parts
    wet = find(_PRECIPITATION, chosen) or find(_RUNNING_PRECIPITATION, chosen)
    wet = wet or variables[_RUNNING_PRECIPITATION.require(headers, chosen, range(len(variables)))]
    is_rain = wet.declares(r"rain\w*") and not wet.declares(r"snow\w*|precip\w*")
    if is_rain and headers.matching("snow(fall)?(?! (depth|height|temp))") and not chosen:
        raise InputError(
            f"{headers.name} has rain and snow apart, and the snow may be a depth rather than water. If it is water, "
            f"name both in {option}, as in 'rain + snow'. Otherwise add a column of total precipitation."
        )
    share = share_of(wet)
    # A gauge's "rain" is all that it catches, but a model's is not.
    if wet in parts or (share and (share != ("rain", "") or wet.declares("rainf|prra|prlp|liquid"))):
        monitor.warn(f"{wet.where} is only a part of the precipitation. Give all parts; in {option} they go by '+'.")
    return [wet]


def _elevation(
    variables: Sequence[Variable], headers: Headers, thermometer: Variable | None, chosen: str, monitor: Monitor
) -> Variable | None:
    """The variable of a grid's elevations, on the temperature's own level; None if there is none."""
    level, option = thermometer.level if thermometer else "", _ELEVATION.parameter
    tabular = [number for number, each in enumerate(variables) if each.cell is None]
    elsewhere = [number for number, each in enumerate(variables) if each.level != level]
    if thermometer and level:
        monitor.warn(
            f"{thermometer.where} is the free air's on {level}, which the melt models are not made for. Calibrate "
            "them, or give the temperature at 2 m."
        )
    number = _ELEVATION.find(headers, chosen, [*tabular, *elsewhere])
    if number is None and not chosen:
        for other in (variables[each] for each in _ELEVATION.candidates(headers, tabular)):
            monitor.note(f"{other.where} is the height of {other.level or 'the ground'}, and was not used.")
    if number is not None and number in elsewhere:
        raise InputError(
            f"{variables[number].where} is the height of {variables[number].level or 'the ground'}, but the "
            f"temperature is that of {level or 'the ground'}. Choose another in {option}, or 'none'."
        )
    return None if number is None else variables[number]
