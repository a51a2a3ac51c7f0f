"""Any table of the user's that is keyed by area or parent, with or without a date."""

import re
from pathlib import Path

import numpy as np
import polars as pl

from upswing.data.features import FeatureTable, Level
from upswing.reading.panels.layout.columns import holds_dates, sample
from upswing.reading.side.feature_columns import (
    PUBLISHED,
    Context,
    date_columns,
    join_keys,
    period_ends,
    required_days,
    start_days_of,
    to_features,
)
from upswing.reading.side.feature_values import published_values, users_values
from upswing.reading.side.hub_locations import LIST_HEADER
from upswing.reading.tables.dates import is_date
from upswing.reading.tables.headers import is_nameless
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import NAMES, words
from upswing.support.errors import UpswingError, listing, plural

_DATE_HEADER = re.compile(r"\b(date|began|begins?|start(s|ed)?|since|opened|closed|end(s|ed)?)\b")


class NoFeaturesError(UpswingError):
    """The table names areas, but has no numbers or dates of them."""


def key_column(table: RawTable, context: Context, dates: list[str]) -> tuple[str | None, Level]:
    """The column that names most of the panel's areas or parents; the known names get the first try."""
    known = [column for role in ("area", "name", "parent") if (column := table.find(NAMES[role]))]
    parent = table.find(NAMES["parent"])
    of_parents: str | None = None
    for column in dict.fromkeys([*known, *table.frame.columns[:2]]):
        cells = table.text(column).drop_nulls()
        if column in dates or (column not in known and cells.str.contains(r"^\d{1,2}$|\.").all()):
            continue
        levels: list[Level] = ["parent", "area"] if column == parent else ["area", "parent"]
        joined = [
            np.mean(join_keys(table, column, level, context, None if column == parent else parent) != "")
            for level in levels
        ]
        level = levels[int(np.argmax(joined))]
        # A list of sites has their regions too, and may call the sites by a name of its own.
        finer = not of_parents or (max(joined) > 0.5 and cells.n_unique() > table.frame[of_parents].n_unique())
        if max(joined) > 0 and level == "area" and finer:
            return column, level
        if max(joined) > 0 and level == "parent":
            of_parents = of_parents or column
    if of_parents:
        return of_parents, "parent"
    if dates and not known and table.frame[dates[0]].n_unique() == len(table.frame):
        return None, "all"
    raise UpswingError(
        f"No column of {table.source} names the areas or parents of the counts. Its columns are "
        f"{listing(table.frame.columns, 20)}. Give it a column `area` with codes such as {listing(context.codes[:2])}."
    )


def _holds_serial_dates(table: RawTable, column: str) -> bool:
    """A spreadsheet's day numbers look like any quantity, so the header must say that they are dates."""
    cells = [cell for cell in sample(table, column) if cell != "0"]
    return bool(_DATE_HEADER.search(words(column)) and cells) and all(map(is_date, cells))


def read_own_features(table: RawTable, context: Context) -> list[FeatureTable]:
    published = table.find(PUBLISHED)
    dated, year = date_columns(table)
    dates = [column for column in (published, dated) if column]
    key, level = key_column(table, context, dates)
    parent = table.find(NAMES["parent"], [key])
    keys = join_keys(table, key, level, context, parent) if key else np.full(len(table.frame), "")
    if key and (unmatched := keys == "").any():
        names = listing(table.text(key).filter(unmatched).fill_null("(empty)").unique(maintain_order=True), 4)
        context.ledger.note(f"{table.source} has {plural(int(unmatched.sum()), 'row')} of no known {level}: {names}.")
        table, keys = table.rows(~unmatched), keys[~unmatched]
    naming = {key, year, *dates, *(table.find(NAMES[role]) for role in ("area", "name", "parent"))}
    if str(Path(table.source).resolve()) in (context.ledger.plan.sources or ()):  # They are no feature of themselves.
        naming |= {context.ledger.so_far(f"{role}_column") for role in ("cases", "deaths")}
    others = [own.name for own in table.frame if own.name not in naming and (own.count() or not is_nameless(own.name))]
    starts = [column for column in others if holds_dates(table, column, "0") or _holds_serial_dates(table, column)]
    days = [required_days(table, published, context.date_order)] if published else []
    days += [period_ends(table, dated, year, context)] if dated else []
    known_from = np.max(days, axis=0) if days else None
    values_of = published_values if table.has(*LIST_HEADER) else users_values
    columns = values_of(table, [column for column in others if column not in starts], context.ledger)
    _refuse_conflicts(table, keys, days, columns)
    if len(days) > 1:  # A revision of an older date must not replace a newer value.
        order = np.lexsort((days[1], np.maximum(*days)))
        newest = pl.DataFrame({"key": keys, "day": days[1]})[order].select(
            pl.col("day") == pl.col("day").cum_max().over("key")
        )
        kept = order[newest.to_series().to_numpy()]
        table, keys, known_from = table.rows(kept), keys[kept], np.max(days, axis=0)[kept]
        columns = {label: values[kept] for label, values in columns.items()}
    began = {column: start_days_of(table, column, context.date_order) for column in starts}
    tables = to_features(table, level, keys, columns, known_from) + to_features(
        table, level, keys, began, known_from, True
    )
    if not tables:
        raise NoFeaturesError(
            f"{table.source} has no column of numbers or dates to use as a feature. Add one, or leave the file out."
        )
    return tables


def _refuse_conflicts(
    table: RawTable, keys: np.ndarray, days: list[np.ndarray], columns: dict[str, np.ndarray]
) -> None:
    identity = pl.DataFrame({str(number): values for number, values in enumerate([keys, *days])})
    whole = identity.with_columns(
        pl.Series(f"value {number}", values) for number, values in enumerate(columns.values())
    )
    conflicts = (~identity.select(pl.struct(pl.all()).is_first_distinct()).to_series()) & whole.select(
        pl.struct(pl.all()).is_first_distinct()
    ).to_series()
    if conflicts.any():
        table.fail(
            int(conflicts.arg_true()[0]),
            f"{keys[conflicts.arg_true()[0]]} has had a row with other values already. Keep one row per area and date; "
            "if the rows are for different days, call that column `date`.",
        )
