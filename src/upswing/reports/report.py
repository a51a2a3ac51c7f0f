"""`report`: the static site."""

import json
import os
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any, Unpack

from upswing.data.calendar import Period
from upswing.data.dates import DateLike
from upswing.data.panel import Panel, require_panel
from upswing.data.strata import Panels
from upswing.papers.growth.registry import find_method
from upswing.questions.nowcast.correction import Correction
from upswing.questions.nowcast.tail import warn_of_tail
from upswing.questions.rank.words import FLAG_MEANINGS
from upswing.questions.trend.table import TREND
from upswing.reports.content import report_content
from upswing.reports.maps import report_map, with_every_area
from upswing.reports.periods import long_stopped
from upswing.reports.publishing import earlier_files, publish
from upswing.reports.request import ReportRequest
from upswing.reports.resources import asset, filled
from upswing.reports.suppression import check_suppression, in_periods, public_copy
from upswing.reports.timeline import period_description
from upswing.reports.totals import Totals, totalled
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError, listing, warn
from upswing.version import __version__

STYLES = ("base.css", "graphics.css", "report.css", "print.css")
SCRIPTS = (
    *("texts.js", "format.js", "dates.js", "model.js", "view.js", "units.js", "scales.js", "holidays.js", "words.js"),
    *("season.js", "series.js", "plot.js", "chart.js", "colourings.js", "map.js"),
    *("profile.js", "summary.js", "priorities.js", "unusual.js", "overview.js", "record.js"),
    *("search.js", "download.js", "explorer.js", "main.js"),
)
MOST_PERIODS = 104
_MOST_BYTES = 15e6  # about what an e-mail can carry
_MOST_UNMAPPED = 12  # named on the page
_SIMULATED = (
    '<p class="simulated" role="note"><strong>Simulated data.</strong> '
    "These cases are made up. Only the counties are real.</p>"
)


class _Untitled(str):
    """The released default of `title`, told apart from the same words given by the user."""


_UNTITLED = _Untitled("Outbreak report")
_TITLES = {Period.WEEK: "Weekly surveillance report", Period.MONTH: "Monthly surveillance report"}


def _about_method(method: str, panel: Panel, settings: Settings) -> str:
    """Of the papers' methods. The page has its own words for the trend."""
    if method == TREND:
        return ""
    smoothing = f", averaged over {settings.smoothing} days" if panel.steps(settings.smoothing) > 1 else ""
    growth = (
        "the change in incidence that a random forest expects over the coming week"
        if method == "outlook"
        else "the daily change in the logarithm of incidence"
    )
    return (
        f"The method is {method}. Its trend is {growth}. Incidence is the sum of the last "
        f"{panel.steps(settings.window) * panel.step} days{smoothing}, so it turns later than the weekly figure. An "
        f"area is estimated when its incidence is at least {settings.min_incidence:g}."
    )


def _as_of(panel: Panel, as_of: DateLike | None) -> Panel:
    panel = require_panel(panel).as_of(as_of)
    if not panel.is_place.any():
        raise UpswingError(
            f"{panel.source} has only totals or unassigned counts, and no area to report on. Check --area-column."
        )
    return panel


def _prepared(panel: Panel, request: ReportRequest) -> tuple[Panel, Totals, ReportRequest]:
    """All that the report may see of a panel."""
    if request.rounding == 1:
        return *totalled(panel), request
    warn_of_tail(panel, request.correction)  # The copy lacks the days that would show it.
    return *public_copy(panel, request.rounding), replace(request, correction=in_periods(request.correction, panel))


