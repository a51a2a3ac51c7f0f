"""The options of the commands that allow for reports still to come."""

from dataclasses import dataclass
from typing import Annotated, Any

from upswing.cli.options import LATE_REPORTS, option
from upswing.questions.nowcast.correction import Correction

Delay = Annotated[float | None, option("The mean delay of reports, for data without versions.", "DAYS", LATE_REPORTS)]
Incomplete = Annotated[
    int | None, option("How many of the last dates are incomplete, if the delay is unknown.", "N", LATE_REPORTS)
]


@dataclass(frozen=True)
class Correcting:
    no_nowcast: Annotated[
        bool,
        option(
            "Take the latest values as they stand, though the data have versions.", None, LATE_REPORTS, "--no-nowcast"
        ),
    ] = False
    delay: Delay = None
    incomplete: Incomplete = None

    def __post_init__(self) -> None:
        Correction(**self.arguments)  # Refuse a wrong value before the input is read.

    @property
    def arguments(self) -> dict[str, Any]:
        return {"nowcast": not self.no_nowcast, "delay": self.delay, "incomplete": self.incomplete}
