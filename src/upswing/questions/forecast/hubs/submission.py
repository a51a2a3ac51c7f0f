"""One round's file: each series forecast for the targets, levels, horizons and locations that the hub asks for."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from upswing.questions.forecast.hubs.fitting import (
    NoTarget,
    Series,
    fitting,
    open_round,
    targets_of,
    warn_of_doubtful_subject,
)
from upswing.questions.forecast.hubs.outputs import N_PATHS, Futures, as_rows, can_give, season_of
from upswing.questions.forecast.hubs.rows import hub_rows
from upswing.questions.forecast.late_reports import last_period
from upswing.questions.forecast.paths import forecast_paths
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.forecast.revised import past_paths
from upswing.reading.side.hub_locations import hub_populations
from upswing.reading.side.hub_tasks import QUANTILE, Hub, HubTask
from upswing.reading.side.target_names import Kind
from upswing.settings import Settings
from upswing.support.errors import UpswingError, listing, plural, suggestion, warn

_PEAKS = (Kind.PEAK_WEEK, Kind.PEAK_SIZE)


def _is_weekly_quantiles(task: HubTask) -> bool:
    return task.kind is Kind.VALUE and task.output_type == QUANTILE


def _described(tasks: Sequence[HubTask]) -> str:
    return listing(dict.fromkeys(f"{task.target!r} ({task.output_type})" for task in tasks))


@dataclass(frozen=True)
class Submission:
    """The hub, and the user's choices. None leaves a choice to the hub."""

    hub: Hub
    model: str
    settings: Settings
    all_targets: bool
    target_name: str | None
    horizon: int | None
    quantiles: Sequence[float] | None

    def _asked(self, in_round: list[HubTask]) -> list[HubTask]:
        """With `all_targets`, a named target brings those that are derived from the same series."""
        tasks = [task for task in in_round if (can_give(task) if self.all_targets else _is_weekly_quantiles(task))]
        if not tasks:
            cure = "Use --format hubverse without --hub" if self.all_targets else "Add --all-targets"
            raise UpswingError(f"The round asks only for {_described(in_round)}. {cure}.")
        if not (name := self.target_name):
            return tasks
        names = list(dict.fromkeys(task.target for task in tasks))
        if name not in names:
            raise UpswingError(f"The round has no target {name!r}, only {listing(names)}.{suggestion(name, names)}")
        named = next(task for task in tasks if task.target == name)
        return [
            task
            for task in tasks
            if task.target == name
            or (named.kind is Kind.VALUE and task.kind is not Kind.VALUE and task.subject == named.subject)
        ]

    def _shared_out(self, tasks: list[HubTask], series: Sequence[Series]) -> list[tuple[Series, list[HubTask]]]:
        parts, refusals = [], []
        for own in series:
            try:
                parts.append((own, fitting(tasks, own, bool(self.target_name) and len(series) == 1)))
            except NoTarget as refusal:
                refusals.append((own.name, refusal))
        if not parts:
            name, first = refusals[0]
            raise UpswingError(f"For {name}: {first}" if len(series) > 1 else str(first))
        if refusals:
            warn(f"Left out what the hub does not ask about: {listing(name for name, _ in refusals)}.")
        owners: dict[tuple[str, str], Series] = {}
        for own, fitted in parts:
            for key in ((task.target, location) for task in fitted for location in own.locations(task).values()):
                if owners.setdefault(key, own) is not own:
                    raise UpswingError(
                        f"{owners[key].name} and {own.name} would both be written as {key[0]!r}. Give one series for "
                        "each target."
                    )
        return parts

    def _levels(self, task: HubTask) -> list[float]:
        if self.quantiles is None:
            return sorted(task.ids.allowed)
        chosen = {round(level, 9) for level in self.quantiles}
        if not set(task.ids.required) <= chosen <= set(task.ids.allowed):
            raise UpswingError(
                f"The hub takes the levels {listing(sorted(task.ids.allowed), 30)}. Leave out --quantiles."
            )
        return sorted(chosen)

    def _quantile_rows(
        self, series: Series, request: ForecastRequest, values: np.ndarray, from_last: bool
    ) -> pl.DataFrame:
        levels = pl.Series(request.levels)
        rows = as_rows(series, values, np.arange(1, values.shape[1] + 1), levels)
        if not from_last:
            return rows
        last = last_period(series.panel, request, self.settings)[:, np.newaxis]
        return pl.concat([as_rows(series, last, np.array([0]), levels), rows])

    def _forecasts(
        self, series: Series, tasks: list[HubTask], wait: int, season: range | None
    ) -> Iterator[tuple[HubTask, pl.DataFrame]]:
        """`wait` is the horizon of the round's own week."""
        panel, weekly = series.panel, [task for task in tasks if _is_weekly_quantiles(task)]
        last = self.horizon or max(1, *(wait + max(task.choices("horizon").allowed, default=-wait) for task in tasks))
        levels = sorted({level for task in weekly for level in self._levels(task)}) or series.request.levels
        request = replace(series.request, horizon=max(last, season[-1]) if season else last, levels=tuple(levels))
        n_paths = max(N_PATHS, *(task.sampling.fewest if task.sampling else 0 for task in tasks)) * (weekly != tasks)
        values, paths = forecast_paths(panel, request, self.settings, self.model, n_paths)
        if n_paths:
            first = min(0, season[0]) if season else 0
            past = past_paths(panel, request, self.settings, paths, 1 - first)
            futures = Futures(series, np.concatenate([past, paths], axis=1), first, season)
        for task in tasks:
            needs_last_week = -wait in task.choices("horizon").required
            if _is_weekly_quantiles(task):
                rows = self._quantile_rows(
                    series, request, values[:, :last], needs_last_week or request.corrects(panel)
                )
                yield task, rows.filter(pl.col("id").is_in(self._levels(task)))
            elif task.kind is Kind.VALUE:
                yield task, futures.values(task, np.arange(0 if needs_last_week else 1, last + 1))
            elif task.kind is Kind.RATE_CHANGE:
                yield task, futures.rate_change(hub_populations(panel, self.hub.folder), wait, last)
            else:
                yield task, futures.peak_week(task) if task.kind is Kind.PEAK_WEEK else futures.peak_size(task)

    def _in_round(self, date: dt.date) -> list[HubTask]:
        return [task for task in self.hub.tasks if str(date) in task.choices(task.round_column).allowed]

    def _tables(self, series: Series, tasks: list[HubTask], date: dt.date, n_earlier: int) -> Iterator[pl.DataFrame]:
        peaks = [task for task in tasks if task.kind in _PEAKS]
        alike = [task for task in self._in_round(date) if any(task.subject == own.subject for own in peaks)]
        if (season := season_of(alike, series)) is None and peaks:
            reason = "the hub's configuration does not list this season's weeks"
            if not (tasks := [task for task in tasks if task.kind not in _PEAKS]):
                raise UpswingError(f"There is no {targets_of(peaks)}, since {reason}. Give this season's tasks.json.")
            warn(f"Left out {targets_of(peaks)}, since {reason}.")
        for task in [task for task in tasks if task.kind is Kind.VALUE][:1] or tasks[:1]:
            warn_of_doubtful_subject(self.hub, series, task, bool(self.target_name))
        taken = {area for task in tasks for area in series.locations(task)}
        if others := [area for area in series.panel.areas["area"] if area not in taken]:
            warn(f"Left out {plural(len(others), 'area')} that the hub lacks: {listing(others)}.")
        for task, rows in self._forecasts(series, tasks, series.weeks_to(date), season):
            if unknown := sorted(set(series.locations(task)) - set(rows["area"])):
                warn(f"There is no {task.target!r} for {listing(unknown)}, for want of a report or a population.")
            if len(unknown) < len(series.locations(task)):
                yield (table := hub_rows(task, series, date, rows, n_earlier))
                n_earlier += len(table)

    def _warn_of_omissions(self, in_round: list[HubTask], given: list[HubTask]) -> None:
        if self.all_targets and (others := [task for task in in_round if not can_give(task)]):
            warn(f"Left out what Upswing cannot make: {_described(others)}.")
        targets = {task.target for task in given}
        required = [task for task in in_round if task.is_required and task.target in targets and task not in given]
        if required and not self.all_targets:
            warn(f"The hub also requires {_described(required)}. Add --all-targets.")

    def table(self, series: Sequence[Series]) -> pl.DataFrame:
        date = open_round(self.hub.tasks, series)
        in_round = self._in_round(date)
        parts, tables = self._shared_out(self._asked(in_round), series), list[pl.DataFrame]()
        self._warn_of_omissions(in_round, [task for _, tasks in parts for task in tasks])
        for own, tasks in parts:
            tables += self._tables(own, tasks, date, sum(map(len, tables)))
        if not tables:
            raise UpswingError("Nothing that the hub asks for could be forecast. Check the data's last week.")
        return pl.concat(tables, how="diagonal_relaxed")
