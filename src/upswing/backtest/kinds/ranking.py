"""`backtest ranking`: an agency's outbreak investigations against each method's picks."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np
import polars as pl

from upswing.backtest import charts
from upswing.backtest.folders import in_each_folder, publish
from upswing.backtest.growth_rates import ESTIMATES, growth_dates, growth_rates, known_incidence
from upswing.backtest.loop import Backtest
from upswing.backtest.pages import Page, Sections
from upswing.backtest.scores import decisions
from upswing.backtest.store import Folder, Tables
from upswing.data.dates import DateLike
from upswing.data.panel import Panel, require_panel
from upswing.data.quality.incidence import incidence
from upswing.papers.growth.registry import find_method, name_list
from upswing.questions.rank.picks import expected_increase, increase_days
from upswing.reading.matching import Matcher, area_labels
from upswing.reading.reading import area_attributes
from upswing.reading.side.investigations import Investigations, read_investigations
from upswing.reading.tables.loading import Source
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError

LARGEST = "largest"  # the policy that picks by incidence alone


class DecisionDays:
    """The days on which the agency opened investigations, and its candidates then. Arrays are [areas, dates]."""

    def __init__(
        self, backtest: Backtest, investigations: Investigations, parent: str | None, dates: np.ndarray
    ) -> None:
        self.backtest, self.panel, self.dates = backtest, backtest.panel, dates
        self.level = incidence(self.panel, backtest.settings)
        self.known, estimated = known_incidence(self.panel, backtest.settings, dates)
        self.inside = self.panel.is_place & (self.panel.feature_keys("parent") == parent if parent else True)
        calendar, positions = self.panel.calendar, np.arange(-1, len(self.panel.dates))
        is_open = investigations.open_between(calendar.starts(positions), calendar.ends(positions), len(self.inside))
        is_open &= self.inside[:, np.newaxis]
        self.is_open, was_open = is_open[:, 1:], is_open[:, :-1]
        self.candidate = estimated & self.inside[:, np.newaxis] & ~(was_open & self.is_open)
        self.opened = self.is_open & ~was_open & self.candidate
        self.capacity = self.opened.sum(axis=0)
        self.decision_dates = dates[self.capacity[dates] > 0]
        if not len(self.decision_dates):
            raise UpswingError(
                "On none of those dates did an outbreak open in an area with enough cases and no open one. "
                "Check --within, --start and --end."
            )

    def _scores(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The dates that a policy is run on, and its scores there. Forests run on decision days alone."""
        if name == LARGEST:
            return self.dates, self.known[:, self.dates]
        dates = self.dates if find_method(name).history else self.decision_dates
        rates = growth_rates(self.backtest, [name], dates)[name]["growth_rate"]
        return dates, expected_increase(name, rates, self.known[:, dates])

    def _decision_table(self, scores: dict[str, tuple[np.ndarray, np.ndarray]]) -> pl.DataFrame:
        which, area = np.nonzero(self.candidate[:, self.decision_dates].T)
        date, values = self.decision_dates[which], self.level.values
        columns = {
            "date": self.panel.dates[date],
            "area": self.panel.areas["area"].gather(area),
            "capacity": self.capacity[date],
            "investigated": self.opened[area, date],
            "incidence": self.known[area, date],
            "increase": values[area, date + self.level.horizon] - values[area, date],
        }
        return pl.DataFrame(
            columns | {name: own[area, np.searchsorted(dates, date)] for name, (dates, own) in scores.items()},
            nan_to_null=True,
        )

    def _per_day(self, scores: dict[str, tuple[np.ndarray, np.ndarray]], thresholds: Sequence[float]) -> pl.DataFrame:
        series = {decisions.ACTUAL: (self.dates, self.capacity[self.dates])}
        for name, (dates, own) in scores.items():
            for threshold in thresholds if name != LARGEST else ():
                above = self.candidate[:, dates] & (own / increase_days(name) > threshold)
                series[f"{name} above {threshold:g} a day"] = dates, above.sum(axis=0)
        return pl.concat(
            pl.DataFrame({"date": self.panel.dates[dates], "policy": policy, "investigations": counts})
            for policy, (dates, counts) in series.items()
        )

    def _spells(self, names: pl.DataFrame) -> pl.DataFrame:
        edges = np.diff(self.is_open[:, self.dates].astype(np.int8), prepend=0, append=0)
        (areas, starts), (_, ends) = np.nonzero(edges > 0), np.nonzero(edges < 0)
        return names[areas].with_columns(
            opened=self.panel.dates[self.dates[starts]], closed=self.panel.dates[self.dates[ends - 1]]
        )

    def tables(self, policies: list[str], thresholds: Sequence[float], attributes: pl.DataFrame) -> Tables:
        scores = {name: self._scores(name) for name in policies}
        table = self._decision_table(scores)
        picks = decisions.picks(table, policies)
        names = self.panel.areas.select("area", name=area_labels(self.panel.areas))
        return {
            "summary": decisions.confusion(picks),
            "by_population": decisions.among_populous(picks, self.panel.areas.filter(self.inside)),
            "most_missed": decisions.most_missed(picks).join(names, on="area", maintain_order="left"),
            "t_tests": decisions.compare_picks(picks, attributes),
            "decisions": table,
            "per_day": self._per_day(scores, thresholds),
            "outbreak_matrix": self._spells(names),
        }


def _sections(panel: Panel, tables: Tables) -> Sections:
    yield "Picks against the most serious outbreaks", tables["summary"]
    yield "In the most populous areas", tables["by_population"]
    yield "When each area was under investigation", charts.investigations(tables["outbreak_matrix"])
    yield "Investigations per day", charts.lines(tables["per_day"], "date", "investigations", "policy", "", "Areas")
    yield "Most often missed", tables["most_missed"]
    yield "The agency's picks against each policy's", tables["t_tests"]
    yield "Rows of the list that match no area", tables["unmatched"]


_PAGE = Page(
    "Ranking backtest",
    "A hit is a pick among the candidates whose incidence rose most in the next week. An agency has other aims too.",
    _sections,
)


@in_each_folder
def backtest_ranking(
    panel: Panel,
    investigations: Source,
    methods: str | Sequence[str] = ("outlook", LARGEST),
    *,
    out: Folder,
    within: str | None = None,
    start: DateLike | None = None,
    end: DateLike | None = None,
    thresholds: Sequence[float] = (10, 30),
    attributes: Source | None = None,
    date_order: str | None = None,
    scheduler: str | None = None,
    **options: Unpack[Options],
) -> dict[str, pl.DataFrame]:
    """Compare an agency's picks with each method's, on the days when it opened an investigation.

    The method "largest" picks by incidence alone. `attributes` is a table by area, for t-tests between the picks.
    """
    settings, names, panel = Settings(**options), name_list(methods, "--method"), require_panel(panel).as_of(None)
    for name in set(names) - {LARGEST}:
        find_method(name)
    parent = None if within is None else Matcher(panel.areas).require_parent(within)
    dates = growth_dates(panel, settings, start, end, 1)
    listed = read_investigations(investigations, panel.areas, parent, date_order)
    compared = area_attributes(panel, attributes)
    days = DecisionDays(Backtest("ranking", ESTIMATES, panel, settings, out, scheduler), listed, parent, dates)
    return publish(out, _PAGE, panel, days.tables(names, thresholds, compared) | {"unmatched": listed.unmatched})
