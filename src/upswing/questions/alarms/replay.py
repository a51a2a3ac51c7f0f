"""Judges each date as it would have been judged then, and looks back to where each run of alarms began."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from upswing.data.calendar import DAYS_IN_WEEK
from upswing.data.panel import Panel
from upswing.questions.alarms.delays import corrected_series
from upswing.questions.alarms.registry import Detector
from upswing.questions.alarms.rows import verdict_rows
from upswing.questions.alarms.series import Observations
from upswing.questions.alarms.verdict import Criteria
from upswing.questions.nowcast.correction import Correction
from upswing.settings import Settings
from upswing.support.progress import progress

# Alarms on successive dates, or this close, are one run. So a weekend or a weekly report makes no old one new.
SAME_RUN_DAYS = DAYS_IN_WEEK


@dataclass(frozen=True)
class AlarmReplay:
    panel: Panel
    detector: Detector
    criteria: Criteria
    settings: Settings
    correction: Correction

    @cached_property
    def _series(self) -> Observations:
        return corrected_series(self.panel, self.settings, self.correction)

    @cached_property
    def _dates(self) -> np.ndarray:
        """The dates that can be judged."""
        return np.flatnonzero(self.panel.was_latest)

    def _judge(self, panel: Panel, first: int, only: pl.Series | None = None) -> pl.DataFrame:
        """With `only`, no more is needed than whether those areas had alarms."""
        series = self._series if panel is self.panel else corrected_series(panel, self.settings, self.correction)
        wanted = None if only is None else panel.areas["area"].is_in(only.implode()).to_numpy()
        criteria = replace(self.criteria, first=first, limits=only is None, wanted=wanted)
        verdict = self.detector.judge(series, criteria)
        return verdict_rows(panel, series, verdict, criteria, self.detector.skips_backlogs)

    def _as_known(self, date: int, only: pl.Series | None = None) -> pl.DataFrame:
        known = self.panel if date == len(self.panel.dates) - 1 else self.panel.when_latest(date)
        return self._judge(known, len(known.dates) - 1, only)

    def _asked(self) -> pl.DataFrame:
        if self.panel.versions is None:
            return self._judge(self.panel, self.criteria.first)
        dates, parts = self._dates[self._dates >= self.criteria.first], []
        with progress("Releases", len(dates) if len(dates) > 1 else 0) as advance:
            for date in dates:
                parts.append(self._as_known(int(date)))
                advance(1)
        return pl.concat(parts)

    def _earlier(self, reached: int, only: pl.Series) -> tuple[int, pl.DataFrame]:
        """A date before `reached`, and the rows from it to the date before."""
        if self.panel.versions is not None:
            date = int(self._dates[self._dates < reached][-1])
            return date, self._as_known(date, only)
        first = max(0, reached - 2 * (self.criteria.first - reached + self.panel.steps(SAME_RUN_DAYS)))
        return first, self._judge(self.panel, first, only).filter(pl.col("date") < self.panel.dates[reached].item())

    def _with_since(self, alarms: pl.DataFrame) -> pl.DataFrame:
        place = pl.lit(pl.Series(self.panel.dates[self._dates])).search_sorted(pl.col("date")).cast(pl.Int64)
        goes_on = (pl.col("date").diff().dt.total_days() <= SAME_RUN_DAYS) | (place.diff() == 1)
        goes_on &= pl.col("area") == pl.col("area").shift()
        since = pl.when(~goes_on.fill_null(False)).then("date").forward_fill()
        return alarms.sort("area", "date").with_columns(since=since)

    def _could_go_back(self, runs: pl.DataFrame, reached: int) -> pl.Series:
        """The areas with a run that touches the dates asked for, and could have begun before `reached`."""
        dates, earlier = self.panel.dates, self._dates[self._dates < reached]
        if not len(earlier) or runs.is_empty():
            return runs["area"].clear()
        latest_start = max(dates[earlier[-1]] + np.timedelta64(SAME_RUN_DAYS, "D"), dates[self._dates[len(earlier)]])
        touching = runs.filter(pl.col("date") >= dates[self.criteria.first].item())
        return touching.filter(pl.col("since") <= latest_start.item())["area"].unique()

    def rows(self) -> pl.DataFrame:
        rows, reached = self._asked(), self.criteria.first
        runs = self._with_since(rows.filter("alarm").select("area", "date"))
        while len(unsettled := self._could_go_back(runs, reached)):
            reached, more = self._earlier(reached, unsettled)
            runs = self._with_since(pl.concat([runs.drop("since"), more.filter("alarm").select("area", "date")]))
        return rows.join(runs, ["area", "date"], "left", maintain_order="left")
