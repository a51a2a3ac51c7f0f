"""What a report is asked for."""

from collections import deque
from dataclasses import asdict, dataclass, field
from typing import cast

from upswing.questions.nowcast.correction import Correction
from upswing.questions.season.fit import SeasonFit
from upswing.questions.trend.reproduction import GenerationTime
from upswing.questions.trend.table import TREND
from upswing.settings import Options, Settings
from upswing.support.language import ENGLISH, Language


@dataclass(frozen=True)
class ReportRequest:
    method: str = TREND
    periods: int = 8  # on the slider
    settings: Settings = field(default_factory=Settings)
    correction: Correction = field(default_factory=Correction)
    rounding: int = 1  # Counts are multiples of this: the N of --suppress-below.
    strata: int = 1  # that share the site's room
    generation: GenerationTime | None = None
    language: Language = field(default_factory=lambda: Language(ENGLISH, "report"))
    # The slider's periods mostly have the same earlier years, and share what is fitted to those.
    season_fits: deque[SeasonFit] = field(default_factory=lambda: deque(maxlen=4), repr=False)

    @property
    def options(self) -> Options:
        return cast(Options, asdict(self.settings))
