"""A panel as it is expected to end up, for the commands that must not read late reports as a decline."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import gammainc

from upswing.data.panel import SHARE, Panel, running_totals
from upswing.nowcasting.correction import Correction
from upswing.nowcasting.credibility import LEVEL_AGES_DAYS, expected_final
from upswing.nowcasting.history import Estimate, History, learn, unit_of
from upswing.quality.triangle import Triangle
from upswing.settings import Settings

__all__ = ["Completed", "Correction", "completed"]
FEW_RELEASES = 4


@dataclass(frozen=True, eq=False)
class Completed:
    panel: Panel  # the expected final values, without versions. Gaps stay gaps
    known_share: np.ndarray  # [areas, dates]: the part of the final count that is expected to be in; 1 where complete
    flags: dict[str, np.ndarray] = field(default_factory=dict)  # name -> [areas] of bool
    _spread: Callable[[int], np.ndarray] | None = None

    def log_spread(self, n_dates: int) -> np.ndarray:
        """[areas]: the standard deviation of the log of the final sum over the last `n_dates`."""
        return np.zeros(len(self.panel.areas)) if self._spread is None else self._spread(n_dates)


def _history(panel: Panel, series: str, values: np.ndarray, correction: Correction) -> History:
    if panel.versions is not None and not correction.is_stated:
        return learn(Triangle(panel, panel.versions, series))
    unit = unit_of(panel)
    reported = values[:, ::-1][:, : 3 * panel.steps(LEVEL_AGES_DAYS)] / unit
    ages = np.arange(reported.shape[1])
    if correction.delay:
        known = gammainc(2, 2 * (ages + 0.5) * panel.step / correction.delay)
    else:
        known = np.where(ages < (correction.incomplete or 0), 0.01, 1)
    known = np.broadcast_to(known, reported.shape)
    final = expected_final(reported, known, panel.step)
    return History({0: Estimate(reported, final, known, (1 - known) * final)}, 0, unit, np.zeros((1, 1), bool), 99)


def completed(panel: Panel, settings: Settings, correction: Correction) -> Completed:
    if not correction.nowcast or (panel.versions is None and not correction.is_stated):
        plain = panel if panel.versions is None else replace(panel, versions=None)
        return Completed(plain, np.broadcast_to(1.0, panel.cases.shape))
    series = {"cases": panel.new, "denominators": panel.denominators}
    if panel.deaths is not None:
        series["deaths"] = replace(panel, cases=panel.deaths).new
    finals, known = {}, np.ones(panel.cases.shape)
    for name, values in reversed(series.items()):
        if values is not None:
            history = _history(panel, name, values, correction)
            now, finals[name] = history.estimates[0], values.copy()
            recent = finals[name][:, ::-1][:, : max(now.final.shape[1] - history.lag, 0)]
            ages = slice(history.lag, history.lag + recent.shape[1])
            recent += np.nan_to_num(now.final - now.reported)[:, ages] * history.unit
    known[:, ::-1][:, : recent.shape[1]] = np.minimum(now.known[:, ages], 1)
    if panel.measure == SHARE:
        finals["cases"] = np.minimum(finals["cases"], finals.get("denominators", panel.whole))

    def spread(n_dates: int) -> np.ndarray:
        unsettled, final = (each[:, ages][:, :n_dates].sum(axis=1) for each in (now.unsettled, now.final))
        return np.sqrt(unsettled + (0.25 * unsettled) ** 2) / (np.abs(final) + 1)

    whole = replace(
        panel,
        cases=running_totals(finals["cases"]),
        deaths=running_totals(finals["deaths"]) if "deaths" in finals else None,
        denominators=finals.get("denominators"),
        versions=None,
    )
    few = np.full(len(panel.areas), history.releases < FEW_RELEASES)
    return Completed(whole, known, {"nowcast": known[:, -1] < 0.98, "few releases": few}, spread)
