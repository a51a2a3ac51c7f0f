"""`alarms --clusters`: chooses what to scan, and lists the clusters that do not overlap."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from upswing.data.calendar import DAYS_IN_WEEK, Period
from upswing.data.panel import Panel
from upswing.data.quality.repair import STALE
from upswing.questions.alarms.circles import Circles, find_circles
from upswing.questions.alarms.scan import Best, best_by_chance, best_cylinders
from upswing.questions.alarms.series import Observations, are_counts, as_series
from upswing.settings import Settings
from upswing.support.arrays import ratio, shifted, trailing_sum
from upswing.support.errors import UpswingError, listing, plural, warn

LONGEST = {Period.DAY: 14, Period.WEEK: 4, Period.MONTH: 3}  # the dates that a cluster may last, by default
HISTORY_IN_LENGTHS = 12  # so that the longest cluster is a small part of what it is compared with
MAX_SHARE = 0.5  # of all cases in one circle, as in SaTScan
LEAST_CASES = 2
MOST_MISSING = 0.1  # of an area's dates
MOST_DISPERSION = 2.0
MOST_CASES = 10**9  # NumPy's limit for drawing without replacement
LISTED_ANYWAY = 10
SCHEMA = pl.Schema(
    {
        "cluster": pl.Int64,
        "areas": pl.String,
        "start": pl.Date,
        "end": pl.Date,
        "observed": pl.Int64,
        "expected": pl.Float64,
        "log_likelihood_ratio": pl.Float64,
        "p_value": pl.Float64,
        "recurrence_days": pl.Float64,
        "alarm": pl.Boolean,
        "names": pl.String,
        "centre": pl.String,
        "radius_km": pl.Float64,
    }
)


@dataclass(frozen=True)
class Scan:
    max_radius: float | None = None
    max_days: int | None = None
    history_days: int | None = None
    permutations: int = 999

    def __post_init__(self) -> None:
        if self.max_radius is not None and not self.max_radius >= 0:
            raise UpswingError(f"--max-radius is {self.max_radius}. Give 0 or more kilometres.")
        for name in ("max_days", "history_days", "permutations"):
            value = getattr(self, name)
            if value is not None and not (1 <= value <= 10**6 and value == int(value)):
                raise UpswingError(f"--{name.replace('_', '-')} is {value}. Give a whole number from 1 to 1,000,000.")

    def dates(self, panel: Panel) -> tuple[int, int]:
        """How many are scanned, and how many a cluster may last."""
        longest = max(1, int(self.max_days) // panel.step) if self.max_days else LONGEST[panel.period]
        history = panel.steps(self.history_days) if self.history_days else HISTORY_IN_LENGTHS * longest
        history = min(history, len(panel.dates) - panel.given_cumulative)
        if history < 2 or (self.max_days and longest >= history):
            raise UpswingError(
                f"A cluster needs earlier dates, and the scan has only {plural(history, panel.period)}. "
                "Give more history, or a shorter --max-days."
            )
        return history, longest if self.max_days else min(longest, history // 2)


def _scanned_areas(panel: Panel, series: Observations, history: int) -> np.ndarray:
    located = np.isfinite((panel.areas["latitude"] + panel.areas["longitude"]).to_numpy()) & panel.is_place
    if located.sum() < 2:
        raise UpswingError(
            "--clusters needs to know where at least two areas are. Add columns latitude and longitude to the counts, "
            "or give a table of them with --features."
        )
    # Dates that an area missed would make its other dates look high. Those that all missed do no harm.
    missing = (series.exposure[:, -history:] == 0) & (not series.gaps_are_made_up)
    missing &= ~missing[located].all(axis=0)
    patchy = located & ((missing.mean(axis=1) > MOST_MISSING) | (series.events[:, -1] & STALE > 0))
    for left_out, reason in ((panel.is_place & ~located, "no coordinates"), (patchy, "stale or missing reports")):
        if left_out.any():
            names = listing(panel.areas["name"].filter(left_out))
            warn(f"The scan leaves out {plural(int(left_out.sum()), 'area')} with {reason}: {names}.")
    return np.flatnonzero(located & ~patchy)


def _whole_counts(series: Observations, history: int) -> np.ndarray:
    """A backlog gives way to the mean of the seven dates before it."""
    counts = np.where(series.backlog, 0, series.counts - series.rebound)[:, -history - DAYS_IN_WEEK :]
    usual = shifted(trailing_sum(counts, DAYS_IN_WEEK), 1) / DAYS_IN_WEEK
    return np.round(np.where(series.backlog[:, -history:], usual[:, -history:], counts[:, -history:])).astype(np.int64)


def _warn_of_overdispersion(earlier: np.ndarray, period: Period) -> None:
    expected = ratio(np.outer(earlier.sum(axis=1), earlier.sum(axis=0)), np.array(earlier.sum()))
    if (cells := (expected > 0).sum()) > 1:
        # Unlike Pearson's statistic, it is not ruled by rare lone cases.
        dispersion = np.square(earlier - expected).sum() / expected.sum() * cells / (cells - 1)
        if dispersion > MOST_DISPERSION:
            cure = ", or gather batched reports with --weekly" if period is Period.DAY else ""
            warn(
                f"Earlier counts varied {dispersion:.1f} times as much as independent cases would, so "
                f"the scan's p-values are too small. Use them to rank{cure}."
            )


def _apart(best: Best, circles: Circles) -> Iterator[tuple[int, np.ndarray]]:
    """Centres and their areas, from the best down, without any that shares an area with a better one."""
    taken = np.zeros(len(best.ratio), bool)
    # Of equal clusters, the tightest comes first.
    for centre in np.lexsort((circles.radius[best.entry], -best.ratio.round(9))):
        areas = circles.area[circles.start[centre] : best.entry[centre] + 1]
        if best.ratio[centre] > 0 and not taken[areas].any():
            taken[areas] = True
            yield int(centre), areas


def find_clusters(panel: Panel, scan: Scan, alpha: float, least: int | None, settings: Settings) -> pl.DataFrame:
    if not are_counts(panel):
        raise UpswingError(
            f"--clusters shuffles cases, and each of these values is a {panel.measure}. Give the counts."
        )
    if panel.denominators is not None:
        warn(
            "The scan uses the counts without their denominators, so more testing in one place can look like a cluster."
        )
    if 1 / (scan.permutations + 1) > alpha:
        warn(f"With {scan.permutations:,} permutations no p-value can reach {alpha:g}. Raise --permutations.")
    (history, lengths), series = scan.dates(panel), as_series(panel, threads=settings.threads)
    scanned, least = _scanned_areas(panel, series, history), LEAST_CASES if least is None else least
    areas, counts = panel.areas[scanned], _whole_counts(series, history)[scanned]
    if counts.sum() >= MOST_CASES:
        raise UpswingError(f"The scan cannot shuffle {counts.sum():,} cases. Give fewer --history-days.")
    if not counts.any():
        return pl.DataFrame(schema=SCHEMA)
    _warn_of_overdispersion(counts[:, :-lengths], panel.period)
    share = counts.sum(axis=1) / counts.sum()
    circles = find_circles(
        areas["latitude"].to_numpy(), areas["longitude"].to_numpy(), share, scan.max_radius, MAX_SHARE
    )
    best = best_cylinders(counts, lengths, circles, least)
    if not best.ratio.any():
        return pl.DataFrame(schema=SCHEMA)
    by_chance = best_by_chance(counts, lengths, circles, least, int(scan.permutations), settings.seed, settings.threads)
    rows = []
    for number, (centre, inside) in enumerate(_apart(best, circles), 1):
        p_value = (1 + (by_chance >= best.ratio[centre] * (1 - 1e-9)).sum()) / (len(by_chance) + 1)
        if number > 1 and (p_value == 1 or (p_value > alpha and number > LISTED_ANYWAY)):
            break
        latest = counts[:, -best.length[centre] :]
        by_cases = inside[np.argsort(-latest[inside].sum(axis=1), kind="stable")]
        rows.append(
            {
                "cluster": number,
                "areas": "; ".join(areas["area"].gather(by_cases)),
                "start": panel.dates[-best.length[centre]].item(),
                "end": panel.last_date,
                "observed": latest[inside].sum(),
                "expected": share[inside].sum() * latest.sum(),
                "log_likelihood_ratio": best.ratio[centre],
                "p_value": p_value,
                "recurrence_days": panel.period.days / p_value,
                "alarm": bool(p_value <= alpha),
                "names": "; ".join(areas["name"].gather(by_cases)),
                "centre": areas["area"][centre],
                "radius_km": round(float(circles.radius[best.entry[centre]]), 3),
            }
        )
    return pl.DataFrame(rows, SCHEMA)
