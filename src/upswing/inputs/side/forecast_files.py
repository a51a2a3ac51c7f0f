"""Anyone's quantile forecasts, in the tidy, hubverse or older hub format."""

import re
from pathlib import PurePath

import numpy as np
import polars as pl

from upswing.inputs.matching import Matcher
from upswing.inputs.side.feature_columns import required_days
from upswing.inputs.tables.loading import Source, load_table
from upswing.inputs.tables.numbers import parse_numbers
from upswing.inputs.tables.table import Table
from upswing.support.errors import UpswingError, listing, plural, warn

_FORMATS = {
    "tidy": "area target as_of horizon target_date quantile value",
    "hubverse": "reference_date target horizon target_end_date location output_type output_type_id value",
    "covidhub": "forecast_date target target_end_date location type quantile value",
}
_NOT_WEEKLY_COUNTS = r"\bcum\b|\bprop\b|peak|\brate\b|\bday\b|daily"
KEY = ["model", "target", "area", "as_of", "horizon", "target_date", "quantile"]


def _numbers(table: Table, name: str) -> np.ndarray:
    column = table.column(name)
    values = parse_numbers(table.frame[column], table.source, table.separator).values
    if np.isnan(values).any():
        row = int(np.isnan(values).argmax())
        table.fail(
            row, f"{table.text(column)[row] or ''!r} in column {column!r} is not a number. Correct or remove the row."
        )
    return values


def _quantile_rows(table: Table, kind: str, target_name: str | None) -> Table:
    """Without point forecasts, samples, and targets that are not new counts."""
    targets = table.text(table.column("target")).fill_null("")
    kept = targets.str.ends_with(target_name) if target_name else ~targets.str.contains(_NOT_WEEKLY_COUNTS)
    if kind != "tidy":
        kept &= (
            table.text(table.column("output_type" if kind == "hubverse" else "type"))
            .str.to_lowercase()
            .eq_missing("quantile")
        )
    if not kept.any():
        raise UpswingError(
            f"{table.source} has no quantiles of new counts to score. Its targets are "
            f"{listing(targets.unique().sort())}."
        )
    names = targets.filter(kept).str.replace(r"^\d+ wk ahead ", "").unique().sort()
    if names.str.contains("death").is_duplicated().any():
        raise UpswingError(f"{table.source} has the targets {listing(names)}. Choose one with --target-name.")
    return table.rows(kept.to_numpy())


def _timing(table: Table, kind: str, date_order: str | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The last day of the period, the horizon from 1, and the days in a period."""
    end = required_days(table, table.column("target_date" if kind == "tidy" else "target_end_date"), date_order)
    if kind == "covidhub":
        horizon = (
            table.text(table.column("target")).str.extract(r"^(\d{1,3}) wk").cast(pl.Float64).fill_null(0).to_numpy()
        )
    else:
        horizon = _numbers(table, "horizon").clip(-1e4, 1e4) + (kind == "hubverse")
    days = np.full(len(end), 7.0)
    if kind == "tidy":
        days = (end - required_days(table, table.column("as_of"), date_order)) / np.maximum(horizon, 1)
        if (wrong := ~np.isin(days, (1, 7))).any():
            table.fail(int(wrong.argmax()), "target_date is not `horizon` days or weeks after as_of. Correct the row.")
    return end, horizon.astype(np.int64), days.astype(np.int64)


def read_forecasts(
    source: Source, matcher: Matcher, codes: pl.Series, target_name: str | None, date_order: str | None
) -> pl.DataFrame:
    """Tidy rows with a `model`, and the `days` of a period. The model is the file's name less a leading date."""
    table = load_table(source, " ".join(_FORMATS.values()).split())
    kind = next((name for name, columns in _FORMATS.items() if table.has(*columns.replace("_", "").split())), None)
    if not kind:
        wanted = "; ".join(f"{name}: {columns.replace(' ', ', ')}" for name, columns in _FORMATS.items())
        raise UpswingError(
            f"{table.source} has the columns {listing(table.frame.columns, 12)}. Forecasts need those of one format "
            f"({wanted})."
        )
    table = _quantile_rows(table, kind, target_name)
    end, horizon, days = _timing(table, kind, date_order)
    levels = _numbers(table, "output_type_id" if kind == "hubverse" else "quantile").round(9)
    if (wrong := (levels <= 0) | (levels >= 1)).any():
        table.fail(
            int(wrong.argmax()), f"the quantile level {levels[wrong][0]:g} is not between 0 and 1. Correct the row."
        )
    places, model = (
        table.text(table.column("area" if kind == "tidy" else "location")).fill_null(""),
        table.find(["model", "modelid"]),
    )
    found = {text: codes[row] for text in places.unique() if (row := matcher.area(text)) is not None}
    rows = pl.DataFrame({"area": places.replace_strict(found, default=None, return_dtype=pl.String)}).with_columns(
        model=table.text(model)
        if model
        else pl.lit(re.sub(r"^\d{4}-\d\d-\d\d-|(\.(csv|tsv|gz|zip|parquet|xlsx))+$", "", PurePath(table.source).name)),
        target=pl.when(table.text(table.column("target")).str.contains("death"))
        .then(pl.lit("deaths"))
        .otherwise(pl.lit("cases")),
        as_of=(end - horizon * days).astype("datetime64[D]"),
        horizon=horizon,
        target_date=end.astype("datetime64[D]"),
        quantile=levels,
        value=_numbers(table, "value"),
        days=days,
    )
    if unknown := sorted(set(places.unique()) - set(found)):
        warn(f"{table.source} has {plural(len(unknown), 'area')} that the truth lacks: {listing(unknown)}.")
    return rows.filter(pl.col("area").is_not_null(), pl.col("horizon") >= 1)
