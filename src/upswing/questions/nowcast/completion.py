"""A panel as it is expected to end up, for the commands that must not read late reports as a decline."""

from dataclasses import dataclass, field, replace

import numpy as np

from upswing.data.panel import COUNT, SHARE, Panel
from upswing.data.quality.triangle import Triangle, series_values
from upswing.data.totals import running_totals
from upswing.questions.nowcast.correction import Correction
from upswing.questions.nowcast.errors import Uncertainty
from upswing.questions.nowcast.history import History, learn
from upswing.questions.nowcast.stated import stated
from upswing.questions.nowcast.tail import Tail, carried_on, incomplete_tail
from upswing.settings import Settings
from upswing.support.arrays import ratio

__all__ = ["Completed", "Correction", "completed"]
NOWCAST, FEW_RELEASES, INCOMPLETE = "nowcast", "few releases", "incomplete"
_CARRIED_ON_SPREAD = 0.25  # of the log of a value that is expected from the dates before alone
NOTABLE_SHARE = 0.02  # An area is flagged if more of its last date than this is expected to change.


@dataclass(frozen=True, eq=False)
class Completed:
    panel: Panel  # the expected final values, without versions. Gaps stay gaps
    known_share: np.ndarray  # [areas, dates]: the part of the final count that is expected to be in; 1 where complete
    flags: dict[str, np.ndarray] = field(default_factory=dict)  # name -> [areas] of bool
    _histories: dict[str, History] = field(default_factory=dict, repr=False)
    tail: Tail | None = None  # last dates whose values are only carried on from those before

    def log_spread(self, n_dates: int, target: str = "cases") -> np.ndarray:
        """[areas]: the standard deviation of the log of the final sum over the last `n_dates`."""
        if self.tail and self.panel.measure == COUNT:
            return np.full(len(self.panel.areas), _CARRIED_ON_SPREAD * min(self.tail.n_dates / n_dates, 1))
        if target not in self._histories:
            return np.zeros(len(self.panel.areas))
        history, n_dates = self._histories[target], min(n_dates, len(self.panel.dates))
        n_open = min(n_dates, history.estimates[0].final.shape[1] - history.lag)
        spread = Uncertainty.of(history, n_open, 1).log_spread()[:, 0]
        if n_open == n_dates:
            return spread
        sizes = np.abs(series_values(self.panel, target)[:, -n_dates:]) / history.scale
        return spread * (np.nansum(sizes[:, -n_open:], axis=1) + 1) / (np.nansum(sizes, axis=1) + 1)


def _by_date(by_age: np.ndarray, history: History, n_dates: int, otherwise: float) -> np.ndarray:
    recent = by_age[:, history.lag :][:, :n_dates]
    return np.pad(recent[:, ::-1].astype(float), ((0, 0), (n_dates - recent.shape[1], 0)), constant_values=otherwise)


def _final(values: np.ndarray, history: History) -> np.ndarray:
    today = history.estimates[0]
    to_come = np.where(today.known == 1, 0, np.nan_to_num(today.final - today.reported))
    return values + history.scale * _by_date(to_come, history, values.shape[1], 0)


def _with_tail_carried_on(panel: Panel, tail: Tail) -> Completed:
    """A count is never lowered, and a share or level, which few reports do not make low, stays as it is."""
    last, known, grids = slice(-tail.n_dates, None), np.ones(panel.cases.shape), {}
    for target in ("cases", "deaths")[: (panel.measure == COUNT) * (1 + (panel.deaths is not None))]:
        new, grids[target] = series_values(panel, target), panel.counts(target).copy()
        to_come = np.fmax(carried_on(panel, new, tail.n_dates) - new[:, last], 0)
        grids[target][:, last] += to_come.cumsum(axis=1)
        if target == "cases":
            known[:, last] = 1 - ratio(to_come, to_come + np.fmax(new[:, last], 0))
    whole = replace(panel, cases=grids.get("cases", panel.cases), deaths=grids.get("deaths", panel.deaths))
    return Completed(whole, known, {INCOMPLETE: ~np.isnan(panel.cases[:, last]).all(axis=1)}, tail=tail)


def completed(panel: Panel, settings: Settings, correction: Correction) -> Completed:
    """The user's word on the delays overrules the versions. With neither, only a plainly incomplete tail is mended."""
    if tail := incomplete_tail(panel, correction):
        return _with_tail_carried_on(panel, tail)
    versions = panel.versions
    if not correction.nowcast or (versions is None and not correction.is_stated):
        plain = panel if versions is None else replace(panel, versions=None)
        return Completed(plain, np.broadcast_to(1.0, panel.cases.shape))
    histories = {
        target: stated(panel, target, correction)
        if versions is None or correction.is_stated
        else learn(Triangle(panel, versions, target))
        for target in (("cases",) if panel.deaths is None else ("cases", "deaths"))
    }
    finals = {target: _final(series_values(panel, target), history) for target, history in histories.items()}
    history, denominators = histories["cases"], panel.denominators
    if history.denominators and denominators is not None:
        denominators = _final(denominators, history.denominators)
    if panel.measure == SHARE:
        most = np.fmax(panel.whole if denominators is None else denominators, panel.new)
        finals["cases"] = np.minimum(finals["cases"], most)
    whole = replace(
        panel,
        cases=running_totals(finals["cases"]),
        deaths=running_totals(finals["deaths"]) if "deaths" in finals else None,
        denominators=denominators,
        versions=None,
    )
    today = history.estimates[0]
    known = np.where(np.isnan(today.reported), 1, today.known)
    flags = {
        NOWCAST: np.abs(1 - known[:, history.lag]) > NOTABLE_SHARE,
        FEW_RELEASES: np.full(len(panel.areas), history.has_few_releases),
    }
    return Completed(whole, _by_date(known.clip(0, 1), history, len(panel.dates), 1), flags, histories)
