"""`rank`: where to send the teams (section 8 of the 2023 paper)."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np
import polars as pl

from upswing.data.panel import TOTAL, UNASSIGNED, day_number
from upswing.inputs.matching import Matcher
from upswing.inputs.side.investigations import read_investigations
from upswing.inputs.tables.loading import Source
from upswing.quality.status import FLAG_SEPARATOR, OK
from upswing.settings import HORIZON_DAYS
from upswing.support.errors import UpswingError, listing, warn

ORDERS = {"increase": "expected_increase", "per-100k": "increase_per_100k"}
_NEEDED = (
    "area",
    "name",
    "date",
    "method",
    "incidence",
    "growth_rate",
    "status",
    "flags",
    "parent",
    "population",
    "backlog_increase",
)


def increase_days(method: str) -> int:
    """Over how many days a method's expected increase runs."""
    return HORIZON_DAYS if method == "outlook" else 1


def expected_increase(method: str, rate: np.ndarray, incidence: np.ndarray) -> np.ndarray:
    """r x I, which is per day; for `outlook`, the predicted change in I over the week."""
    return incidence * (np.expm1(HORIZON_DAYS * rate) if method == "outlook" else rate)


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
    """The top `capacity` areas of a table from `estimate`, or all above `threshold`.

    `exclude` names areas to leave out; `investigations` is an outbreak list whose open areas are left out.
    `by` is "increase" or "per-100k". Only areas with the status `ok` are picked, and the part of a rise that is
    only a flagged backlog does not count.
    """
    check_ranking(capacity, threshold, by)
    if not isinstance(growth, pl.DataFrame) or growth.is_empty() or set(_NEEDED) - set(growth.columns):
        raise UpswingError(f"rank takes rows from upswing.estimate, with the columns {listing(_NEEDED, 20)}.")
    if growth.select("date", "method").n_unique() > 1:
        raise UpswingError("rank takes the estimates of one date and one method. Filter the table first.")
    matcher, method = Matcher(growth), growth["method"][0]
    parent = None if within is None else matcher.require_parent(within)
    free = np.ones(len(growth), bool)
    free[[matcher.require_area(text, parent) for text in ([exclude] if isinstance(exclude, str) else exclude)]] = False
    if investigations is not None:
        today = np.array([day_number(growth["date"][0])])
        free &= ~read_investigations(investigations, growth, parent, date_order).open_between(
            today, today, len(growth)
        )[:, 0]
    increase = expected_increase(method, growth["growth_rate"].to_numpy(), growth["incidence"].to_numpy())
    increase -= growth["backlog_increase"].to_numpy() * increase_days(method) / HORIZON_DAYS
    flags = pl.col("flags").fill_null("").str.split(FLAG_SEPARATOR)
    candidates = growth.with_columns(expected_increase=increase).filter(
        free,
        pl.col("status") == OK,
        ~flags.list.contains(UNASSIGNED),
        ~flags.list.contains(TOTAL),
        pl.col("parent") == parent if parent else True,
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
    return picks.select(*growth.columns, pl.int_range(1, pl.len() + 1).alias("rank"), *ORDERS.values())
