"""Timing algorithms in a process of their own, whose memory is theirs alone."""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import harness


@dataclass(frozen=True)
class Timing:
    """A run's CPU time, its process's peak memory until then, and the rows of ``OUTPUT`` without their geometry."""

    seconds: float
    megabytes: float
    rows: list[dict[str, Any]]


#: An algorithm, and its parameters.
Case = tuple[str, dict[str, Any]]


def peak_megabytes() -> float:
    """Of this process. Not by getrusage, whose peak a child inherits from its parent."""
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) / 1024


def in_a_new_process(cases: Sequence[Case]) -> list[Timing]:
    """With one BLAS thread, and no worker. The first case also pays for loading the libraries."""
    alone = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "ELA_MAX_WORKERS"), "1")
    environment = {**os.environ, "PYTHONPATH": str(harness.ROOT / "tools"), **alone}
    command = [sys.executable, __file__, json.dumps(cases, default=str)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return [Timing(*each) for each in json.loads(done.stdout)]


def _run(algorithm: str, parameters: dict[str, Any]) -> tuple[float, float, list[dict[str, Any]]]:
    harness.start_qgis()
    started = time.process_time()
    outputs = harness.run(algorithm, **parameters)
    seconds = time.process_time() - started
    rows = [{name: row[name] for name in row if name != "geometry"} for row in outputs.rows()]
    return seconds, peak_megabytes(), rows


if __name__ == "__main__":
    print(json.dumps([_run(*case) for case in json.loads(sys.argv[1])], default=str), flush=True)
    # QGIS may crash while Python takes it apart.
    os._exit(0)
