"""Finding the header among a table's first rows, and making names of its cells."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from upswing.reading import limits
from upswing.reading.vocabulary import ALL_NAMES
from upswing.support.errors import UpswingError
from upswing.support.text import fold

Row = Sequence[str | None]
HEAD_ROWS = 60
_NUMBER = re.compile(r"[-+]?[\d.,]+")


def filled(row: Row) -> list[str]:
    return [cell.strip() for cell in row if cell and cell.strip()]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def known_names(row: Row, hints: frozenset[str]) -> int:
    return len({fold(cell) for cell in filled(row)} & (ALL_NAMES | hints))


def header_row(source: str, head: Sequence[Row], hints: frozenset[str]) -> int:
    """The first row about as full as the data; or one just below it, if that has more names that we know."""
    widths = [0 if (row and (row[0] or "").startswith("#")) else len(filled(row)) for row in head]
    if not any(widths):
        raise UpswingError(f"{source} is empty. It needs a header and rows.")
    usual = np.median([width for width in widths if width > 1] or [1])
    first = next(number for number, width in enumerate(widths) if width >= min(usual, max(2, 0.6 * usual)))
    below = [
        number
        for number in range(first + 1, min(first + 8, len(head)))
        if widths[number] > 1 and not any(map(is_number, filled(head[number])))
    ]
    return max([first, *below], key=lambda number: known_names(head[number], hints))


def is_nameless(column: str) -> bool:
    """By `column_names`, or by pandas."""
    return bool(re.fullmatch(r"column \d+|Unnamed: \d+", column))


def column_names(source: str, header: Row) -> list[str]:
    limits.check_limit(
        source, len(header), limits.COLUMNS, "columns", "Use a long table, with a row per area and date."
    )
    seen: Counter[str] = Counter()
    names = []
    for number, cell in enumerate(header):
        name = " ".join((cell or "").split()) or f"column {number + 1}"
        if name == "*" or (name.startswith("^") and name.endswith("$")):
            name = f"({name})"  # Polars would take it for a pattern.
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} (column {number + 1})")
    return names
