"""The settings that every method and model shares."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import TypedDict

from upswing.support.errors import UpswingError

HORIZON_DAYS = 7
_RANGES = {
    "window": (1, 3_650),
    "smoothing": (1, 365),
    "lookback": (2, 36_500),
    "trees": (1, 100_000),
    "seed": (0, 2**32 - 1),
    "threads": (1, 1_024),
}


@dataclass(frozen=True)
class Settings:
    """Spans are in days. The defaults are those of the TLGRF paper and its authors' code."""

    window: int = 22
    smoothing: int = 7
    min_incidence: float = 20
    lookback: int = 400
    trees: int = 200
    seed: int = 0
    threads: int | None = None

    def __post_init__(self) -> None:
        for name, (least, most) in _RANGES.items():
            value = getattr(self, name)
            if not (isinstance(value, Integral) and least <= int(value) <= most) and (name, value) != ("threads", None):
                raise UpswingError(f"--{name} is {value}. Give a whole number from {least:,} to {most:,}.")
        if not (isinstance(self.min_incidence, Real) and 0 < self.min_incidence < 1e15):
            raise UpswingError(f"--min-incidence is {self.min_incidence}. Give a number above 0.")


class Options(TypedDict, total=False):
    """The settings as keyword arguments."""

    window: int
    smoothing: int
    min_incidence: float
    lookback: int
    trees: int
    seed: int
    threads: int | None
