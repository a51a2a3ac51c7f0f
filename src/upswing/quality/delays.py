"""What `check` says of late reports: the delays that versions show, and a sagging tail in data that have none."""

from dataclasses import dataclass

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.inputs.matching import area_labels
from upswing.quality.triangle import Triangle, pooled_areas
from upswing.support.errors import listing, plural

AFTER_DAYS = {1: (1, 3, 7, 14), 7: (0, 7, 14)}  # by the panel's step
SETTLED_DAYS, DESCRIBED_DAYS = 28, 119
SLOW_GAP, SLOW_ERRORS = 0.15, 4  # A slow area trails the rest by this share, and by this many standard errors.


@dataclass(frozen=True)
class Delays:
    """`str()` gives a sentence or two."""

    known_after: dict[int, float]  # days -> the share of today's values that was known by then
    slow_days: int
    slow_areas: np.ndarray  # rows of the panel, the slowest first
    slow_shares: np.ndarray  # what each of them knew after `slow_days`
    text: str

    def __str__(self) -> str:
        return self.text


def describe_delays(panel: Panel) -> Delays | None:
    """From recent dates that have had time to settle. None without versions, or with too few."""
    if panel.versions is None:
        return None
    triangle = Triangle(panel, panel.versions)
    ages = np.unique(np.maximum(np.array(AFTER_DAYS[panel.step]) // panel.step, triangle.lag))
    settled = max(min(panel.steps(SETTLED_DAYS), len(triangle.release_at) // 2), int(ages[0]) + 1)
    ages, today = ages[ages < settled], np.nan_to_num(panel.new)
    then, now = np.zeros((2, len(panel.areas), len(ages)))
    for back, _, known in triangle.replay(panel.steps(DESCRIBED_DAYS), int(ages[-1]) + 1):
        dates = len(panel.dates) - 1 + triangle.lag - back - ages
        counted = ~np.isnan(known[:, ages]) & (dates >= 0) & (back + ages >= settled)
        then += np.where(counted, known[:, ages], 0)
        now += np.where(counted, today[:, dates.clip(0)], 0)
    places = pooled_areas(panel)
    seen = now[places].sum(axis=0) > 0
    if not seen.any():
        return None
    then, now, days = then[:, seen], now[:, seen], ages[seen] * panel.step
    overall = then[places].sum(axis=0) / now[places].sum(axis=0)
    telling = int(np.abs(overall - 0.7).argmin())  # Areas differ most visibly while a good part is still out.
    size, usual = np.maximum(now[:, telling], 1e-9), overall[telling]
    own = then[:, telling] / size
    chance = SLOW_ERRORS * np.sqrt(max(usual * (1 - usual), 0.05) / size) if panel.measure == COUNT else 0
    slow = np.flatnonzero(places & (now[:, telling] > 0) & (usual - own > np.maximum(SLOW_GAP, chance)))
    slow = slow[np.argsort(own[slow], kind="stable")]
    parts = [f"{share:.0%} {_after(int(day))}" for day, share in zip(days, overall, strict=True)]
    text = f"Known of what is now reported: {', '.join(parts)}."
    if len(slow):
        names = (f"{name} {share:.0%}" for name, share in zip(area_labels(panel.areas)[slow], own[slow], strict=True))
        text += f" Slow, against {parts[telling]}: {listing(names, 4)}."
    return Delays(dict(zip(days.tolist(), overall.tolist(), strict=True)), int(days[telling]), slow, own[slow], text)


def _after(days: int) -> str:
    return f"after {plural(days, 'day')}" if days else "at first"


def sagging_tail(panel: Panel) -> str | None:
    """A sentence with the cure, if counts without versions fall away at the end in all areas at once."""
    if panel.versions is not None or panel.measure != COUNT or len(panel.dates) < 5 * panel.steps(7):
        return None
    week = panel.steps(7)
    totals = np.nansum(panel.new[:, -5 * week :], axis=0)
    usual = totals[:-week].reshape(4, week).min(axis=0)
    sagging = totals[-week:] < 0.6 * usual - 3 * np.sqrt(np.abs(usual))
    if not sagging[-1]:
        return None
    return (
        "The last dates are low in all areas at once, as when reports are still to come. If so, give --delay DAYS or "
        "--incomplete N, or the earlier releases too."
    )
