"""What `check` says of late reports: the delays that versions show."""

from dataclasses import dataclass

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, Panel
from upswing.data.quality.triangle import Triangle, pooled_areas
from upswing.reading.matching import area_labels
from upswing.support.errors import listing, plural

DESCRIBED_AGES = {Period.DAY: (1, 3, 7, 14), Period.WEEK: (0, 1, 2), Period.MONTH: (0, 1, 2)}
SETTLED_UNITS, DESCRIBED_UNITS = 4, 17  # Dates are described from the first age to the second, in weeks or months.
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
    ages = np.unique(np.maximum(DESCRIBED_AGES[panel.period], triangle.lag))
    settled = max(min(SETTLED_UNITS * panel.period.per_unit, len(triangle.release_at) // 2), int(ages[0]) + 1)
    ages, today = ages[ages < settled], np.nan_to_num(panel.new)
    then, now = np.zeros((2, len(panel.areas), len(ages)))
    for back, _, known in triangle.replay(DESCRIBED_UNITS * panel.period.per_unit, int(ages[-1]) + 1):
        dates = len(panel.dates) - 1 + triangle.lag - back - ages
        counted = ~np.isnan(known[:, ages]) & (dates >= 0) & (back + ages >= settled)
        then += np.where(counted, known[:, ages], 0)
        now += np.where(counted, today[:, dates.clip(0)], 0)
    # From the end of a week or month to the release.
    odd_days = max(int(panel.versions.releases[-1] - panel.calendar.ends(len(panel.dates) - 1 + triangle.lag)), 0)
    places = pooled_areas(panel)
    seen = now[places].sum(axis=0) > 0
    if not seen.any():
        return None
    then, now, days = then[:, seen], now[:, seen], ages[seen] * panel.step + odd_days
    overall = then[places].sum(axis=0) / now[places].sum(axis=0)
    informative = int(np.abs(overall - 0.7).argmin())  # Areas differ most visibly while a good part is still out.
    size, usual = np.maximum(now[:, informative], 1e-9), overall[informative]
    own = then[:, informative] / size
    chance = SLOW_ERRORS * np.sqrt(max(usual * (1 - usual), 0.05) / size) if panel.measure == COUNT else 0
    slow = np.flatnonzero(places & (now[:, informative] > 0) & (usual - own > np.maximum(SLOW_GAP, chance)))
    slow = slow[np.argsort(own[slow], kind="stable")]
    parts = [f"{share:.0%} {_after(int(day))}" for day, share in zip(days, overall, strict=True)]
    text = f"Known of what is now reported: {', '.join(parts)}."
    if len(slow):
        names = (f"{name} {share:.0%}" for name, share in zip(area_labels(panel.areas)[slow], own[slow], strict=True))
        text += f" Slow, against {parts[informative]}: {listing(names, 4)}."
    return Delays(
        dict(zip(days.tolist(), overall.tolist(), strict=True)), int(days[informative]), slow, own[slow], text
    )


def _after(days: int) -> str:
    return f"after {plural(days, 'day')}" if days else "at first"
