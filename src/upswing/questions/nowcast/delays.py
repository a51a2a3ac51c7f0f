"""What `check` says of late reports: the delays that versions show, and a sagging tail in data that have none."""

from dataclasses import dataclass

import numpy as np

from upswing.data.calendar import DAYS_IN_WEEK, MONTHS_IN_YEAR, Period
from upswing.data.panel import COUNT, Panel
from upswing.data.quality.triangle import Triangle, pooled_areas
from upswing.data.totals import last_values
from upswing.reading.matching import area_labels
from upswing.support.errors import listing, plural

DESCRIBED_AGES = {Period.DAY: (1, 3, 7, 14), Period.WEEK: (0, 1, 2), Period.MONTH: (0, 1, 2)}
SETTLED_UNITS, DESCRIBED_UNITS = 4, 17  # Dates are described from the first age to the second, in weeks or months.
SLOW_GAP, SLOW_ERRORS = 0.15, 4  # A slow area trails the rest by this share, and by this many standard errors.
# A tail sags if its last dates, newest first, have less than these shares of the usual, beyond this many standard
# errors. Asking it of several days passes over most holidays. They were chosen on Germany's releases, on US counties
# to June 2021 and on flu admissions to June 2025.
SAG_SHARES, SAG_ERRORS = {Period.DAY: (0.6, 0.8, 1), Period.WEEK: (0.6,), Period.MONTH: (0.5,)}, 2
SAG_UNITS, SAG_YEARS = 4, 5  # how many weeks or months are looked at, and how many years for a month's seasonal fall
# Of the areas that usually have this many cases on those dates, this part must be below this share of them.
SAG_CASES, SAG_AREAS, SAG_AREA_SHARE = 10, 0.75, 0.9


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


def _usual(new: np.ndarray, period: Period) -> np.ndarray:
    """[series, last dates]: what the dates before suggest, with half of a decline carried on and none of a rise."""
    if period is not Period.DAY:
        changes = (new[:, 1:] + 1) / (new[:, :-1] + 1)
        fall = np.sqrt(np.minimum(changes[:, -2], 1))
        if period is Period.MONTH:  # A season can end within a month, so allow the steepest fall of earlier years.
            fall = np.minimum(fall, changes[:, ::-MONTHS_IN_YEAR][:, 1:].min(axis=1, initial=1))
        return (new[:, -2] * fall)[:, np.newaxis]
    weeks = new[:, :-DAYS_IN_WEEK].reshape(len(new), -1, DAYS_IN_WEEK)
    sums = weeks.sum(axis=2, keepdims=True) + 1
    pattern = np.median(weeks / sums, axis=1)
    return pattern * sums[:, 2] * np.sqrt(np.minimum(sums[:, 2] / sums[:, 1], 1))


def sagging_tail(panel: Panel) -> str | None:
    """A sentence with the cure, if counts without versions fall away at the end in all areas at once."""
    period, span = panel.period, SAG_UNITS * panel.period.per_unit
    if panel.versions is not None or panel.measure != COUNT or len(panel.dates) < span:
        return None
    if period is Period.MONTH:
        span = min(SAG_YEARS * MONTHS_IN_YEAR + 2, len(panel.dates) - 1)
    lengths = panel.calendar.relative_lengths(panel.calendar.positions[-span:])
    new = last_values(panel.cases, span)[pooled_areas(panel)] / lengths
    new = np.fmax(new[~np.isnan(new[:, -1])], 0)  # An area with no report for the last date has a gap, not a sag.
    total = new.sum(axis=0, keepdims=True)
    usual = _usual(total, panel.period)[0]
    # The share of the usual that each last date has, newest first, at the upper end of what chance allows.
    shares = ((total[0, -len(usual) :] + SAG_ERRORS * np.sqrt(usual)) / np.maximum(usual, 1e-9))[::-1]
    limits = SAG_SHARES[panel.period]
    n_dates = len(limits)
    if usual[-1] < SAG_CASES or (shares[:n_dates] >= limits).any():
        return None
    own, own_usual = new[:, -n_dates:].sum(axis=1), _usual(new, panel.period)[:, -n_dates:].sum(axis=1)
    informative = own_usual >= SAG_CASES
    if informative.any() and (own < SAG_AREA_SHARE * own_usual)[informative].mean() < SAG_AREAS:
        return None
    where = " in all areas at once" if len(new) > 1 else ""
    return (
        f"The counts sag at the end{where}: the last {period} has "
        f"{total[0, -1] / usual[-1]:.0%} of what the {period.unit}s before suggest. Unless that is a holiday or a "
        "real fall, reports are still to come: give --delay DAYS or --incomplete N, or the report dates with "
        "--version-column."
    )
