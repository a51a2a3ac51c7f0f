"""Each area's status and flags on the panel's last date."""

from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, NON_DETECT, PARTIAL, PLACE, SUPPRESSED, Panel
from upswing.data.quality.incidence import Incidence, incidence
from upswing.data.quality.repair import BACKLOG, BREAK, CATCH_UP, FALL, MISSING, STALE, Repaired, repair
from upswing.data.quality.sampling import sampling
from upswing.geography import us
from upswing.settings import Settings

OK, TOO_FEW, TOO_SHORT, STALE_STATUS = "ok", "too few cases", "too little history", "stale"
UNREPORTED = "not reported"
FLAG_SEPARATOR = "; "
_EVENT_FLAGS = {"backlog": BACKLOG, "catch-up": CATCH_UP, "break": BREAK, "revised down": FALL, "gaps": MISSING}
_HEAVY_START = 0.05
_BATCH_DAYS, _BATCH_CASES = 5, 20
_FEWEST_VALUES = 3
_FLAGGED_DAYS, _FLAGGED_MONTHS = 28, 3


def reported_elsewhere(panel: Panel, repaired: Repaired) -> np.ndarray:
    """Counties that are silent while a unit that covers them, such as a health district, reports."""
    codes, silence = panel.areas["place"].to_list(), repaired.silence[:, -1]
    nothing = np.nan_to_num(panel.cases[:, -1]) == 0
    covered = {
        county
        for row, code in enumerate(codes)
        if code and len(us.places()[code].covers) > 1 and not nothing[row]
        for county in us.places()[code].covers
    }
    return np.array([code in covered for code in codes]) & (nothing | (silence > 2 * panel.period.per_unit))


def starts_mid_epidemic(panel: Panel, level: Incidence) -> np.ndarray:
    """Areas whose I still depends on what happened before the first date."""
    if len(panel.dates) > level.reach + panel.given_cumulative:
        return np.zeros(len(panel.areas), bool)
    opening = np.nan_to_num(panel.cases[:, 0]) * (1 if panel.given_cumulative else level.horizon)
    return opening > _HEAVY_START * np.abs(level.values[:, -1])


def is_batched(panel: Panel, repaired: Repaired) -> np.ndarray:
    """Areas with too many cases for their long intervals between reports to be chance."""
    rhythm = repaired.rhythm[:, -1]
    return (rhythm >= max(panel.steps(_BATCH_DAYS), 2)) & (repaired.rate[:, -1] * rhythm >= _BATCH_CASES)


def _flagged_dates(panel: Panel, n_dates: int) -> int:
    """How many of the last dates a flag covers: `n_dates`, but no fewer than a few months."""
    return max(n_dates, _FLAGGED_MONTHS) if panel.period is Period.MONTH else n_dates


def _marked(panel: Panel, mark: str, reach: int) -> np.ndarray:
    """Areas with that mark on one of the last `reach` dates."""
    cells = panel.marks.get(mark, np.empty((0, 2), int))
    return np.isin(np.arange(len(panel.areas)), cells[cells[:, 1] >= len(panel.dates) - reach, 0])


def _reading_flags(panel: Panel, reach: int) -> dict[str, np.ndarray]:
    flags = {mark: _marked(panel, mark, reach) for mark in (SUPPRESSED, NON_DETECT, PARTIAL)}
    return flags | {
        kind: (panel.areas["kind"] == kind).to_numpy() for kind in sorted(set(panel.areas["kind"]) - {PLACE})
    }


def _status_table(panel: Panel, status: np.ndarray, last: np.ndarray, flags: dict[str, np.ndarray]) -> pl.DataFrame:
    """`last` is the position of each area's last report, or -1."""
    names = [pl.when(pl.Series(where)).then(pl.lit(name)) for name, where in flags.items()]
    return pl.DataFrame(
        {
            "status": pl.Series(status.tolist(), dtype=pl.String),
            "last_report": np.where(last >= 0, panel.dates[last], np.datetime64("NaT", "D")),
        }
    ).with_columns(flags=pl.concat_str(names, separator=FLAG_SEPARATOR, ignore_nulls=True))


