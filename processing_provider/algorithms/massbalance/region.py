"""The glaciers of one run, of which one may have been measured and lends its parameters to the others."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from ....ela_plugin.api.weather import mass_balance
from ....ela_plugin.climate.pairing import Result
from ....ela_plugin.geo.frame import LocalFrame
from ....ela_plugin.glaciers.glacier import Site
from ....ela_plugin.messages.errors import InputError
from ....ela_plugin.messages.monitor import Monitor
from ....ela_plugin.normals.grids import ClimateGrids
from ....ela_plugin.tables.observations import read_measured
from ....ela_plugin.tables.options import ObservationFormat, WeatherFormat
from ....ela_plugin.tables.weather import WeatherSource, open_weather
from ....ela_plugin.weather.massbalance import CalibrationError
from ....ela_plugin.weather.matching import CandidateOutline, measured_glacier
from ....ela_plugin.weather.options import WeatherSettings
from ....ela_plugin.weather.results import WeatherBalance
from ...framework.run import Run
from ...reading.layers import open_dem
from ...reading.result_layers import read_results
from ...reading.subjects import Subjects
from ..todays_climate import read_climate_rasters


@dataclass(frozen=True, eq=False)
class _MeasuredGlacier:
    """The glacier that has observations, solved ahead of the others. Its ``messages`` wait for its turn."""

    glacier: CandidateOutline
    frame: LocalFrame
    result: WeatherBalance
    messages: Monitor


@dataclass(frozen=True, eq=False)
class Region:
    """What the glaciers of one run are solved with.

    ``balance`` is ``mass_balance`` with all that the glaciers share. ``targets`` are their former ELAs, by row.
    """

    balance: Callable[..., WeatherBalance]
    settings: WeatherSettings
    targets: Mapping[int, Result]
    measured: _MeasuredGlacier | None = None

    def settings_of(self, site: Site, monitor: Monitor) -> WeatherSettings:
        """The settings for one glacier, with its own former ELA (m) if it has one."""
        target, scenario = self.targets.get(site.row), self.settings.scenario
        if target is None or target.ela is None:
            if target is not None and scenario.target_ela is None:
                monitor.warn("It has no former ELA in its field (TARGET_FIELD), so 'd_temp' is empty.")
            return self.settings
        if target.has_warning:
            monitor.warn("Its former ELA has a warning; see the input's message.")
        sd = scenario.target_sd if math.isnan(target.ela.sd) else target.ela.sd
        return replace(self.settings, scenario=replace(scenario, target_ela=target.ela.value, target_sd=sd))

    def solve(self, site: Site, monitor: Monitor) -> tuple[LocalFrame, WeatherBalance]:
        """One glacier's frame and balance, with the measured glacier's parameters if there is one."""
        measured, lent = self.measured, None
        if measured and site is measured.glacier.site:
            monitor.adopt(measured.messages)
            return measured.frame, measured.result
        if measured and measured.result.calibration:
            lent = measured.result.calibration.lent(measured.glacier.id)
        glacier = site.localise(monitor)
        return glacier.frame, self.balance(
            glacier, calibration=lent, settings=self.settings_of(site, monitor), monitor=monitor
        )


def read_region(run: Run, glaciers: Subjects[Site], settings: WeatherSettings) -> Region:
    """What all the run's glaciers share: the weather, the DEM and any measurements."""
    given = run.given("STATION_ELEVATION")
    elevation = run.algorithm.parameterAsDouble(run.values, "STATION_ELEVATION", run.context) if given else None
    field, outlines = run.text("TARGET_FIELD"), glaciers.source
    targets = dict(enumerate(read_results(run, outlines, field))) if field and outlines else {}
    balance = partial(mass_balance, weather=_read_weather(run), dem=open_dem(run), station_elevation=elevation)
    region = Region(balance, settings, targets)
    return replace(region, measured=_solve_measured_glacier(run, glaciers, region))


def _read_weather(run: Run) -> WeatherSource | ClimateGrids:
    """The weather from files, or today's climate from rasters."""
    paths = [each for each in (run.file("WEATHER"), *run.files("MORE_WEATHER")) if each]
    grids, layout = read_climate_rasters(run), run.options(WeatherFormat)
    if bool(paths) == bool(grids):
        raise InputError("Give either 'Weather' (WEATHER) or rasters of today's climate (TEMP_RASTER), and not both.")
    run.feedback.setProgressText("Reading the weather")
    return grids or run.call(lambda monitor: open_weather(paths, layout, monitor), concerns_every_glacier=True)


def _solve_measured_glacier(run: Run, glaciers: Subjects[Site], region: Region) -> _MeasuredGlacier | None:
    """The glacier that the observations are of, calibrated on them; None without any, or if it fails."""
    whole, banded, layout = run.file("OBSERVATIONS"), run.file("BAND_OBSERVATIONS"), run.options(ObservationFormat)
    candidates = [
        CandidateOutline(each.id, each.item, [value for value in each.attributes if isinstance(value, str)])
        for each in glaciers.each
    ]
    monitor = run.monitor()

    def solve(_: Monitor) -> _MeasuredGlacier | None:
        observations = read_measured(whole, banded, layout, monitor)
        if observations is None:
            return None
        chosen = measured_glacier(candidates, observations, layout.observed_glacier, monitor)
        try:
            glacier = chosen.site.localise(monitor)
            settings = region.settings_of(chosen.site, monitor)
            result = region.balance(glacier, observations=observations, settings=settings, monitor=monitor)
        except CalibrationError:
            raise
        except InputError:
            return None  # Its own run reports the fault, and the others say that they are uncalibrated.
        return _MeasuredGlacier(chosen, glacier.frame, result, monitor)

    if whole or banded:
        run.feedback.setProgressText("Calibrating")
    return run.call(solve)
