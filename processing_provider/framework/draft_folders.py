"""The hidden folder in which a run keeps its drafts, and clearing those that killed runs left."""

from __future__ import annotations

import os
import platform
import re
import shutil
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

#: Before the name of an earlier result, while it is set aside.
ASIDE = "old "
_OWNER = "owner"
#: Where no lock can tell, as of another computer's run on a shared disk, a folder this old (s) is abandoned.
_ABANDONED_AFTER = 24 * 3600


def fresh_name(folder: Path) -> Path:
    """An unused name for a hidden folder in ``folder``.

    Not from ``tempfile``: on Windows it retries a denied folder for hours, and makes its files owner-only.
    """
    return folder / f".ela-{uuid.uuid4().hex[:12]}"


class DraftFolder:
    """A new hidden folder within ``parent``. It holds a lock, which the system lets go of however the run ends."""

    def __init__(self, parent: Path) -> None:
        _clear_abandoned(parent)
        self.path = fresh_name(parent)
        self.path.mkdir(parents=True)
        self._owner: BinaryIO | None = None
        with suppress(OSError):  # Some disks have no locks.
            self._owner = (self.path / _OWNER).open("wb", buffering=0)
            _lock(self._owner)
            self._owner.write(_this_computer())

    def remove(self) -> None:
        if self._owner:
            self._owner.close()
        shutil.rmtree(self.path, ignore_errors=True)


def _this_computer() -> bytes:
    return f"{platform.node()}\n".encode()


def _lock(file: BinaryIO) -> None:
    """Lock a file. Raises OSError if another open file holds the lock."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _clear_abandoned(parent: Path) -> None:
    """Delete the drafts that killed runs left in ``parent``."""
    for folder in parent.glob(".ela-*"):
        with suppress(OSError):
            if _is_drafts(folder) and _is_abandoned(folder):
                # A run that was killed as it moved its files may hold the only copy of an earlier result.
                for earlier in (*folder.glob(f"{ASIDE}*"), *folder.glob(f"[0-9]*/{ASIDE}*")):
                    if not (place := parent / earlier.name.removeprefix(ASIDE)).exists():
                        os.replace(earlier, place)
                shutil.rmtree(folder)


def _is_drafts(folder: Path) -> bool:
    if not re.fullmatch(r"\.ela-[0-9a-f]{12}", folder.name) or folder.is_symlink():
        return False
    return all(re.fullmatch(rf"{_OWNER}|new|\d+|{ASIDE}.+", each.name) for each in folder.iterdir())


def _is_abandoned(folder: Path) -> bool:
    with suppress(FileNotFoundError), (folder / _OWNER).open("r+b") as owner:
        if owner.read() == _this_computer():
            owner.seek(0)
            _lock(owner)  # Raises while its run lives.
            return True
    return time.time() - folder.stat().st_mtime > _ABANDONED_AFTER