def measured_status(panel: Panel) -> pl.DataFrame:
    """`status`, `last_report` and `flags` of shares or levels. Only values that come on every date can have gaps."""
    sampled, reach = sampling(panel), _flagged_dates(panel, panel.steps(_FLAGGED_DAYS))
    unreported = np.isnan(panel.values) & (np.arange(len(panel.dates)) >= panel.first_rows[:, np.newaxis])
    flags = {"gaps": unreported[:, -reach:].any(axis=1) & (sampled.interval <= 1)} | _reading_flags(panel, reach)
    hidden = _marked(panel, SUPPRESSED, 1) & np.isnan(panel.values[:, -1])
    status = np.select([hidden, sampled.stale, sampled.values < _FEWEST_VALUES], [TOO_FEW, STALE_STATUS, TOO_SHORT], OK)
    return _status_table(panel, status, sampled.last, flags)


def with_flag(flags: pl.Expr, name: str, where: np.ndarray) -> pl.Expr:
    joined = pl.when(flags == "").then(pl.lit(name)).otherwise(flags + FLAG_SEPARATOR + name)
    return pl.when(pl.Series(where)).then(joined).otherwise(flags)


def _count_status(
    panel: Panel, level: Incidence, repaired: Repaired, enough: np.ndarray
) -> tuple[pl.DataFrame, np.ndarray]:
    """And the areas whose I is not known."""
    recent = np.bitwise_or.reduce(repaired.events[:, -(level.reach + 1) :], axis=1)
    elsewhere, unsettled = reported_elsewhere(panel, repaired), starts_mid_epidemic(panel, level)
    # An area whose counts are hidden for being small is still reporting.
    stale = ((repaired.events[:, -1] & STALE > 0) & (enough | ~_marked(panel, SUPPRESSED, 1))) | elsewhere
    status = np.select(
        [stale, unsettled | (recent & (BREAK | CATCH_UP) > 0), ~enough], [STALE_STATUS, TOO_SHORT, TOO_FEW], OK
    )
    flagged = np.bitwise_or.reduce(repaired.events[:, -_flagged_dates(panel, level.reach + 1) :], axis=1)
    flags = {name: flagged & bit > 0 for name, bit in _EVENT_FLAGS.items()} | {"batched": is_batched(panel, repaired)}
    flags |= _reading_flags(panel, _flagged_dates(panel, level.reach)) | {"reported elsewhere": elsewhere}
    last_change = len(panel.dates) - 1 - repaired.silence[:, -1].astype(np.int64)
    return _status_table(panel, status, last_change, flags), elsewhere | unsettled


def area_status(panel: Panel, level: Incidence, repaired: Repaired) -> pl.DataFrame:
    """The columns `incidence`, `status`, `flags` and `last_report`, with a row per area."""
    enough = (level.values[:, -2:].min(axis=1) >= level.floor) & (len(panel.dates) > 1)
    if panel.measure != COUNT:
        table = measured_status(panel)
        unknown = (table["status"] == STALE_STATUS).to_numpy()
        # The window of an area's first values is not full, and its filling would pass for growth.
        filling = np.isnan(panel.values[:, : max(0, len(panel.dates) - level.reach)]).all(axis=1)
        status = np.select(
            [table["status"].to_numpy() != OK, filling, ~enough], [table["status"], TOO_SHORT, TOO_FEW], OK
        )
        table = table.with_columns(status=pl.Series(status.tolist(), dtype=pl.String))
    else:
        table, unknown = _count_status(panel, level, repaired, enough)
    values = pl.Series("incidence", np.where(unknown, np.nan, level.values[:, -1]), nan_to_null=True)
    return table.insert_column(0, values)


def backlog_increase(level: Incidence, repaired: Repaired) -> np.ndarray:
    """How much of I's change over the next 7 days is only held-back cases that enter its smoothing."""
    excess = repaired.excess[:, -level.smoothing :][:, ::-1].astype(np.float64)
    ages = np.arange(excess.shape[1])
    entered = [np.minimum(ages + 1 + ahead, level.smoothing) / level.smoothing for ahead in (0, level.horizon)]
    return excess @ (entered[1] - entered[0])


def target_status(panel: Panel, target: str, settings: Settings) -> pl.DataFrame:
    """`status` and `flags` for a forecast of cases or deaths. No area has too few cases for one."""
    if panel.measure != COUNT:
        return measured_status(panel).select("status", "flags")
    counted = replace(panel, cases=panel.counts(target))
    status = area_status(counted, incidence(counted, settings, last=2), repair(panel, target, settings.threads))
    return status.select(pl.col("status").replace(TOO_FEW, OK), "flags")
