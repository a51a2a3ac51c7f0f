"""`--holidays`: days of low reporting, as a list of dates or of first and last dates, each with an optional name."""

import re
from pathlib import PurePath

import numpy as np

from upswing.data.calendar import DAYS_IN_YEAR
from upswing.reading import limits
from upswing.reading.panels.layout.columns import free_columns, holds_dates, holds_numbers
from upswing.reading.tables.date_columns import read_dates
from upswing.reading.tables.dates import NO_DATE, require_dates
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import words
from upswing.support.errors import UpswingError

_END = re.compile(r"\b(end|to|until|last|fin|fim|bis|hasta)\b")
_NAMES = ["name", "holiday", "holidayname", "event", "label", "description", "reason", "nom", "nombre", "nome"]


def holiday_days(table: RawTable, date_order: str | None) -> list[tuple[int, str]]:
    """Each day with its name, which is the file's where it has none."""
    dated = [column for column in table.frame.columns if table.frame[column].count() and holds_dates(table, column)]
    dated.sort(key=lambda column: bool(_END.search(words(column))))
    if not 1 <= len(dated) <= 2:
        raise UpswingError(
            f"--holidays {table.source} has {len(dated) or 'no'} columns of dates. Give it `date`, or `start` and "
            "`end`, with days such as 2025-01-29, and if you like a `name`."
        )
    read = [read_dates(table, column, date_order=date_order) for column in (dated[0], dated[-1])]
    if any(dates.period for dates in read):
        raise UpswingError(f"--holidays {table.source} names whole weeks or months. Give their `start` and `end` days.")
    first, last = (dates.days for dates in read)
    require_dates(table, dated[0], first == NO_DATE)
    require_dates(table, dated[-1], (last == NO_DATE) & table.text(dated[-1]).is_not_null().to_numpy())
    last = np.where(last == NO_DATE, first, last)
    if (wrong := (last < first) | (last - first > DAYS_IN_YEAR)).any():
        table.fail(int(wrong.argmax()), f"{dated[-1]!r} is not within the year after {dated[0]!r}. Correct it.")
    n_days, cure = (last - first + 1).sum(), "List only the days of low reporting, and each once."
    limits.check_limit(f"--holidays {table.source}", n_days, limits.HOLIDAYS, "days", cure)
    texts = [column for column in free_columns(table, dated) if not holds_numbers(table, column)]
    column = table.find(_NAMES, dated) or next(iter(texts), None)
    names = table.text(column) if column else [None] * len(first)
    return [
        (day, name or PurePath(table.source).stem)
        for start, end, name in zip(first.tolist(), last.tolist(), names, strict=True)
        for day in range(start, end + 1)
    ]
