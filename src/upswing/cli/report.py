from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import upswing
from upswing.cli.correction import Correcting
from upswing.cli.options import Counts, Input, SuppressBelow, Tuning, grouped, option
from upswing.cli.output import emit, say
from upswing.cli.signals import read_signals

_PAGE, _CONTENT = "Words on the page", "What the page shows"


@grouped
def report(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    correcting: Correcting,
    out: Annotated[Path, option("The folder for the site.", "FOLDER")] = Path("upswing-report"),
    method: Annotated[
        str, option("trend, outlook, tlgrf or another method of `estimate`.", "NAME", _CONTENT)
    ] = "trend",
    weeks: Annotated[int, option("Weeks on the slider, or months if the data are monthly.", "N", _CONTENT)] = 8,
    boundaries: Annotated[
        Path | None, option("The areas' shapes: shapefile, zip, GeoPackage, GeoJSON or TopoJSON.", "FILE", _CONTENT)
    ] = None,
    title: Annotated[
        str | None, option("The page's title. By default, Weekly or Monthly surveillance report.", "TEXT", _PAGE)
    ] = None,
    credit: Annotated[str | None, option("The source of the data, as the page should name it.", "TEXT", _PAGE)] = None,
    suppress_below: SuppressBelow = None,
    brief: Annotated[Path | None, option("Also write the brief as a Word file.", "FILE.docx")] = None,
    language: Annotated[str, option("en, es, fr or pt, or a folder of your own catalogues.", "CODE", _PAGE)] = "en",
    note: Annotated[str | None, option("Your own paragraph, at the top of the page.", "TEXT", _PAGE)] = None,
    generation_time: Annotated[
        str | None, option("Also give R, from this generation time in days, such as 3.2,1.6.", "MEAN,SD", _CONTENT)
    ] = None,
) -> None:
    """The week's or month's situation as a site and a two-page brief. It needs no server or network.

    Files of different things, such as visits and admissions, each get a page. NAME=FILE names one.

    Example: upswing report counts.csv --out site/
    """
    panel = read_signals(reading, sources)
    # Only now, since these load SciPy, which has been loading while the file was read.
    from upswing.questions.nowcast.correction import Correction
    from upswing.reports.report import weekly_if_large

    correction = Correction(**correcting.arguments)
    if isinstance(panel, upswing.Panel) and suppress_below is None:
        panel, correction = weekly_if_large(panel, correction)  # Here, so that the days are freed.
    page = upswing.report(
        panel,
        out,
        method=method,
        weeks=weeks,
        boundaries=boundaries,
        title=title,
        credit=credit,
        suppress_below=suppress_below,
        language=language,
        note=note,
        brief=brief,
        generation_time=generation_time,
        **asdict(correction),
        **tuning.options,
    )
    if brief:
        say(f"Wrote {brief}.")
    emit(f"Open {page.resolve()}\n")
