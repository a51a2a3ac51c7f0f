"""All that a plot may see of each disease or other stratum, and which of its areas are drawn."""

import re
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from upswing.data.dates import DateLike
from upswing.data.gathering import for_period
from upswing.data.panel import COUNT, TOTAL, Panel, require_panel
from upswing.data.periods import measure_of, period_for
from upswing.data.strata import Panels
from upswing.plots.request import PlotRequest
from upswing.questions.nowcast.correction import Correction
from upswing.questions.nowcast.tail import incomplete_tail, warn_of_tail
from upswing.reading.matching import Matcher, area_labels
from upswing.reading.panels.areas.parents import WHOLE_NAME
from upswing.reports.suppression import check_suppression, in_periods, public_copy
from upswing.reports.totals import Totals, totalled
from upswing.support.errors import UpswingError, suggestion, warn

MOST_PANELS, _WITHOUT_TOTAL = 24, 9
_LATELY = 90  # days


@dataclass(frozen=True, eq=False)
class Stratum:
    name: str  # empty for a lone panel
    column: str  # that tells the strata apart
    panel: Panel  # with its totals. With --suppress-below, the rounded copy
    totals: Totals
    correction: Correction
    complete_to: int  # the last day that does not look incomplete, in data without versions
    lists_cases: bool  # so that there was none before the first
    request: PlotRequest

    @property
    def rounding(self) -> int:
        return int(self.request.suppress_below or 1)

    @property
    def measure(self) -> str:
        return measure_of(self.panel, self.request.series)

    @property
    def is_count(self) -> bool:
        return self.measure == COUNT

    @property
    def has_running_totals(self) -> bool:
        return self.is_count and self.panel.given_cumulative

    @property
    def arguments(self) -> dict[str, Any]:
        """For the library's functions."""
        return asdict(self.correction) | dict(self.request.options)

    @cached_property
    def matcher(self) -> Matcher:
        return Matcher(self.panel.areas)

    def row_of(self, code: str | None) -> int | None:
        return None if code is None else self.panel.areas["area"].index_of(code)


class Area(NamedTuple):
    code: str | None  # None is each stratum's whole
    label: str | None  # None for a whole that has no name of its own

    def row_in(self, stratum: Stratum) -> int | None:
        return stratum.row_of(self.code or stratum.totals.whole)


def _natural_order(name: str) -> list[Any]:
    """`5-14` comes before `15-34`, and `<1` before `1-4`."""
    parts = re.split(r"(\d+)", re.sub(r"^\s*(<|under)\s*(?=\d)", "0 ", name.casefold()))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def prepared(
    given: Panel | Panels, request: PlotRequest, correction: Correction, as_of: DateLike | None
) -> list[Stratum]:
    def known(_: str, panel: Panel) -> Panel:
        panel = for_period(require_panel(panel).as_of(as_of), request.per)
        panel.counts(request.series)
        period_for(panel, request.per or panel.period)
        is_spare = request.series == "cases" and panel.versions is None
        return replace(panel, deaths=None) if is_spare else panel  # Their totals would only take memory.

    panels = given.answers(known) if isinstance(given, Panels) else {"": known("", given)}
    if (below := request.suppress_below) is not None:
        check_suppression(below, panels)
    strata = []
    for name in sorted(panels, key=_natural_order):
        panel, tail = panels[name], incomplete_tail(panels[name], correction)
        warn_of_tail(panel, correction)
        own = (
            (*totalled(panel), correction)
            if below is None
            else (*public_copy(panel, below), in_periods(correction, panel))
        )
        column, complete_to = getattr(given, "column", ""), int(panel.days[-1 - (tail.n_dates if tail else 0)])
        lists_cases = panel.measure == COUNT and panel.plan.absent == "zero" and not panel.given_cumulative
        strata.append(Stratum(name, column, *own, complete_to, lists_cases, request))
    return strata


def label_of_row(panel: Panel, row: int) -> str | None:
    """None for our own sum of all areas, which each language has its words for."""
    own = panel.areas[row]
    if own["kind"][0] != TOTAL:
        return area_labels(own)[0]
    return None if own["name"][0] == WHOLE_NAME else own["name"][0]


def whole_of(strata: list[Stratum]) -> Area:
    """It has a name if that is the same in every stratum."""
    labels = set[str | None]()
    for stratum in strata:
        row = stratum.row_of(stratum.totals.whole)
        labels.add(None if row is None else label_of_row(stratum.panel, row))
    return Area(None, labels.pop() if len(labels) == 1 else None)


def find_area(strata: list[Stratum], text: str) -> Area:
    """A state comes before a county of the same name, which is `Texas, MO`."""
    errors = []
    for stratum in sorted(strata, key=lambda stratum: -len(stratum.panel.areas)):
        codes, row = stratum.panel.areas["area"], stratum.row_of(text)
        if row is None:
            row = stratum.row_of(stratum.totals.parents.get(stratum.matcher.parent(text) or ""))
        try:
            row = stratum.matcher.require_area(text) if row is None else row
        except UpswingError as error:
            errors.append(error)
        else:
            return Area(codes[row], label_of_row(stratum.panel, row))
    message, areas = str(errors[0]), strata[0].panel.areas
    if message.endswith("name."):  # No label was near, but a bare name or a code may be.
        message += suggestion(text, [*areas["area"], *areas["name"].drop_nulls()])
    if strata[0].rounding > 1:
        message += f" --suppress-below leaves out areas that never reach {strata[0].rounding}."
    raise UpswingError(message)


def _most_reported(strata: list[Stratum]) -> list[Area]:
    panel = max((stratum.panel for stratum in strata), key=lambda panel: len(panel.areas))
    reports = (~np.isnan(panel.values[:, -panel.steps(_LATELY) :])).sum(axis=1)
    rows = np.sort(np.argsort(-reports, kind="stable")[:_WITHOUT_TOTAL]).tolist()
    if len(rows) < len(panel.areas):
        warn(
            f"These {panel.measure}s have no total, for want of populations to weigh them by. The plot has the "
            f"{len(rows)} areas with the most recent reports. Choose others with --area, or try --kind heatmap."
        )
    return [Area(panel.areas["area"][row], label_of_row(panel, row)) for row in rows]


def chosen_areas(strata: list[Stratum]) -> list[Area]:
    """Those that were asked for, or else the whole."""
    if texts := strata[0].request.areas:
        return list(dict.fromkeys(find_area(strata, text) for text in texts))
    return [whole_of(strata)] if all(stratum.totals.whole for stratum in strata) else _most_reported(strata)


def chosen_places(strata: list[Stratum]) -> tuple[list[np.ndarray], list[Area]]:
    """For a map or heatmap: which rows of each stratum it has, and what they are called. A total means its members."""
    if not strata[0].request.areas:
        return [stratum.panel.is_place for stratum in strata], [whole_of(strata)]
    areas, chosen = chosen_areas(strata), []
    codes = [area.code for area in areas]
    for stratum in strata:
        parents = [parent for parent, code in stratum.totals.parents.items() if code in codes]
        is_named = pl.col("area").is_in(codes) | pl.col("parent").is_in(parents).fill_null(False)
        is_inside = stratum.panel.areas.select(is_named).to_series().to_numpy() | (stratum.totals.whole in codes)
        chosen.append(stratum.panel.is_place & is_inside)
    return chosen, areas
