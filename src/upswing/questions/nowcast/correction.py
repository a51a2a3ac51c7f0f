"""How the user wants late reports to be allowed for. Light enough for the command line to load."""

from dataclasses import dataclass
from numbers import Integral, Real

from upswing.support.errors import UpswingError

_LONGEST_MEAN_DELAY, _MOST_INCOMPLETE = 60, 120


@dataclass(frozen=True)
class Correction:
    """For data without versions: `delay` is the mean delay in days, and `incomplete` the number of incomplete dates."""

    nowcast: bool = True
    delay: float | None = None
    incomplete: int | None = None

    def __post_init__(self) -> None:
        delay, incomplete = self.delay, self.incomplete
        if delay is not None and not (isinstance(delay, Real) and 0 <= float(delay) <= _LONGEST_MEAN_DELAY):
            raise UpswingError(f"--delay is {delay}. Give the mean delay in days, from 0 to {_LONGEST_MEAN_DELAY}.")
        if incomplete is not None and not (
            isinstance(incomplete, Integral) and 0 <= int(incomplete) <= _MOST_INCOMPLETE
        ):
            raise UpswingError(f"--incomplete is {incomplete}. Give a number of dates from 0 to {_MOST_INCOMPLETE}.")
        if delay is not None and incomplete is not None:
            raise UpswingError("--delay and --incomplete are two ways to say the same thing. Give one of them.")
        if not self.nowcast and self.is_stated:
            raise UpswingError("--no-nowcast turns off what --delay and --incomplete ask for. Give one of them.")

    @property
    def is_stated(self) -> bool:
        """Whether the user has described the delays, which are then not learnt from versions."""
        return self.delay is not None or self.incomplete is not None
