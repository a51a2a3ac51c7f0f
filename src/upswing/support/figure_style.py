"""The look of every Matplotlib figure. Matplotlib is slow to load, so it is imported only to draw."""

import io
import re
import warnings
import zlib
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, and ColorBrewer's from blue to red: colour-blind readers can tell them apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
DIVERGING = ("#2166ac", "#92c5de", "#e8e6e1", "#f4a582", "#b2182b")
INK, MUTED, BAND, GRID = "#1c232b", "#566170", "#bfd6ea", "#e6e9ed"
_DASHES = ("-", (0, (5, 1.5)), (0, (1.5, 1)), (0, (5, 1.5, 1.5, 1.5)))
_MARKERS = "os^DvP"
_WIDTH = 9  # inches


def series_style(number: int, **changes: Any) -> dict[str, Any]:
    """Series differ in more than colour, so that they survive a black and white printer."""
    colour, dashes, marker = (choices[number % len(choices)] for choices in (COLOURS, _DASHES, _MARKERS))
    return {"color": colour, "linestyle": dashes, "marker": marker, "linewidth": 1.5, "markersize": 4} | changes


def literal(text: object) -> str:
    """Text from a file, in which Matplotlib is not to find mathematics."""
    return str(text).replace("$", r"\$")


def new_axes(x_title: str = "", y_title: str = "", height: float = 3.4) -> "Axes":
    """On a figure of its own, which pyplot does not know of."""
    from matplotlib.figure import Figure

    axes = Figure(figsize=(_WIDTH, height), layout="constrained").add_subplot()
    axes.set(xlabel=literal(x_title), ylabel=literal(y_title), axisbelow=True)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(MUTED)
    axes.tick_params(which="both", colors=MUTED, labelsize=9, left=False)
    axes.grid(color=GRID)
    return axes


def date_ticks(axes: "Axes") -> None:
    from matplotlib.dates import AutoDateFormatter, AutoDateLocator

    locator = AutoDateLocator(minticks=2, maxticks=7, interval_multiples=False)  # else the 29th meets the 1st
    formatter = AutoDateFormatter(locator, defaultfmt="%Y")
    formatter.scaled = {1: "%d %b %Y", 30: "%b %Y"}  # by the most days between ticks
    axes.xaxis.set(major_locator=locator, major_formatter=formatter)


def inline_svg(axes: "Axes", description: str) -> str:
    """The figure, with its legend beside it, as an HTML element. `description` is its text alternative."""
    from matplotlib import rc_context

    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9, handlelength=3)
    figure, text = axes.get_figure(root=True), io.StringIO()
    assert figure is not None
    # Text stays text, so the browser's fonts supply the scripts that Matplotlib's lacks.
    style = {"svg.fonttype": "none", "svg.hashsalt": str(zlib.crc32(description.encode()))}
    with rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(text, format="svg", dpi=160, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = re.sub(r'<g id="[^"]*"', "<g", text.getvalue().partition("<svg")[2])  # Each figure has the same ids.
    return f'<svg role="img" aria-label="{escape(description)}"{svg}'
