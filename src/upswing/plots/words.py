"""The texts that several kinds of plot share."""

import datetime as dt
import math
import re
from typing import Any

from upswing.charts.scales import number_text
from upswing.data.calendar import GREGORIAN, Calendar, Period, as_dates
from upswing.data.panel import COUNT, SHARE
from upswing.plots.strata import Area, Stratum
from upswing.questions.forecast.series import label_of
from upswing.reading.panels.areas.entries import WHOLE_AREA
from upswing.support.language import Language, LanguageLike

_MOST_NAMED = 3


def capitalised(text: str) -> str:
    """`pH` and `mRNA` stay as they are."""
    return text[:1].upper() + text[1:] if text[:2].islower() and not text[:1].isdigit() and text[:1] != "µ" else text


def _day(number: int) -> dt.date:
    return as_dates(number).item()


class Words(Language):
    def __init__(self, language: LanguageLike) -> None:
        super().__init__(language, "plots")

    def date(self, day: dt.date, skeleton: str = "yMMMd") -> str:
        """It is kept on one line."""
        return (
            super().date(day, skeleton).replace(" ", "\N{NO-BREAK SPACE}")
            if "y" in skeleton
            else super().date(day, skeleton)
        )

    def label(self, stratum: Stratum) -> str:
        """Upswing's own labels are translated, and those of the user or the file are kept."""
        own = {
            "cases": self.gettext("cases"),
            "deaths": self.gettext("deaths"),
            "admissions": self.gettext("admissions"),
            "hospitalisations": self.gettext("hospitalisations"),
            "visits": self.gettext("visits"),
            "notifications": self.gettext("notifications"),
            "visits for ILI": self.gettext("visits for ILI"),
            "% of visits for ILI": self.gettext("percentage of visits for ILI"),
            "% of ED visits": self.gettext("percentage of emergency department visits"),
            "share": self.gettext("percentage"),
            "level": self.gettext("level"),
        }
        label = label_of(stratum.panel, stratum.request.series)
        if cause := re.fullmatch("% of ED visits for (.+)", label):
            return self.gettext("percentage of emergency department visits for {cause}", cause=cause[1])
        if label not in own and (whole := re.fullmatch("% of (.+)", label)):
            return self.gettext("percentage of {whole}", whole=whole[1])
        return own.get(label, label)

    def labels(self, strata: list[Stratum]) -> str:
        return self.listed(list(dict.fromkeys(map(self.label, strata))))

    def quantity(self, strata: list[Stratum], per: Period, as_rate: bool = False) -> str:
        """What an axis or a legend measures, with its unit."""
        label = self.labels(strata)
        if not strata[0].is_count:
            is_mean = per is not strata[0].panel.period
            return capitalised(self.gettext("{label} (weekly mean)", label=label) if is_mean else label)
        label = self.rate(label) if as_rate else label
        texts = {
            Period.DAY: self.gettext("{label} per day", label=label),
            Period.WEEK: self.gettext("{label} per week", label=label),
            Period.MONTH: self.gettext("{label} per month", label=label),
        }
        return capitalised(texts[per])

    def rate(self, label: str) -> str:
        return self.gettext("{label} per {people} people", label=label, people=self.number(100_000))

    def time_axis(self, per: Period) -> str:
        titles = {
            Period.DAY: self.gettext("Date"),
            Period.WEEK: self.gettext("Week ending"),
            Period.MONTH: self.gettext("Month"),
        }
        return titles[per]

    def area(self, area: Area) -> str:
        if area.label == WHOLE_AREA:
            return self.gettext("whole area")
        return area.label or self.gettext("all areas")

    def areas(self, areas: list[Area]) -> str:
        if len(areas) > _MOST_NAMED:
            return self.ngettext("{number} area", "{number} areas", len(areas))
        return self.listed([self.area(area) for area in areas])

    def period(self, calendar: Calendar, position: int) -> str:
        """Ethiopian months go by their Gregorian dates."""
        end = _day(int(calendar.ends(position)))
        if calendar.period is Period.DAY:
            return self.date(end)
        if calendar.period is Period.WEEK:
            return self.gettext("week ending {date}", date=self.date(end))
        if calendar.system == GREGORIAN:
            return self.date(end, "yMMMM")
        return self.gettext("month ending {date}", date=self.date(end))

    def span(self, calendars: list[Calendar]) -> str:
        """From the first day of the first period to the last day of the last."""
        own = calendars[0]
        first, last = min(int(each.starts(0)) for each in calendars), max(int(each.days[-1]) for each in calendars)
        if last - first == own.ends(0) - own.starts(0):
            return self.period(own, 0)
        skeleton = "yMMM" if own.period is Period.MONTH and own.system == GREGORIAN else "yMMMd"
        return self.gettext(
            "{first} to {last}", first=self.date(_day(first), skeleton), last=self.date(_day(last), skeleton)
        )

    def value(self, value: float, stratum: Stratum) -> str:
        """A whole count, or three digits of a share or level."""
        measure = stratum.measure
        if measure == COUNT:
            return self.number(round(value))
        return number_text(round(value, max(2 - math.floor(math.log10(abs(value) or 1)), 0)), self, measure == SHARE)

    def estimate(self, value: Any, stratum: Stratum) -> str:
        """It does not deserve more than three digits."""
        return self.value(float(f"{value:.3g}") if value >= 100 * stratum.rounding else value, stratum)

    def fewer_than(self, stratum: Stratum) -> str:
        return self.gettext("Fewer than {number}", number=self.number(stratum.rounding))

    @property
    def unreported(self) -> str:
        return self.gettext("No report")

    @property
    def incomplete(self) -> str:
        return self.gettext("Reports incomplete")

    @property
    def interval(self) -> str:
        return self.gettext("{share} interval", share=self.percent(0.95))
