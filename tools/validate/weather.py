"""Balance and ELA from weather, judged on years kept out of calibration: Rhone Glacier and Hintereisferner."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import harness
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.tables.weather import open_weather
from figures import Figure, as_table, in_columns, verdict
from generated.weather import monthly_table

RHONE, HINTEREIS = harness.DATA / "rhone", harness.DATA / "hintereis"
LAST_CALIBRATED = 2013
MODELS = ("braithwaite", "hock", "pellicciotti", "oerlemans")


def _only(outlines: Path, rank: Callable[[Any], float]) -> Any:
    """A layer of the feature that ranks highest."""
    from qgis.core import QgsFeatureRequest

    layer = harness.vector_layer(outlines)
    return layer.materialize(QgsFeatureRequest(max(layer.getFeatures(), key=rank).id()))


def run_rhone(**parameters: Any) -> harness.Outputs:
    inputs = {
        "DEM": RHONE / "dem.tif",
        "OUTLINES": _only(RHONE / "sgi_2016.shp", lambda each: each.geometry().area()),
        "WEATHER": RHONE / "meteo.csv",
        "STATION_ELEVATION": 2702,
        "OBSERVATIONS": RHONE / "massbalance_fixdate.csv",
        "CALIBRATE_UNTIL": LAST_CALIBRATED,
    }
    return harness.run("massbalance", **{**inputs, **parameters})


def run_hintereis(**parameters: Any) -> harness.Outputs:
    oetztal = harness.DATA / "oetztal"
    inputs = {
        "DEM": oetztal / "srtm_oetztal.tif",
        "OUTLINES": _only(oetztal / "rgi_oetztal.shp", lambda each: each["RGIId"] == "RGI50-11.00897"),
        "WEATHER": HINTEREIS / "histalp_merged_hef.nc",
        "OBSERVATIONS": HINTEREIS / "mbdata_WGMS-00491.csv",
    }
    return harness.run("massbalance", **{**inputs, **parameters})


def _measured(outputs: harness.Outputs, model: str, period: str) -> dict[str, Any]:
    """Columns of the measured years. An ELA off the glacier counts as the summit or the toe."""
    glacier, rows = outputs.rows()[0], outputs.rows("ANNUAL")
    rows = [row for row in rows if (row["model"], row["period"]) == (model, period) and row["obs_annual"] is not None]
    for row in rows:
        row["ela"] = {"above": glacier["z_max"], "below": glacier["z_min"]}.get(row["ela_flag"], row["ela"])
    return {name: np.array([np.nan if row[name] is None else row[name] for row in rows]) for name in rows[0]}


def _errors(years: dict[str, Any]) -> tuple[float, float]:
    rmse = np.sqrt(np.mean((years["b_annual"] - years["obs_annual"]) ** 2))
    return float(rmse), float(np.nanmean(np.abs(years["ela"] - years["obs_ela"])))


def _scores(glacier: str, method: str, years: dict[str, Any], limits: tuple[float, float] | None = None) -> list[str]:
    """A row of the first table. ``limits`` are the targets for the RMSE and the ELA error."""
    rmse, ela_error = _errors(years)
    is_met = rmse <= limits[0] and ela_error <= limits[1] if limits else None
    targets = [f"≤ {limit:g}" if np.isfinite(limit) else "" for limit in limits or (np.inf, np.inf)]
    return [glacier, method, f"{rmse:.3f}", targets[0], f"{ela_error:.0f}", targets[1], verdict(is_met)]


def _bias_and_interval(glacier: str, years: dict[str, Any]) -> list[object]:
    balance, ela = (years["b_annual"] - years["obs_annual"]).mean(), np.nanmean(years["ela"] - years["obs_ela"])
    inside = (years["b_lo"] <= years["obs_annual"]) & (years["obs_annual"] <= years["b_hi"])
    half, elas = (years["b_hi"] - years["b_annual"]).mean(), np.isfinite(years["obs_ela"]).sum()
    return [glacier, len(inside), elas, f"{balance:+.2f}", f"{ela:+.0f}", inside.sum(), f"{half:.2f}"]


def _baseline(fitted: dict[str, Any], judged: dict[str, Any]) -> dict[str, Any]:
    return {**judged, "b_annual": fitted["obs_annual"].mean(), "ela": np.nanmean(fitted["obs_ela"])}


def _regression(fitted: dict[str, Any], judged: dict[str, Any]) -> dict[str, Any]:
    """Balance and ELA, each on the May to September temperature and the October to April precipitation."""
    weather = open_weather(HINTEREIS / "histalp_merged_hef.nc").at((10.758, 46.800), Monitor())
    year, month = np.divmod(weather.days.astype("datetime64[M]").astype(int) + 3, 12)

    def seasons(years: dict[str, Any]) -> Any:
        own = [year + 1970 == each for each in years["year"]]
        summer, winter = weather.temperature, weather.precipitation
        return np.array([(1, summer[days & (month >= 7)].mean(), winter[days & (month < 7)].sum()) for days in own])

    def predicted(measured: str) -> Any:
        known = ~np.isnan(fitted[measured])
        return seasons(judged) @ np.linalg.lstsq(seasons(fitted)[known], fitted[measured][known], rcond=None)[0]

    return {**judged, "b_annual": predicted("obs_annual"), "ela": predicted("obs_ela")}


def _hintereis() -> tuple[list[list[str]], list[object], list[Figure]]:
    outputs = run_hintereis(BAND_OBSERVATIONS=HINTEREIS / "profile_WGMS-00491.csv", CALIBRATE_UNTIL=1977)
    judged, fitted = (_measured(outputs, "ensemble", period) for period in ("prediction", "calibration"))
    hourly = run_hintereis(WEATHER=HINTEREIS / "bellavista_hourly.csv", STATION_ELEVATION=2805, OBSERVATIONS=None)
    scores = [
        _scores("Hintereisferner", "Ensemble", judged, (0.45, np.inf)),
        _scores("Hintereisferner", "The mean of 1953–1977", _baseline(fitted, judged)),
        _scores("Hintereisferner", "The regression", _regression(fitted, judged)),
    ]
    filled = [
        Figure(f"Bella Vista's hours: days filled in {row['year']}", f"{row['filled']:.1f} %")
        for row in hourly.rows("ANNUAL")
        if row["model"] == "ensemble"
    ]
    return scores, _bias_and_interval("Hintereisferner", judged), filled


def _rhone() -> tuple[list[list[str]], list[object], list[Figure]]:
    outputs = run_rhone()
    judged, fitted = (_measured(outputs, "ensemble", period) for period in ("prediction", "calibration"))
    banded = run_rhone(BAND_OBSERVATIONS=RHONE / "massbalance_fixdate_elevationbins.csv")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "months.csv"
        path.write_text(monthly_table(open_weather(RHONE / "meteo.csv").at(None)))
        monthly, free = run_rhone(WEATHER=path), run_rhone(WEATHER=path, OBSERVATIONS=None)
    scores = [
        _scores("Rhone", "Ensemble", judged, (0.38, 90)),
        *(_scores("Rhone", model.title(), _measured(outputs, model, "prediction")) for model in MODELS),
        _scores("Rhone", "The mean of 2007–2013", _baseline(fitted, judged)),
        _scores("Rhone", "Ensemble, with snow redistribution", _measured(banded, "ensemble", "prediction")),
        _scores("Rhone", "Ensemble, in its calibration years", fitted),
        _scores("Rhone", "Ensemble, from monthly means", _measured(monthly, "ensemble", "prediction")),
    ]
    changes = {
        "calibrated": monthly["ELA"] - outputs["ELA"],
        "uncalibrated": free["ELA"] - run_rhone(OBSERVATIONS=None)["ELA"],
    }
    by_month = [
        Figure(f"Rhone, {how}: change of the ELA with monthly means", f"{change:+.0f} m", "± 60 m", abs(change) <= 60)
        for how, change in changes.items()
    ]
    return scores, _bias_and_interval("Rhone", judged), by_month


def measure() -> str:
    (scores, bias, figures), (more_scores, other_bias, more_figures) = _hintereis(), _rhone()
    first = ("Glacier", "Method", "Annual balance, RMSE (m w.e.)", "Target", "ELA error (m)", "Target", "")
    second = ("Ensemble", "Years judged", "With an ELA", "Bias of balance (m w.e.)", "Bias of ELA (m)")
    second_end = ("Years inside the 95 % interval", "Its half-width (m w.e.)")
    tables = (
        in_columns(first, scores + more_scores),
        in_columns((*second, *second_end), [bias, other_bias]),
        as_table(figures + more_figures),
    )
    return "\n\n".join(tables)
