"""Anyone's forecasts, in the tidy, hubverse or older hub format."""

import os
import re
from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

import numpy as np
import polars as pl

from upswing.data.calendar import DAYS_IN_WEEK, Period, as_dates, later, month_end, month_number, month_start
from upswing.data.panel import Panel
from upswing.reading.side import rate_change
from upswing.reading.side.feature_columns import required_days
from upswing.reading.side.hub_locations import Locator
from upswing.reading.side.hub_tasks import PMF, QUANTILE, SAMPLE
from upswing.reading.side.target_names import Kind, Subject, Units, kind_of, subject_of, units_in
from upswing.reading.tables.loading import Source, load_table
from upswing.reading.tables.side_numbers import SideNumbers
from upswing.reading.tables.table import RawTable
from upswing.support.errors import UpswingError, listing, plural, warn

_FORMATS = {
    "tidy": "area target as_of horizon target_date quantile value",
    "hubverse": "reference_date target horizon target_end_date location output_type output_type_id value",
    "covidhub": "forecast_date target target_end_date location type quantile value",
}
_NOT_BY_PERIOD = r"\bcum\b|peak|\bday\b|daily"
_SUFFIXES = (".csv", ".tsv", ".gz", ".zip", ".parquet")
_DERIVED = ((Kind.RATE_CHANGE, PMF), (Kind.PEAK_WEEK, PMF), (Kind.PEAK_SIZE, QUANTILE))
KEY = ["model", "target", "kind", "area", "as_of", "horizon", "target_date", "quantile", "id"]


class Asked(NamedTuple):
    target_name: str | None
    date_order: str | None
    all_targets: bool


def _numbers(table: RawTable, name: str) -> np.ndarray:
    column = table.column(name)
    values = SideNumbers(table).warned(column).values
    if np.isnan(values).any():
        row = int(np.isnan(values).argmax())
        table.fail(
            row, f"{table.text(column)[row] or ''!r} in column {column!r} is not a number. Correct or remove the row."
        )
    return values


class NothingToScore(UpswingError):
    """A file that is sound, but has no forecast of this truth. Among others it is skipped."""


def _units(name: str, truth: Panel) -> Units:
    """A target that is named as the truth is labelled has the truth's units."""
    return Units(truth.measure) if name == truth.label != "cases" else units_in(name)


def _is_deaths(name: str, truth: Panel) -> bool:
    return "death" in name and (truth.deaths is not None or "death" not in truth.label.lower())


def _fits(name: str, truth: Panel) -> bool:
    return _is_deaths(name, truth) or _units(name, truth).measure in (None, truth.measure)


def _target_names(table: RawTable) -> pl.Series:
    return table.text(table.column("target")).fill_null("").str.replace(r"^\d+ wk ahead ", "")


def _output_types(table: RawTable, kind: str) -> pl.Series:
    if kind == "tidy":
        return pl.repeat(QUANTILE if table.has(QUANTILE) else SAMPLE, len(table.frame), eager=True)
    return table.text(table.column("output_type" if kind == "hubverse" else "type")).str.to_lowercase().fill_null("")


def _target_kinds(table: RawTable, kind: str) -> pl.Series:
    """By the name, where the output type bears it out. Only the hubverse has other targets than a period's value."""
    targets, types = _target_names(table), _output_types(table, kind)
    named = targets.replace_strict({name: kind_of(name).value for name in targets.unique()}, return_dtype=pl.String)
    is_derived = (named + " " + types).is_in([" ".join(pair) for pair in _DERIVED]) & (kind == "hubverse")
    is_derived &= (named != Kind.RATE_CHANGE) | (targets == rate_change.TARGET)
    return pl.select(pl.when(is_derived).then(named).otherwise(pl.lit(Kind.VALUE.value))).to_series()


def _scored_rows(table: RawTable, kind: str, asked: Asked, truth: Panel) -> RawTable:
    """Without point forecasts, the outputs that were not asked for, and targets that are not the truth's."""
    targets, types, name = _target_names(table), _output_types(table, kind), asked.target_name
    kept = targets.str.ends_with(name) if name else ~targets.str.contains(_NOT_BY_PERIOD)
    if kind == "tidy" and not name:
        kept |= targets == truth.label
    kept &= types.is_in([QUANTILE, SAMPLE] if asked.all_targets else [QUANTILE])
    is_derived = _target_kinds(table, kind) != Kind.VALUE
    if asked.all_targets:
        alike = [own for own in targets.unique() if not Subject.named(own).differs_from(Subject.named(name or ""))]
        kept |= is_derived & targets.is_in(alike)
    if not kept.any():
        has_others = not asked.all_targets and (is_derived | (types == SAMPLE)).any()
        raise NothingToScore(
            f"{table.source} has no quantiles to score. Its targets are {listing(targets.unique().sort())}."
            + " Add --all-targets for samples, categories and peaks." * has_others
        )
    names = targets.filter(kept).unique().sort()
    fitting = [name for name in names if _fits(name, truth)]
    if not fitting:
        found = listing(f"{_units(name, truth).measure}s ({name})" for name in names)
        raise NothingToScore(
            f"{table.source} forecasts {found}, and the truth has {truth.measure}s ({truth.label}). Give the truth "
            "that was forecast, or correct its reading with --measure."
        )
    subject = subject_of(truth, "cases")._replace(outcomes=frozenset())
    if others := [name for name in fitting if subject.differs_from(Subject.named(name))]:
        warn(f"The truth seems to be of {subject}, and forecasts of {listing(others)} are scored against it.")
    return table.rows((kept & targets.is_in(fitting)).to_numpy())


