"""Axes of dates and of numbers, in a language's own forms. A date's place is its number of days from 1970."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from babel.numbers import format_decimal, format_percent
from matplotlib.axes import Axes
from matplotlib.ticker import Formatter, FuncFormatter, Locator, MaxNLocator

from upswing.charts.figure import TEXT_SIZE
from upswing.charts.lettering import width_of
from upswing.data.calendar import MONTHS_IN_YEAR, Calendar, Period, as_dates, month_number, month_start
from upswing.support.language import Language

_DAY_STEPS = {Period.DAY: (1, 2, 7, 14), Period.WEEK: (7, 14, 28), Period.MONTH: ()}
_MONTH_STEPS = (1, 2, 3, 4, 6, 12, 24, 60, 120, 240, 600)
_MOST_TICKS, _BETWEEN_TICKS = 13, 0.22  # inches
_MID_MONTH = 14.5


def places(calendar: Calendar, positions: np.ndarray) -> np.ndarray:
    """Where periods go on a date axis: a day or week at its date, and a month at its middle."""
    ends = calendar.ends(positions)
    return (calendar.starts(positions) + ends) / 2 if calendar.period is Period.MONTH else ends.astype(float)


def edges(middles: np.ndarray, period: Period) -> np.ndarray:
    """Between the places of successive periods, and beyond the first and the last."""
    padded = np.concatenate([[middles[0] - period.days], middles, [middles[-1] + period.days]])
    return (padded[1:] + padded[:-1]) / 2


class _Dates(Locator):
    """As many days, months or years as the axis has room for when it is drawn."""

    def __init__(self, axes: Axes, last: float, period: Period, language: Language, with_years: bool) -> None:
        self.axes, self.last, self.period, self.language, self.with_years = axes, last, period, language, with_years
        self.skeleton = "MMMd"

    def _choices(self, low: float, high: float) -> Iterator[tuple[np.ndarray, str, float]]:
        for step in _DAY_STEPS[self.period]:
            yield np.arange(low + (self.last - low) % step, high, step).round(), "MMMd", step
        months = np.arange(int(month_number(int(low))), int(month_number(int(high))) + 1)
        for step in _MONTH_STEPS:
            days = month_start(months[months % step == 0]) + _MID_MONTH * (self.period is Period.MONTH)
            yield days[(days >= low) & (days <= high)], "MMM" if step < MONTHS_IN_YEAR else "y", step * 30

    def __call__(self) -> Sequence[float]:
        low, high = sorted(self.axes.get_xlim())
        inches_a_day = self.axes.bbox.width / self.axes.figure.dpi / (high - low)
        for ticks, self.skeleton, step in self._choices(low, high):  # noqa: B020, since the labels follow the choice
            if len(ticks) <= _MOST_TICKS:
                widest = width_of("\n".join(self.labels(ticks.tolist())), TEXT_SIZE)
                if widest + _BETWEEN_TICKS <= step * inches_a_day:
                    break
        return ticks.tolist()

    def labels(self, ticks: Sequence[float]) -> list[str]:
        """The year goes under the first date that is in it."""
        days: list[dt.date] = as_dates(np.array(ticks)).tolist()
        labels = [self.language.date(day, self.skeleton) for day in days]
        if self.skeleton == "y" or not self.with_years:
            return labels
        is_new = [number == 0 or day.year != days[number - 1].year for number, day in enumerate(days)]
        return [f"{label}\n{day.year}" if new else label for label, day, new in zip(labels, days, is_new, strict=True)]


class _DateLabels(Formatter):
    def __init__(self, dates: _Dates) -> None:
        self.dates = dates

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.dates.language.date(as_dates(int(x)).item())

    def format_ticks(self, values: Any) -> list[str]:
        return self.dates.labels(values)


def date_axis(axes: Axes, middles: np.ndarray, period: Period, language: Language, with_years: bool = True) -> None:
    """From the first of those `places` to the last."""
    axes.xaxis_date()  # so that a user can add marks by date
    dates = _Dates(axes, float(middles[-1]), period, language, with_years)
    axes.xaxis.set(major_locator=dates, major_formatter=_DateLabels(dates))
    low, high = edges(middles, period)[[0, -1]]
    axes.set_xlim(low - 0.005 * (high - low), high + 0.005 * (high - low))


def number_text(value: float, language: Language, percent: bool = False) -> str:
    """A round number with all its digits. With `percent`, 5 is 5%."""
    value = float(f"{value / (100 if percent else 1):.10g}") + 0.0
    write = format_percent if percent else format_decimal
    return write(value, locale=language.locale, decimal_quantization=False).replace("-", "\N{MINUS SIGN}")


def number_axis(
    axes: Axes, language: Language, *, whole: bool = False, percent: bool = False, from_zero: bool = True
) -> None:
    """Call it after drawing. `whole` is for counts, which have no tick between 0 and 1."""
    axes.yaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=whole))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number_text(round(value, 12), language, percent)))
    axes.grid(True, axis="y")
    if from_zero:
        low, high = (float(end) if np.isfinite(end) else 0 for end in axes.dataLim.intervaly)
        axes.set_ylim(1.06 * min(low, 0), 1.06 * max(high, whole) or 1)
