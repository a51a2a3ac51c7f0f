"""`rank`: where to send the teams (section 8 of the 2023 paper)."""

from collections.abc import Sequence
from dataclasses import asdict
from numbers import Integral

import numpy as np
import polars as pl

from upswing.data.calendar import Period
from upswing.data.dates import day_number
from upswing.data.panel import TOTAL, UNASSIGNED, Panel
from upswing.data.quality.status import FLAG_SEPARATOR, OK
from upswing.data.strata import for_each
from upswing.papers.growth.table import estimate
from upswing.questions.nowcast.completion import Correction, completed
from upswing.questions.nowcast.tail import warn_of_tail
from upswing.questions.trend.table import LAST_COLUMNS, TREND, trend
from upswing.reading.matching import Matcher
from upswing.reading.side.investigations import read_investigations
from upswing.reading.tables.loading import Source
from upswing.settings import HORIZON_DAYS, Options, Settings
from upswing.support.errors import UpswingError, listing, warn

ORDERS = {"increase": "expected_increase", "per-100k": "increase_per_100k"}
_SHARED = ("area", "name", "date", "method", "growth_rate", "status", "flags", "parent", "population")
_OF_ESTIMATE, _OF_TREND = ("incidence", "backlog_increase"), ("level",)


def default_method(panel: Panel) -> str:
    return TREND if panel.period is Period.MONTH else "outlook"


def unit_of(growth: pl.DataFrame) -> Period:
    """Of a table from `trend`. Those of earlier releases have no such column, and were weekly."""
    return Period(growth["period"][0]) if "period" in growth.columns and len(growth) else Period.WEEK


def increase_days(method: str) -> int:
    """Over how many days a method's expected increase runs."""
    return HORIZON_DAYS if method in ("outlook", TREND) else 1


def expected_increase(method: str, rate: np.ndarray, incidence: np.ndarray) -> np.ndarray:
    """r x I, which is per day; for `outlook`, the predicted change in I over the week."""
    return incidence * (np.expm1(HORIZON_DAYS * rate) if method == "outlook" else rate)


def _check_table(growth: object) -> None:
    columns = set(growth.columns) if isinstance(growth, pl.DataFrame) and len(growth) else set()
    if not any(columns.issuperset((*_SHARED, *own)) for own in (_OF_TREND, _OF_ESTIMATE)):
        raise UpswingError(
            f"rank takes rows from upswing.trend or upswing.estimate, with the columns {listing(_SHARED, 20)}, and "
            "level or else incidence and backlog_increase."
        )


def _strata(growth: pl.DataFrame) -> list[pl.DataFrame]:
    """`read(each=...)` leads to a table with the stratum in its first column, where areas repeat."""
    is_stacked = growth.columns[0] not in _SHARED and growth["area"].is_duplicated().any()
    tables = growth.partition_by(growth.columns[0]) if is_stacked else [growth]
    if any(table.select("date", "method").n_unique() > 1 for table in tables):
        raise UpswingError("rank takes the estimates of one date and one method. Filter the table first.")
    return tables


def increases(growth: pl.DataFrame) -> np.ndarray:
    method, rate = growth["method"][0], growth["growth_rate"].to_numpy()
    if method == TREND:
        return growth["level"].to_numpy() * np.expm1(unit_of(growth).days * rate)
    backlog = growth["backlog_increase"].to_numpy() * increase_days(method) / HORIZON_DAYS
    return expected_increase(method, rate, growth["incidence"].to_numpy()) - backlog


@for_each
def growth_to_rank(panel: Panel, method: str | None, correction: Correction, options: Options) -> pl.DataFrame:
    """By `trend` or a method of `estimate`, with late reports allowed for."""
    method = method or default_method(panel)
    if method == TREND:
        return trend(panel, **asdict(correction), **options)
    warn_of_tail(panel, correction)
    return estimate(completed(panel, Settings(**options), correction).panel, method, **options)


def check_ranking(capacity: int | None, threshold: float | None, by: str) -> None:
    if (capacity is None) == (threshold is None):
        raise UpswingError("Give either --capacity K, for the top K areas, or --threshold X, for all above X.")
    if capacity is not None and not (isinstance(capacity, Integral) and 1 <= capacity < 2**31):
        raise UpswingError(f"--capacity is {capacity}. Give the number of areas that you can investigate, 1 or more.")
    if by not in ORDERS:
        raise UpswingError(f"--by is {by!r}. Choose increase or per-100k.")


def rank(
    growth: pl.DataFrame,
    capacity: int | None = None,
    *,
    threshold: float | None = None,
    within: str | None = None,
    exclude: str | Sequence[str] = (),
    investigations: Source | None = None,
    by: str = "increase",
    date_order: str | None = None,
) -> pl.DataFrame:
    """The top `capacity` areas of a table from `trend` or `estimate`, or all above `threshold`; in each stratum.

    `exclude` names areas to leave out; `investigations` is an outbreak list whose open areas are left out.
    `by` is "increase" or "per-100k". Only areas with the status `ok` are picked, and the part of a rise that is
    only a flagged backlog does not count. For `trend`, the increase is that of `level` over the next `period`.
    """
    check_ranking(capacity, threshold, by)
    _check_table(growth)
    tables = _strata(growth)
    # Names are looked up over all strata, since a rare disease lacks most areas.
    areas = growth.unique("area", keep="first", maintain_order=True)
    matcher = Matcher(areas)
    parent = None if within is None else matcher.require_parent(within)
    free = np.ones(len(areas), bool)
    free[[matcher.require_area(text, parent) for text in ([exclude] if isinstance(exclude, str) else exclude)]] = False
    if investigations is not None:
        today = np.array([day_number(max(growth["date"]))])
        free &= ~read_investigations(investigations, areas, parent, date_order).open_between(today, today, len(areas))[
            :, 0
        ]
    if parent:
        free &= areas["parent"].eq_missing(parent).to_numpy()
    return pl.concat(_picks(table, areas["area"].filter(free), capacity, threshold, by) for table in tables)


def _picks(
    growth: pl.DataFrame, free: pl.Series, capacity: int | None, threshold: float | None, by: str
) -> pl.DataFrame:
    flags = pl.col("flags").fill_null("").str.split(FLAG_SEPARATOR)
    candidates = growth.with_columns(expected_increase=increases(growth)).filter(
        pl.col("area").is_in(free.implode()),
        pl.col("status") == OK,
        ~flags.list.contains(UNASSIGNED),
        ~flags.list.contains(TOTAL),
    )
    candidates = candidates.with_columns(increase_per_100k=1e5 * pl.col("expected_increase") / pl.col("population"))
    unknown = candidates.filter(pl.col(ORDERS[by]).is_null())["area"]
    if len(unknown) and len(unknown) == len(candidates):
        raise UpswingError("Ranking per 100,000 needs populations, and the areas have none. Give --population-column.")
    if len(unknown):
        warn(f"Left out for want of a population: {listing(unknown)}.")
    ordered = candidates.drop_nulls(ORDERS[by]).sort(ORDERS[by], "area", descending=[True, False])
    picks = ordered.head(capacity) if capacity else ordered.filter(pl.col(ORDERS[by]) > threshold)
    if capacity and len(picks) < capacity:
        warn(f"Only {len(picks)} of the areas can be picked; the others have no estimate or are left out.")
    first, last = ([name for name in growth.columns if (name in LAST_COLUMNS) == late] for late in (False, True))
    return picks.select(*first, pl.int_range(1, pl.len() + 1).alias("rank"), *ORDERS.values(), *last)