def _write(folder: Path, content: dict[str, Any], **fields: str) -> Path:
    assets = {name: asset(name) for name in (*STYLES, *SCRIPTS)}
    assets["data.js"] = f"const DATA = JSON.parse({json.dumps(json.dumps(content, separators=(',', ':')))});"
    if (size := sum(map(len, assets.values()))) > _MOST_BYTES:
        warn(f"The site takes {size / 1e6:.0f} MB, and will be slow to open. Give fewer --weeks, or --where.")

    def page(addresses: dict[str, str], file_list: str) -> str:
        return filled(
            "report.html",
            file_list=file_list,
            styles="\n".join(f'<link rel="stylesheet" href="{addresses[name]}">' for name in STYLES),
            scripts="\n".join(f'<script defer src="{addresses[name]}"></script>' for name in ("data.js", *SCRIPTS)),
            banner=_SIMULATED if content["simulated"] else "",
            version=__version__,
            **{name: escape(text) for name, text in fields.items()},
        )

    return publish(folder, assets, page)


def report(
    panel: Panel | Panels,
    out: str | os.PathLike[str],
    *,
    method: str = TREND,
    weeks: int = 8,
    boundaries: str | os.PathLike[str] | None = None,
    title: str | None = _UNTITLED,
    credit: str | None = None,
    as_of: DateLike | None = None,
    suppress_below: int | None = None,
    nowcast: bool = True,
    delay: float | None = None,
    incomplete: int | None = None,
    **options: Unpack[Options],
) -> Path:
    """Write a site that needs no server or network into the folder `out`, and return the path of its page.

    `Panels` give one site for all their diseases. `boundaries` is a shapefile, GeoPackage, GeoJSON or TopoJSON of the
    areas, and `credit` names the source of the data. `weeks` counts the slider's weeks, or on monthly data its months.
    With `suppress_below`, the site is made from weekly or monthly counts that are rounded down to multiples of that
    number. `nowcast`, `delay` and `incomplete` are as for `trend`. Without a `title` it is a weekly or monthly
    surveillance report.
    """
    settings, correction, folder = Settings(**options), Correction(nowcast, delay, incomplete), Path(out)
    if not 1 <= weeks <= MOST_PERIODS:
        raise UpswingError(f"--weeks is {weeks}. Give a number from 1 to {MOST_PERIODS}.")
    panels = (
        panel.answers(lambda _, one: _as_of(one, as_of)) if isinstance(panel, Panels) else {"": _as_of(panel, as_of)}
    )
    if len({one.period.unit for one in panels.values()}) > 1:
        raise UpswingError("A report is in weeks or in months, and these data have both. Make one for each.")
    if method != TREND:
        find_method(method, next(iter(panels.values())))
    if suppress_below is not None:
        check_suppression(suppress_below, panels)
    earlier_files(folder)  # Refuse a foreign folder before the work, not after it.
    request = ReportRequest(method, weeks, settings, correction, int(suppress_below or 1), len(panels))
    prepared = {name: _prepared(one, request) for name, one in panels.items()}
    visible = [one for one, _, _ in prepared.values()]
    stopped = long_stopped(visible, weeks)
    mapped = report_map(with_every_area(visible), boundaries, stopped)
    missing = listing((label.replace(",", "") for label in mapped.unmapped), _MOST_UNMAPPED)
    content = {
        "method": method,
        "period": period_description(visible[0]),
        "rounding": request.rounding,
        "simulated": visible[0].simulated,
        "stratum": panel.column if isinstance(panel, Panels) else None,
        "flagMeanings": FLAG_MEANINGS,
        "stopped": sorted(stopped),
        "map": mapped.drawing,
        "reports": [report_content(*own) | {"name": name} for name, own in prepared.items()],
    }
    if title is None or title is _UNTITLED:
        title = _TITLES[visible[0].period.unit]
    return _write(
        folder,
        content,
        title=f"{title} (simulated)" if visible[0].simulated else title,
        as_of=str(max(one.last_date for one in visible)),
        credit=credit or visible[0].source or "not named",
        about_method=_about_method(method, visible[0], settings),
        unmapped=f"Missing from the map, but in the table: {missing}." if mapped.unmapped else "",
        shapes_credit=mapped.credit,
    )
