"""From a panel to every area's trend: completes late reports, filters, fits, and says how much is borrowed."""

from dataclasses import dataclass, replace

import numpy as np

from upswing.data.panel import COUNT, LEVEL, SHARE, Panel
from upswing.questions.nowcast.completion import Completed, Correction, completed
from upswing.questions.trend.borrowing import participation, source_weights
from upswing.questions.trend.filtering import NOISE
from upswing.questions.trend.model import fit_trend
from upswing.questions.trend.spread import REACH_95
from upswing.questions.trend.tiers import OWN, Tier, filter_tiers
from upswing.questions.trend.weeks import Weeks, weekly
from upswing.settings import Settings
from upswing.stats.calibration import SCALE_PER_DEVIATION

LEAST_WEEKS = 2
QUIET_WEEKS = 4
_SHORT_WEEKS = 12
_WARM_UP_WEEKS = 8
_YEAR_OF_WEEKS, _MOST_AREA_WEEKS = 52, 1_000_000
_HALF_A_CASE = 0.5
_UNSEEN_SCALE = 0.08  # per week: what may be going on in an area that shows no cases
_LASTING_NOISE = 0.5  # from New Zealand's wastewater
_BORROWED_BELOW = 0.25
_EFFECT_OF_LAST_WEEK = 0.3  # on the weekly growth, of an error in its log. From Germany's hospitalisations


@dataclass(frozen=True)
class Trends:
    """Arrays by area. Growth is per day."""

    panel: Panel  # as it is expected to end up
    level: np.ndarray
    parts: dict[str, np.ndarray]  # of the growth, by where they come from
    scale: np.ndarray  # of its logistic distribution
    weights: dict[str, np.ndarray]  # on the area's own counts and on its surroundings'. They add up to 1
    reported: np.ndarray  # [areas, weeks]
    flags: dict[str, np.ndarray]

    @property
    def rate(self) -> np.ndarray:
        return np.sum(list(self.parts.values()), axis=0)


def _weeks_wanted(panel: Panel, settings: Settings) -> int:
    """The lookback counts dates, as in `outlook`. Many areas need no long history, and it would fill the memory."""
    affordable = max(_YEAR_OF_WEEKS, _MOST_AREA_WEEKS // len(panel.areas))
    return min(settings.lookback // panel.steps(7), affordable) + _WARM_UP_WEEKS


def _as_far_as_known(weeks: Weeks, done: Completed) -> Weeks:
    """A completed week says only as much as the part of it that has been reported."""
    known = np.clip(weeks.by_week(done.known_share).mean(axis=2), 0.01, 1)
    return replace(weeks, counts=weeks.counts * known, exposure=weeks.exposure * known)


def _late_report_scale(done: Completed, own_weight: np.ndarray) -> np.ndarray:
    """What all areas share of the nowcast's error, and the rest as far as the area's own counts weigh."""
    spread = np.nan_to_num(done.log_spread(done.panel.steps(7)))
    shared = np.quantile(spread, 0.1)
    return SCALE_PER_DEVIATION * _EFFECT_OF_LAST_WEEK * (shared + own_weight * np.maximum(spread - shared, 0))


def _steadiness(weeks: Weeks, tiers: dict[str, Tier]) -> np.ndarray:
    """The part of a level's growth that is kept. A sample's errors can last for weeks, as a count's cannot."""
    counts = weeks.counts.sum(axis=1) / np.maximum((weeks.exposure > 0).sum(axis=1), 1)
    noise = 1 / (counts + 1) + np.sum([tier.states[tier.of_area, -1, NOISE] for tier in tiers.values()], axis=0)
    return 1 / (1 + _LASTING_NOISE * noise)


def estimate_trends(panel: Panel, settings: Settings, correction: Correction) -> Trends:
    done = completed(panel, settings, correction)
    panel, week = done.panel, panel.steps(7)
    if len(panel.dates) < LEAST_WEEKS * week:
        nothing = np.full(len(panel.areas), np.nan)
        return Trends(panel, nothing, {OWN: nothing}, nothing, {OWN: nothing}, np.zeros((len(nothing), 1), bool), {})
    whole_weeks = weekly(panel, _weeks_wanted(panel, settings), settings.threads)
    weeks = _as_far_as_known(whole_weeks, done)
    tiers = filter_tiers(panel, weeks, settings.threads)
    fit, weights = fit_trend(panel, weeks, tiers, settings.seed), source_weights(tiers)
    cases, exposure = (values[:, -QUIET_WEEKS:].sum(axis=1) for values in (whole_weeks.counts, whole_weeks.exposure))
    quiet = cases < _HALF_A_CASE if panel.measure == COUNT else cases == 0
    joined = participation(tiers, weights, np.where(quiet, 0, cases))
    own_level = np.minimum(fit.level, (cases + _HALF_A_CASE) / np.maximum(exposure, 1e-300))
    level = joined * fit.level + (1 - joined) * own_level
    # The part of its surroundings' growth that an area does not take for its own stays inside its interval.
    unjoined = (1 - joined) * (np.abs(fit.growth) / REACH_95 + _UNSEEN_SCALE)
    scale = np.hypot(fit.scale, _late_report_scale(done, weights[OWN])) + unjoined
    steadiness = _steadiness(weeks, tiers) if panel.measure == LEVEL else 1
    flags = done.flags | {
        "short history": np.full(len(quiet), len(weeks.ends) < _SHORT_WEEKS),
        "mostly borrowed": (weights[OWN] < _BORROWED_BELOW) & ~quiet,
        "no recent cases" if panel.measure == COUNT else "none detected": quiet,
    }
    return Trends(
        panel,
        level=np.minimum(level, panel.whole) if panel.measure == SHARE else level,
        parts={name: joined * steadiness * part / 7 for name, part in fit.parts.items()},
        scale=scale / 7,
        weights=weights,
        reported=weeks.exposure > 0,
        flags=flags,
    )
