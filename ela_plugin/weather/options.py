"""Settings of the mass-balance ensemble."""

from __future__ import annotations

from dataclasses import astuple, dataclass

from ..common.options import Options, advanced_number, elevation_option, option, year_option
from ..messages.errors import InputError

#: Calibration keeps the precipitation factor to what a user may enter.
C_PREC_LIMITS = (0.05, 20)


@dataclass(frozen=True)
class CalibrationOptions(Options):
    calibrate_until: int | None = year_option(
        "Last year to calibrate on", "Later measurements only judge the predictions. Unset, all are used.", False
    )
    calibrate_from: int | None = year_option(
        "First year to calibrate on", "Earlier measurements only judge the result."
    )
    prior_sd: float = advanced_number(
        30.0, "Prior spread of the melt parameters (% of the start value)",
        "How far the years' differences may shift the balance between a model's two parameters.", 1, 1000,
    )  # fmt: skip
    balance_sd: float = advanced_number(
        0.3, "Error of one annual balance (m w.e.)",
        "Of measurement and model together. It weighs the measurements against the prior.", 0.001, 5,
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_order("calibrate_from", "calibrate_until")


@dataclass(frozen=True)
class Scenario(Options):
    temperature_offset: float = option(
        0.0, "Temperature offset (K)", "Added to every day, after calibrating on the weather as it is.",
        low=-30, high=30,
    )  # fmt: skip
    precipitation_offset: float = option(
        0.0, "Precipitation offset (%)", "−20 makes every day a fifth drier, after calibrating.", low=-99, high=1000
    )
    target_ela: float | None = elevation_option(
        "Former ELA to explain (m)",
        "Gives 'd_temp': the temperature offset that moves the mean ELA here, with the precipitation offset above.",
    )
    target_sd: float = advanced_number(
        0.0, "Former ELA's error, 1 sd (m)", "Adds to 'd_temp_sd', by the lapse rate.", 0, 5000, added=True
    )

    @property
    def is_shifted(self) -> bool:
        return bool(self.temperature_offset or self.precipitation_offset)


@dataclass(frozen=True)
class YearOptions(Options):
    first_year: int | None = year_option("First year to report", "Earlier weather still builds up the snow cover.")
    last_year: int | None = year_option(
        "Last year to report", "A balance year is named after the year in which it ends."
    )
    start_month: int | None = option(
        None, "First month of the balance year (1 to 12)",
        "Unset, it is October in the northern hemisphere and April in the southern.",
        low=1, high=12, kind=int, advanced=True,
    )  # fmt: skip
    winter_months: int = advanced_number(
        7, "Length of winter (months)", "Counted from the start of the balance year.", 1, 11
    )
    max_filled: float = advanced_number(
        10.0, "Largest share of a year in long gaps (%)",
        "Gaps in the weather are filled. A balance year with more days in gaps too long to interpolate is left out.",
        0, 50, added=True,
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_order("first_year", "last_year")


@dataclass(frozen=True)
class BandClimateOptions(Options):
    lapse_rate: float = advanced_number(6.5, "Temperature lapse rate (K/km)", "The cooling with height.", 0.5, 12)
    c_prec: float = advanced_number(
        1.5, "Precipitation factor, start value", "Snowfall on the glacier over that at the station.", *C_PREC_LIMITS
    )
    precipitation_gradient: float = advanced_number(
        2.0, "Precipitation gradient (% per 100 m)", "The increase with height above the station.", -20, 50
    )
    seasonal_swing: float = advanced_number(
        8.0, "Seasonal swing of the precipitation factor (%)", "Highest in midwinter, when gauges miss most.", 0, 90
    )
    snow_below: float = advanced_number(0.0, "All snow below (°C)", "Above it, snow turns linearly to rain.", -10, 10)
    rain_above: float = advanced_number(2.0, "All rain above (°C)", "Rain runs off and adds no mass.", -10, 10)
    daily_max_excess: float = advanced_number(
        3.0, "Daily maximum above the mean (K)", "Ages the snow where the weather has no daily maximum.", 0, 20
    )
    dry_transmissivity: float = advanced_number(
        0.65, "Transmissivity on dry days",
        "Where the weather has no shortwave radiation, this share of that above the atmosphere arrives.", 0.05, 1,
    )  # fmt: skip
    wet_transmissivity: float = advanced_number(
        0.35, "Transmissivity on wet days", "As on dry days, for days with 5 mm of precipitation or more.", 0.05, 1
    )
    diffuse_share: float = advanced_number(
        0.4, "Diffuse share of shortwave radiation", "The part that slope and shadow do not change.", 0, 1
    )
    fresh_albedo: float = advanced_number(0.86, "Albedo of fresh snow", "The start of Brock's decay.", 0.3, 1)
    ice_albedo: float = advanced_number(0.3, "Albedo of ice", "Also the least that old snow can have.", 0.02, 0.8)
    albedo_decay: float = advanced_number(
        0.155, "Albedo decay of snow", "The loss for each tenfold rise in the sum of positive daily maxima.", 0, 1
    )
    fresh_snowfall: float = advanced_number(
        1.0, "Snowfall that renews the albedo (mm w.e. per day)", "Before the precipitation factor.", 0.01, 100
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_order("snow_below", "rain_above")
        self._require_order("ice_albedo", "fresh_albedo")


_START = "Calibration starts here; without measurements it is used as it is."


@dataclass(frozen=True)
class MeltOptions(Options):
    mu_ice: float = advanced_number(6.5, "Braithwaite: degree-day factor of ice (mm w.e. per K and day)", _START, 1, 25)
    mu_snow_ratio: float = advanced_number(
        0.5, "Braithwaite: snow's factor over ice's", "It is not calibrated.", 0.1, 1
    )
    mf: float = advanced_number(1.8, "Hock: melt factor (mm w.e. per K and day)", _START, 0.1, 12)
    a_ice: float = advanced_number(
        0.013, "Hock: radiation factor of ice (mm w.e. per K, day and W/m²)", _START, 0.001, 0.08
    )
    a_snow_ratio: float = advanced_number(
        0.8, "Hock: snow's radiation factor over ice's", "It is not calibrated.", 0.1, 1
    )
    tf: float = advanced_number(3.0, "Pellicciotti: temperature factor (mm w.e. per K and day)", _START, 0.1, 15)
    srf: float = advanced_number(0.13, "Pellicciotti: shortwave factor (mm w.e. per day and W/m²)", _START, 0.01, 0.3)
    melt_threshold: float = advanced_number(
        1.0, "Pellicciotti: melt above (°C)", "Nothing melts on colder days.", 0, 10
    )
    c0: float = advanced_number(-110.0, "Oerlemans: energy flux at 0 °C (W/m²)", _START, -225, -5)
    c1: float = advanced_number(16.0, "Oerlemans: energy flux per degree (W/m² per K)", _START, 1, 33)


@dataclass(frozen=True)
class ModelChoice(Options):
    use_braithwaite: bool = option(True, "Use the Braithwaite model", "Degree days alone.", advanced=True)
    use_hock: bool = option(True, "Use the Hock model", "Degree days and potential radiation.", advanced=True)
    use_pellicciotti: bool = option(
        True, "Use the Pellicciotti model", "Temperature and absorbed shortwave radiation.", advanced=True
    )
    use_oerlemans: bool = option(True, "Use the Oerlemans model", "A simple energy balance.", advanced=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not any(astuple(self)):
            raise InputError("Every melt model is switched off. Use at least one.")


@dataclass(frozen=True)
class TerrainOptions(Options):
    band_height: float = advanced_number(
        25.0, "Height of the elevation bands (m)", "Each band has one balance.", 5, 500
    )
    shadow_reach: float = advanced_number(
        5000.0, "Reach of cast shadows (m)", "Terrain this far away can hide the sun. 0 casts none.", 0, 30_000
    )
    clear_transmissivity: float = advanced_number(
        0.75, "Clear-sky transmissivity", "Of the direct beam at sea level, for potential radiation.", 0.3, 1
    )


@dataclass(frozen=True)
class WeatherSettings:
    """All of the above, as the core takes them."""

    calibration: CalibrationOptions = CalibrationOptions()
    scenario: Scenario = Scenario()
    years: YearOptions = YearOptions()
    models: ModelChoice = ModelChoice()
    climate: BandClimateOptions = BandClimateOptions()
    melt: MeltOptions = MeltOptions()
    terrain: TerrainOptions = TerrainOptions()
