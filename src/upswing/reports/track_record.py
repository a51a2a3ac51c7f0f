"""How the page's own claims of earlier periods turned out, by the latest figures."""

from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from upswing.data.panel import COUNT, Panel
from upswing.data.quality.status import OK, STALE_STATUS
from upswing.reports.ahead import fan
from upswing.reports.periods import as_known, in_rows_of, last_periods, relative_lengths
from upswing.reports.request import ReportRequest
from upswing.reports.situation import Situation
from upswing.reports.timeline import spans_of
from upswing.stats.direction import TRENDS
from upswing.support.errors import quietly

_REFITTED_VALUES = 100_000  # Each earlier forecast is a costly fit, so only a small panel gets more than one.
_LARGE_VALUES, _TREES_OF_LARGE = 1_000_000, 50  # Over thousands of areas, the noise of fewer trees averages out.


def _outcomes(now: Situation, then: Situation, back: int, before: int) -> np.ndarray:
    """[areas of then, periods] from `before` periods up to then, and on to now. NaN for what cannot be scored."""
    periods = in_rows_of(then.known, now.known, last_periods(now.expected, back + before))
    reporting = in_rows_of(then.known, now.known, (now.table["status"] != STALE_STATUS).to_numpy()) == 1
    return np.where((then.known.is_place & reporting)[:, np.newaxis], periods, np.nan)


def trend_record(situations: dict[int, Situation]) -> list[dict[str, Any]]:
    """For each word: how often it was said, and how often the next two periods were above or below the last two."""
    calls = []
    for back, then in situations.items():
        if back >= 2:
            values = _outcomes(situations[0], then, back, 2)
            before, after = values[:, :2].sum(axis=1), values[:, 2:4].sum(axis=1)
            lengths = relative_lengths(then.known, np.arange(-1, 3))
            per_day = after / lengths[2:].mean() - before / lengths[:2].mean()
            change = pl.Series("change", np.where(after == before, 0, per_day), nan_to_null=True)
            said = then.table.with_columns(change).filter(
                pl.col("status") == OK, ~pl.col("flags").str.contains("no recent cases|none detected")
            )
            calls.append(said.select("trend", pl.col("change").round(6)).drop_nulls())
    if not calls:
        return []
    by_word = pl.concat(calls).group_by(pl.col("trend").cast(pl.Enum(list(TRENDS))))
    rose, fell = pl.col("change") > 0, pl.col("change") < 0
    return by_word.agg(said=pl.len(), rose=rose.sum(), fell=fell.sum()).sort("trend").to_dicts()


def forecasts_to_check(panel: Panel, backs: list[int]) -> list[int]:
    """The earlier periods whose forecasts are checked. The newest that can be checked in full comes first."""
    ahead = spans_of(panel).forecast
    ranked = sorted((back for back in backs if back), key=lambda back: (back < ahead, abs(back - ahead)))
    return ranked[: np.clip(_REFITTED_VALUES // panel.cases.size, 1, ahead)]


def earlier_fan(panel: Panel, back: int, request: ReportRequest) -> np.ndarray:
    """What the page would have forecast that many periods ago, for the periods that have passed."""
    if panel.cases.size > _LARGE_VALUES:
        request = replace(
            request, settings=replace(request.settings, trees=min(request.settings.trees, _TREES_OF_LARGE))
        )
    with quietly():
        known = as_known(panel, back, request.settings.threads)
        return fan(known, "cases", request, min(back, spans_of(panel).forecast), sums=False)  # Only places are scored.


def forecast_record(now: Situation, then: Situation, back: int, forecasts: np.ndarray) -> np.ndarray:
    """[periods ahead, 4]: the forecasts, those in their 50% and 95% ranges, and those that the outcome was above."""
    n_periods, record = forecasts.shape[1], np.zeros((spans_of(now.known).forecast, 4), int)
    lowest, low, _, high, highest = np.moveaxis(forecasts, 2, 0)
    outcome = _outcomes(now, then, back, 0)[:, :n_periods]
    if now.known.measure == COUNT:
        outcome = outcome.round()
    scored = ~np.isnan(outcome + lowest)
    tests = (
        scored,
        (low <= outcome) & (outcome <= high),
        (lowest <= outcome) & (outcome <= highest),
        outcome > highest,
    )
    record[:n_periods] = np.sum(tests, axis=1).T
    return record
