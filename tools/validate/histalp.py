"""The ELA of HISTALP's climate against three observed ELAs, and two methods' cooling for Hintereisferner."""

from __future__ import annotations

import csv
import tempfile
from pathlib import Path
from typing import Any

import harness
from figures import in_columns
from validate.weather import HINTEREIS, run_hintereis

GLACIERS = {"491": "Hintereisferner", "507": "Kesselwandferner", "489": "Vernagtferner"}
FIRST, LAST = 1973, 2002


def against_observed(**parameters: Any) -> list[dict[str, Any]]:
    """The rows of ``ela:climate`` for the three balanced-budget ELAs, in the order of ``GLACIERS``."""
    harness.start_qgis()
    from qgis.core import QgsVectorLayer

    with (harness.DATA / "observed" / "glaciers.csv").open(encoding="utf-8") as file:
        found = {row["id"]: row for row in csv.DictReader(file)}
    lines = ["{lon},{lat},{ela0},{ela0_se}\n".format(**found[each]) for each in GLACIERS]
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "observed.csv"
        table.write_text("lon,lat,ela,ela_sd\n" + "".join(lines))
        layer = QgsVectorLayer(f"{table.as_uri()}?xField=lon&yField=lat&crs=EPSG:4326", "observed", "delimitedtext")
        climate = {"NORMALS": HINTEREIS / "histalp_merged_hef.nc", "NORMALS_FROM": FIRST, "NORMALS_TO": LAST}
        return harness.run("climate", INPUT=layer, **climate, **parameters).rows()


def measure() -> str:
    rows = against_observed()
    elas = [
        [
            name, f"{row['ela']:.0f}", f"{row['now_prec']:.0f}", f"{row['now_ela']:.0f}", f"{row['now_sd']:.0f}",
            f"{row['now_ela'] - row['ela']:+.0f}",
            "yes" if abs(row["now_ela"] - row["ela"]) <= 1.96 * row["now_sd"] else "**no**",
        ]
        for name, row in zip(GLACIERS.values(), rows)
    ]  # fmt: skip
    balanced = rows[0]
    target = {"TARGET_ELA": balanced["ela"], "TARGET_SD": balanced["ela_sd"], "FIRST_YEAR": FIRST, "LAST_YEAR": LAST}
    bands = HINTEREIS / "profile_WGMS-00491.csv"
    methods = {
        "`ela:climate`": (balanced, "now_ela"),
        "`ela:massbalance`, calibrated": (run_hintereis(**target, BAND_OBSERVATIONS=bands).rows()[0], "ela"),
        "`ela:massbalance`, uncalibrated": (run_hintereis(**target, OBSERVATIONS=None).rows()[0], "ela"),
    }
    coolings = [
        [name, f"{row[ela]:.0f}", f"{row['d_temp']:+.2f}", f"{row['d_temp_sd']:.2f}"]
        for name, (row, ela) in methods.items()
    ]
    header = ["Glacier", "Observed (m)", "Precipitation (mm)", "`now_ela` (m)", "`now_sd` (m)", "Miss (m)"]
    second = ["Method", f"ELA of {FIRST}–{LAST} (m)", f"`d_temp` for {balanced['ela']:.0f} m (K)", "`d_temp_sd` (K)"]
    return f"{in_columns([*header, 'Inside the 95 % interval'], elas)}\n\n{in_columns(second, coolings)}"
