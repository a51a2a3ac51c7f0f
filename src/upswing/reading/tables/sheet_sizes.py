"""How far the sheets of an xlsx file reach, found before they are loaded.

The library that loads a sheet makes room for every cell up to its last row and column. One stray cell in the far corner
of a small file asks for 500 GB, and the process then ends without an exception.
"""

import re
import zipfile
from collections.abc import Iterator
from functools import reduce

from upswing.reading import limits
from upswing.support.errors import UpswingError

_PIECE, _OVERLAP = 2**22, 2**12
_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml", re.I)
_STATED = re.compile(rb'dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,9})"')
_ROW = re.compile(rb' r="[A-Z]{1,3}(\d{1,9})"')
_FILLED_COLUMN = re.compile(rb' r="([A-Z]{1,3})\d+"[^>]*(?<!/)>\s*<[^/]')  # A cell may have only a format.
_ENDS_OF_VALUES = (b"</v>", b"</is>", b":v>", b":is>")


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters, 0)


def _pieces(archive: zipfile.ZipFile, sheet: str) -> Iterator[bytes]:
    """They overlap, so that none cuts a tag that the next does not have whole."""
    before = b""
    with archive.open(sheet) as stream:
        while piece := stream.read(_PIECE):
            yield before + piece
            before = piece[-_OVERLAP:]


def _stated_cells(archive: zipfile.ZipFile, sheet: str) -> float:
    """Too many where empty cells have a format, and not every program states them."""
    with archive.open(sheet) as stream:
        stated = _STATED.search(stream.read(_OVERLAP))
    return _column_number(stated[1]) * int(stated[2]) if stated else float("inf")


def _last_row(archive: zipfile.ZipFile, sheet: str) -> int:
    last = 0
    for piece in _pieces(archive, sheet):
        end = max(0, *map(piece.rfind, _ENDS_OF_VALUES))
        if cell := _ROW.match(piece, max(piece.rfind(b' r="', 0, end), 0), end):
            last = max(last, int(cell[1]))
    return last


def check_sheet_sizes(source: str, archive: zipfile.ZipFile) -> None:
    sheets = [member for member in archive.namelist() if _SHEET.fullmatch(member)]
    if sum(_stated_cells(archive, sheet) for sheet in sheets) <= limits.CELLS:
        return
    earlier = 0
    for sheet in sheets:
        rows, columns, n_cells = _last_row(archive, sheet), dict[int, bytes](), 0
        for piece in _pieces(archive, sheet):
            columns |= {_column_number(letters): letters for letters in set(_FILLED_COLUMN.findall(piece))}
            n_cells = rows * (max(columns, default=0) - min(columns, default=1) + 1)
            if earlier + n_cells > limits.CELLS:
                raise UpswingError(
                    f"{source} has more than {limits.CELLS:,} cells, which is Upswing's limit: a sheet reaches row "
                    f"{rows:,} and column {columns[max(columns)].decode()}. Delete any stray cells beyond the table, "
                    "or save it as CSV."
                )
        earlier += n_cells
