"""The text files in a zip, as data portals send a table with its notes and lists of stations."""

from __future__ import annotations

import io
import zlib
from pathlib import PurePosixPath
from zipfile import BadZipFile, ZipFile, ZipInfo

from ..messages.errors import InputError
from ..messages.wording import listed
from .text import MAX_TABLE_BYTES, PART_MARK

_TEXT = (".csv", ".txt", ".tsv", ".tab", ".dat", ".smet")


def text_files(data: bytes, name: str, wanted: str) -> dict[str, bytes]:
    """The bytes of the file ``wanted``, or else of every one. Empty for a workbook, or for no zip of text."""
    if not data.startswith(b"PK\x03\x04"):
        return {}
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            if {"content.xml", "xl/workbook.xml"} & set(archive.namelist()):
                return {}
            members = _chosen([each for each in archive.infolist() if _is_text(each)], name, wanted)
            if sum(each.file_size for each in members) > MAX_TABLE_BYTES:
                remedy = f" To read one of its files, end the path in {PART_MARK} and its name." * (len(members) > 1)
                raise InputError(f"{name} unpacks to more than the limit of {MAX_TABLE_BYTES // 10**6} MB.{remedy}")
            return {each.filename: _member_bytes(archive, each) for each in members}
    except InputError:
        raise
    except (BadZipFile, EOFError, OSError, RuntimeError, ValueError, zlib.error) as error:
        raise InputError(
            f"{name} is a zip or a spreadsheet that is damaged, locked or packed in a rare way. Download it again, or "
            "unpack it first."
        ) from error


def _is_text(member: ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    return path.suffix.lower() in _TEXT and not member.is_dir() and not path.name.startswith("._")


def _chosen(members: list[ZipInfo], name: str, wanted: str) -> list[ZipInfo]:
    """The members called ``wanted``, with or without their folder; all if none is named."""
    if not (wanted and members):
        return members
    for spelling in (str, lambda path: PurePosixPath(path).name):
        if found := [each for each in members if spelling(each.filename).casefold() == wanted.casefold()]:
            return found
    raise InputError(f"{name} has no file '{wanted}'. It has: {listed([each.filename for each in members], 15)}.")


def _member_bytes(archive: ZipFile, member: ZipInfo) -> bytes:
    """A file's bytes, up to one more than the zip declares."""
    with archive.open(member) as file:
        # Without a size, all is unpacked at once, however much more it is than the zip declared.
        return file.read(member.file_size + 1)
