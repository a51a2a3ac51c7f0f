"""Every detector by name. Each takes a `Observations` and a `Criteria`, and gives a `Verdict`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from upswing.data.calendar import Period
from upswing.data.panel import Panel
from upswing.questions.alarms.adaptive.detector import adaptive
from upswing.questions.alarms.ears import C3_EARLIER, GUARD, ears
from upswing.questions.alarms.farrington import farrington
from upswing.questions.alarms.series import Observations, are_counts
from upswing.questions.alarms.verdict import Criteria, Verdict
from upswing.support.errors import UpswingError, suggestion

DEFAULT = "adaptive"


@dataclass(frozen=True)
class Detector:
    judge: Callable[[Observations, Criteria], Verdict]
    paper: str
    defaults: str
    needs: str  # of history, in words
    least: int = 0  # cases for an alarm, unless the user says otherwise
    summed_counts_only: bool = False  # by week or month
    skips_backlogs: bool = False  # The published methods are left as they were published.


_FRICKER = "Fricker, Hegler and Dunfee (2008)"
DETECTORS = {
    DEFAULT: Detector(
        adaptive,
        "Upswing's own, on the dynamic models of West, Harrison and Migon (1985)",
        "trend, season and weekday, without past outbreaks; three weeks of evidence; at least 2 cases",
        "2 earlier weeks or months, or for a share or level 4 that are above 0",
        least=2,
        skips_backlogs=True,
    ),
    "farrington": Detector(
        farrington,
        "Noufaily et al. (2013)",
        "5 years less the last half year, 10 periods and windows of 7 weeks (or 4 and 3 months), outliers above 2.58, "
        "negative binomial limit",
        "2 years and 3 weeks, or 25 months",
        summed_counts_only=True,
    ),
    "ears-c1": Detector(partial(ears, guard=0), _FRICKER, "the 7 dates before", "7 earlier dates without a gap"),
    "ears-c2": Detector(
        partial(ears, guard=GUARD), _FRICKER, "7 dates that end 3 before", "9 earlier dates without a gap"
    ),
    "ears-c3": Detector(
        partial(ears, guard=GUARD, earlier=C3_EARLIER),
        _FRICKER,
        "C2, with the excess of the 2 dates before",
        "11 earlier dates without a gap",
    ),
}


def suits(detector: Detector, panel: Panel) -> bool:
    return not detector.summed_counts_only or (panel.period is not Period.DAY and are_counts(panel))


def find_detector(name: str, panel: Panel | None = None) -> Detector:
    """With a panel, it must suit that panel."""
    if name not in DETECTORS:
        raise UpswingError(
            f"There is no method {name!r} for alarms. Choose from {', '.join(DETECTORS)}.{suggestion(name, DETECTORS)}"
        )
    if panel is None or suits(DETECTORS[name], panel):
        return DETECTORS[name]
    if are_counts(panel):
        raise UpswingError(
            f"{name} is for weekly or monthly counts, and these are daily. Add --weekly, or use --method {DEFAULT}."
        )
    raise UpswingError(
        f"{name} is for counts, and each of these values is a {panel.measure}. Give the counts with "
        f"--denominator-column, or use --method {DEFAULT}."
    )
