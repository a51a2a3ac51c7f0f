"""What a forecast is asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import COUNT, Panel
from upswing.data.periods import period_for
from upswing.questions.forecast.series import label_of
from upswing.questions.nowcast.correction import Correction
from upswing.support.errors import UpswingError

HUB_LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99)
COUNTY_LEVELS = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
TIERS = (5_000, 1_000, 250, 40, 10, 0)
Tiers = Sequence[float] | Sequence[Sequence[float]]
USUAL_HORIZON = {Period.DAY: 28, Period.WEEK: 4, Period.MONTH: 3}
LONGEST_HORIZON = {Period.DAY: 91, Period.WEEK: 78, Period.MONTH: 18}


@dataclass(frozen=True)
class ForecastRequest:
    target: str
    per: Period
    horizon: int  # in periods
    levels: tuple[float, ...]  # rising
    tiers: tuple[tuple[float, ...], ...] = (TIERS,)  # the autoregression's schemes, each falling to 0
    loss: str = "mse"  # and its validation loss
    correction: Correction = field(default_factory=Correction)
    auxiliary: tuple[Panel, ...] = ()  # other series to learn from

    def corrects(self, panel: Panel) -> bool:
        """Whether the panel's last dates are to be completed by a nowcast."""
        return self.correction.nowcast and (panel.versions is not None or self.correction.is_stated)

    @property
    def quantiles(self) -> np.ndarray:
        return np.array(self.levels)

    def as_options(self) -> dict[str, object]:
        """Under the names that the user knows."""
        return {
            "target": self.target,
            "per": str(self.per),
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
    per: str | None,
    horizon: int | None,
    quantiles: Sequence[float] | None,
    tiers: Tiers | None = None,
    loss: str = "mse",
    correction: Correction | None = None,
    auxiliary: tuple[Panel, ...] = (),
) -> ForecastRequest:
    """Checks the user's choices and fills in the defaults. The autoregression's own target is deaths."""
    if "autoregression" in models and panel.measure != COUNT:
        raise UpswingError(
            f"The autoregression needs counts of cases and deaths, and these are {panel.measure}s. Use --model forest."
        )
    per = panel.period.unit if per is None else period_for(panel, per)
    if auxiliary and (not {"forest", "network"} & set(models) or per is Period.DAY):
        raise UpswingError("--learn-from is for the forest, and not per day. Use --model forest and --per week.")
    target = find_target(panel, target or ("deaths" if "autoregression" in models else "cases"))
    horizon = USUAL_HORIZON[per] if horizon is None else horizon
    if not isinstance(horizon, Integral) or not 1 <= horizon <= LONGEST_HORIZON[per]:
        raise UpswingError(f"--horizon is {horizon}. Give a number of {per}s from 1 to {LONGEST_HORIZON[per]}.")
    levels = np.unique(np.array(HUB_LEVELS if quantiles is None else quantiles, float).round(9))
    if not 0 < len(levels) < 200 or not ((levels > 0) & (levels < 1)).all():
        raise UpswingError("--quantiles takes up to 199 levels above 0 and below 1, such as 0.1,0.5,0.9.")
    if loss not in ("mse", "mae"):
        raise UpswingError(f"--loss is {loss!r}. Choose mse or mae.")
    levels_given, schemes = tuple(levels.tolist()), _schemes(tiers)
    return ForecastRequest(
        target, per, int(horizon), levels_given, schemes, loss, correction or Correction(), auxiliary
    )
