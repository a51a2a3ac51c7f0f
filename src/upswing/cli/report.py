from pathlib import Path
from typing import Annotated

import upswing
from upswing.cli.correction import Correcting
from upswing.cli.options import Counts, Input, Tuning, grouped, option
from upswing.cli.output import emit
from upswing.cli.trend import MethodOrTrend


@grouped
def report(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    correcting: Correcting,
    out: Annotated[Path, option("The folder for the site.", "FOLDER")] = Path("upswing-report"),
    method: MethodOrTrend = "trend",
    weeks: Annotated[int, option("Weeks on the slider, or months if the data are monthly.", "N")] = 8,
    boundaries: Annotated[
        Path | None, option("The areas' shapes: shapefile, zip, GeoPackage, GeoJSON or TopoJSON.", "FILE")
    ] = None,
    title: Annotated[
        str | None, option("The page's title. By default, Weekly or Monthly surveillance report.", "TEXT")
    ] = None,
    credit: Annotated[str | None, option("The source of the data, as the page should name it.", "TEXT")] = None,
    suppress_below: Annotated[
        int | None, option("Publish no count from 1 to N - 1: round all down to multiples of N.", "N")
    ] = None,
) -> None:
    """The week's or month's situation as a site and a two-page brief. It needs no server or network.

    Example: upswing report counts.csv --out site/
    """
    panel = reading.read(sources)
    page = upswing.report(
        panel,
        out,
        method=method,
        weeks=weeks,
        boundaries=boundaries,
        title=title,
        credit=credit,
        suppress_below=suppress_below,
        **correcting.arguments,
        **tuning.options,
    )
    emit(f"Open {page.resolve()}\n")
