"""Days gathered into weeks or months, release by release."""

from dataclasses import replace

import numpy as np

from upswing.data import changes
from upswing.data.calendar import SUNDAY, Calendar, Period, as_dates, week_end
from upswing.data.panel import COUNT, Panel
from upswing.data.versions import Versions
from upswing.support.errors import UpswingError, warn
from upswing.support.parallel import spans

_CELLS_AT_ONCE = 500_000


def is_averaged(panel: Panel) -> bool:
    return panel.measure != COUNT and panel.denominators is None


def _periods(panel: Panel, period: Period, last_weekday: int, lists_all: bool) -> Calendar:
    """New counts start with a whole period, unless they list every case."""
    first = int(panel.days[0])
    periods = Calendar.spanning(period, int(week_end(first, last_weekday)) if period is Period.WEEK else first, first)
    if panel.measure == COUNT and not panel.given_cumulative and not lists_all and periods.starts(0) < first:
        return replace(periods, first=int(periods.ends(1)))
    return periods


def _sums(panel: Panel, versions: Versions, periods: Calendar) -> Versions | None:
    """The changes of some of its days as those of whole periods, if they reach any."""
    averaged = is_averaged(panel)
    # A mean needs no whole period, and the newest samples are those that matter most.
    ends = (periods.holding if averaged and panel.versions is None else periods.ended_by)(panel.days[versions.ends])
    steps, unseen = changes.as_steps(versions), int((ends < 0).sum())
    date = periods.holding(panel.days).astype(np.int32)[steps.date]
    release = np.maximum(steps.release, np.searchsorted(ends, date)).astype(np.int32)
    steps = replace(steps, releases=versions.releases[unseen:], ends=ends[unseen:], release=release - unseen, date=date)
    steps = steps.only((date >= 0) & (date <= ends[-1]))
    if not len(steps.area):
        return None
    sums = changes.summed(steps, versions)
    values = sums.changes.values
    if averaged:
        values = {name: own / np.maximum(sums.reported, 1) for name, own in values.items()}
    elif panel.measure == COUNT and not panel.given_cumulative:
        days = periods.ends(sums.changes.date) - periods.starts(sums.changes.date) + 1
        whole = sums.reported == (sums.listed if versions.absent_is_zero else days)
        values = {name: np.where(whole, own, np.nan) for name, own in values.items()}
    return changes.archived(replace(sums.changes, values=values), sums.first)


def gathered(panel: Panel, period: Period, last_weekday: int = SUNDAY, lists_all: bool | None = None) -> Panel:
    """A daily panel by whole weeks that end on that weekday, or by whole months, with its releases.

    Counts are summed, and a period that lacks a day is unreported. Other values are averaged. `lists_all` says that
    there was no case before the first date, as in a line list; by default the panel's plan tells.
    """
    if panel.period is period:
        return panel
    if panel.period is not Period.DAY:
        raise UpswingError(f"The data are {panel.period.adjective}, and only days make up whole {period}s.")
    periods = _periods(panel, period, last_weekday, panel.plan.absent == "zero" if lists_all is None else lists_all)
    at_once = len(panel.areas) if panel.versions is not None else _CELLS_AT_ONCE // len(panel.dates)
    blocks = (_sums(panel, changes.archive_of(panel, rows), periods) for rows in spans(len(panel.areas), at_once))
    if not (found := [block for block in blocks if block is not None]):
        raise UpswingError(f"{panel.source or 'The input'} has no value in any whole {period}.")
    dates = as_dates(periods.ends(np.arange(found[0].ends[-1] + 1)))
    grid = np.empty((len(panel.areas), len(dates)))
    blank = replace(panel, dates=dates, step=period.step, cases=grid, deaths=None, denominators=None, marks={})
    result = blank.with_versions(changes.joined(found))
    return result if panel.versions is not None else replace(result, versions=None)


def for_period(panel: Panel, per: str | None) -> Panel:
    """The panel of which `--per` is asked: in whole months if it asks for those of daily data, and else as it is."""
    if per != Period.MONTH or panel.period is not Period.DAY:
        return panel
    months = gathered(panel, Period.MONTH)
    first, last = int(panel.days[0]), int(panel.days[-1])
    unused = [(first, int(months.calendar.starts(0)) - 1), (int(months.days[-1]) + 1, last)]
    days = [" to ".join(dict.fromkeys(as_dates(np.array(span)).astype(str))) for span in unused if span[0] <= span[1]]
    if days:
        warn(f"--per month takes whole months, and so leaves out {' and '.join(days)}.")
    if months.days[-1] > last:
        warn(f"--per month takes the mean up to {panel.last_date} for the last month.")
    return months