def _values(table: RawTable, types: pl.Series, truth: Panel) -> np.ndarray:
    """In the truth's units, where one has percentages and the other proportions."""
    targets = _target_names(table)
    factors = {name: truth.whole / (_units(name, truth).whole or truth.whole) for name in targets.unique()}
    if converted := sorted(name for name, factor in factors.items() if factor != 1):
        kind = "percentages" if truth.whole == 100 else "proportions"
        warn(f"Forecasts of {listing(converted)} are scored as {kind}, which the truth has.")
    factor = targets.replace_strict(factors, return_dtype=pl.Float64).to_numpy()
    return _numbers(table, "value") * np.where(types == PMF, 1, factor)


def _are_months(days: np.ndarray, system: str) -> np.ndarray:
    """Whether each is the first or the last day of a month, either of which stands for the month."""
    months = month_number(days, system)
    return (days == month_start(months, system)) | (days == month_end(months, system))


def _timing(table: RawTable, kind: str, truth: Panel, date_order: str | None) -> dict[str, np.ndarray]:
    """`as_of` and `target_date` as the last days of their periods, the `horizon` from 1, and the period, `per`."""
    end = required_days(table, table.column("target_date" if kind == "tidy" else "target_end_date"), date_order)
    targets, system = table.text(table.column("target")).fill_null(""), truth.calendar_system
    if kind == "covidhub":
        horizon = targets.str.extract(r"^(\d{1,3}) wk").cast(pl.Int64).fill_null(0).to_numpy()
    else:
        horizon = (_numbers(table, "horizon").clip(-1e4, 1e4) + (kind == "hubverse")).astype(np.int64)
    month, daily = month_number(end, system), np.zeros(len(end), bool)
    if kind == "tidy":
        as_of = required_days(table, table.column("as_of"), date_order)
        ahead = np.maximum(horizon, 1)
        daily, weekly = end - as_of == ahead, end - as_of == ahead * DAYS_IN_WEEK
        monthly = _are_months(end, system) & _are_months(as_of, system) & (month - month_number(as_of, system) == ahead)
        monthly &= ~daily  # from a month's last day to the next one's first
        if (wrong := ~(daily | weekly | monthly)).any():
            table.fail(
                int(wrong.argmax()), "target_date is not `horizon` days, weeks or months after as_of. Correct the row."
            )
    else:
        # A hub's file does not state its period. It is weeks, unless the target or the truth says months.
        named = targets.str.contains(r"(?i)\bmonth").all() or truth.period is Period.MONTH
        in_weeks = targets.str.contains(r"(?i)\bwk\b|week").any()
        monthly = np.full(len(end), named and not in_weeks and _are_months(end, system).all())
    as_of = np.where(monthly, month_end(month - horizon, system), end - horizon * np.where(daily, 1, DAYS_IN_WEEK))
    return {
        "as_of": as_dates(as_of),
        "horizon": horizon,
        "target_date": as_dates(np.where(monthly, month_end(month, system), end)),
        "per": np.select([monthly, daily], [Period.MONTH.value, Period.DAY.value], Period.WEEK.value),
    }


def _season_timing(table: RawTable, date_order: str | None) -> dict[str, np.ndarray | pl.Expr]:
    """A peak has no horizon. It is forecast as of the week before the round's."""
    return {
        "as_of": as_dates(later(required_days(table, table.column("reference_date"), date_order), -1, Period.WEEK)),
        "horizon": pl.lit(None, pl.Int64),
        "target_date": pl.lit(None, pl.Date),
        "per": pl.lit(Period.WEEK.value),
    }


def _ids(table: RawTable, kind: str, target_kind: str, output_type: str, date_order: str | None) -> pl.Series:
    """A `quantile` level, or the `id` of a sample, a category or a week."""
    name = "output_type_id" if kind == "hubverse" else output_type
    if output_type == QUANTILE:
        levels = _numbers(table, name).round(9)
        if (wrong := (levels <= 0) | (levels >= 1)).any():
            table.fail(
                int(wrong.argmax()), f"the quantile level {levels[wrong][0]:g} is not between 0 and 1. Correct the row."
            )
        return pl.Series("quantile", levels)
    if target_kind == Kind.PEAK_WEEK:
        return pl.Series("id", as_dates(required_days(table, table.column(name), date_order))).cast(pl.String)
    ids = table.text(table.column(name)).fill_null("").alias("id")
    if output_type == PMF and (wrong := ~ids.is_in(rate_change.CATEGORIES).to_numpy()).any():
        row = int(wrong.argmax())
        table.fail(row, f"{ids[row]!r} is not one of {listing(rate_change.CATEGORIES)}. Correct the row.")
    return ids


