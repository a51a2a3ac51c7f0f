"""Small multiples, and the title and notes that every plot has."""

from dataclasses import dataclass, field
from math import ceil
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from upswing.charts.figure import MARGIN, TEXT_SIZE, WIDTH, Chart, frame
from upswing.charts.lettering import wrapped
from upswing.charts.scales import date_axis, number_axis
from upswing.data.calendar import Period
from upswing.data.panel import COUNT, SHARE
from upswing.plots.strata import MOST_PANELS, Area, Stratum
from upswing.plots.words import Words, capitalised
from upswing.support.errors import UpswingError

_ALONE, _IN_GRID, _FOR_TICKS = 3.9, 2.3, 0.75  # inches


class Facet(NamedTuple):
    """One of the small multiples."""

    stratum: Stratum
    area: Area
    row: int
    title: str

    @property
    def code(self) -> str:
        return self.stratum.panel.areas["area"][self.row]


@dataclass
class Caption:
    what: str
    areas: list[Area]
    when: str
    summary: str = ""
    notes: list[str] = field(default_factory=list)
    legend_title: str = ""


def check_panels(number: int) -> None:
    if number > MOST_PANELS:
        raise UpswingError(
            f"That makes {number} charts, and {MOST_PANELS} fit a page. Give fewer with --area or --where, or try "
            "--kind heatmap."
        )


def facets_of(strata: list[Stratum], areas: list[Area], words: Words) -> list[Facet]:
    """One for each stratum in each area."""
    facets = []
    for area in areas:
        for stratum in strata:
            if (row := area.row_in(stratum)) is not None:
                names = [capitalised(words.area(area))] * (len(areas) > 1) + [stratum.name] * (len(strata) > 1)
                facets.append(Facet(stratum, area, row, " · ".join(names)))
    check_panels(len(facets))
    return facets


def grid(chart: Chart, titles: list[str], columns: int | None = None, share_y: bool = False) -> list[Axes]:
    check_panels(len(titles))
    columns = columns or (1 if len(titles) < 3 else 2 if len(titles) < 9 else 3)
    cells, every = chart.add_gridspec(ceil(len(titles) / columns), columns, hspace=0.04, wspace=0.03), list[Axes]()
    for number, title in enumerate(titles):
        axes = chart.add_subplot(cells[number], sharey=every[0] if share_y and every else None)
        room = (WIDTH - 2 * MARGIN) / columns - _FOR_TICKS
        axes.set_title(wrapped(title, room, TEXT_SIZE, bold=True, most_lines=2), weight="bold")
        every.append(axes)
    return every


def shape_of(every: list[Axes]) -> tuple[int, int]:
    """Rows and columns."""
    cell = every[0].get_subplotspec()
    assert cell is not None
    return cell.get_geometry()[:2]


def label_axes(chart: Chart, every: list[Axes], x_title: str, y_title: str) -> float:
    """Gives the height that the axes need. Several share their titles."""
    rows, columns = shape_of(every)
    height = _ALONE if len(every) == 1 else rows * _IN_GRID + 0.3
    for axes in every[-columns:]:
        axes.set_xlabel(x_title)
    for axes in every[::columns]:
        axes.set_ylabel(wrapped(y_title, height / rows - 0.6, TEXT_SIZE, most_lines=4))
    return height


def value_axes(axes: Axes, x: np.ndarray, per: Period, stratum: Stratum, words: Words, years: bool = True) -> None:
    measure = stratum.measure
    date_axis(axes, x, per, words, years)
    number_axis(axes, words, whole=measure == COUNT, percent=measure == SHARE)


def own_scales(every: list[Axes], words: Words) -> str:
    return words.gettext("Each chart has its own scale.") if len(every) > 1 else ""


def _notes(strata: list[Stratum], areas: list[Area], words: Words) -> list[str]:
    first, notes = strata[0], []
    panel, totals = first.panel, first.totals
    if (
        any((area.code or totals.whole) in totals.added for area in areas)
        and panel.measure != COUNT
        and panel.denominators is None
    ):
        notes.append(words.gettext("A total is the mean of the areas that reported, weighted by population."))
    if panel.versions is not None and not first.correction.nowcast:
        notes.append(words.gettext("Late reports are not allowed for, so the latest values may be too low."))
    if first.rounding > 1:
        notes.append(
            words.gettext(
                "For privacy, counts were first rounded down to multiples of {number}.",
                number=words.number(first.rounding),
            )
        )
    return notes


def _source_line(strata: list[Stratum], words: Words) -> str:
    first, day = strata[0], max(stratum.panel.known_on for stratum in strata)
    source = first.request.credit or (
        "" if first.panel.simulated or first.panel.source == "The frame" else first.panel.source
    )
    sentences = [
        words.gettext("Source: {source}.", source=source.removesuffix(".")) if source else "",
        words.gettext("Simulated data: the numbers are made up.") if first.panel.simulated else "",
        words.gettext("Data as of {date}. Made with Upswing.", date=words.date(day)),
        "" if words.is_english else words.gettext("The translation is model-made and unreviewed."),
    ]
    return " ".join(filter(None, sentences))


def finished(
    chart: Chart, height: float, caption: Caption, strata: list[Stratum], words: Words, of_totals: bool = True
) -> Chart:
    """Under a title of the user's, the plot's own still says what, where and when."""
    what = f"{strata[0].name} · {caption.what}" if len(strata) == 1 and strata[0].name else caption.what
    own = words.gettext("{what}: {where}, {when}", what=what, where=words.areas(caption.areas), when=caption.when)
    title, subtitle = own, caption.summary
    if strata[0].request.title:
        title, subtitle = strata[0].request.title, f"{own}. {subtitle}" if subtitle else own
    if any(stratum.panel.simulated for stratum in strata):
        title += " " + words.gettext("(simulated data)").replace(" ", "\N{NO-BREAK SPACE}")
    notes = " ".join(filter(None, [*caption.notes, *_notes(strata, caption.areas * of_totals, words)]))
    return frame(chart, height, title, subtitle, [notes, _source_line(strata, words)], caption.legend_title)
