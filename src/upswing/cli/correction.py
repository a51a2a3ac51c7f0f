"""The options of the commands that allow for reports still to come."""

from dataclasses import dataclass
from typing import Annotated, Any

from upswing.cli.options import option
from upswing.questions.nowcast.correction import Correction

_PANEL = "Late reports"
Delay = Annotated[float | None, option("The mean delay of reports, for data without versions.", "DAYS", _PANEL)]
Incomplete = Annotated[
    int | None, option("How many of the last dates are incomplete, if the delay is unknown.", "N", _PANEL)
]


@dataclass(frozen=True)
class Correcting:
    no_nowcast: Annotated[
        bool,
        option("Take the latest values as they stand, though the data have versions.", None, _PANEL, "--no-nowcast"),
    ] = False
    delay: Delay = None
    incomplete: Incomplete = None

    def __post_init__(self) -> None:
        Correction(**self.arguments)  # Refuse a wrong value before the input is read.

    @property
    def arguments(self) -> dict[str, Any]:
        return {"nowcast": not self.no_nowcast, "delay": self.delay, "incomplete": self.incomplete}
