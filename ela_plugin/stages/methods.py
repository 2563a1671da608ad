"""The methods of one study, in words: only what was done, with the settings as they were."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from .. import __version__
from ..hypsometry.calibrated import FIT
from ..hypsometry.options import REGIONAL_RATIOS, Ratios
from ..messages.errors import established
from ..model.options import ShapeFactor
from ..rasters.tags import Content
from .sketches import ReportedGlacier
from .study import Study

_STRESS_FROM = {
    "trimlines": "fitted to trimlines",
    "moraines": "fitted to lateral moraines",
    "outline": "fitted to the height of the outline",
    "given": "as given",
}


def describe_reference(study: Study) -> str:
    """What the study's changes count from, in words."""
    options = study.settings.change
    if options.reference_ela is not None:
        return f"a reference ELA of {_with_sd(options.reference_ela, options.reference_sd)} m"
    return "today's glaciers" if study.today else "the valley's youngest stage"


class CitedWork(str):
    """A work that a paragraph cites, by its name in the provider's ``citations``. It stands among the sentences."""


def methods_of(study: Study, solved: Sequence[ReportedGlacier]) -> tuple[list[tuple[str, str]], set[str]]:
    """The paragraphs of the methods with their headings, and the works that they cite."""
    parts = {
        "Data": _data(study, solved),
        "Ice surfaces": _surfaces(study, solved),
        "ELAs": _elas(study, solved),
        "Changes": _changes(study),
        "Limits": _limits(study, solved),
    }
    pieces = {heading: list(sentences) for heading, sentences in parts.items()}
    works: set[str] = {each for own in pieces.values() for each in own if isinstance(each, CitedWork)}
    return [(heading, " ".join(each for each in own if each not in works)) for heading, own in pieces.items()], works


def _data(study: Study, solved: Sequence[ReportedGlacier]) -> Iterator[str]:
    """Sentences on the glaciers counted, and on the DEM."""
    dem, frame = study.dem, established(solved[0].frame)
    valleys, stages = ({each.values[name] for each in solved} for name in ("valley_id", "stage"))
    yield (
        f"{_count(len(solved), 'glacier')} of {_count(len(stages), 'stage')} in {_count(len(valleys), 'valley')} "
        f"{'was' if len(solved) == 1 else 'were'} reconstructed with ELA for QGIS {__version__}, on a DEM with cells "
        f"of {dem.whole(frame).cell:.3g} m."
    )
    if dem.credit:
        yield f"DEM: {dem.credit.rstrip('.')}."
    if dem.content is Content.BED:
        yield "The DEM had been prepared as a bed, with today's ice taken off."
    elif study.thickness is not None:
        yield "Today's ice was taken off the DEM with a raster of its thickness."
    else:
        yield "No ice was taken off the DEM."
    yield "Glaciers that lie within one older glacier, or in the catchment of its moraine, were grouped as one valley."


def _surfaces(study: Study, solved: Sequence[ReportedGlacier]) -> Iterator[str]:
    """Sentences on how the ice surfaces were reconstructed."""
    profile, flow = study.settings.reconstruction.profile, study.settings.reconstruction.growth
    mapped, grown = ([each for each in solved if each.values["extent"] == kind] for kind in ("outline", "moraine"))
    joined = [each for each in solved if each.values["field_id"]]
    mapped = [each for each in mapped if each not in joined]
    if mapped:
        drag = ", with shape factors from the cross sections" * (profile.shape_factor == ShapeFactor.CROSS_SECTIONS)
        yield (
            f"For {_count(len(mapped), 'mapped outline')}, perfectly plastic profiles (Benn & Hulton 2010) were "
            f"calculated along traced flowlines{drag}, and a surface was interpolated between them and the margin, "
            f"after Pellitero et al. (2016) and Li (2023). {_stresses(mapped, 'The basal shear stress')}"
        )
        yield from map(CitedWork, ("BENN_HULTON", "PELLITERO", "LI"))
    if grown:
        yield (
            f"For {_count(len(grown), 'terminal moraine')}, a steady glacier was grown by shallow-ice flow until it "
            "just reached the moraine (Plummer & Phillips 2003; numerics after Jarosch, Schoof & Anslow 2013 and "
            f"Bueler 2016), on about {flow.flow_cells:,} cells. The rate factor was {flow.rate_factor:g} × 10⁻²⁴ "
            f"Pa⁻³ s⁻¹, the sliding factor {flow.sliding:g} × 10⁻²⁰ Pa⁻³ m² s⁻¹ (in the law of Oerlemans 1997), and "
            f"the balance gradient {flow.balance_gradient:g} mm of ice a year for each metre below the ELA. "
            f"Accumulation was at most {flow.max_accumulation:g} m of ice a year, and the divides were the ice's own. "
            f"On slopes that face the equator, the ELA rose by {flow.sun_effect:g} m times the sine of the slope. Ice "
            f"thinner than about {flow.least_thickness:g} m, and more on open slopes and crests, was left outside "
            "the outline. "
            f"{_stresses(grown, 'The mean driving stress')}"
        )
        yield from map(CitedWork, ("PLUMMER", "JAROSCH", "BUELER", "OERLEMANS_1997"))
        scaled = [each.values["softness"] for each in grown if each.values["softness"] != 1]
        if scaled:
            yield f"To that end, both factors were multiplied by {_from_to(scaled, '.2g')}."
    if joined:
        bodies = _count(len({each.values["field_id"] for each in joined}), "icefield")
        yield (
            f"The ice of {_count(len(joined), 'glacier')} met that of others of their stage. They were solved together "
            f"as {bodies} by steady shallow-ice flow (Jarosch, Schoof & Anslow 2013; Bueler 2016), under an ELA that "
            "varies so that each outlet ends where it is mapped. The divides between moraines' outlets are those of "
            "the ice surface, and no ice is counted twice."
        )
    fitted = [each.values for each in solved if each.values["tau_from"] in ("trimlines", "moraines")]
    if misfits := [each["misfit_m"] for each in fitted if each["misfit_m"] is not None]:
        yield f"The surfaces miss the trimlines or lateral moraines by {_from_to(misfits, '.0f')} m (root mean square)."
    if any(each.values["within"] for each in solved):
        yield "An older surface was raised wherever it lay under a younger one."


