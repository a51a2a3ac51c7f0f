"""What the filtered states alone say of the next two periods against the last two. Growth is per period."""

from dataclasses import dataclass

import numpy as np

from upswing.questions.trend import filtering
from upswing.questions.trend.signals import Cells
from upswing.questions.trend.tiers import Tier
from upswing.support import kernels


@dataclass(frozen=True)
class Projection:
    """Arrays by row. The `seen` growth has the next two periods as reported, over the filtered last two."""

    parts: dict[str, np.ndarray]  # of the growth, by tier
    log_level: np.ndarray
    log_pair: np.ndarray  # the last two periods' underlying sum
    variance: np.ndarray  # of the underlying growth
    seen_variance: np.ndarray  # without the next two periods' counting noise
    covariance: np.ndarray  # of the two

    @property
    def growth(self) -> np.ndarray:
        return np.sum(list(self.parts.values()), axis=0)


def project(tiers: dict[str, Tier], rows: Cells) -> Projection:
    """With slopes s0 now and s1 and s2 to come, the growth is about (s0 + 2 s1 + s2) / 4."""
    parts = {}
    log_level, log_step, variance, seen_variance, covariance = np.zeros((5, len(rows.areas)))
    for name, tier in tiers.items():
        state = rows.of(tier.states, tier).T
        keep = state[filtering.PERSISTENCE]
        level_variance, slope_variance = state[filtering.LEVEL_VARIANCE], state[filtering.SLOPE_VARIANCE]
        on_growth, on_seen = (1 + keep) ** 2 / 4, (2 * keep + keep**2) / 4
        drift = rows.of(tier.variance_scale, tier) * kernels.mean_drift(tier.dynamics.drift)
        to_come = drift * ((2 + keep) ** 2 + 1) / 16
        parts[name] = on_growth * state[filtering.SLOPE]
        log_level += state[filtering.LEVEL]
        log_step += state[filtering.SLOPE]
        variance += on_growth**2 * slope_variance + to_come
        seen_variance += level_variance / 4 + on_seen * state[filtering.COVARIANCE] + on_seen**2 * slope_variance
        seen_variance += to_come + state[filtering.NOISE] / 8
        covariance += on_growth * (state[filtering.COVARIANCE] / 2 + on_seen * slope_variance) + to_come
    return Projection(parts, log_level, log_level + np.logaddexp(0, -log_step), variance, seen_variance, covariance)
