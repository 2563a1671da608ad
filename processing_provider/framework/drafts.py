"""Output files are written beside their destinations, and moved there together once all are whole."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...ela_plugin.messages.errors import InputError
from .draft_folders import ASIDE, DraftFolder

#: What an earlier file leaves that would be taken for the new one's: statistics, overviews, masks, journals...
_APPENDED = (".aux.xml", ".ovr", ".msk", "-wal", "-shm", "-journal")
#: ...and a shapefile's indexes and CRS.
_OF_SHAPEFILE = (".qix", ".sbn", ".sbx", ".prj", ".qpj", ".cpg")


@contextmanager
def writing(output: str, path: str | Path) -> Iterator[None]:
    """Turns a failure to write into a message that names the output."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{output} cannot be written to '{path}': {error.strerror or error}. Check that the disk has room, or "
            "choose another place. Any earlier file is as it was."
        ) from error


class Drafts:
    """A run's output files until all are whole, so that a run that fails leaves every earlier result as it was.

    ``guard`` is given an output's name and a file that it is about to replace, and raises if that is an input's.
    """

    def __init__(self, guard: Callable[[str, Path], None]) -> None:
        self._guard = guard
        self._folders: dict[Path, tuple[str, Path]] = {}
        self._hidden: dict[Path, DraftFolder] = {}
        self._retired: set[Path] = set()

    def path_for(self, output: str, destination: str | Path) -> Path:
        """Where to write in place of ``destination``. Files written beside that path are moved with it."""
        target = Path(os.path.realpath(destination))
        if target not in self._folders:
            with writing(output, destination):
                if target.parent not in self._hidden:
                    self._hidden[target.parent] = DraftFolder(target.parent)
                folder = self._hidden[target.parent].path / str(len(self._folders))
                (folder / "new").mkdir(parents=True)
            self._folders[target] = output, folder
        return self._folders[target][1] / "new" / target.name

    def retire(self, output: str, file: Path) -> None:
        """Have an earlier result removed with the commit, which is when its successors arrive."""
        self._retired.add(self.path_for(output, file).parent.parent)

    def commit(self) -> None:
        """Move all drafts into place, or none."""
        moves = [(output, *move) for target, (output, folder) in self._folders.items() for move in self._moves(target)]
        writers: dict[Path, str] = {}
        for output, _, target in moves:
            if writers.setdefault(target, output) != output:
                raise InputError(
                    f"{output} and {writers[target]} would both write '{target.name}'. Rename one of them."
                )
        for number, (output, source, target) in enumerate(moves):
            try:
                os.replace(source, target)
            except OSError as error:
                for _, origin, moved in reversed(moves[:number]):
                    os.replace(moved, origin)
                raise InputError(
                    f"{output} cannot replace '{target.name}': {error.strerror}. Close it, also as a layer in QGIS, "
                    "or choose another file."
                ) from error
        self.discard()

    def discard(self) -> None:
        self._folders.clear()
        while self._hidden:
            self._hidden.popitem()[1].remove()

    def _moves(self, target: Path) -> list[tuple[Path, Path]]:
        """The renames that put one output in place: the earlier files out of the way, then the new ones in."""
        output, folder = self._folders[target]
        drafts = sorted((folder / "new").iterdir())
        replaced = [*drafts, *([target] if folder in self._retired else [])]
        names = {file.name + end for file in replaced for end in ("", *_APPENDED)}
        names |= {draft.stem + end for draft in drafts if draft.suffix.lower() == ".shp" for end in _OF_SHAPEFILE}
        earlier = [target.parent / name for name in sorted(names) if (target.parent / name).exists()]
        for file in earlier:
            self._guard(output, file)
        aside = [(file, folder / f"{ASIDE}{file.name}") for file in earlier]
        return aside + [(draft, target.parent / draft.name) for draft in drafts]
