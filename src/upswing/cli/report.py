from pathlib import Path
from typing import Annotated

import upswing
from upswing.cli.options import Counts, Input, Method, Tuning, grouped, option
from upswing.cli.output import emit


@grouped
def report(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    out: Annotated[Path, option("The folder for the site.", "FOLDER")] = Path("upswing-report"),
    method: Method = "outlook",
    weeks: Annotated[int, option("Weeks on the slider.", "N")] = 8,
    boundaries: Annotated[
        Path | None, option("The areas' shapes: shapefile, zip, GeoPackage, GeoJSON or TopoJSON.", "FILE")
    ] = None,
    title: Annotated[str, option("The page's title.", "TEXT")] = "Outbreak report",
    credit: Annotated[str | None, option("The source of the counts, as the page should name it.", "TEXT")] = None,
) -> None:
    """A static site with a map, forecasts and a data explorer. It needs no server or network.

    Example: upswing report counts.csv --out site/
    """
    panel = reading.read(sources)
    page = upswing.report(
        panel, out, method=method, weeks=weeks, boundaries=boundaries, title=title, credit=credit, **tuning.options
    )
    emit(f"Open {page.resolve()}\n")
