"""Which round a hub has open, and which of its targets a series is of."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from upswing.data.calendar import Calendar, Period, as_dates, later
from upswing.data.dates import day_number
from upswing.data.panel import Panel
from upswing.data.periods import measure_of
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.forecast.series import label_of
from upswing.reading.side.hub_locations import Locator
from upswing.reading.side.hub_tasks import Hub, HubTask, hub_folder
from upswing.reading.side.target_names import Subject, subject_of
from upswing.support.errors import UpswingError, listing, warn

_LONGEST_WAIT = 3  # weeks from the end of the data to the round


class NoTarget(UpswingError):
    """A series that is sound, but not one that the hub asks about. Among others it is left out."""


@dataclass(frozen=True)
class Series:
    panel: Panel  # cut to whole weeks
    request: ForecastRequest
    known_on: dt.date
    stratum: str = ""

    @property
    def name(self) -> str:
        return self.stratum or self.panel.source or label_of(self.panel, self.request.target)

    @cached_property
    def subject(self) -> Subject:
        return subject_of(self.panel, self.request.target, self.stratum)

    @property
    def weeks(self) -> Calendar:
        """Position 0 is the last week of the data, so that positions are the forecast's horizons."""
        return Calendar(Period.WEEK, int(self.panel.days[-1]), 1)

    def weeks_to(self, date: dt.date) -> int:
        return int(self.weeks.holding(day_number(date)))

    def locations(self, task: HubTask) -> dict[str, str]:
        """The hub's location for each area that it has."""
        if "location" not in task.columns and len(self.panel.areas) == 1:
            return {self.panel.areas["area"][0]: ""}
        found = Locator(self.panel).areas(task.choices("location").allowed)
        return {area: location for location, area in found.items()}


def open_round(tasks: Sequence[HubTask], series: Sequence[Series]) -> dt.date:
    """The first round that follows all of the data, and had not passed when they came."""
    dates = sorted({date for task in tasks for date in task.choices(task.round_column).allowed})
    known_on, ends = max(own.known_on for own in series), sorted(own.panel.last_date for own in series)
    for weeks in range(1, _LONGEST_WAIT + 1):
        date = as_dates(later(day_number(ends[0]), weeks, Period.WEEK)).item()
        if date >= known_on and date > ends[-1] and str(date) in dates:
            if weeks > 1:
                warn(f"The data end on {ends[0]}, {weeks} weeks before the hub's next round, that of {date}.")
            return date
    raise UpswingError(
        f"The hub has no round 1 to {_LONGEST_WAIT} whole weeks after {' and '.join(map(str, dict.fromkeys(ends)))}, "
        f"where the data end. Its rounds run from {min(dates, default='')} to {max(dates, default='')}. Give newer "
        "data or the hub's newer tasks.json, or choose an earlier round with --as-of."
    )


def targets_of(tasks: Sequence[HubTask]) -> str:
    return listing(dict.fromkeys(repr(task.target) for task in tasks))


def fitting(tasks: Sequence[HubTask], series: Series, is_named: bool) -> list[HubTask]:
    """Those with the series' measure, disease, outcome and areas. A target that the user named is taken on trust."""
    panel, measure = series.panel, measure_of(series.panel, series.request.target)
    measured = [task for task in tasks if task.units.measure in (None, measure)]
    if not measured:
        wanted = listing(dict.fromkeys(f"{task.units.measure}s for {task.target!r}" for task in tasks))
        raise NoTarget(
            f"The hub wants {wanted}, and the data are {measure}s. Give the hub's own target data, or correct the "
            "reading with --measure."
        )
    alike = [task for task in measured if is_named or not series.subject.differs_from(task.subject)]
    if not alike:
        raise NoTarget(
            f"The data are of {series.subject}, and the hub asks for {targets_of(measured)}. Give the hub's own target "
            "data. If these are what it asks for, say so with --target-name."
        )
    placed = [task for task in alike if series.locations(task)]
    if not placed:
        raise NoTarget(
            f"None of the areas ({listing(panel.areas['area'], 3)}) is among the hub's locations "
            f"({listing(alike[0].choices('location').allowed, 3)}). Name the column of its codes with --area-column."
        )
    wanted_of = [(task.kind, task.output_type, area) for task in placed for area in series.locations(task)]
    if len(set(wanted_of)) < len(wanted_of):
        raise UpswingError(
            f"The {label_of(panel, series.request.target)} could be the hub's {targets_of(placed)}. Choose one with "
            "--target-name."
        )
    return placed


def warn_of_doubtful_subject(hub: Hub, series: Series, task: HubTask, is_named: bool) -> None:
    sources = series.panel.plan.sources or ()
    is_hubs_own = hub.folder is not None and any(hub_folder(source) == hub.folder for source in sources)
    if series.subject.differs_from(task.subject):
        warn(f"The data seem to be of {series.subject}, and are written as {task.target!r}. Check --target-name.")
    elif series.subject.says_less_than(task.subject) and not is_named and not is_hubs_own:
        warn(f"The data are written as {task.target!r}, and do not say that they are of {task.subject}. Check that.")
