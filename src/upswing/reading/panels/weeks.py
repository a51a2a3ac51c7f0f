"""`--weekly`: daily counts or irregular samples, gathered into weeks."""

from dataclasses import replace

import numpy as np

from upswing.data import changes
from upswing.data.panel import COUNT, Panel
from upswing.reading.panels.ledger import Ledger
from upswing.support.errors import UpswingError

_LAST_DAYS = {"mmwr": (2, "Saturday"), "iso": (3, "Sunday")}  # as day numbers modulo 7


def _week_system(panel: Panel, ledger: Ledger) -> str:
    if ledger.plan.week_system:
        return ledger.plan.week_system
    system = "mmwr" if panel.areas["place"].is_not_null().any() or panel.counties else "iso"
    ledger.assume(f"weeks end on {_LAST_DAYS[system][1]} (--week-system)", routine=True, week_system=system)
    return system


def _first_end(panel: Panel, ledger: Ledger) -> int:
    """The position of the first week's last day. New counts start with a whole week, unless they list every case."""
    end = int(_LAST_DAYS[_week_system(panel, ledger)][0] - panel.days[0]) % 7
    needs_whole = panel.measure == COUNT and not panel.given_cumulative and ledger.so_far("absent") != "zero"
    return end + 7 if needs_whole and end < 6 else end


def weekly(panel: Panel, ledger: Ledger) -> Panel:
    """Counts are summed, and a week that lacks a day is unreported. Other values are averaged."""
    if panel.step == 7:
        return panel
    versions, first_end = changes.archive_of(panel), _first_end(panel, ledger)
    averaged = panel.measure != COUNT and panel.denominators is None
    # A mean needs no whole week, and the newest samples are those that matter most.
    ends = (versions.ends - first_end + (6 if averaged and panel.versions is None else 0)) // 7
    if ends[-1] < 0:
        raise UpswingError(f"{panel.source} has no whole week. Drop --weekly.")
    steps, unseen = changes.as_steps(versions), int((ends < 0).sum())
    week = (steps.date - first_end + 6) // 7
    release = np.maximum(steps.release, np.searchsorted(ends, week)).astype(np.int32)
    steps = replace(steps, releases=versions.releases[unseen:], ends=ends[unseen:], release=release - unseen, date=week)
    steps = steps.only((week >= 0) & (week <= ends[-1]))
    if not len(steps.area):
        raise UpswingError(f"{panel.source} has no value in any whole week. Drop --weekly.")
    sums = changes.summed(steps, versions)
    values = sums.changes.values
    if averaged:
        values = {name: own / np.maximum(sums.reported, 1) for name, own in values.items()}
        ledger.note("Each week has the mean of its values.")
    elif panel.measure == COUNT and not panel.given_cumulative:
        whole = sums.reported == (sums.listed if versions.absent_is_zero else 7)
        values = {name: np.where(whole, own, np.nan) for name, own in values.items()}
    weeks = panel.dates[0] + first_end + 7 * np.arange(ends[-1] + 1)
    blank = replace(
        panel,
        dates=weeks,
        step=7,
        cases=np.empty((len(panel.areas), len(weeks))),
        deaths=None,
        denominators=None,
        marks={},
    )
    gathered = blank.with_versions(changes.archived(replace(sums.changes, values=values), sums.first))
    _account(panel, gathered, averaged, ledger)
    return gathered if panel.versions is not None else replace(gathered, versions=None)


def _account(daily: Panel, gathered: Panel, averaged: bool, ledger: Ledger) -> None:
    beyond = int(daily.days[-1] - gathered.days[-1])
    if beyond < 0:
        ledger.assume(f"the last week is the mean up to {daily.last_date} (--as-of)", routine=True)
    lost = 0.0 if averaged else round(float(np.nansum(daily.new) - np.nansum(gathered.new)), 6)
    if beyond > 0 or lost:
        ledger.skip("the days of weeks that are not whole (--weekly)", lost)
