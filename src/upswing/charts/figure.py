"""A figure with a title and a legend above its axes and notes below them, so that none can cover the data."""

import io
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from upswing.charts.lettering import (
    FONT,
    POINTS_IN_INCH,
    fonts_for,
    unwritable,
    width_of,
    without_font_warnings,
    wrapped,
)
from upswing.support.errors import warn
from upswing.support.figure_style import GRID, INK, MUTED

WIDTH, MARGIN = 9.0, 0.2  # inches
TITLE_SIZE, TEXT_SIZE, SMALL_SIZE = 13, 9.5, 8  # points
_LEADING, _GAP, _KEY_WIDTH = 1.35, 0.08, 0.62
_STYLE: dict[Any, Any] = {
    "font.family": FONT,
    "font.size": TEXT_SIZE,
    "text.color": INK,
    "text.parse_math": False,
    "axes.axisbelow": True,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.spines.left": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": TEXT_SIZE,
    "savefig.dpi": 200,
    "grid.color": GRID,
    "hatch.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.left": False,
    # Text stays text, which can be edited, and a file has the same bytes each time.
    "svg.fonttype": "none",
    "svg.hashsalt": "upswing",
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
}
_SETTINGS_LOCK = threading.RLock()  # Matplotlib's settings belong to the whole process.


@contextmanager
def _styled() -> Iterator[None]:
    """Whatever style the caller has set."""
    defaults = {name: own for name, own in matplotlib.rcParamsDefault.items() if name not in ("backend", "interactive")}
    with _SETTINGS_LOCK, matplotlib.rc_context(defaults | _STYLE), without_font_warnings():
        yield


class Chart(Figure):
    """A Matplotlib figure that shows in a notebook without pyplot, and whose saved text can be edited."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.legend_keys: dict[str, Any] = {}

    def savefig(self, fname: Any, **options: Any) -> None:
        with _styled():
            super().savefig(fname, **options)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue(), {"width": round(self.bbox.width)}


@contextmanager
def new_chart(width: float = WIDTH) -> Iterator[Chart]:
    """Draw inside the block, and end with `frame`. The caller's own style is back after it."""
    with _styled():
        chart = Chart(figsize=(width, width), layout="constrained")
        FigureCanvasAgg(chart)
        yield chart


def add_key(axes: Axes, label: str | None, handle: Any) -> None:
    """To the chart's legend, once for each label."""
    chart = axes.get_figure(root=True)
    if label and isinstance(chart, Chart):
        chart.legend_keys.setdefault(label, handle)


def _height(text: str, size: float) -> float:
    return (text.count("\n") + 1) * size * _LEADING / POINTS_IN_INCH + _GAP if text else 0


def _legend_columns(labels: list[str], room: float) -> int:
    """The fewest that give the fewest rows."""
    widths = [width_of(label, TEXT_SIZE) + _KEY_WIDTH for label in labels]
    for rows in range(1, len(labels)):
        columns = -(-len(labels) // rows)
        if sum(max(widths[column::columns]) for column in range(columns)) <= room:
            return columns
    return 1


def _set_fonts(chart: Chart) -> None:
    texts = chart.findobj(Text)
    for text in texts:
        text.set_fontfamily(fonts_for(text.get_text()))
    if letters := unwritable("".join(text.get_text() for text in texts)):
        warn(
            f"No font on this computer has {letters[:10]!r}, so a PNG or PDF shows boxes for them. Install one, such "
            "as Noto Sans for that script, or save as SVG."
        )


def frame(
    chart: Chart, height: float, title: str = "", subtitle: str = "", notes: Sequence[str] = (), legend_title: str = ""
) -> Chart:
    """Makes the chart tall enough for its axes to have `height` inches, between the texts."""
    width = chart.get_figwidth()
    room = width - 2 * MARGIN
    title, subtitle = wrapped(title, room, TITLE_SIZE, bold=True), wrapped(subtitle, room, TEXT_SIZE)
    footer = "\n".join(wrapped(note, room, SMALL_SIZE) for note in notes if note)
    above, below = _GAP + _height(title, TITLE_SIZE) + _height(subtitle, TEXT_SIZE), _height(footer, SMALL_SIZE) + _GAP
    legend, legend_height = None, 0.0
    if chart.legend_keys:
        labels = [wrapped(label, room / 2 - _KEY_WIDTH, TEXT_SIZE, most_lines=2) for label in chart.legend_keys]
        handles, columns = list(chart.legend_keys.values()), _legend_columns(labels, room)
        order = sorted(range(len(labels)), key=lambda key: key % columns)  # Matplotlib fills columns, and we read rows.
        legend = chart.legend(
            [handles[key] for key in order],
            [labels[key] for key in order],
            title=wrapped(legend_title, room, TEXT_SIZE),
            ncols=columns,
            loc="upper left",
            alignment="left",
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            handlelength=2.2,
            handleheight=1.1,
            handletextpad=0.6,
            columnspacing=1.6,
        )
        legend_height = legend.get_window_extent().height / chart.dpi + 1.5 * _GAP
    total = _GAP + above + legend_height + height + below
    chart.set_size_inches(width, total)
    left, top = MARGIN / width, 1 - 2 * _GAP / total
    style: dict[str, Any] = {"ha": "left", "linespacing": 1.25}
    chart.suptitle(title, x=left, y=top, va="top", size=TITLE_SIZE, weight="bold", **style)
    chart.text(left, top - _height(title, TITLE_SIZE) / total, subtitle, va="top", **style)
    chart.text(left, 1.5 * _GAP / total, footer, va="bottom", size=SMALL_SIZE, color=MUTED, **style)
    if legend:
        legend.set_bbox_to_anchor((left, 1 - (_GAP + above) / total))
    chart.set_layout_engine("constrained", rect=(left * 0.8, below / total, 1 - 1.8 * left, height / total))
    _set_fonts(chart)
    return chart
