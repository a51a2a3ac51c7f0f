"""The dates of a table, which may be spread over columns: a year or season and a week, or a year, month and day."""

import re
from collections.abc import Callable, Iterable

import numpy as np
import polars as pl

from upswing.reading.tables import coarse
from upswing.reading.tables.dates import Dates, distinct_texts, is_written_date, plain, settle_dates
from upswing.reading.tables.long_arrays import gathered
from upswing.reading.tables.marks import is_missing
from upswing.reading.tables.month_names import is_month
from upswing.reading.tables.table import Table, distinct, tidy_text
from upswing.reading.tables.weeks import WEEK_HEADER, is_lone_week, is_season, read_week
from upswing.support.errors import UpswingError
from upswing.support.text import fold

_YEAR_HEADER = re.compile(r"year|jahr|annee|jaar|^(yr|ano|anio|anno|an|ar|rok|vuosi)$|season|saison|stagione|temporada")
_MONTH_HEADER = re.compile(r"month|monat|maand|^(mes|mese|mois)$|quarter|quartal|trimestre")
_DAY_HEADER = re.compile(r"^(day|tag|dia|jour|giorno|dag)$")
# Such a column counts from the season's or the outbreak's start, or holds a span of time, a birth or a count.
_NOT_THE_CALENDAR = re.compile(
    r"seasonweek|week(of|in)(the)?season|(week|year|month)s($|ince|ago)|weekday|dayofweek|birth|geburt"
    r"|(per|this|last|prev|previous)(week|month|year)|(week|month)ly|cases|count$|deaths"
)
_FIRST_COLUMNS = 20
_SAMPLE = 2_000  # rows, spread over the table


