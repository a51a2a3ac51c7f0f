"""From a panel to every area's trend: completes late reports, filters, fits, and says how much is borrowed."""

from dataclasses import dataclass, replace

import numpy as np

from upswing.data.panel import COUNT, LEVEL, SHARE, Panel
from upswing.data.periods import whole_unit_values
from upswing.questions.nowcast.completion import NOTABLE_SHARE, Completed, Correction, completed
from upswing.questions.trend.borrowing import participation, source_weights
from upswing.questions.trend.coherence import near_last_share, totals_from_members
from upswing.questions.trend.filtering import NOISE
from upswing.questions.trend.model import fit_trend
from upswing.questions.trend.periods import FLAGGED_OUTLIERS, Periods, whole_periods
from upswing.questions.trend.recent import SPAN, Recent, recent_change
from upswing.questions.trend.spread import REACH_95
from upswing.questions.trend.tiers import OWN, Tier, filter_tiers
from upswing.settings import Settings
from upswing.stats.calibration import SCALE_PER_DEVIATION
from upswing.support.arrays import ratio

LEAST_PERIODS = 2
QUIET_PERIODS = 4
_SHORT_PERIODS = 12
_WARM_UP_PERIODS = 8
_MOST_AREA_PERIODS, _CHEAP_AREA_PERIODS = 1_000_000, 150_000
_HALF_A_CASE = 0.5
_UNSEEN_SCALE = 0.08  # per period: what may be going on in an area that shows no cases
_LASTING_NOISE = 0.5  # from New Zealand's wastewater
_BORROWED_BELOW = 0.25
_EFFECT_OF_LAST_PERIOD = 0.3  # on the growth, of an error in its log. From Germany's hospitalisations


@dataclass(frozen=True)
class Trends:
    """Arrays by area. Growth is per day."""

    panel: Panel  # as it is expected to end up
    level: np.ndarray
    parts: dict[str, np.ndarray]  # of the growth, by where they come from
    scale: np.ndarray  # of its logistic distribution
    weights: dict[str, np.ndarray]  # on the area's own counts and on its surroundings'. They add up to 1
    reported: np.ndarray  # [areas, periods]
    flags: dict[str, np.ndarray]
    recent: Recent

    @property
    def rate(self) -> np.ndarray:
        return np.sum(list(self.parts.values()), axis=0)


