"""Fortnights, quarters and years, which are recognised only to be refused for what they are."""

import re
from collections.abc import Sequence
from typing import NoReturn

from upswing.data.calendar import MONTHS_IN_YEAR
from upswing.reading.tables.days import YEARS
from upswing.reading.tables.month_names import is_month
from upswing.reading.tables.weeks import Week, is_season
from upswing.support.errors import UpswingError

FORTNIGHTLY = "fortnightly"
_FORMS = {
    FORTNIGHTLY: r"\d{4}biw\d\d?|bi-?week \d.*",
    "two-monthly": r"\d{6}b",
    "quarterly": r"\d{4}[-/ ]?(nov)?[qt][1-4]|[qt][1-4][-/ ]?\d{4}",
    "half-yearly": r"\d{4}(april|nov)s[12]",
}


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"\d{4}(\.0)?", text)) and int(text[:4]) in YEARS


def coarse_period(text: str) -> str | None:
    """`quarterly` or the like, for a text that names such a period."""
    if (run := re.fullmatch(r"(\w+)(?: \d{4})? (?:-|to) (\w+) \d{4}", text)) and all(map(is_month, run.groups())):
        return "for several months at a time"
    if named := next((period for period, form in _FORMS.items() if re.fullmatch(form, text)), None):
        return named
    return "yearly" if is_year(text) or is_season(text) else None


def period_of_length(days: int) -> str | None:
    lengths = {FORTNIGHTLY: (14, 16), "four-weekly": (28, 29), "quarterly": (89, 93), "yearly": (364, 371)}
    return next((period for period, (least, most) in lengths.items() if least <= days <= most), None)


def are_months(weeks: Sequence[Week]) -> bool:
    """Whether numbers such as 2022-01 stop at 12. Over several years, a few mistyped ones do not make them weeks."""
    share = sum(week.number <= MONTHS_IN_YEAR for week in weeks) / len(weeks)
    return share == 1 or (share > 0.9 and len({week.year for week in weeks}) > 1)


def are_semesters(weeks: Sequence[Week]) -> bool:
    """S stands for `semaine` and `semana`, and also for `semester`."""
    return len({week.year for week in weeks}) > 1 and all(week.mark == "s" and week.number <= 2 for week in weeks)


def refuse(place: str, period: str, example: str) -> NoReturn:
    raise UpswingError(
        f"{place} has {example!r} and the like, so the counts are {period}. Upswing needs them by day, week or "
        "month: get those from the publisher."
    )
