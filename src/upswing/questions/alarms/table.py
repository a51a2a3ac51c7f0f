"""`alarms`: more cases than expected, as the ranked table that users see."""

from numbers import Integral, Real
from typing import Unpack

import polars as pl

from upswing.data.batches import batches
from upswing.data.dates import DateLike, first_index
from upswing.data.panel import Panel, require_panel
from upswing.data.quality.status import OK, TOO_SHORT
from upswing.data.strata import Panels, for_each
from upswing.questions.alarms.clusters import Scan, find_clusters
from upswing.questions.alarms.registry import DEFAULT, Detector, find_detector
from upswing.questions.alarms.replay import AlarmReplay
from upswing.questions.alarms.series import are_counts
from upswing.questions.alarms.verdict import Criteria
from upswing.questions.nowcast.correction import Correction
from upswing.questions.nowcast.tail import incomplete_tail
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError, warn

ALPHA = 0.01
COLUMNS = (
    *("area", "name", "date", "observed", "expected", "upper", "p_value", "alarm", "since", "status", "flags"),
    *("new", "chance", "recent_days", "recent_observed", "recent_expected", "recent_upper", "parent", "method"),
)


def check_test(alpha: float, min_cases: int | None) -> None:
    if not (isinstance(alpha, Real) and 1e-12 <= alpha < 0.5):
        raise UpswingError(
            f"--alpha is {alpha}. Give the chance of a false alarm, above 0 and below 0.5, such as 0.01."
        )
    if min_cases is not None and not (isinstance(min_cases, Integral) and 0 <= min_cases < 10**9):
        raise UpswingError(f"--min-cases is {min_cases}. Give a whole number, 0 or more.")


def least_cases(panel: Panel, detector: Detector, min_cases: int | None) -> int:
    if min_cases and not are_counts(panel):
        raise UpswingError(f"--min-cases is for counts, and each of these values is a {panel.measure}. Leave it out.")
    return detector.least if min_cases is None and are_counts(panel) else min_cases or 0


@for_each
def _by_area(
    panel: Panel,
    method: str,
    alpha: float,
    min_cases: int | None,
    start: DateLike | None,
    as_of: DateLike | None,
    correction: Correction,
    settings: Settings,
) -> pl.DataFrame:
    panel = require_panel(panel).as_of(as_of)
    detector = find_detector(method, panel)
    if tail := incomplete_tail(panel, correction):
        warn(f"{tail.text} An alarm may come late. If you know the delay, give --delay DAYS.")
    criteria = Criteria(
        first_index(panel.calendar, start), alpha, least_cases(panel, detector, min_cases), settings.threads
    )
    rows = pl.concat(AlarmReplay(own, detector, criteria, settings, correction).rows() for _, own in batches(panel))
    if OK not in rows["status"] and TOO_SHORT in rows["status"]:
        warn(f"No area could be judged: {method} needs {detector.needs}.")
    is_new = (pl.col("since") == pl.col("date")).fill_null(False)
    return rows.with_columns(new=is_new, method=pl.lit(method)).select(COLUMNS)


@for_each
def _by_cluster(
    panel: Panel, scan: Scan, alpha: float, min_cases: int | None, as_of: DateLike | None, settings: Settings
) -> pl.DataFrame:
    return find_clusters(require_panel(panel).as_of(as_of), scan, alpha, min_cases, settings)


def alarms(
    panel: Panel | Panels,
    method: str = DEFAULT,
    *,
    alpha: float = ALPHA,
    start: DateLike | None = None,
    as_of: DateLike | None = None,
    min_cases: int | None = None,
    clusters: bool = False,
    max_radius: float | None = None,
    max_days: int | None = None,
    history_days: int | None = None,
    permutations: int = Scan.permutations,
    nowcast: bool = True,
    delay: float | None = None,
    incomplete: int | None = None,
    **options: Unpack[Options],
) -> pl.DataFrame:
    """A row per area for the last date, the most unusual first. With `start`, also each date since, as judged then.

    With `clusters`, a row per cluster of neighbouring areas instead. `max_radius` is in kilometres.
    """
    settings, correction = Settings(**options), Correction(nowcast, delay, incomplete)
    scan = Scan(max_radius, max_days, history_days, permutations)
    check_test(alpha, min_cases)
    find_detector(method)
    if not clusters:
        if scan != Scan():
            raise UpswingError("--max-radius, --max-days, --history-days and --permutations need --clusters. Add it.")
        rows = _by_area(panel, method, alpha, min_cases, start, as_of, correction, settings)
        ranked = rows.sort("p_value", pl.col("expected") - pl.col("observed"), nulls_last=True, maintain_order=True)
        return ranked if start is None else ranked.sort("date", maintain_order=True)
    if start is not None:
        raise UpswingError(
            "--clusters scans up to the last date, and takes no --start. For an earlier one use --as-of."
        )
    if method != DEFAULT:
        raise UpswingError("--clusters is a method of its own. Leave out --method.")
    if correction.is_stated:
        raise UpswingError(
            "The scan allows by itself for delays that all areas share. Leave out --delay and --incomplete."
        )
    found = _by_cluster(panel, scan, alpha, min_cases, as_of, settings)
    return found.sort("p_value", -pl.col("log_likelihood_ratio"), maintain_order=True)
