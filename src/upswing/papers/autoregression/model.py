"""Tiers, the grid search and the ensemble (section 2.3), and the forecast that follows from them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import polars as pl

from upswing.data.calendar import Period
from upswing.data.panel import Panel
from upswing.data.quality.repair import repair
from upswing.data.totals import carried_forward
from upswing.papers.autoregression.error_bars import deflation, with_error_bars
from upswing.papers.autoregression.grids import Point, grid_for
from upswing.papers.autoregression.regressions import fit_counties, make_plan, predict_increases
from upswing.settings import Settings
from upswing.support.errors import UpswingError

VALIDATION_DAYS = 7
LONGEST_DAYS = 30
WEIGHTS = (5, 3, 2)
SERIES = ("cases", "deaths")


class Specification(NamedTuple):
    target: str
    days: int  # in one period
    horizon: int  # in periods
    tiers: tuple[tuple[float, ...], ...]
    loss: str


@dataclass(frozen=True)
class DeathTier:
    scheme: int
    least_deaths: float
    areas: np.ndarray
    points: list[Point]  # in the order of WEIGHTS
    loss: float


def greedy_ensemble(predicted: np.ndarray, actual: np.ndarray, loss: str) -> tuple[list[int], float]:
    """The best grid point, then the best to add to it, then the best third. `predicted` is [counties, points, days]."""
    chosen: list[int] = []
    blend = np.zeros(actual.shape)
    for place, weight in enumerate(WEIGHTS):
        errors = (blend[:, np.newaxis] + weight * predicted) / sum(WEIGHTS[: place + 1]) - actual[:, np.newaxis]
        losses = (errors**2 if loss == "mse" else np.abs(errors)).mean(axis=(0, 2))
        losses[chosen] = np.inf
        chosen.append(int(losses.round(9).argmin()))
        blend += weight * predicted[:, chosen[-1]]
    return chosen, float(losses[chosen[-1]])


def _blend(predicted: np.ndarray) -> np.ndarray:
    return np.average(predicted, axis=1, weights=WEIGHTS)


def running_totals(panel: Panel, settings: Settings) -> np.ndarray:
    """[areas, 2, days] of repaired cases and deaths. The last day's totals are the reported ones."""
    totals = []
    for series in SERIES:
        running = np.cumsum(repair(panel, series, settings.threads).new, axis=1, dtype=np.float64)
        reported = carried_forward(panel.counts(series))[:, -1:]
        totals.append(running + np.maximum(reported - running[:, -1:], 0))
    return np.stack(totals, axis=1)


class Autoregression:
    def __init__(self, panel: Panel, spec: Specification, settings: Settings) -> None:
        """Searches the grids. Tiers are by the deaths at the end of the validation week, as in the paper."""
        deaths = carried_forward(panel.counts("deaths"))[:, -1]
        if panel.period is not Period.DAY:
            raise UpswingError(
                f"The autoregression needs daily counts, and these are {panel.period.adjective}. Use --model forest."
            )
        if len(panel.dates) < 2 * VALIDATION_DAYS:
            raise UpswingError(
                f"The autoregression needs {2 * VALIDATION_DAYS} days of counts or more. Choose a later --as-of."
            )
        if spec.horizon * spec.days > LONGEST_DAYS:
            raise UpswingError(
                f"The autoregression reaches {LONGEST_DAYS} days ahead at most. Choose a shorter --horizon."
            )
        self.spec, self.settings, self.target = spec, settings, SERIES.index(spec.target)
        self.totals = running_totals(panel, settings)
        self.actual = np.diff(self.totals[:, self.target, -VALIDATION_DAYS - 1 :])
        self.validated = np.zeros(self.actual.shape)
        self.tiers: list[DeathTier] = []
        for scheme, bounds in enumerate(spec.tiers):
            for above, least in zip((np.inf, *bounds), bounds, strict=False):
                areas = np.flatnonzero((deaths < above) & ((deaths >= least) | (least == 0)))
                if len(areas):
                    self._search(scheme + 1, least, areas)

    def _search(self, scheme: int, least: float, areas: np.ndarray) -> None:
        points, training = grid_for(least), self.totals[areas, :, :-VALIDATION_DAYS]
        predicted = predict_increases(training, points, self.target, VALIDATION_DAYS, self.settings.threads)
        chosen, loss = greedy_ensemble(predicted, self.actual[areas], self.spec.loss)
        self.validated[areas] += _blend(predicted[:, chosen]) / len(self.spec.tiers)
        self.tiers.append(DeathTier(scheme, least, areas, [points[number] for number in chosen], loss))

    def point_forecast(self) -> np.ndarray:
        """[areas, days]: the chosen models refitted on all days, averaged over the tier schemes, and deflated."""
        days = self.spec.horizon * self.spec.days
        predicted = np.zeros((len(self.totals), days))
        for tier in self.tiers:
            own = predict_increases(self.totals[tier.areas], tier.points, self.target, days, self.settings.threads)
            predicted[tier.areas] += _blend(own) / len(self.spec.tiers)
        return predicted * deflation(days)

    def quantiles(self, levels: np.ndarray) -> np.ndarray:
        """Each day of the first week takes its own day's errors, and later days take the seventh's."""
        predicted, validated, actual = (
            daily.reshape(len(daily), -1, self.spec.days).sum(axis=2)
            for daily in (self.point_forecast(), self.validated, self.actual)
        )
        periods = np.split(predicted, np.arange(1, min(validated.shape[1], predicted.shape[1])), axis=1)
        parts = [
            with_error_bars(own, validated[:, number], (actual - validated)[:, number], levels, self.settings.seed)
            for number, own in enumerate(periods)
        ]
        return np.concatenate(parts, axis=1)

    def choices(self) -> pl.DataFrame:
        rows = []
        for tier in self.tiers:
            for weight, point in zip(WEIGHTS, tier.points, strict=True):
                row = {
                    "scheme": tier.scheme,
                    "tier": tier.least_deaths,
                    "areas": len(tier.areas),
                    "validation_loss": tier.loss,
                }
                rows.append(row | {"weight": weight / sum(WEIGHTS)} | _described(point))
        return pl.DataFrame(rows)

    def coefficients(self, area: int) -> pl.DataFrame:
        rows = []
        for tier in (tier for tier in self.tiers if area in tier.areas):
            plan = make_plan(tier.points)
            fitted = fit_counties(self.totals[[area]], plan)[0]
            for weight, regressions in zip(WEIGHTS, plan.point_regression, strict=True):
                for predicts, number in zip(SERIES, regressions, strict=True):
                    terms = plan.terms[number, : plan.n_terms[number]]
                    names = [f"{'new' if new else 'total'} {SERIES[series]}, t-{back}" for series, back, new in terms]
                    values = dict(zip(names, fitted[number], strict=False)) | {"constant": fitted[number, -1]}
                    rows += [
                        (tier.scheme, tier.least_deaths, weight / sum(WEIGHTS), predicts, *term)
                        for term in values.items()
                    ]
        return pl.DataFrame(rows, ["scheme", "tier", "weight", "predicts", "term", "coefficient"], orient="row")


def _described(point: Point) -> dict[str, object]:
    described: dict[str, object] = {"min_deaths": float(point.min_deaths)}
    for series, lags, bound in (
        ("case", point.case_lags, point.case_bound),
        ("death", point.death_lags, point.death_bound),
    ):
        described[f"{series}_model"] = ", ".join(f"{name}={value}" for name, value in lags._asdict().items() if value)
        described[f"{series}_bound"] = bound.describe()
    return described
