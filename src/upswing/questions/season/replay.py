"""Each date as it would have been judged then."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from upswing.data.panel import Panel
from upswing.questions.nowcast.completion import Completed, Correction, completed
from upswing.questions.season.judging import Judge
from upswing.questions.season.peak import peak_rows
from upswing.questions.season.request import SeasonRequest
from upswing.questions.season.rows import season_rows
from upswing.questions.season.series import UnitSeries
from upswing.settings import Settings
from upswing.support.progress import progress


@dataclass(frozen=True, eq=False)
class SeasonReplay:
    """Judges each date on the data as they were known then."""

    request: SeasonRequest
    settings: Settings
    correction: Correction
    agency: pl.DataFrame = field(default_factory=pl.DataFrame)  # `area`, and a column for each of its own lines

    def judge_of(self, known: Panel) -> tuple[Completed, Judge]:
        done = completed(known, self.settings, self.correction)
        lines = {}
        if self.agency.width:
            own = known.areas.select("area").join(self.agency, "area", "left", maintain_order="left").drop("area")
            lines = {line.name: line.to_numpy() for line in own}
        return done, Judge(UnitSeries.of(done.panel), self.request, lines)

    def _views(self, panel: Panel, first: int) -> Iterator[tuple[Panel, int]]:
        """Panels, each with the first date to be judged in it. Together they have every date from `first` once."""
        last = len(panel.dates) - 1
        if panel.versions is None and not self.correction.is_stated:
            # In daily data each weekday ends its own run of weeks.
            for end in range(last, max(last - panel.period.per_unit, first - 1), -1):
                yield panel if end == last else panel.until(end), first
            return
        dates = first + np.flatnonzero(panel.was_latest[first:])
        with progress("Dates", len(dates) if len(dates) > 1 else 0) as advance:
            for date in dates.tolist():
                known = panel if date == last else panel.when_latest(date)
                yield known, len(known.dates) - 1
                advance(1)

    def rows(self, panel: Panel, first: int, peak_areas: int) -> pl.DataFrame:
        parts = []
        for known, date in self._views(panel, first):
            if len(ends := known.calendar.unit_ends()):
                done, judge = self.judge_of(known)
                rows = season_rows(done.panel, judge, int(np.searchsorted(ends, date)), done.flags)
                peaks = peak_rows(done.panel, judge.series, rows, peak_areas * (known is panel), self.settings)
                parts.append(rows.join(peaks, ["area", "date"], "left", maintain_order="left"))
        return pl.concat(parts).sort("date", maintain_order=True)
