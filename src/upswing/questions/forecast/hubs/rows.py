"""A task's forecasts in the hub's own columns, locations, horizons and units."""

import datetime as dt

import polars as pl

from upswing.data.panel import COUNT, SHARE
from upswing.data.periods import measure_of
from upswing.questions.forecast.hubs.fitting import Series
from upswing.reading.side.hub_tasks import CDF, PMF, HubTask
from upswing.support.errors import UpswingError, listing, warn

_END_COLUMNS = ("target_end_date", "target_date")


def _values(task: HubTask, series: Series) -> pl.Expr:
    value, whole, measure = pl.col("value"), series.panel.whole, measure_of(series.panel, series.request.target)
    if task.output_type in (PMF, CDF):
        return value.clip(0, 1)
    if measure == SHARE and task.units.whole not in (None, whole):
        kinds = ("percentages", "proportions") if task.units.whole == 1 else ("proportions", "percentages")
        warn(f"The data are {kinds[0]}, and are given as {kinds[1]} for {task.target!r}.")
        value = value * task.units.whole / whole
    value = value.clip(*task.bounds)
    if task.whole_values:
        return value.round().cast(pl.Int64)
    return value.round() if measure == COUNT and task.output_type != "mean" else value


def _column(task: HubTask, name: str, date: dt.date) -> pl.Expr:
    known = {task.round_column: pl.lit(date), "target": pl.lit(task.target)}
    known |= {own: pl.col(own) for own in ("horizon", "location")} | dict.fromkeys(_END_COLUMNS, pl.col("target_date"))
    if name in known:
        return known[name]
    if len(allowed := task.choices(name).allowed) > 1:
        raise UpswingError(
            f"The hub also wants a column {name} ({listing(allowed)}), which Upswing cannot fill in. Use "
            "--format hubverse without --hub, and add it."
        )
    return pl.lit(allowed[0] if allowed else None)


def _wanted_weeks(task: HubTask, rows: pl.DataFrame, wait: int) -> pl.DataFrame:
    if "horizon" not in rows.columns:
        return rows.with_columns(horizon=pl.lit(None, pl.Int64), target_date=pl.lit(None, pl.Date))
    rows = rows.with_columns(pl.col("horizon") - wait).filter(pl.col("horizon").is_in(task.choices("horizon").allowed))
    for name in set(_END_COLUMNS) & set(task.columns):
        rows = rows.filter(pl.col("target_date").cast(pl.String).is_in(task.choices(name).allowed))
    if rows.is_empty():
        raise UpswingError(f"The hub takes none of the weeks that were forecast for {task.target!r}. Check --horizon.")
    return rows


def _sample_ids(task: HubTask, rows: pl.DataFrame, first: int) -> pl.Series:
    """A number for each path in each of the hub's compound tasks, since an id may not span two of them."""
    compound = task.sampling.compound if task.sampling and task.sampling.compound else ("location",)
    keys = [name for name in rows.columns if name in compound]
    return rows.select(pl.struct(*keys, "output_type_id").rank("dense") + first).to_series()


def hub_rows(task: HubTask, series: Series, date: dt.date, rows: pl.DataFrame, n_earlier: int) -> pl.DataFrame:
    """From `area`, `id`, `value` and, but for a season's targets, `horizon` and `target_date`.

    `n_earlier` rows come before these in the file, which keeps the ids of its samples apart.
    """
    located = rows.with_columns(location=pl.col("area").replace_strict(series.locations(task), default=None))
    rows = _wanted_weeks(task, located.drop_nulls("location"), series.weeks_to(date))
    for name in ("horizon", "location"):
        if missing := sorted(set(task.choices(name).required) - set(rows[name])):
            cure = "Leave out --horizon" if name == "horizon" else "Add it to the data"
            raise UpswingError(f"The hub requires the {name} {listing(missing)} for {task.target!r}. {cure}.")
    rows = rows.select(
        **{name: _column(task, name, date) for name in task.columns},
        output_type=pl.lit(task.output_type),
        output_type_id="id",
        value=_values(task, series),
    )
    if task.sampling:
        rows = rows.with_columns(output_type_id=_sample_ids(task, rows, n_earlier))
    is_text = task.ids_as_text or rows["output_type_id"].dtype == pl.String
    return rows.cast({"output_type_id": pl.String if is_text else pl.Float64})
