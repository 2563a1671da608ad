"""Reading decades of hourly weather: time and memory against the number of rows."""

from __future__ import annotations

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

from ela_qgis.ela_plugin.messages.errors import InputError
from ela_qgis.ela_plugin.messages.monitor import Monitor
from ela_qgis.ela_plugin.tables.text import MAX_TABLE_BYTES
from ela_qgis.ela_plugin.tables.weather import open_weather
from figures import Figure
from generated.weather import invented_station

from ._timing import timed


def _write_hours(path: Path, years: int) -> int:
    weather, rng = invented_station(1980, 1980 + years).weather, np.random.default_rng(0)
    count = 24 * len(weather.days)
    times = (weather.days[0] + np.arange(count) * np.timedelta64(60, "m")).astype(str)
    cycle = -np.cos(2 * np.pi * np.arange(count) / 24)
    columns = (
        np.repeat(weather.temperature, 24) + 3 * cycle + rng.normal(0, 0.5, count),
        np.repeat(weather.precipitation, 24) / 24,
        np.maximum(cycle, 0) * rng.uniform(200, 900, count),
        rng.uniform(20, 100, count),
        rng.uniform(0, 15, count),
    )
    rows = (f"{stamp},{t:.2f},{p:.2f},{sun:.1f},{rh:.1f},{u:.2f}\n" for stamp, t, p, sun, rh, u in zip(times, *columns))
    path.write_text("time,temp,precip,sw_in,rel_hum,wind_speed\n" + "".join(rows))
    return count


def _cost(path: Path) -> tuple[float, float]:
    """CPU seconds, and the peak of memory in MB."""
    seconds, _ = timed(lambda: open_weather(path, monitor=Monitor()))
    tracemalloc.start()
    open_weather(path, monitor=Monitor())
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, peak


def _is_refused(path: Path) -> bool:
    try:
        open_weather(path)
    except InputError:
        return True
    return False


def _refusal_seconds(path: Path) -> float:
    with path.open("wb") as file:
        file.truncate(MAX_TABLE_BYTES + 1)
    seconds, is_refused = timed(lambda: _is_refused(path))
    return seconds if is_refused else np.inf


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "hours.csv"
        _write_hours(path, 10)
        short_time, short_peak = _cost(path)
        rows, size = _write_hours(path, 40), path.stat().st_size
        seconds, peak = _cost(path)
        refusal = _refusal_seconds(path)
    slower, larger = seconds / short_time, peak / short_peak
    return [
        Figure(f"40 years, {rows:,} rows: time", f"{seconds:.1f} s"),
        Figure("40 years: peak memory", f"{peak:.0f} MB"),
        Figure("40 years over 10: time", f"{slower:.1f}×", "≤ 5×", slower <= 5),
        Figure("40 years over 10: peak memory", f"{larger:.1f}×", "≤ 5×", larger <= 5),
        Figure(
            "The limit on a table over that file's size",
            f"{MAX_TABLE_BYTES / size:.0f}×",
            "> 1×",
            size < MAX_TABLE_BYTES,
        ),
        Figure(
            "Refusing a larger file, over reading that one",
            f"{refusal / seconds:.3%}",
            "< 1 %",
            refusal < seconds / 100,
        ),
    ]
