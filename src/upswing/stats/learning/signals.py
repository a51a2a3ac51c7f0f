"""What the forests see of an area on a date. Every signal uses that date and earlier ones only."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, THURSDAY, Period, weekday
from upswing.data.panel import Panel
from upswing.data.quality.repair import BACKLOG, FALL, Repaired
from upswing.geography.neighbours import Neighbours, find_neighbours
from upswing.stats.learning.history import MARGIN_WEEKS, PaddedCounts, Rows, members_of, own_series, with_margin

Signals = dict[str, np.ndarray]
_FADING = 0.8 ** np.arange(DAYS_IN_WEEK, dtype=np.float32)
_FADING = _FADING / _FADING.mean()
_SEASON_FROM_YEARS = 3
SIZE, REPORTING_DAYS = "Weekly count", "Days with a report"
_PATTERN_WEEKS = 4
_PATTERN_PRIOR = 30  # cases' worth of the parent's weekday pattern in an area's own


def log_ratio(one: np.ndarray, other: np.ndarray, pseudocount: float = 2) -> np.ndarray:
    """The pseudocount keeps small counts from giving wild ratios."""
    return np.log((one + np.float32(pseudocount)) / (other + np.float32(pseudocount)))


@dataclass(frozen=True)
class Surroundings:
    """One target's series for the areas, their neighbours, their parents and the whole, from the date `first`."""

    panel: Panel
    repaired: Repaired
    first: int

    @property
    def week(self) -> int:
        return self.panel.period.per_unit

    @cached_property
    def own(self) -> PaddedCounts:
        return own_series(self.repaired, self.first, self.week)

    @cached_property
    def scopes(self) -> dict[str, tuple[PaddedCounts, np.ndarray, np.ndarray]]:
        """For each wider scope: its series, the series of each area, and the population of each series."""
        n_areas, scopes = len(self.panel.areas), {}
        neighbours, parents = find_neighbours(self.panel.areas, self.panel.counties), self.panel.parent_numbers()
        groupings: dict[str, tuple[Neighbours, np.ndarray]] = {}
        if len(neighbours.others):
            groupings["neighbours"] = neighbours, np.arange(n_areas)
        groupings["parent"] = members_of(parents, self.panel.is_place), parents
        if parents.any():
            groupings["all areas"] = members_of(parents * 0, self.panel.is_place), parents * 0
        people = np.nan_to_num(self.panel.areas["population"].to_numpy())
        for name, (groups, of_area) in groupings.items():
            population = np.diff(np.concatenate([[0], np.cumsum(people[groups.others])])[groups.start])
            scopes[name] = self.own.grouped(groups), of_area, np.where(population > 0, population, np.nan)
        return scopes

    def rows(self, areas: np.ndarray, dates: np.ndarray, scope: str | None = None) -> Rows:
        if scope is None:
            return self.own.at(areas, dates - self.first)
        series, of_area, _ = self.scopes[scope]
        return series.at(of_area[areas], dates - self.first)

    def aligned(self, values: np.ndarray) -> np.ndarray:
        """An array over the panel's dates, made fit for `Rows.take`."""
        return with_margin(values, self.first, self.week)

    def weekday_shares(self, areas: np.ndarray, dates: np.ndarray) -> np.ndarray:
        """[dates of the coming week, rows]: the share of a week's count that has lately been reported on each."""

        def recent(rows: Rows) -> np.ndarray:
            weeks = range(1, _PATTERN_WEEKS + 1)
            return np.array(
                [
                    sum(rows.new(week * self.week - ahead) * np.float32(0.7**week) for week in weeks)
                    for ahead in range(1, self.week + 1)
                ]
            )

        of_parent = recent(self.rows(areas, dates, "parent")) + 1
        counts = recent(self.rows(areas, dates)) + _PATTERN_PRIOR * of_parent / of_parent.sum(axis=0)
        return counts / counts.sum(axis=0)


def _trend(rows: Rows, scope: str, weeks: int) -> Signals:
    levels = [rows.level(back) for back in range(weeks + 1)]
    names = ("last week", "the week before", "two weeks before")
    signals = {f"Growth {names[back]}, {scope}": log_ratio(levels[back], levels[back + 1]) for back in range(weeks)}
    if rows.series.week > 1:
        signals[f"Last 3 days against a week ago, {scope}"] = log_ratio(rows.total(3), rows.total(3, back=DAYS_IN_WEEK))
    return signals


