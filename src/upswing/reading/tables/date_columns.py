"""The dates of a table, which may be spread over columns: a year and a week or month, or a year, month and day."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np
import polars as pl

from upswing.data.plan import Plan
from upswing.reading.tables import coarse, months
from upswing.reading.tables.dates import (
    Dates,
    distinct_texts,
    is_period,
    is_written_date,
    names_period,
    plain,
    settle_dates,
)
from upswing.reading.tables.long_arrays import gathered
from upswing.reading.tables.marks import is_missing
from upswing.reading.tables.months import MONTH_HEADER
from upswing.reading.tables.table import RawTable, distinct, tidy_text
from upswing.reading.tables.weeks import WEEK_HEADER, is_lone_week, is_season
from upswing.support.errors import UpswingError
from upswing.support.text import fold, shell_word

_YEAR_HEADER = re.compile(
    r"year|jahr|annee|jaar|^(yr|ano|anio|anno|an|ar|rok|vuosi|y[i\u0131]l|tahun|nam|mwaka|год)$|年份?$|년$"
    r"|season|saison|stagione|temporada"
)
_PERIOD_HEADER = re.compile(r"^period[eo]?(id|code|name)?$|^(pe|yyyyww)$")
_QUARTER_HEADER = re.compile(r"quarter|quartal|trimestre")
_DAY_HEADER = re.compile(r"^(day|tag|dia|jour|giorno|dag)$")
# Such a column counts from the season's or the outbreak's start, or holds a span of time, a birth or a count.
_NOT_THE_CALENDAR = re.compile(
    r"seasonweek|week(of|in)(the)?season|(week|year|month)s($|ince|ago)|weekday|dayofweek|birth|geburt"
    r"|(per|this|last|prev|previous)(week|month|year)|(week|month)ly|cases|count$|deaths"
)
_FIRST_COLUMNS = 20
_MOST_WEEKS_IN_MONTH = 5
_FEWEST_MONTHS = 3  # under any header; a lone word may be a month in some language
_SAMPLE = 2_000  # rows, spread over the table


def _mostly(table: RawTable, column: str, holds: Callable[[str], object]) -> bool:
    cells = table.frame[column].gather_every(len(table.frame) // _SAMPLE + 1)
    texts = [plain(text) for text in tidy_text(cells).unique()]
    texts = [text for text in texts if not is_missing(text)]
    return bool(texts) and sum(bool(holds(text)) for text in texts) >= len(texts) / 2


def _named(table: RawTable, header: re.Pattern[str], taken: Iterable[str | None] = ()) -> list[str]:
    """The columns with such a header, those that name a system of weeks first."""
    columns = [
        column
        for column in table.frame.columns
        if column not in taken
        and not _NOT_THE_CALENDAR.search(fold(column))
        and any(header.search(fold(word)) for word in [column, *re.split(r"[\W_]+", column)])
    ]
    return sorted(columns, key=lambda column: not re.search("mmwr|iso|epi", fold(column)))


def _month_beside(table: RawTable, column: str) -> str | None:
    """The column of months, if `column` holds the days of the month."""
    return next(iter(_named(table, MONTH_HEADER)), None) if _DAY_HEADER.search(fold(column)) else None


def _is_lone_month(text: str) -> bool:
    return bool(months.with_year("", text))


def _holds_lone_months(table: RawTable, column: str) -> bool:
    if column in _named(table, MONTH_HEADER):
        return _mostly(table, column, _is_lone_month)
    return _mostly(table, column, months.is_month_name) and table.frame[column].n_unique() >= _FEWEST_MONTHS


def lone_period_column(table: RawTable) -> str | None:
    """A column of weeks or months without their years."""
    weeks = [column for column in _named(table, WEEK_HEADER) if _mostly(table, column, is_lone_week)]
    others = (column for column in table.frame.columns[:_FIRST_COLUMNS] if _holds_lone_months(table, column))
    return next(chain(weeks, others), None)


def names_years(header: str) -> bool:
    return any(_YEAR_HEADER.search(fold(word)) for word in re.split(r"[\W_]+", header))


def year_columns(table: RawTable, taken: Iterable[str | None] = ()) -> list[str]:
    """Those of years, and then those of seasons."""
    named = _named(table, _YEAR_HEADER, taken) + ([table.sheet_column] if table.sheet_column else [])
    return [column for holds in (coarse.is_year, is_season) for column in named if _mostly(table, column, holds)]


def find_year_column(table: RawTable, column: str) -> str | None:
    """The column of years, or else of seasons, that the days, weeks or months in `column` need, if any."""
    if _holds_lone_months(table, column):
        unnamed = [own for own in table.frame.columns[:_FIRST_COLUMNS] if _mostly(table, own, coarse.is_year)]
        candidates = year_columns(table, [column]) or (unnamed if len(unnamed) == 1 else [])
    elif _mostly(table, column, is_lone_week) and (
        # Small numbers under another name may as well be months.
        _month_beside(table, column) or column in _named(table, WEEK_HEADER) or not _mostly(table, column, str.isdigit)
    ):
        candidates = year_columns(table, [column])
    else:
        return None
    # Of `onset_year` and `report_year`, the one that shares a word with `report_week`.
    words = set(re.split(r"[\W_]+", column.lower()))
    return min(
        candidates,
        key=lambda own: (_mostly(table, own, is_season), not words & set(re.split(r"[\W_]+", own.lower()))),
        default=None,
    )


def find_period_columns(table: RawTable, taken: Iterable[str | None] = ()) -> tuple[str, str | None] | None:
    """For a table without full dates: the column of days, weeks or months, and that of their years if they need one."""
    taken = list(taken)
    days = [column for column in _named(table, _DAY_HEADER, taken) if _month_beside(table, column)]
    named, texts = days + _named(table, WEEK_HEADER, taken), [own for own in _text_columns(table) if own not in taken]
    if not _has_full_dates(table, taken):
        named += _named(table, _PERIOD_HEADER, taken) + _named(table, MONTH_HEADER, taken)
        named += [column for column in texts if _holds_lone_months(table, column)]
    for column in named:
        if _mostly(table, column, names_period):
            return column, None
        if year_column := find_year_column(table, column):
            return column, year_column
    # Under any other header, 2025-38 is still a week or a month, where 202538 could be a code.
    unnamed = [column for column in texts if _mostly(table, column, is_period)]
    if len(unnamed) != 1 or _NOT_THE_CALENDAR.search(fold(unnamed[0])) or _has_full_dates(table, [*taken, *unnamed]):
        return None
    return unnamed[0], None


def _has_full_dates(table: RawTable, but: Iterable[str | None] = ()) -> bool:
    return any(_mostly(table, column, is_written_date) for column in set(_text_columns(table)) - set(but))


def _text_columns(table: RawTable) -> list[str]:
    return [cells.name for cells in table.frame.get_columns()[:_FIRST_COLUMNS] if not cells.dtype.is_numeric()]


def refuse_coarse(table: RawTable) -> None:
    """For a table in which no dates were found: stop if that is because it has quarters or years."""
    if _named(table, WEEK_HEADER) or _named(table, MONTH_HEADER) or _has_full_dates(table):
        return
    if len(years := [column for column in table.frame.columns if coarse.is_year(column)]) > 2:
        coarse.refuse(f"The header of {table.source}", "yearly", years[0])
    quarters = _named(table, _QUARTER_HEADER)
    for column in quarters + _named(table, _YEAR_HEADER):
        if _mostly(table, column, lambda text: coarse.coarse_period(text) or re.fullmatch(r"[qt]?[1-4]", text)):
            period = "quarterly" if column in quarters else "yearly"
            coarse.refuse(f"{table.source}, column {column!r},", period, table.text(column).drop_nulls()[0])


def _joined_texts(table: RawTable, columns: list[str]) -> tuple[list[tuple[str, ...]], np.ndarray]:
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


def _texts_with_years(table: RawTable, column: str, year_column: str) -> tuple[list[str], np.ndarray]:
    if _QUARTER_HEADER.search(fold(column)):
        coarse.refuse(f"{table.source}, column {column!r},", "quarterly", table.text(column)[0])
    month_column = _month_beside(table, column)
    combinations, numbers = _joined_texts(table, [name for name in (year_column, month_column, column) if name])
    of_month = (
        _named(table, MONTH_HEADER, [column])[:1] if not month_column and column in _named(table, WEEK_HEADER) else []
    )
    if of_month and table.frame[column].n_unique() <= _MOST_WEEKS_IN_MONTH and table.frame[of_month[0]].n_unique() > 2:
        raise UpswingError(
            f"{table.source} numbers its weeks within each {of_month[0]!r}, which does not say what days they cover. "
            f"Date the weeks, or give --date-column {shell_word(of_month[0])} --sum {shell_word(column)} for months."
        )
    if month_column or not _holds_lone_months(table, column):
        return [_with_year(*cells) for cells in combinations], numbers
    if _mostly(table, year_column, is_season) or re.search("fiscal|financial", fold(year_column)):
        raise UpswingError(
            f"{table.source} has months beside {year_column!r}, whose years may not begin in January. Name a column of "
            "calendar years with --year-column, or write the months as 2024-08."
        )
    return ["" if is_missing(year) else months.with_year(year, own) or own for year, own in combinations], numbers


def date_options(plan: Plan) -> dict[str, Any]:
    """Those that `read_dates` and `settle_dates` take."""
    return {
        name: getattr(plan, name) for name in ("date_order", "week_system", "season_start", "calendar", "keep_strays")
    }


def read_dates(table: RawTable, column: str, *, year_column: str | None = None, **options: Any) -> Dates:
    """The date of each row. Without a `year_column`, the cells must have their own years."""
    place, header = f"{table.source}, column {column!r},", column
    texts: Sequence[str | None]
    if year_column:
        (texts, numbers), header = _texts_with_years(table, column, year_column), f"{column} {year_column} week"
    else:
        texts, numbers = distinct_texts(table, column)
    dates = settle_dates(texts, place, header, **options)
    undated = not year_column and (dates.blank | dates.unreadable).all()
    if undated and _mostly(table, column, lambda text: is_lone_week(text) or _is_lone_month(text)):
        raise UpswingError(
            f"{place} has {next(filter(None, texts))!r} and the like, with no year. If these are weeks or months, name "
            "the column of years with --year-column, or write them as 2025-W38 or 2025-09."
        )
    return dates.take(numbers)
