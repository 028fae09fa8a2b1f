"""Opens .gz and .zip in memory, and tells what kind of file some bytes are."""

import gzip
import io
import zipfile
from collections.abc import Iterator
from pathlib import PurePath, PurePosixPath
from typing import Literal

from pipeline.errors import UnreadableFileError
from pipeline.message import msg
from pipeline.tabular.faults import refusing_damaged
from pipeline.tabular.limits import MAX_MEMBERS, MAX_UNPACKED_BYTES, check_limit

Kind = Literal["gzip", "zip", "workbook", "parquet", "text"]
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_TEMPORARY_ENDINGS = (".part", ".partial", ".filepart", ".crdownload", ".tmp", ".temp", ".lock")
_SYSTEM_NAMES = ("thumbs.db", "desktop.ini")
_DEEPEST_NESTING = 3


def is_clutter(path: PurePath) -> bool:
    """Whether a file is one that programs leave behind: hidden, a lock, or a copy under way."""
    return is_clutter_name(path.name) or "__MACOSX" in path.parts


def is_clutter_name(name: str) -> bool:
    name = name.lower()
    return (
        name.startswith((".", "~"))
        or name.endswith((*_TEMPORARY_ENDINGS, ".swp", ".lnk", "~"))
        or name in _SYSTEM_NAMES
    )


def kind_of(content: bytes) -> Kind:
    """Judged by the bytes, since many an `.xls` is text and many a `.csv` is packed."""
    if content.startswith(b"\x1f\x8b"):
        return "gzip"
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    if content.startswith(b"PAR1"):
        return "parquet"
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with refusing_damaged("zip"), zipfile.ZipFile(io.BytesIO(content)) as file:
            return "workbook" if _WORKBOOK_PARTS & set(file.namelist()) else "zip"
    return "text"


def unpack(content: bytes) -> Iterator[tuple[str, bytes]]:
    """The name and bytes of each file inside. A file that is not in a zip has no name."""
    unpacked = 0
    for count, (name, member) in enumerate(_members("", content, 0), start=1):
        unpacked += len(member)
        check_limit(unpacked, MAX_UNPACKED_BYTES, msg("bytes when unpacked"))
        check_limit(count, MAX_MEMBERS, msg("files inside"))
        yield name, member


def check_unpacked_size(archive: zipfile.ZipFile) -> None:
    members = archive.infolist()
    check_limit(len(members), MAX_MEMBERS, msg("files inside"))
    check_limit(sum(m.file_size for m in members), MAX_UNPACKED_BYTES, msg("bytes when unpacked"))


def _members(name: str, content: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
    kind = kind_of(content)
    if kind not in ("gzip", "zip"):
        yield name, content
    elif depth == _DEEPEST_NESTING:
        raise UnreadableFileError(
            msg("It has archives more than {depth} deep. Unpack it first.", depth=depth)
        )
    elif kind == "gzip":
        yield from _members(name, _gunzip(content), depth + 1)
    else:
        archive = zipfile.ZipFile(io.BytesIO(content))
        check_unpacked_size(archive)
        for info in sorted(archive.infolist(), key=lambda info: (info.date_time, info.filename)):
            path = PurePosixPath(name, info.filename)
            if not info.filename.endswith("/") and not is_clutter(path):
                with refusing_damaged("archive"):
                    member = archive.read(info)
                yield from _members(str(path), member, depth + 1)


def _gunzip(content: bytes) -> bytes:
    unpacked = io.BytesIO()
    with refusing_damaged("archive"), gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
        while piece := file.read(1 << 24):
            check_limit(
                unpacked.tell() + len(piece), MAX_UNPACKED_BYTES, msg("bytes when unpacked")
            )
            unpacked.write(piece)
    return unpacked.getvalue()