def count_signals(around: Surroundings, areas: np.ndarray, dates: np.ndarray) -> Signals:
    rows, week = around.rows(areas, dates), around.week
    level, month = rows.level(), rows.total(4 * week) / 4
    population = around.panel.areas["population"].to_numpy().astype(np.float32)[areas]
    signals = _trend(rows, "own", 3) | {
        SIZE: np.log1p(level),
        "Week against the last 4": log_ratio(level, month),
        "Week against the last 8": log_ratio(level, rows.total((MARGIN_WEEKS - 1) * week) / (MARGIN_WEEKS - 1)),
        "Count per head": np.log((level + 1) / population),
    }
    for scope, (_, of_area, people) in around.scopes.items():
        wider = around.rows(areas, dates, scope)
        signals |= _trend(wider, scope, 2)
        if week > 1 and scope == "parent":
            signals["Last day against a week ago, parent"] = log_ratio(wider.new(), wider.new(week))
            signals["Reported against the pace, parent"] = log_ratio(wider.total(week), wider.level())
        # Where the area's share of its surroundings has left its usual value, it tends to come back.
        signals[f"Share against its usual, {scope}"] = log_ratio(
            level, month * (wider.level() + 2) / (wider.total(4 * week) / 4 + 2)
        )
        if scope != "all areas":
            expected = wider.level() * population / people[of_area[areas]].astype(np.float32)
            signals[f"Count per head against {scope}"] = log_ratio(level, expected)
    return signals | (_reporting_signals(around, rows, dates) if week > 1 else {})


def _reporting_signals(around: Surroundings, rows: Rows, dates: np.ndarray) -> Signals:
    week = around.week
    days, level = np.array([rows.new(back) for back in range(week)]), rows.level()
    silence, events = around.aligned(around.repaired.silence), around.aligned(around.repaired.events)
    week_events = np.bitwise_or.reduce([rows.take(events, back) for back in range(week)])
    total = days.sum(axis=0)
    return {
        "Last day against the week": log_ratio(days[0], level / week, 1),
        "Last day against a week ago": log_ratio(days[0], rows.new(week)),
        "Last 3 days against the week": log_ratio(days[:3].sum(axis=0), level * (3 / week)),
        "Reported against the pace": log_ratio(total, level),
        "Largest day's share of the week": days.max(axis=0) / (total + 1),
        "Recent days against the week": log_ratio(np.einsum("d,dr->r", _FADING, days), level),
        REPORTING_DAYS: (days > 0).sum(axis=0),
        "Days since a report": rows.take(silence),
        "Days since a report, against a week ago": rows.take(silence) - rows.take(silence, week),
        "Backlog or revision this week": (week_events & BACKLOG > 0) * 1 - (week_events & FALL > 0),
        "Weekday": weekday(around.panel.days[dates] - THURSDAY),
    }


def season_signals(around: Surroundings, dates: np.ndarray, weeks_ahead: int) -> Signals:
    """What followed this time of year in earlier years; nothing until there are three years of history."""
    panel, week = around.panel, around.week
    if len(panel.dates) < _SEASON_FROM_YEARS * int(Period.WEEK.per_year) * week:
        return {}
    running = np.cumsum(around.repaired.new[panel.is_place].sum(axis=0, dtype=np.float64))
    weekly = np.log(running - np.pad(running, (week, 0))[:-week] + 10)
    every = np.arange(len(weekly))
    ahead, behind, years = np.zeros((3, len(weekly)))
    for year in range(1, int(len(weekly) / panel.period.per_year) + 1):
        for shift in (-week, 0, week):
            then = every + panel.calendar.of_units().years_back(0, year) * week + shift
            known = (then >= 3 * week) & (then + weeks_ahead * week <= every)
            then = then[known]
            ahead[known] += weekly[then + weeks_ahead * week] - weekly[then]
            behind[known] += weekly[then] - weekly[then - 2 * week]
            years[known] += 1
    # Shrunk towards no change, since a year or two may have been unusual.
    return {
        "Usual change from this time of year": (ahead / (years + 3))[dates],
        "Usual change up to this time of year": (behind / (years + 3))[dates],
    }
