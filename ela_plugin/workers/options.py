"""How many glaciers are solved at a time."""

from __future__ import annotations

from dataclasses import dataclass

from ..common.options import Options, advanced_number


@dataclass(frozen=True)
class WorkerOptions(Options):
    workers: int = advanced_number(
        0,
        "Worker processes (0 = automatic)",
        "How many glaciers are solved at a time. The numbers do not depend on it. With 0, a run that takes more than "
        "a few seconds uses as many as the cores and the memory allow. With 1, no process is started.",
        0,
        256,
        added=True,
    )