def _tidy(table: RawTable, kind: str, truth: Panel, locator: Locator, date_order: str | None) -> pl.DataFrame:
    """Of one output type of one kind of target. The model is the file's name less a leading date."""
    target_kind, types = _target_kinds(table, kind)[0], _output_types(table, kind)
    is_peak = target_kind in (Kind.PEAK_WEEK, Kind.PEAK_SIZE)
    timing = _season_timing(table, date_order) if is_peak else _timing(table, kind, truth, date_order)
    ids = _ids(table, kind, target_kind, types[0], date_order)
    places, model = (
        table.text(table.column("area" if kind == "tidy" else "location")).fill_null(""),
        table.find(["model", "modelid"]),
    )
    found, names = locator.areas(places.unique().to_list(), of_hub=kind != "tidy"), _target_names(table)
    deaths = [name for name in names.unique() if _is_deaths(name, truth)]
    rows = pl.DataFrame({"area": places.replace_strict(found, default=None, return_dtype=pl.String)}).with_columns(
        ids,
        model=table.text(model)
        if model
        else pl.lit(re.sub(r"^\d{4}-\d\d-\d\d-|(\.(csv|tsv|gz|zip|parquet|xlsx))+$", "", PurePath(table.source).name)),
        target=pl.when(names.is_in(deaths)).then(pl.lit("deaths")).otherwise(pl.lit("cases")),
        kind=pl.lit(target_kind),
        output_type=types,
        **timing,
        value=_values(table, types, truth),
        location=places,
    )
    if rows.select("location", "target").n_unique() < rows.select("location", "target", names.alias("name")).n_unique():
        raise UpswingError(
            f"{table.source} has the targets {listing(names.unique().sort())}. Choose one with --target-name."
        )
    return rows if is_peak else rows.filter(pl.col("horizon") >= 1)


def _read_file(source: Source, truth: Panel, locator: Locator, asked: Asked) -> list[pl.DataFrame]:
    """An area that the truth lacks is null."""
    table = load_table(source, " ".join(_FORMATS.values()).split())
    known = [*_FORMATS.items(), ("tidy", _FORMATS["tidy"].replace(QUANTILE, SAMPLE))]
    kind = next((name for name, columns in known if table.has(*columns.replace("_", "").split())), None)
    if not kind:
        wanted = "; ".join(f"{name}: {columns.replace(' ', ', ')}" for name, columns in _FORMATS.items())
        raise UpswingError(
            f"{table.source} has the columns {listing(table.frame.columns, 12)}. Forecasts need those of one format "
            f"({wanted})."
        )
    table = _scored_rows(table, kind, asked, truth)
    parts = _target_kinds(table, kind) + _output_types(table, kind)
    return [
        _tidy(table.rows((parts == part).to_numpy()), kind, truth, locator, asked.date_order)
        for part in parts.unique(maintain_order=True)
    ]


def _files(source: Source) -> list[Source]:
    """A folder stands for the tables in and below it, and a hub's for those in its model-output."""
    if not isinstance(source, str | os.PathLike) or not Path(source).is_dir():
        return [source]
    folder = next(own for own in (Path(source) / "model-output", Path(source)) if own.is_dir())
    files = [path for path in sorted(folder.rglob("[!.]*")) if path.suffix.lower() in _SUFFIXES and path.is_file()]
    if not files:
        raise UpswingError(f"The folder {source} has no CSV or Parquet file. Check the path.")
    return list(files)


def read_forecasts(sources: Sequence[Source], truth: Panel, asked: Asked) -> pl.DataFrame:
    """Tidy rows with a `model`, the period (`per`), the `kind` of target, the `output_type` and its `id`."""
    locator, parts, skipped = Locator(truth), [], []
    for source in (file for given in sources for file in _files(given)):
        try:
            parts += _read_file(source, truth, locator, asked)
        except NothingToScore as reason:
            skipped.append(reason)
    if not parts:
        raise UpswingError(str(skipped[0]) if skipped else "No forecasts were given. Name a file or a folder.")
    if skipped:
        warn(f"Skipped {plural(len(skipped), 'file')} with nothing to score. {skipped[0]}")
    rows = pl.concat([*parts, pl.DataFrame(schema={"quantile": pl.Float64, "id": pl.String})], how="diagonal")
    if len(unknown := rows.filter(pl.col("area").is_null())["location"].unique().sort()):
        warn(f"The forecasts have {plural(len(unknown), 'area')} that the truth lacks: {listing(unknown)}.")
    return rows.drop_nulls("area").drop("location")
