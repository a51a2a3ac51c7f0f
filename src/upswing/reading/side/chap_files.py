"""The tables that CHAP hands to a model."""

import warnings
from pathlib import Path

import numpy as np
import polars as pl

from upswing.data.account import ReadingWarning
from upswing.data.panel import COUNT, Panel
from upswing.data.plan import NONE
from upswing.reading.reading import read
from upswing.reading.tables.unpacking import file_bytes
from upswing.support.errors import UpswingError, listing

PERIOD, LOCATION, CASES = "time_period", "location", "disease_cases"
_NOT_COVARIATES = (PERIOD, LOCATION, CASES, "population", "parent", "")  # The last is pandas' index.


def _table(path: str, *required: str) -> pl.DataFrame:
    """As text, so that periods and locations can be given back as they were spelt."""
    try:
        rows = pl.read_csv(file_bytes(Path(path)), infer_schema=False)
    except pl.exceptions.PolarsError:
        rows = pl.DataFrame()
    if not set(required) <= set(rows.columns) or (rows := rows.drop_nulls([PERIOD, LOCATION])).is_empty():
        raise UpswingError(f"{path} is not one of CHAP's tables. Give a CSV file with rows of {listing(required)}.")
    return rows


def _covariates(past: pl.DataFrame) -> list[pl.Series]:
    """Its further columns of numbers, such as rainfall."""
    others = (past[name].cast(pl.Float64, strict=False) for name in past.columns if name not in _NOT_COVARIATES)
    return [column for column in others if column.drop_nulls().n_unique() > past[LOCATION].n_unique()]


def _last_days(periods: pl.Series) -> dict[str, object]:
    """Each period is read as a row whose value is its own place in the list."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReadingWarning)
        dated = read(periods.to_frame().with_row_index(CASES), counts="new", absent="unreported", keep_strays=True)
    found = np.flatnonzero(~np.isnan(dated.values[0]))
    if len(found) < len(periods):
        raise UpswingError(f"The periods ({listing(periods, 3)}) are not all weeks or all months. Correct them.")
    return dict(zip(periods.gather(dated.values[0, found].astype(int)), dated.dates[found].tolist(), strict=True))


def read_chap(history: str, future: str | None = None) -> tuple[Panel, pl.DataFrame]:
    """The counts with their covariates, and for each row of `future` its period, location, `area` and `date`.

    Nothing else of `future` is read: in an evaluation it has the weather that really followed.
    """
    past = _table(history, PERIOD, LOCATION, CASES)
    wanted = (past.clear() if future is None else _table(future, PERIOD, LOCATION)).select(PERIOD, LOCATION)
    both = pl.concat([past.select(wanted.columns), wanted])
    # Codes of our own keep a location from being taken for a US place, a total, or another spelling of its neighbour.
    codes = {location: f"unit{number:06}" for number, location in enumerate(both[LOCATION].unique().sort())}
    keys = {
        "area": pl.col(LOCATION).replace_strict(codes, return_dtype=pl.String),
        "date": pl.col(PERIOD).replace_strict(_last_days(both[PERIOD].unique().sort()), return_dtype=pl.Date),
    }
    past = past.filter(pl.col(CASES).is_not_null().any().over(LOCATION))
    if past.is_empty():
        raise UpswingError(f"{history} has no {CASES}. Check the data set.")
    counts, covariates = past.select(**keys, cases=CASES), _covariates(past)
    features = counts.drop("cases").hstack(covariates) if covariates else None
    panel = read(counts, features, measure=COUNT, counts="new", absent="unreported", week_dates="end", total_area=NONE)
    return panel, wanted.with_columns(**keys)
