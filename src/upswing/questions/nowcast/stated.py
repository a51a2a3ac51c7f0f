"""A nowcast without versions, from what the user says of the delays."""

import numpy as np
from scipy.special import gammainc

from upswing.data.panel import SHARE, Panel
from upswing.data.quality.triangle import LONGEST_DELAY_DAYS, newest_first, pooled_areas, series_values
from upswing.questions.nowcast.correction import Correction
from upswing.questions.nowcast.credibility import LEVEL_UNITS, recent_level
from upswing.questions.nowcast.history import Estimate, History, scale_of
from upswing.questions.nowcast.ladder import Shares
from upswing.questions.nowcast.reconciliation import Hierarchy
from upswing.support.errors import UpswingError

DELAY_SHAPE = 2  # of a gamma distribution: between an exponential wait and a fixed one, as most reporting delays are
INCOMPLETE_MARGIN = 0.5  # An assumption: this share of an incomplete date may be still to come, whatever it shows.


def _known_by_delay(delay: float, step: int, n_ages: int) -> np.ndarray:
    """[ages], if the file was made at the end of its last date. A delay is rounded to whole days."""
    days = np.arange(n_ages * step) + 0.5
    known = gammainc(DELAY_SHAPE, DELAY_SHAPE * days / delay) if delay else np.ones(len(days))
    return known.reshape(n_ages, step).mean(axis=1)


def _known_by_sag(panel: Panel, reported: np.ndarray, incomplete: int) -> np.ndarray:
    """[ages]: how far all areas together fall short of their level before those dates."""
    if incomplete >= len(panel.dates):
        raise UpswingError(f"--incomplete is {incomplete}, but there are only {len(panel.dates)} dates. Give fewer.")
    total = np.nansum(reported[pooled_areas(panel)], axis=0, keepdims=True)
    complete = np.arange(total.shape[1]) >= incomplete
    before = np.where(complete & (np.arange(total.shape[1]) < len(panel.dates)), total, np.nan)
    level, _ = recent_level(before, np.ones(total.shape), panel.period, np.ones(1))
    return np.where(complete, 1, np.clip(total[0] / np.fmax(level[0], 1e-9), 0.01, 1))


def stated(panel: Panel, series: str, correction: Correction, ages: int = 0) -> History:
    denominators = None
    if series == "cases" and panel.denominators is not None:
        denominators = stated(panel, "denominators", correction, ages)
    scale, n_ages = scale_of(panel), max(ages, panel.steps(LONGEST_DELAY_DAYS) + LEVEL_UNITS * panel.period.per_unit)
    reported = newest_first(series_values(panel, series), 0, n_ages) / scale
    margin = INCOMPLETE_MARGIN * (np.arange(n_ages) < (correction.incomplete or 0))
    if correction.delay is not None:
        known = _known_by_delay(correction.delay, panel.step, n_ages)
    else:
        sagging = denominators.estimates[0].reported if denominators else reported
        known = _known_by_sag(panel, sagging, correction.incomplete or 0)
    known = np.broadcast_to(known, (len(reported) + 1, n_ages))
    shares = Shares(known, 1 - known)
    if panel.measure == SHARE and panel.denominators is None:  # Late reports make a share unsure, but not low.
        shares = Shares(np.ones(known.shape), np.maximum(1 - known, margin))
    final = Hierarchy(panel, series).final(reported, shares, denominators.estimates[0].final if denominators else None)
    margin = np.maximum(margin - shares.unsettled[:-1], 0)
    return History({0: Estimate.of(reported, final, shares, margin)}, scale, panel.period, denominators=denominators)
