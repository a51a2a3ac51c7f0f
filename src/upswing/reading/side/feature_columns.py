"""What all readers of features share: dates, and the join to the panel's areas."""

from dataclasses import dataclass

import numpy as np

from upswing.data.calendar import end_of_month
from upswing.data.features import FeatureTable, Level, feature_table
from upswing.reading.ledger import Ledger
from upswing.reading.matching import Matcher
from upswing.reading.tables.date_columns import date_options, find_period_columns, find_year_column, read_dates
from upswing.reading.tables.dates import NO_DATE, column_days, parse_dates, require_dates
from upswing.reading.tables.spacing import monthly_system
from upswing.reading.tables.table import RawTable, distinct
from upswing.reading.tables.weeks import WEEK_HEADER
from upswing.reading.vocabulary import NAMES
from upswing.support.text import fold

PUBLISHED = ["publisheddate", "creationdate", "published", "publicationdate", "asof", "issue"]


@dataclass(frozen=True)
class Context:
    matcher: Matcher
    codes: np.ndarray  # the panel's area codes
    date_order: str | None
    ledger: Ledger
    monthly: bool = False  # the counts are


def join_keys(
    table: RawTable, column: str, level: Level, context: Context, parent_column: str | None = None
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
    table: RawTable,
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


def required_days(table: RawTable, column: str, order: str | None) -> np.ndarray:
    days = column_days(table, column, order)
    require_dates(table, column, days == NO_DATE)
    return days


def date_columns(table: RawTable) -> tuple[str | None, str | None]:
    """The column that dates the rows, and that of its years if it needs one."""
    if column := table.find(NAMES["date"]):
        return column, find_year_column(table, column)
    return find_period_columns(table, [table.find(PUBLISHED)]) or (None, None)


def period_ends(table: RawTable, column: str, year_column: str | None, context: Context) -> np.ndarray:
    """What is said of a week or a month is not known before it ends."""
    options = {name: context.ledger.so_far(name) or given for name, given in date_options(context.ledger.plan).items()}
    system = options["week_system"] if WEEK_HEADER.search(fold(column)) else None
    dates = read_dates(
        table, column, year_column=year_column, **options | {"date_order": context.date_order, "week_system": system}
    )
    require_dates(table, column, dates.days == NO_DATE)
    if context.monthly and not dates.period and (months := monthly_system(np.unique(dates.days))):
        return end_of_month(dates.days, months)
    return dates.days


def start_days_of(table: RawTable, column: str, order: str | None) -> np.ndarray:
    """0 or an empty cell is "never"; any other mark is a date that is not known."""
    cells = table.text(column).fill_null("0")
    days = parse_dates(cells.to_list(), f"{table.source}, column {column!r},", order)
    return np.where(days != NO_DATE, days, np.where(cells == "0", np.inf, np.nan))
