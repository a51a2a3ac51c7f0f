"""What a forecast is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.questions.forecast.series import label_of
from upswing.questions.nowcast.correction import Correction
from upswing.support.errors import UpswingError

HUB_LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99)
COUNTY_LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
TIERS = (5_000, 1_000, 250, 40, 10, 0)
Tiers = Sequence[float] | Sequence[Sequence[float]]
PERIOD_DAYS = {"day": 1, "week": 7}
_MOST_DAYS = {"day": 91, "week": 364}


@dataclass(frozen=True)
class Request:
    target: str
    days: int  # in one period
    horizon: int  # in periods
    levels: tuple[float, ...]  # rising
    tiers: tuple[tuple[float, ...], ...] = (TIERS,)  # the autoregression's schemes, each falling to 0
    loss: str = "mse"  # and its validation loss
    correction: Correction = field(default_factory=Correction)
    teachers: tuple[Panel, ...] = ()  # other series to learn from

    def corrects(self, panel: Panel) -> bool:
        """Whether the panel's last dates are to be completed by a nowcast."""
        return self.correction.nowcast and (panel.versions is not None or self.correction.is_stated)

    @property
    def quantiles(self) -> np.ndarray:
        return np.array(self.levels)

    def as_options(self) -> dict[str, object]:
        """Under the names that the user knows."""
        per = "day" if self.days == 1 else "week"
        return {
            "target": self.target,
            "per": per,
            "horizon": self.horizon,
            "quantiles": self.levels,
            "tiers": self.tiers,
            "loss": self.loss,
        }


def _schemes(tiers: Tiers | None) -> tuple[tuple[float, ...], ...]:
    schemes = [TIERS] if tiers is None or not len(tiers) else [tiers] if np.isscalar(tiers[0]) else tiers
    bounds = [np.array(scheme, float) for scheme in schemes]
    if not all(np.isfinite(scheme).all() and (scheme >= 0).all() for scheme in bounds):
        raise UpswingError(f"--tiers is {tiers}. Give numbers of deaths, 0 or more, such as 5000,1000,250,40,10,0.")
    return tuple(tuple(np.union1d(scheme, [0])[::-1].tolist()) for scheme in bounds)


def find_target(panel: Panel, name: str) -> str:
    """The panel's main series is `cases` here, whatever its label. The user may give either."""
    is_label = name.casefold() == label_of(panel, "cases").casefold()
    if is_label and (name != "deaths" or panel.deaths is None):
        return "cases"
    panel.counts(name)
    return name


def make_request(
    panel: Panel,
    models: Sequence[str],
    target: str | None,
    per: str,
    horizon: int | None,
    quantiles: Sequence[float] | None,
    tiers: Tiers | None = None,
    loss: str = "mse",
    correction: Correction | None = None,
    teachers: tuple[Panel, ...] = (),
) -> Request:
    """Checks the user's choices and fills in the defaults. The autoregression's own target is deaths."""
    if "autoregression" in models and panel.measure != COUNT:
        raise UpswingError(
            f"The autoregression needs counts of cases and deaths, and these are {panel.measure}s. Use --model forest."
        )
    if teachers and ("forest" not in models or per != "week"):
        raise UpswingError("--learn-from is for weekly forecasts by the forest. Use --model forest and --per week.")
    target = find_target(panel, target or ("deaths" if "autoregression" in models else "cases"))
    if per not in PERIOD_DAYS:
        raise UpswingError(f"--per is {per!r}. Choose day or week.")
    days = PERIOD_DAYS[per]
    if days < panel.step:
        raise UpswingError("The data are weekly, so they cannot be forecast per day. Use --per week.")
    horizon = 28 // days if horizon is None else horizon
    if not isinstance(horizon, Integral) or not 1 <= horizon <= _MOST_DAYS[per] // days:
        raise UpswingError(f"--horizon is {horizon}. Give a number of {per}s from 1 to {_MOST_DAYS[per] // days}.")
    levels = np.unique(np.array(HUB_LEVELS if quantiles is None else quantiles, float).round(9))
    if not 0 < len(levels) < 200 or not ((levels > 0) & (levels < 1)).all():
        raise UpswingError("--quantiles takes up to 199 levels above 0 and below 1, such as 0.1,0.5,0.9.")
    if loss not in ("mse", "mae"):
        raise UpswingError(f"--loss is {loss!r}. Choose mse or mae.")
    levels_given, schemes = tuple(levels.tolist()), _schemes(tiers)
    return Request(target, days, int(horizon), levels_given, schemes, loss, correction or Correction(), teachers)
