"""Running totals that begin again with each year or season."""

from dataclasses import replace

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.data.plan import YEAR_TO_DATE
from upswing.data.totals import carried_forward
from upswing.reading.ledger import Ledger
from upswing.support.errors import UpswingError, listing

_AREAS_EXAMINED = 50
_FEWEST_CASES = 20  # for a fall to be worth a warning


def _collapses(totals: np.ndarray, least: float = 0) -> np.ndarray:
    """The dates on which the areas that report have, together, under half of the totals that they had."""
    before = np.where(np.isnan(totals[:, 1:]), 0, carried_forward(totals)[:, :-1]).sum(axis=0)
    return 1 + np.flatnonzero((np.nansum(totals[:, 1:], axis=0) < before / 2) & (before >= least))


def _continued(totals: np.ndarray) -> np.ndarray:
    """An area may be late to begin again, so its first change from the date of a collapse on decides."""
    filled, ended = carried_forward(totals), np.zeros(totals.shape)
    areas = np.arange(len(totals))
    for date in _collapses(totals):
        last = filled[:, date - 1]
        change = date + (filled[:, date:] != last[:, np.newaxis]).argmax(axis=1)
        fell = filled[areas, change] < last
        ended[areas[fell], change[fell]] = last[fell]
    return totals + ended.cumsum(axis=1)


def _warn_of_restart(panel: Panel, ledger: Ledger) -> None:
    """A day of zeros by mistake looks the same at first, so it is left to the user."""
    totals = panel.cases[:: max(1, len(panel.cases) // _AREAS_EXAMINED)]
    for date in _collapses(totals, _FEWEST_CASES):
        sums = carried_forward(totals[:, date - 1 : date + 2]).sum(axis=0)
        if sums[-1] < sums[0]:
            ledger.warn(
                f"The running totals fall by over half on {panel.dates[date]}, which is taken as a revision. If they "
                f"begin again each year or season, give --counts {YEAR_TO_DATE}."
            )
            return


def without_restarts(panel: Panel, ledger: Ledger) -> Panel:
    possible = panel.measure == COUNT and panel.versions is None
    if YEAR_TO_DATE not in ledger.settled.get("counts", ()):
        if possible and panel.given_cumulative:
            _warn_of_restart(panel, ledger)
        return panel
    if not possible:
        raise UpswingError(
            f"--counts {YEAR_TO_DATE} is for counts without releases or denominators. Give each date's new counts."
        )
    if len(dates := _collapses(panel.cases)):
        ledger.note(f"The totals begin again on {listing(panel.dates[dates])}.")
    return replace(
        panel, cases=_continued(panel.cases), deaths=None if panel.deaths is None else _continued(panel.deaths)
    )
