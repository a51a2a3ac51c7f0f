"""Replays an agency's outbreak list against the methods' picks."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from upswing.backtest.kinds.growth_runs import GrowthRuns
from upswing.backtest.scores import decisions
from upswing.backtest.store import Tables
from upswing.data.quality.incidence import incidence
from upswing.papers.growth.registry import find_method
from upswing.questions.rank.picks import expected_increase, increase_days
from upswing.reading.matching import area_labels
from upswing.reading.side.investigations import Investigations
from upswing.support.errors import UpswingError

LARGEST = "largest"  # the policy that picks by incidence alone


class Replay:
    """Arrays are [areas, dates]."""

    def __init__(self, runs: GrowthRuns, investigations: Investigations, parent: str | None, dates: np.ndarray) -> None:
        self.runs, self.panel, self.dates = runs, runs.panel, dates
        self.level = incidence(self.panel, runs.settings)
        self.known, estimated = runs.known_incidence(dates)
        self.inside = self.panel.is_place & (self.panel.feature_keys("parent") == parent if parent else True)
        ends = np.concatenate([[self.panel.days[0] - self.panel.step], self.panel.days])
        is_open = (
            investigations.open_between(ends - self.panel.step + 1, ends, len(self.inside)) & self.inside[:, np.newaxis]
        )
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

    def _scores(self, name: str, scheduler: str | None) -> tuple[np.ndarray, np.ndarray]:
        """The dates that a policy is run on, and its scores there. Forests run on decision days alone."""
        if name == LARGEST:
            return self.dates, self.known[:, self.dates]
        dates = self.dates if find_method(name).history else self.decision_dates
        self.runs.complete([name], dates, scheduler)
        return dates, expected_increase(name, self.runs.grids(name, dates)["growth_rate"], self.known[:, dates])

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

    def tables(
        self, policies: list[str], thresholds: Sequence[float], attributes: pl.DataFrame, scheduler: str | None
    ) -> Tables:
        scores = {name: self._scores(name, scheduler) for name in policies}
        table = self._decision_table(scores)
        picks, names = (
            decisions.picks(table, policies),
            self.panel.areas.select("area", name=area_labels(self.panel.areas)),
        )
        return {
            "summary": decisions.confusion(picks),
            "by_population": decisions.among_populous(picks, self.panel.areas.filter(self.inside)),
            "most_missed": decisions.most_missed(picks).join(names, on="area", maintain_order="left"),
            "t_tests": decisions.compare_picks(picks, attributes),
            "decisions": table,
            "per_day": self._per_day(scores, thresholds),
            "outbreak_matrix": self._spells(names),
        }
