"""Our own HTML, CSS and JavaScript."""

import json
from importlib.resources import files
from typing import Any

STYLES = ("base.css", "graphics.css", "report.css", "print.css")
# These turn DATA into words and need no browser. Those in page/ make elements of the words.
WORD_SCRIPTS = (
    *("language.js", "terms.js", "parts.js", "dates.js", "model.js", "units.js", "scales.js", "holidays.js"),
    *("words.js", "change.js", "forecast.js", "season.js", "series.js", "colourings.js", "profile.js", "summary.js"),
    *("priorities.js", "unusual.js", "columns.js", "record.js", "about.js", "overview.js", "lines.js"),
    "brief.js",
)
PAGE_SCRIPTS = tuple(
    f"page/{name}.js"
    for name in (
        *("elements", "view", "plot", "chart", "map", "sections", "switch"),
        *("search", "download", "image", "explorer", "main"),
    )
)


def asset(name: str) -> str:
    return files(__package__).joinpath("assets", *name.split("/")).read_text(encoding="utf-8")


def data_script(content: dict[str, Any]) -> str:
    return f"const DATA = JSON.parse({json.dumps(json.dumps(content, separators=(',', ':')))});"


def brief_script(content: dict[str, Any]) -> str:
    """For any JavaScript engine. Its value is the JSON of all that the brief says: see brief.js."""
    return "\n".join([data_script(content), *map(asset, WORD_SCRIPTS), "JSON.stringify(brief());"])