def _mostly(table: Table, column: str, holds: Callable[[str], object]) -> bool:
    cells = table.frame[column].gather_every(len(table.frame) // _SAMPLE + 1)
    texts = [plain(text) for text in tidy_text(cells).unique()]
    texts = [text for text in texts if not is_missing(text)]
    return bool(texts) and sum(bool(holds(text)) for text in texts) >= len(texts) / 2


def _named(table: Table, header: re.Pattern[str], taken: Iterable[str | None] = ()) -> list[str]:
    """The columns with such a header, those that name a system of weeks first."""
    columns = [
        column
        for column in table.frame.columns
        if column not in taken
        and not _NOT_THE_CALENDAR.search(fold(column))
        and any(header.search(fold(word)) for word in [column, *re.split(r"[\W_]+", column)])
    ]
    return sorted(columns, key=lambda column: not re.search("mmwr|iso|epi", fold(column)))


def _month_beside(table: Table, column: str) -> str | None:
    """The column of months, if `column` holds the days of the month."""
    return next(iter(_named(table, _MONTH_HEADER)), None) if _DAY_HEADER.search(fold(column)) else None


def find_year_column(table: Table, column: str) -> str | None:
    """The column of years, or else of seasons, that the weeks or days in `column` need. None if they need none."""
    if not _mostly(table, column, is_lone_week):
        return None
    if not (_month_beside(table, column) or column in _named(table, WEEK_HEADER)) and _mostly(
        table, column, str.isdigit
    ):
        return None  # Small numbers under another name may as well be months.
    candidates = _named(table, _YEAR_HEADER, [column]) + ([table.sheet_column] if table.sheet_column else [])
    # Of `onset_year` and `report_year`, the one that shares a word with `report_week`.
    words = set(re.split(r"[\W_]+", column.lower()))
    candidates.sort(key=lambda other: not words & set(re.split(r"[\W_]+", other.lower())))
    for holds in (coarse.is_year, is_season):
        for candidate in candidates:
            if _mostly(table, candidate, holds):
                return candidate
    return None


def find_week_columns(table: Table, taken: Iterable[str | None] = ()) -> tuple[str, str | None] | None:
    """For a table without full dates: the column of days or weeks, and that of their years if they need one."""
    taken = list(taken)
    days = [column for column in _named(table, _DAY_HEADER, taken) if _month_beside(table, column)]
    for column in days + _named(table, WEEK_HEADER, taken):
        if _mostly(table, column, read_week):
            return column, None
        if year_column := find_year_column(table, column):
            return column, year_column
    # Under any other header, 2025-38 is still a week or a month, where 202538 could be a code.
    unnamed = [column for column in _text_columns(table) if column not in taken and _mostly(table, column, _is_period)]
    if len(unnamed) != 1 or _NOT_THE_CALENDAR.search(fold(unnamed[0])) or _has_full_dates(table, [*taken, *unnamed]):
        return None
    return unnamed[0], None


def _has_full_dates(table: Table, but: Iterable[str | None] = ()) -> bool:
    return any(_mostly(table, column, is_written_date) for column in set(_text_columns(table)) - set(but))


def _text_columns(table: Table) -> list[str]:
    return [cells.name for cells in table.frame.get_columns()[:_FIRST_COLUMNS] if not cells.dtype.is_numeric()]


def _is_period(text: str) -> bool:
    if is_season(text) or re.fullmatch(r"[\d.]+", text):
        return False
    return bool(read_week(text)) or coarse.coarse_period(text) in ("monthly", "quarterly")


def refuse_coarse(table: Table) -> None:
    """For a table in which no dates were found: stop if that is because it has months, quarters or years."""
    if _named(table, WEEK_HEADER) or _has_full_dates(table):
        return
    for column in _named(table, _MONTH_HEADER) + _named(table, _YEAR_HEADER):
        if _mostly(table, column, lambda text: coarse.coarse_period(text) or _is_part_of_a_year(text)):
            period = "yearly"
            if column in _named(table, _MONTH_HEADER):
                period = "quarterly" if re.search("quart|trimes", fold(column)) else "monthly"
            coarse.refuse(f"{table.source}, column {column!r},", period, table.text(column).drop_nulls()[0])


def _is_part_of_a_year(text: str) -> bool:
    return bool(re.fullmatch(r"[qt]?\d{1,2}", text) or read_week(text)) or is_month(text)


def _joined_texts(table: Table, columns: list[str]) -> tuple[list[tuple[str, ...]], np.ndarray]:
    """The combinations of cells that occur, and each row's number among them."""
    key = np.zeros(len(table.frame), np.int64)
    for column in columns:
        numbers, first_rows = distinct(table.frame[column])
        key = key * len(first_rows) + numbers
    numbers, first_rows = distinct(pl.Series(key))
    cells = [tidy_text(gathered(table.frame[column], first_rows)) for column in columns]
    return [tuple(plain(cell).removesuffix(".0") for cell in row) for row in zip(*cells, strict=True)], numbers


def _with_year(year: str, *rest: str) -> str:
    if len(rest) == 1 and not is_lone_week(rest[0]):
        return rest[0]  # It has its own year, or is no week.
    if any(map(is_missing, (year, *rest))):
        return ""
    return ("-" if len(rest) > 1 else " ").join((year, *rest))


def read_dates(
    table: Table,
    column: str,
    *,
    year_column: str | None = None,
    date_order: str | None = None,
    week_system: str | None = None,
    season_start: int | str | None = None,
) -> Dates:
    """The date of each row. Without a `year_column`, the cells must have their own years."""
    place, header = f"{table.source}, column {column!r},", column
    texts: list[str | None]
    if year_column:
        month_column = _month_beside(table, column)
        if not month_column and _MONTH_HEADER.search(fold(column)):
            coarse.refuse(place, "monthly", table.text(column)[0])
        combinations, numbers = _joined_texts(table, [name for name in (year_column, month_column, column) if name])
        texts, header = [_with_year(*cells) for cells in combinations], f"{column} {year_column} week"
    else:
        texts, numbers = distinct_texts(table, column)
    dates = settle_dates(
        texts, place, header, date_order=date_order, week_system=week_system, season_start=season_start
    )
    if not year_column and (dates.blank | dates.unreadable).all() and _mostly(table, column, is_lone_week):
        if _MONTH_HEADER.search(fold(column)):
            coarse.refuse(place, "monthly", next(filter(None, texts)))
        raise UpswingError(
            f"{place} has {next(filter(None, texts))!r} and the like, with no year. If these are weeks, name the "
            "column of years or seasons with --year-column, or write them as 2025-W38."
        )
    return dates.take(numbers)