def _stresses(entries: Sequence[ReportedGlacier], subject: str) -> str:
    """A sentence on the range of the glaciers' stresses (kPa), and on what gave them."""
    sources = Counter(_STRESS_FROM.get(each.values["tau_from"], "from the default settings") for each in entries)
    origins = [f"{text} for {count}" if len(sources) > 1 else text for text, count in sources.most_common()]
    return (
        f"{subject} was {_from_to([each.values['tau_kpa'] for each in entries], '.0f')} kPa, {' and '.join(origins)}."
    )


def _elas(study: Study, solved: Sequence[ReportedGlacier]) -> Iterator[str]:
    """Sentences on how the ELAs were taken from the surfaces."""
    calibration, ratios = study.settings.reconstruction.calibration, study.settings.reconstruction.ratios
    ratio, ratio_sd = calibration.chosen_ratio()
    yield "The calibrated ELA is that of the area-altitude balance ratio (AABR; Osmaston 2005) on the ice surface."
    yield from map(CitedWork, ("OSMASTON", "WGMS"))
    if ratio is None:
        yield (
            f"The ratio is {FIT.ratio:g} times the range of elevation in km to the power {FIT.exponent:g}, as fitted "
            "to the observed balanced-budget ELAs of WGMS glaciers; here it is "
            f"{_from_to([each.values['cal_aabr'] for each in solved], '.2f')}."
        )
    else:
        is_own = calibration.cal_ratio is not None
        source = "as given" if is_own else f"{REGIONAL_RATIOS[calibration.cal_region][0]}; Rea 2009"
        yield f"The ratio is {_with_sd(ratio, ratio_sd)} ({source})."
        yield from [CitedWork("REA")] * (not is_own)
    yield (
        "Its error holds the method's scatter about observed ELAs (WGMS), and the errors of the surface and of a "
        "modelled extent."
    )
    if any(each.values["tau_from"] == "outline" for each in solved):
        yield "A surface that is fitted to an outline comes out too low, and the calibrated ELA allows for that."
    aar, aabr = ratios.aar, ratios.aabr
    credit = " (Oien et al. 2022)" if (aar, aabr) == (Ratios().aar, Ratios().aabr) else ""
    yield f"For comparison, ELAs are also given for an AABR of {aabr:g} and an accumulation area ratio (AAR) of"
    yield f"{aar:g}{credit}."
    yield from [CitedWork("OIEN")] * bool(credit)


def _changes(study: Study) -> Iterator[str]:
    """Sentences on the reference, the uplift and the lapse rate."""
    change, uplift = study.settings.change, study.settings.uplift
    yield f"Changes are against {describe_reference(study)}."
    if study.measures_today:
        yield "Their calibrated ELAs were measured on the DEM."
    if change.reference_ela is None:
        yield (
            "Where a glacier is compared with several, their mean is weighted by area, and their scatter adds to the "
            "error. The errors of the calibration are assumed to be correlated between a valley's glaciers "
            f"(r = {change.method_correlation:g}), and so largely cancel. Between glaciers grown by ice flow, the "
            "errors of its settings are shared too. All others are taken as independent."
        )
    if uplift.uplift_rate or uplift.uplift_rate_sd:
        rate = _with_sd(uplift.uplift_rate, uplift.uplift_rate_sd)
        yield f"Uplift of {rate} mm/a was taken off the changes, but not off the ELAs."
    else:
        yield "No correction was made for uplift."
    exact = "" if change.lapse_rate_sd else ", taken as exact"
    yield f"Temperature changes use a lapse rate of {_with_sd(change.lapse_rate, change.lapse_rate_sd)} K/km{exact}."


def _limits(study: Study, solved: Sequence[ReportedGlacier]) -> Iterator[str]:
    """Sentences on what the results assume."""
    yield "Each glacier is taken to have been in balance, and free of debris and calving."
    yield "An ELA alone cannot separate cooling from a change in precipitation: ΔT holds if precipitation was the same."
    if study.settings.change.reference_ela is None and len(study.stages) + bool(study.today) > 1:
        yield "Small glaciers survive in shaded cirques, so a change against them may understate that of the region."
    if study.thickness is None and study.dem.content is not Content.BED:
        yield "Any ice in the DEM counted as bed, so volumes leave it out, and surfaces over it may be too high."
    if any(not each.is_named for each in solved):
        yield "Numbered stages count outwards from the innermost in each valley, and do not correlate valleys."


def _with_sd(value: float, sd: float | None) -> str:
    return f"{value:g} ± {sd:g} (1 sd)" if sd else f"{value:g}"


def _count(number: int, noun: str) -> str:
    """A number with its noun, as "3 glaciers"."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _from_to(values: Sequence[float], style: str) -> str:
    """A range as "80 to 120", or one number if both ends read the same."""
    return " to ".join(dict.fromkeys(format(end(values), style) for end in (min, max)))
