"""`report`: the static site."""

import json
import os
from html import escape
from pathlib import Path
from typing import Unpack

from upswing.data.panel import DateLike, Panel, require_panel
from upswing.settings import Options, Settings
from upswing.site.content import report_content
from upswing.site.maps import report_map
from upswing.site.publishing import earlier_files, publish
from upswing.site.resources import asset, filled, plotly_script
from upswing.support.errors import UpswingError
from upswing.version import __version__

SCRIPTS = (
    "format.js",
    "model.js",
    "scales.js",
    "map.js",
    "summary.js",
    "search.js",
    "detail.js",
    "explorer.js",
    "record.js",
    "main.js",
)
MOST_WEEKS = 104
_SIMULATED = (
    '<p class="simulated" role="note"><strong>Simulated data.</strong> '
    "This epidemic is made up. Only the counties are real.</p>"
)
_OUTLOOK = (
    "The growth rate is the change in incidence expected over the coming week. A random forest learns it from how "
    "earlier weeks turned out in areas with like counts and surroundings, and its ranges are corrected by its recent "
    "errors. Part of the change is arithmetic: the cases that will leave the window are already known."
)


def report(
    panel: Panel,
    out: str | os.PathLike[str],
    *,
    method: str = "outlook",
    weeks: int = 8,
    boundaries: str | os.PathLike[str] | None = None,
    title: str = "Outbreak report",
    credit: str | None = None,
    as_of: DateLike | None = None,
    **options: Unpack[Options],
) -> Path:
    """Write a site that needs no server or network into the folder `out`, and return the path of its page.

    `boundaries` is a shapefile, GeoPackage, GeoJSON or TopoJSON of the areas. `credit` names the source of the counts.
    """
    settings, panel, folder = Settings(**options), require_panel(panel).as_of(as_of), Path(out)
    if not 1 <= weeks <= MOST_WEEKS:
        raise UpswingError(f"--weeks is {weeks}. Give a number from 1 to {MOST_WEEKS}.")
    areas = panel.areas.filter(panel.is_place)
    if areas.is_empty():
        raise UpswingError(
            f"{panel.source} has only totals or unassigned counts, and no area to report on. Check --area-column."
        )
    earlier_files(folder)  # Refuse a foreign folder before the work, not after it.
    mapped = report_map(panel, boundaries)
    content, unmapped = report_content(panel, method, weeks, settings) | {"map": mapped.drawing}, mapped.unmapped
    assets = {name: asset(name) for name in ("base.css", "report.css", *SCRIPTS)}
    assets |= {
        "data.js": f"const DATA = JSON.parse({json.dumps(json.dumps(content, separators=(',', ':')))});",
        "plotly.js": plotly_script(),
    }

    def page(addresses: dict[str, str], file_list: str) -> str:
        return filled(
            "report.html",
            title=escape(title + " (simulated)" * panel.simulated),
            file_list=file_list,
            base_css=addresses["base.css"],
            report_css=addresses["report.css"],
            plotly=addresses["plotly.js"],
            scripts="\n".join(f'<script defer src="{addresses[name]}"></script>' for name in ("data.js", *SCRIPTS)),
            banner=_SIMULATED * panel.simulated,
            as_of=str(panel.last_date),
            credit=escape(credit or panel.source),
            method=escape(method),
            about_method=_OUTLOOK
            if method == "outlook"
            else "The growth rate is the daily change in the logarithm of incidence.",
            window=str(panel.steps(settings.window) * panel.step),
            smoothing=f", averaged over {settings.smoothing} days" * (panel.steps(settings.smoothing) > 1),
            floor=f"{settings.min_incidence:g}",
            unmapped=f"<p>Missing from the map, but in the table: {escape('; '.join(unmapped))}.</p>" * bool(unmapped),
            shapes_credit=mapped.credit,
            version=__version__,
        )

    return publish(folder, assets, page)
