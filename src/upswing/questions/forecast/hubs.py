"""Fits a forecast to the round, targets, levels, horizons and locations that a hub's configuration asks for."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from upswing.data.panel import COUNT, SHARE, Panel
from upswing.data.periods import measure_of
from upswing.questions.forecast.formats import WEEK
from upswing.questions.forecast.series import label_of
from upswing.reading.side.hub_locations import Locator
from upswing.reading.side.hub_tasks import HubTask
from upswing.support.errors import UpswingError, listing, plural, suggestion, warn

_END_COLUMNS = ("target_end_date", "target_date")
_LONGEST_WAIT = 3  # weeks from the end of the data to the round


def _open_round(tasks: list[HubTask], panel: Panel, known_on: dt.date) -> dt.date:
    """The first round that had not passed when the data came."""
    dates = sorted({date for task in tasks for date in task.choices(task.round_column).allowed})
    for weeks in range(1, _LONGEST_WAIT + 1):
        date = panel.last_date + weeks * WEEK
        if date >= known_on and str(date) in dates:
            if weeks > 1:
                warn(f"The data end on {panel.last_date}, {weeks} weeks before the hub's next round, that of {date}.")
            return date
    raise UpswingError(
        f"The hub has no round 1 to {_LONGEST_WAIT} whole weeks after {panel.last_date}, where the data end. Its "
        f"rounds run from {min(dates, default='')} to {max(dates, default='')}. Give newer data or the hub's newer "
        "tasks.json, or choose an earlier round with --as-of."
    )


def _areas_of(task: HubTask, panel: Panel) -> dict[str, str]:
    """The hub's location for each area that it has."""
    if "location" not in task.columns and len(panel.areas) == 1:
        return {panel.areas["area"][0]: ""}
    return {area: location for location, area in Locator(panel).areas(task.choices("location").allowed).items()}


def _fitting(tasks: list[HubTask], panel: Panel, target: str, name: str | None) -> list[HubTask]:
    """One target, or several that have no location in common."""
    names, measure = [task.target for task in tasks], measure_of(panel, target)
    if name and name not in names:
        raise UpswingError(f"The round has no target {name!r}, only {listing(names)}.{suggestion(name, names)}")
    named = [task for task in tasks if name in (None, task.target)]
    measured = [task for task in named if task.units.measure in (None, measure)]
    if not measured:
        wanted = listing(f"{task.units.measure}s for {task.target!r}" for task in named)
        raise UpswingError(
            f"The hub wants {wanted}, and the data are {measure}s. Give the hub's own target data, or correct the "
            "reading with --measure."
        )
    placed = [task for task in measured if _areas_of(task, panel)]
    if not placed:
        raise UpswingError(
            f"None of the areas ({listing(panel.areas['area'], 3)}) is among the hub's locations "
            f"({listing(measured[0].choices('location').allowed, 3)}). Name the column of its codes with --area-column."
        )
    areas = [area for task in placed for area in _areas_of(task, panel)]
    if len(set(areas)) < len(areas):
        raise UpswingError(
            f"The {label_of(panel, target)} could be the hub's {listing(task.target for task in placed)}. Choose one "
            "with --target-name."
        )
    return placed


def _levels(task: HubTask, chosen: Sequence[float] | None) -> list[float]:
    required, allowed = set(task.levels.required), set(task.levels.allowed)
    if chosen is None:
        return sorted(allowed)
    if not required <= {round(level, 9) for level in chosen} <= allowed:
        raise UpswingError(f"The hub takes the levels {listing(sorted(allowed), 30)}. Leave out --quantiles.")
    return [round(level, 9) for level in chosen]


