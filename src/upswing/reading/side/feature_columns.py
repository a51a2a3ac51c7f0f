"""What all readers of features share: dates, and the join to the panel's areas."""

from dataclasses import dataclass

import numpy as np

from upswing.data.features import FeatureTable, Level, feature_table
from upswing.reading.matching import Matcher
from upswing.reading.panels.ledger import Ledger
from upswing.reading.tables.dates import NO_DATE, column_days, parse_dates, require_dates
from upswing.reading.tables.table import Table, distinct

PUBLISHED = ["publisheddate", "creationdate", "published", "publicationdate", "asof", "issue"]


@dataclass(frozen=True)
class Context:
    matcher: Matcher
    codes: np.ndarray  # the panel's area codes
    date_order: str | None
    ledger: Ledger


def join_keys(
    table: Table, column: str, level: Level, context: Context, parent_column: str | None = None
) -> np.ndarray:
    """The panel's own code for each row's area or parent; "" where it has none."""
    cells = table.text(column).fill_null("")
    parents = table.text(parent_column).fill_null("") if parent_column else cells.clear(len(cells)).fill_null("")
    numbers, first_rows = distinct(cells + "\x1f" + parents)
    keys = []
    for text, parent in zip(cells.gather(first_rows), parents.gather(first_rows), strict=True):
        if level == "parent":
            keys.append(context.matcher.parent(text) or "")
        else:
            row = context.matcher.area(text, context.matcher.parent(parent) or parent or None)
            keys.append("" if row is None else context.codes[row])
    return np.array(keys, str)[numbers]


def to_features(
    table: Table,
    level: Level,
    keys: np.ndarray,
    columns: dict[str, np.ndarray],
    known_from: np.ndarray | None = None,
    start_days: bool = False,
) -> list[FeatureTable]:
    if not columns:
        return []
    kept = (keys != "") | (level == "all")
    values = np.column_stack(list(columns.values()))[kept]
    known_from = None if known_from is None else known_from[kept].astype(np.int64)
    return [feature_table(table.source, level, keys[kept], list(columns), values, known_from, start_days)]


def required_days(table: Table, column: str, order: str | None) -> np.ndarray:
    days = column_days(table, column, order)
    require_dates(table, column, days == NO_DATE)
    return days


def start_days_of(table: Table, column: str, order: str | None) -> np.ndarray:
    """0 or an empty cell is "never"; any other mark is a date that is not known."""
    cells = table.text(column).fill_null("0")
    days = parse_dates(cells.to_list(), f"{table.source}, column {column!r},", order)
    return np.where(days != NO_DATE, days, np.where(cells == "0", np.inf, np.nan))
