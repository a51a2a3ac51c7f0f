"""Tables that give each row's period by two columns: its first day and its last."""

import numpy as np

from upswing.data.calendar import Period, as_dates, end_of_month
from upswing.reading.advice import Choice, UnclearError
from upswing.reading.panels.layout.columns import free_columns, holds_numbers, stratum_numbers
from upswing.reading.panels.layout.layouts import Layout
from upswing.reading.tables import coarse
from upswing.reading.tables.days import NO_DATE
from upswing.reading.tables.table import RawTable
from upswing.support.errors import listing

_MOST_VALUES = 8
_MOST_ODD = 0.02  # of the rows; a first or a last week may be cut short


def require_one_length(table: RawTable, layout: Layout, first: np.ndarray, last: np.ndarray) -> None:
    """Rows for a week and rows for a year must not make one series."""
    dated = (first != NO_DATE) & (last != NO_DATE)
    if not dated.any():
        return
    first, last = np.where(dated, first, 0), np.where(dated, last, 0)
    is_month = (end_of_month(first) == last) & (end_of_month(first - 1) == first - 1)
    lengths = np.where(is_month, Period.MONTH.step, last - first + 1)
    distinct, times = np.unique(lengths[dated], return_counts=True)
    if times.max() >= (1 - _MOST_ODD) * dated.sum() and distinct.max() < 2 * distinct[times.argmax()]:
        if longer := coarse.period_of_length(int(distinct[0])) if distinct[0] > Period.MONTH.step else None:
            coarse.refuse(f"{table.source}, column {layout.roles['date']!r},", longer, str(as_dates(last[dated][0])))
        return
    choices: list[Choice] = []
    sizes = {column: table.frame[column].n_unique() for column in free_columns(table, layout.used)}
    for column in sorted(sizes, key=lambda own: (holds_numbers(table, own), sizes[own])):
        if 1 < sizes[column] <= _MOST_VALUES and not choices:
            numbers, names = stratum_numbers(table, column)
            groups = {name: lengths[dated & (numbers == number)] for number, name in enumerate(names)}
            even = [name for name, own in groups.items() if len(own) and own.max() < 2 * own.min()]
            choices = [Choice({"where": {column: name}}) for name in sorted(even, key=lambda own: -len(groups[own]))]
    raise UnclearError(
        f"The rows of {table.source} cover periods of different lengths, from {layout.roles['start']!r} to "
        f"{layout.roles['date']!r}: {listing(distinct[np.argsort(-times)], 4)} days. Keep those of one length, as "
        "with --where.",
        choices,
    )