@dataclass(frozen=True)
class Submission:
    panel: Panel
    target: str
    date: dt.date  # of the round
    tasks: list[HubTask]
    quantiles: Sequence[float] | None

    @property
    def levels(self) -> list[float]:
        return sorted({level for task in self.tasks for level in _levels(task, self.quantiles)})

    @property
    def _wait(self) -> int:
        return (self.date - self.panel.last_date) // WEEK

    @property
    def weeks_ahead(self) -> int:
        return max(1, self._wait + max(max(task.choices("horizon").allowed) for task in self.tasks))

    @property
    def needs_last_week(self) -> bool:
        return any(-self._wait in task.choices("horizon").required for task in self.tasks)

    def _values(self, task: HubTask) -> pl.Expr:
        value, measure = pl.col("value"), measure_of(self.panel, self.target)
        if measure == SHARE and task.units.whole not in (None, self.panel.whole):
            kinds = ("percentages", "proportions") if task.units.whole == 1 else ("proportions", "percentages")
            warn(f"The data are {kinds[0]}, and are given as {kinds[1]} for {task.target!r}.")
            value = value * task.units.whole / self.panel.whole
        value = value.clip(*task.bounds)
        if task.whole_values:
            return value.round().cast(pl.Int64)
        return value.round() if measure == COUNT else value

    def _column(self, task: HubTask, name: str) -> pl.Expr:
        known = {task.round_column: pl.lit(self.date), "target": pl.lit(task.target)}
        known |= {own: pl.col(own) for own in ("horizon", "location")} | dict.fromkeys(
            _END_COLUMNS, pl.col("target_date")
        )
        if name in known:
            return known[name]
        if len(allowed := task.choices(name).allowed) > 1:
            raise UpswingError(
                f"The hub also wants a column {name} ({listing(allowed)}), which Upswing cannot fill in. Use "
                "--format hubverse without --hub, and add it."
            )
        return pl.lit(allowed[0] if allowed else None)

    def _rows_of(self, task: HubTask, rows: pl.DataFrame) -> pl.DataFrame:
        rows = rows.with_columns(
            location=pl.col("area").replace_strict(_areas_of(task, self.panel), default=None),
            horizon=pl.col("horizon") - self._wait,
        ).filter(
            pl.col("location").is_not_null(),
            pl.col("horizon").is_in(task.choices("horizon").allowed),
            pl.col("quantile").is_in(_levels(task, self.quantiles)),
        )
        for name in set(_END_COLUMNS) & set(task.columns):
            rows = rows.filter(pl.col("target_date").cast(pl.String).is_in(task.choices(name).allowed))
        if rows.is_empty():
            raise UpswingError(
                f"The hub takes none of the weeks that were forecast for {task.target!r}. Check --horizon."
            )
        for name in ("horizon", "location"):
            if missing := sorted(set(task.choices(name).required) - set(rows[name])):
                cure = "Leave out --horizon" if name == "horizon" else "Add it to the data"
                raise UpswingError(f"The hub requires the {name} {listing(missing)} for {task.target!r}. {cure}.")
        return rows.select(
            **{name: self._column(task, name) for name in task.columns},
            output_type=pl.lit("quantile"),
            output_type_id=pl.col("quantile").cast(pl.String if task.levels_as_text else pl.Float64),
            value=self._values(task),
        )

    def table(self, rows: pl.DataFrame) -> pl.DataFrame:
        """From tidy rows."""
        taken = {area for task in self.tasks for area in _areas_of(task, self.panel)}
        if others := [area for area in self.panel.areas["area"] if area not in taken]:
            warn(f"Left out {plural(len(others), 'area')} that the hub lacks: {listing(others)}.")
        return pl.concat([self._rows_of(task, rows) for task in self.tasks], how="diagonal_relaxed")


def plan_submission(
    tasks: list[HubTask],
    panel: Panel,
    known_on: dt.date,
    target: str,
    name: str | None,
    quantiles: Sequence[float] | None,
) -> Submission:
    date = _open_round(tasks, panel, known_on)
    in_round = [task for task in tasks if str(date) in task.choices(task.round_column).allowed]
    return Submission(panel, target, date, _fitting(in_round, panel, target, name), quantiles)
