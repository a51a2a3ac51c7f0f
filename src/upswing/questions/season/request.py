"""The methods of `season`, and what the user chose."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.questions.season import channels
from upswing.questions.season.exclusions import Exclusions, NamedYears
from upswing.questions.season.lines import Range
from upswing.questions.season.seasons import SeasonWeeks
from upswing.questions.season.series import FEWEST_YEARS, UnitSeries
from upswing.support.errors import UpswingError, plural, suggestion

DEFAULT, MEM, BORTMAN = "default", "mem", "bortman"


class Channel(NamedTuple):
    lines: Callable[[UnitSeries, np.ndarray], Range]
    about: str


CHANNELS = {
    "channel": Channel(channels.quartiles, "the quartiles of 5 to 7 years. About one ordinary period in four is above"),
    BORTMAN: Channel(
        channels.bortman,
        "the 95% interval of the geometric mean of 5 to 7 years. It bounds the mean, so about one ordinary period in "
        "five is above",
    ),
    "mean-2sd": Channel(channels.mean_2sd, "the mean of 5 years, and two standard deviations"),
    "c-sum": Channel(
        channels.c_sum,
        "the mean of the period and its neighbours in 5 years. Nearly half of ordinary periods are above",
    ),
}
METHODS = (DEFAULT, MEM, *CHANNELS)


@dataclass(frozen=True)
class SeasonRequest:
    """A published method replaces the lines that it defines, and the others stay the default's."""

    method: str = DEFAULT
    weeks: SeasonWeeks | None = None
    exclusions: Exclusions = field(default_factory=Exclusions)

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise UpswingError(
                f"There is no method {self.method!r}. Choose from {', '.join(METHODS)}."
                f"{suggestion(str(self.method), METHODS)}"
            )

    @property
    def needs(self) -> str:
        if self.method == MEM:
            return "mem needs 2 earlier seasons with cases"
        years = channels.FEWEST_YEARS if self.method in CHANNELS else FEWEST_YEARS
        return f"{'the default method' if self.method == DEFAULT else self.method} needs {years} earlier years"

    def check(self, panel: Panel) -> None:
        if not len(panel.calendar.unit_ends()):
            raise UpswingError(
                f"`season` compares whole weeks, and the data have {plural(len(panel.dates), 'day')}. Add more."
            )
        if self.method == BORTMAN and not has_rates(panel):
            raise UpswingError(
                "bortman works on rates, and the areas have no population. Add it with --population-column or "
                "--features, or use --method channel."
            )


def has_rates(panel: Panel) -> bool:
    return panel.measure != COUNT or panel.areas["population"].count() > 0


def season_request(method: str, season_weeks: str | tuple[int, int] | None, exclude_years: NamedYears) -> SeasonRequest:
    weeks = None if season_weeks is None else SeasonWeeks.parse(season_weeks)
    return SeasonRequest(method, weeks, Exclusions.parse(exclude_years))
