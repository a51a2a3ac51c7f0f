"""A large file as blocks of whole rows, so that its bytes are never all in memory."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any

from isal import igzip

from upswing.reading import limits
from upswing.reading.tables.encodings import is_plain_utf8, with_line_feeds
from upswing.reading.tables.unpacking import DAMAGE, check_size
from upswing.support.errors import UpswingError

BLOCK_BYTES = 2**22
# Tables shrink about five-fold in gzip. One that swells far more is measured before more of it is kept.
_USUAL_SWELLING, _KEPT_UNMEASURED = 10, 2**28


class NeedsTheWholeFile(Exception):
    """The file is not plain UTF-8 text throughout, or cannot be read to its end."""


def _open(path: Path) -> IO[bytes] | Any:
    with path.open("rb") as stream:
        is_gzip = stream.read(2) == b"\x1f\x8b"
    return igzip.open(path) if is_gzip else path.open("rb")


def _measure(name: str, path: Path) -> None:
    size = lines = 0
    with _open(path) as stream:
        while piece := stream.read(BLOCK_BYTES):
            size, lines = size + len(piece), lines + piece.count(b"\n")
            check_size(name, size)
            limits.check_cells(name, lines, limits.TABLE_CELLS)


def _lines_of_file(name: str, path: Path) -> Iterator[bytes]:
    size, stored, measured = 0, path.stat().st_size, False
    check_size(name, stored)
    with _open(path) as stream:
        while piece := stream.read(BLOCK_BYTES):
            rest_of_line = stream.readline(2**20)
            if len(rest_of_line) == 2**20:
                raise NeedsTheWholeFile
            piece += rest_of_line
            size += len(piece)
            check_size(name, size)
            if not measured and size > max(_USUAL_SWELLING * stored, _KEPT_UNMEASURED):
                _measure(name, path)
                measured = True
            if not is_plain_utf8(piece):
                raise NeedsTheWholeFile
            yield with_line_feeds(piece)


def _whole_rows(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """A quoted cell may hold line feeds, so a block ends only where every quotation mark has been closed."""
    held: list[bytes] = []
    quotes = 0
    for piece in pieces:
        held.append(piece)
        quotes += piece.count(b'"') if b'"' in piece else 0
        if quotes % 2 == 0:
            yield b"".join(held)
            held = []
    if held:
        yield b"".join(held)


def is_large_file(path: Path) -> bool:
    try:
        return str(path) != "-" and path.is_file() and path.stat().st_size > BLOCK_BYTES
    except OSError:
        return False


def blocks_of_file(name: str, path: Path) -> Iterator[bytes]:
    """Of a plain or gzipped file."""
    try:
        yield from _whole_rows(_lines_of_file(name, path))
    except UpswingError:
        raise
    except DAMAGE:
        raise NeedsTheWholeFile from None  # Reading it whole gives the right message.


def blocks_of_text(content: bytes) -> Iterator[bytes]:
    def pieces() -> Iterator[bytes]:
        start = 0
        while start < len(content):
            end = content.find(b"\n", start + BLOCK_BYTES) + 1 or len(content)
            yield content[start:end]
            start = end

    return _whole_rows(pieces())
