"""What this machine offers to workers: cores, memory, and a Python interpreter."""

from __future__ import annotations

import ctypes
import math
import multiprocessing
import os
import re
import sys
from pathlib import Path

from ..messages.errors import InputError

#: Bytes set aside for a worker: its libraries, and the windows of a large glacier.
WORKER_MEMORY = 2**30
#: The environment variable that caps the automatic number of workers.
LIMIT = "ELA_MAX_WORKERS"
_CGROUP = Path("/sys/fs/cgroup")


def affordable_workers(job_size: int = 0) -> int:
    """The number of workers that the cores and the free memory allow, each with a job of ``job_size`` bytes.

    One in a process that is itself a worker.
    """
    limit = os.environ.get(LIMIT, "").strip()
    if limit and not (limit.isdecimal() and int(limit)):
        raise InputError(f"The environment variable {LIMIT} must be a whole number from 1 up, not '{limit}'.")
    if multiprocessing.parent_process() is not None:
        return 1
    fitting = free_memory() / (WORKER_MEMORY + 2 * job_size)
    return max(int(min(cores(), fitting, int(limit) if limit else math.inf)), 1)


def cores() -> int:
    """The number of cores that this process may use, which a scheduler or a container may restrict."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    quota = _numbers(_CGROUP / "cpu.max", r"(\d+) (\d+)")
    return min(count, math.ceil(quota[0] / quota[1])) if quota else count


def free_memory() -> float:
    """Bytes that can be taken without swapping. Where the system does not tell, half of all."""
    if sys.platform == "win32":
        # MEMORYSTATUSEX as eight 64-bit words: the first holds its size, and the third the free memory.
        status = (ctypes.c_uint64 * 8)(64)
        return status[2] if ctypes.windll.kernel32.GlobalMemoryStatusEx(status) else math.inf
    available = _numbers(Path("/proc/meminfo"), r"MemAvailable:\s*(\d+) kB")
    free = 1024 * available[0] if available else os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2
    allowed, used = _numbers(_CGROUP / "memory.max", r"(\d+)"), _numbers(_CGROUP / "memory.stat", r"\banon (\d+)")
    return min(free, allowed[0] - sum(used)) if allowed else free


def interpreters() -> list[Path]:
    """The programs that may be this same Python, the likeliest first.

    On Windows and macOS ``sys.executable`` is QGIS itself, which must not be started again.
    """
    own, version = Path(sys.executable or ""), "{}.{}".format(*sys.version_info)
    # pythonw opens no console window.
    names = ("pythonw.exe", "python.exe") if sys.platform == "win32" else (f"python{version}", "python3", "python")
    homes = Path(sys.exec_prefix), Path(sys.base_exec_prefix), *([own.parent] if own.is_absolute() else [])
    nearby = [folder / name for home in homes for folder in (home, home / "bin") for name in names]
    found = [own, *nearby] if own.name.lower().startswith("python") and sys.platform != "win32" else nearby
    usable = [each for each in found if each.is_file() and os.access(each, os.X_OK)]
    programs = [each.resolve() for each in usable]
    return [each for place, each in enumerate(usable) if programs[place] not in programs[:place]]


def _numbers(path: Path, pattern: str) -> list[int]:
    try:
        found = re.search(pattern, path.read_text())
    except OSError:
        return []
    return [int(each) for each in found.groups()] if found else []
