"""What a plot is asked for. Light enough for the command line to check before it reads the data."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING

from upswing.data.dates import DateLike, to_date
from upswing.reading.tables.guesses import check_choice
from upswing.settings import Options
from upswing.support.errors import UpswingError
from upswing.support.files import check_writable

if TYPE_CHECKING:
    from upswing.questions.season.exclusions import NamedYears
    from upswing.reading.tables.loading import Source

KINDS = CURVE, FORECAST, RT, SEASON, MAP, HEATMAP = ("curve", "forecast", "rt", "season", "map", "heatmap")
SHOWN = RATE, VALUE, TREND, LEVEL = ("rate", "value", "trend", "level")
FORMATS = (".png", ".svg", ".pdf")
_LONGEST_TEXT = 1_000
_KINDS_OF = {
    "start": (CURVE, FORECAST, RT, MAP, HEATMAP),
    "per": (CURVE, FORECAST, HEATMAP),
    "target": (CURVE, FORECAST),
    "horizon": (FORECAST,),
    "generation_time": (RT,),
    "infection_delay": (RT,),
    "method": (SEASON,),
    "season_weeks": (SEASON,),
    "exclude_years": (SEASON,),
    "thresholds": (SEASON,),
    "show": (MAP, HEATMAP),
    "boundaries": (MAP,),
}


def check_picture(out: str | os.PathLike[str]) -> None:
    if Path(out).suffix.lower() not in FORMATS:
        raise UpswingError(f"--out is {out}. A plot's name ends in .png, .svg or .pdf.")
    check_writable("--out", Path(out))


@dataclass(frozen=True)
class PlotRequest:
    kind: str = CURVE
    areas: tuple[str, ...] = ()
    start: DateLike | None = None
    per: str | None = None
    target: str | None = None
    horizon: int | None = None
    generation_time: str | Sequence[float] | None = None
    infection_delay: float | None = None
    method: str | None = None
    season_weeks: str | tuple[int, int] | None = None
    exclude_years: "NamedYears" = None
    thresholds: "Source | None" = None
    show: str | None = None
    boundaries: str | os.PathLike[str] | None = None
    title: str | None = None
    credit: str | None = None
    suppress_below: int | None = None
    options: Options = field(default_factory=Options)

    def __post_init__(self) -> None:
        check_choice("--kind", str(self.kind), KINDS)
        for name in (own.name for own in fields(self) if getattr(self, own.name) is not None):
            if self.kind not in _KINDS_OF.get(name, KINDS):
                flag, kinds = name.replace("_", "-"), " or ".join(_KINDS_OF[name])
                raise UpswingError(f"--{flag} is for --kind {kinds}, and this is {self.kind}. Change one of them.")
        check_choice("--show", self.show, SHOWN if self.kind == MAP else (RATE, VALUE))
        for name, text in (("title", self.title), ("credit", self.credit)):
            if text is not None and not (isinstance(text, str) and len(text) <= _LONGEST_TEXT):
                raise UpswingError(f"--{name} does not fit a plot. Give a text of up to {_LONGEST_TEXT:,} characters.")
        if self.start is not None:
            to_date(self.start, "start")
            if self.show in (TREND, LEVEL):
                raise UpswingError(f"--show {self.show} is about the last date. Leave out --start, or give --as-of.")
        if self.suppress_below is not None and self.per == "day":
            raise UpswingError("--suppress-below publishes whole weeks or months. Leave out --per day.")

    @property
    def series(self) -> str:
        return self.target or "cases"