def _periods_wanted(panel: Panel, settings: Settings) -> int:
    """The lookback counts dates, as in `outlook`. Many areas need no long history, and it would fill the memory."""
    wanted = settings.lookback // panel.period.per_unit
    if settings.lookback == Settings.lookback:  # Daily data, too, need earlier years for their season.
        wanted = max(wanted, min(settings.lookback, _CHEAP_AREA_PERIODS // len(panel.areas)))
    affordable = max(int(panel.period.unit.per_year), _MOST_AREA_PERIODS // len(panel.areas))
    return min(wanted, affordable) + _WARM_UP_PERIODS


def _as_reported(periods: Periods, known: np.ndarray, panel: Panel) -> Periods:
    """With the open periods' own counts. A nowcast leans on the level before, and so hides a part of any change."""
    if panel.measure != COUNT or (known == 1).all():
        return periods
    so_far = whole_unit_values(panel)[:, -len(periods.ends) :]
    is_open = (known < 1 - NOTABLE_SHARE) & (so_far >= 0) & (periods.exposure > 0)
    is_open &= periods.outlier_probability < FLAGGED_OUTLIERS  # These have been repaired.
    return replace(periods, counts=np.where(is_open, so_far, periods.counts))


def _late_variance(known: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """[areas, periods]: the nowcast's error in the last period, and in earlier ones as far as they are still open."""
    still_open = np.minimum(ratio(1 - known, 1 - known[:, -1:]), 1)
    still_open[:, -1] = 1
    return (spread[:, np.newaxis] * still_open) ** 2


def _late_report_scale(spread: np.ndarray, own_weight: np.ndarray) -> np.ndarray:
    """What all areas share of the nowcast's error, and the rest as far as the area's own counts weigh."""
    shared = np.quantile(spread, 0.1)
    return SCALE_PER_DEVIATION * _EFFECT_OF_LAST_PERIOD * (shared + own_weight * np.maximum(spread - shared, 0))


def _steadiness(periods: Periods, tiers: dict[str, Tier]) -> np.ndarray:
    """The part of a level's growth that is kept. A sample's errors can last for periods, as a count's cannot."""
    counts = periods.counts.sum(axis=1) / np.maximum((periods.exposure > 0).sum(axis=1), 1)
    noise = 1 / (counts + 1) + np.sum([tier.states[tier.of_area, -1, NOISE] for tier in tiers.values()], axis=0)
    return 1 / (1 + _LASTING_NOISE * noise)


def _unmoved(panel: Panel, n_periods: int) -> np.ndarray:
    """[areas]: a share or level that has been the same for so long, as at the last digit that is published, or NaN."""
    if panel.measure == COUNT or (values := whole_unit_values(panel)[:, -n_periods:]).shape[1] < n_periods:
        return np.full(len(panel.areas), np.nan)
    return np.where(np.isclose(values, values[:, -1:], rtol=1e-6, atol=0).all(axis=1), values[:, -1], np.nan)


def estimate_trends(panel: Panel, settings: Settings, correction: Correction) -> Trends:
    done = completed(panel, settings, correction)
    if not done.tail:
        return _estimate(panel, done, settings)
    # Values that were only carried on say nothing, and must not pass for a slowing.
    last = len(panel.dates) - 1 - done.tail.n_dates
    before = replace(panel, first_rows=np.minimum(panel.first_rows, last)).until(last)
    trends = _estimate(before, completed(before, settings, Correction(nowcast=False)), settings)
    unseen = 0 if done.tail.is_early else done.tail.n_dates / panel.period.per_unit  # It could be a real fall.
    return replace(trends, panel=done.panel, scale=trends.scale * (1 + unseen), flags=trends.flags | done.flags)


def _estimate(reported: Panel, done: Completed, settings: Settings) -> Trends:
    panel, days = done.panel, done.panel.period.unit.days
    if len(panel.dates) < LEAST_PERIODS * panel.period.per_unit:
        nothing = np.full(len(panel.areas), np.nan)
        unreported, recent = np.zeros((len(nothing), 1), bool), Recent.unknown(len(nothing))
        return Trends(panel, nothing, {OWN: nothing}, nothing, {OWN: nothing}, unreported, {}, recent)
    whole = whole_periods(panel, _periods_wanted(panel, settings), settings.threads)
    # A completed period says only as much as the part of it that has been reported.
    known = np.clip(panel.calendar.in_units(done.known_share, len(whole.ends)).mean(axis=2), 0.01, 1)
    periods = replace(whole, counts=whole.counts * known, exposure=whole.exposure * known)
    late_spread = np.nan_to_num(done.log_spread(panel.period.per_unit))
    tiers = filter_tiers(panel, periods, settings.threads)
    fit, weights = fit_trend(panel, periods, tiers, settings.seed), source_weights(tiers)
    cases, exposure = (values[:, -QUIET_PERIODS:].sum(axis=1) for values in (whole.counts, whole.exposure))
    quiet = cases < _HALF_A_CASE if panel.measure == COUNT else cases == 0
    floor = _unmoved(panel, SPAN[panel.period.unit] + 1)
    joined = participation(tiers, weights, np.where(quiet, 0, cases)) * ~(floor > 0)
    own_level = np.minimum(fit.level, (cases + _HALF_A_CASE) / np.maximum(exposure, 1e-300))
    level = np.where(floor > 0, floor, joined * fit.level + (1 - joined) * own_level)
    if panel.measure == SHARE:
        level = np.minimum(near_last_share(periods, level), panel.whole)
    # The part of its surroundings' growth that an area does not take for its own stays inside its interval.
    unjoined = (1 - joined) * (np.abs(fit.growth) / REACH_95 + _UNSEEN_SCALE)
    scale = np.hypot(fit.scale, _late_report_scale(late_spread, weights[OWN])) + unjoined
    steadiness = _steadiness(periods, tiers) if panel.measure == LEVEL else 1
    flags = done.flags | {
        "short history": np.full(len(quiet), len(periods.ends) < _SHORT_PERIODS),
        "mostly borrowed": (weights[OWN] < _BORROWED_BELOW) & ~quiet,
        "no recent cases" if panel.measure == COUNT else "none detected": quiet,
    }
    parts = {name: joined * steadiness * part / days for name, part in fit.parts.items()}
    parts = {name: part * ~(floor > 0) for name, part in totals_from_members(panel, periods, level, parts).items()}
    is_flat = (floor > 0) | (quiet & (whole.counts[:, -SPAN[panel.period.unit] - 1 :].sum(axis=1) < _HALF_A_CASE))
    return Trends(
        panel,
        level=level,
        parts=parts,
        scale=scale / days,
        weights=weights,
        reported=periods.exposure > 0,
        flags=flags,
        recent=recent_change(_as_reported(periods, known, reported), _late_variance(known, late_spread), is_flat),
    )
