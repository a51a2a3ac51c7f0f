"""From a path to plain bytes: standard input, gzip and zip."""

import io
import os
import stat
import sys
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from isal import igzip, isal_zlib

from upswing.reading import limits
from upswing.reading.tables import statistical
from upswing.reading.tables.encodings import to_utf8
from upswing.reading.tables.other_formats import HEAD_BYTES, refuse_documents, refuse_other_formats
from upswing.reading.tables.sheet_sizes import check_sheet_sizes
from upswing.support.errors import UpswingError, listing, suggestion, warn

_CHUNK = 2**24
_KEPT_UNCHECKED = 2**28
_MOST_WRAPPINGS = 2  # as of a gzipped table in a zip
_SMALLER_TABLE = "Keep only the columns and dates that you need, or save it as Parquet."
DAMAGE: tuple[Any, ...] = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    isal_zlib.error,
)


def check_size(name: str, size: int, cure: str = _SMALLER_TABLE) -> None:
    limits.check_limit(name, size, limits.UNPACKED_BYTES, "bytes when unpacked", cure)


def _within_limit(name: str, stream: IO[bytes], cure: str) -> bytes:
    """A file is measured first. A pipe cannot be, and is counted as it is read."""
    with suppress(io.UnsupportedOperation):
        if stat.S_ISREG((about := os.fstat(stream.fileno())).st_mode):
            check_size(name, about.st_size, cure)
            return stream.read()
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        check_size(name, content.tell() + len(chunk), cure)
        content.write(chunk)
    return content.getvalue()


def file_bytes(path: Path, cure: str = _SMALLER_TABLE) -> bytes:
    """The file as stored; `-` is standard input. `cure` is for one that is too large."""
    if str(path) == "-":
        return _within_limit("Standard input", sys.stdin.buffer, cure)
    try:
        with path.open("rb", buffering=0) as file:
            return _within_limit(str(path), file, cure)
    except FileNotFoundError:
        siblings = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        raise UpswingError(f"There is no file {path}. Check the path.{suggestion(path.name, siblings)}") from None
    except IsADirectoryError:
        raise UpswingError(f"{path} is a folder. Name the file or files in it.") from None
    except OSError as error:
        raise UpswingError(
            f"{path} cannot be read: {error.strerror}. Check its permissions, or close it in Excel."
        ) from None


def _inflate(name: str, open_stream: Callable[[], IO[bytes] | Any]) -> bytes:
    """A small stream is kept as it is read. A large one is first measured, so that a refusal costs no memory."""
    with open_stream() as stream:
        head = stream.read(_KEPT_UNCHECKED)
        size = len(head)
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            check_size(name, size)
    if size == len(head):
        return head
    with open_stream() as stream:
        return stream.read(size)


def _gunzip(name: str, content: bytes) -> bytes:
    """Most files inflate in one call, which copies less than a stream does."""
    inflater = isal_zlib.decompressobj(wbits=31)
    plain = inflater.decompress(content, _KEPT_UNCHECKED)
    if inflater.eof and not inflater.unused_data:
        return plain
    del plain
    return _inflate(name, lambda: igzip.open(io.BytesIO(content)))


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"PK\x03\x04"):
        return b"xl/workbook." in content[-(2**20) :] or b"opendocument.spreadsheet" in content[:100]
    return content.startswith(b"\xd0\xcf\x11\xe0")


def _unzip(name: str, content: bytes) -> bytes:
    """A workbook is a zip too, and stays as it is."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    check_size(name, sum(member.file_size for member in archive.infolist()))
    inside = archive.namelist()
    if is_workbook(content) and any(own.startswith(("xl/workbook.", "content.xml")) for own in inside):
        check_sheet_sizes(name, archive)
        return content
    refuse_documents(name, inside)
    members = [member for member in inside if not member.endswith("/") and not Path(member).name.startswith(".")]
    tables = [member for member in members if not Path(member).name.lower().startswith(("readme", "licen"))]
    if len(tables) != 1:
        raise UpswingError(f"{name} holds {listing(members) or 'no file'}. Unpack it, and name the files to read.")
    return _inflate(name, lambda: archive.open(tables[0]))


def unpack(name: str, content: bytes) -> bytes:
    """Undo gzip or zip, known by the first bytes and not by the file's name."""
    try:
        if content.startswith(b"\x1f\x8b"):
            return _gunzip(name, content)
        if content.startswith(b"PK\x03\x04"):
            return _unzip(name, content)
    except UpswingError:
        raise
    except DAMAGE as error:
        raise UpswingError(
            f"{name} cannot be unpacked ({error}). It may be cut short: copy or fetch it again."
        ) from None
    return content


def _check_head(name: str, path: Path) -> None:
    with suppress(OSError):  # Reading it whole gives the right message.
        if str(path) != "-" and path.is_file():
            with path.open("rb") as file:
                head = file.read(HEAD_BYTES)
                refuse_other_formats(name, head)
                if reader := statistical.reader_of(head):
                    statistical.check_header(name, file, reader)


def table_bytes(name: str, path: Path) -> bytes:
    """Unpacked. What a file's first bytes show to be of no use is refused before the rest is read."""
    _check_head(name, path)
    content = file_bytes(path)
    for _ in range(_MOST_WRAPPINGS + 1):
        packed, content = content, unpack(name, content)
        if content is packed:
            refuse_other_formats(name, content)
            return content
    raise UpswingError(f"{name} has archives within archives. Unpack it, and name the table in it.")


def as_utf8(name: str, content: bytes) -> bytes:
    """The text of a file that has no option for its encoding."""
    content, guess = to_utf8(name, content, None)
    if guess and guess.note:
        warn(f"{guess.note.partition('; --')[0]}. If names look wrong, save it as UTF-8.")
    return content
