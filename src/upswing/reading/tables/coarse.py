"""Months, quarters and years, which are recognised only to be refused for what they are."""

import re
from collections.abc import Sequence
from typing import NoReturn

from upswing.reading.tables.days import MONTH, YEARS
from upswing.reading.tables.month_names import is_month
from upswing.reading.tables.weeks import Week, is_season
from upswing.support.errors import UpswingError

_NAMED_MONTH = [
    re.compile(form)
    for form in (rf"{MONTH}[-/.,' ]*(?:de )?\d{{4}}", rf"{MONTH}[-']\d\d", rf"\d{{4}}[-/. ]*{MONTH}\.?")
]
_NUMBERED_MONTH = re.compile(r"\d{4}[- ]?m\d{1,2}|\d{4}[年년] ?\d{1,2}[月월]")
_QUARTER = re.compile(r"\d{4}[-/ ]?[qt][1-4]|[qt][1-4][-/ ]?\d{4}")


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"\d{4}(\.0)?", text)) and int(text[:4]) in YEARS


def coarse_period(text: str) -> str | None:
    """`monthly`, `quarterly` or `yearly`, for a text that names such a period."""
    named = next(filter(None, (form.fullmatch(text) for form in _NAMED_MONTH)), None)
    if _NUMBERED_MONTH.fullmatch(text) or (named and is_month(named["month"])):
        return "monthly"
    if _QUARTER.fullmatch(text):
        return "quarterly"
    return "yearly" if is_year(text) or is_season(text) else None


def period_of_length(days: int) -> str | None:
    lengths = {"fortnightly": (14, 16), "monthly": (28, 32), "quarterly": (89, 93), "yearly": (364, 371)}
    return next((period for period, (least, most) in lengths.items() if least <= days <= most), None)


def are_months(weeks: Sequence[Week]) -> bool:
    """Whether numbers such as 2022-01 stop at 12. Over several years, a few mistyped ones do not make them weeks."""
    share = sum(week.number <= 12 for week in weeks) / len(weeks)
    return share == 1 or (share > 0.9 and len({week.year for week in weeks}) > 1)


def are_semesters(weeks: Sequence[Week]) -> bool:
    """S stands for `semaine` and `semana`, and also for `semester`."""
    return len({week.year for week in weeks}) > 1 and all(week.mark == "s" and week.number <= 2 for week in weeks)


def refuse(place: str, period: str, example: str, cure: str = "") -> NoReturn:
    raise UpswingError(
        f"{place} has {example!r} and the like, so the counts are {period}. Upswing needs daily or weekly counts: "
        f"get those from the publisher.{cure}"
    )
