"""How large an input may be. Each limit is far above real use, and is checked before memory is spent."""

from upswing.support.errors import UpswingError

UNPACKED_BYTES = 4 * 2**30
COLUMNS = 50_000
AREAS = 200_000
DATES = 20_000
CELLS = 100_000_000  # areas times dates, or rows times columns of a workbook
TABLE_CELLS = 1_000_000_000  # rows times columns of any other table
HOLIDAYS = 100_000  # days, in one file
RESULTS = 50_000_000  # rows of a history, or values of sampled futures
LARGEST_COUNT = 1e13


def check_limit(source: str, found: float, limit: float, what: str, cure: str) -> None:
    if found > limit:
        raise UpswingError(f"{source} has more than {limit:,.0f} {what}, which is Upswing's limit. {cure}")


def check_cells(source: str, cells: int, limit: int) -> None:
    check_limit(source, cells, limit, "cells", "Keep only the columns and dates that you need.")
