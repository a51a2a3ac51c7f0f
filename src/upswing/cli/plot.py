from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

import upswing
from upswing.cli.correction import Correcting
from upswing.cli.options import Counts, Input, SuppressBelow, Text, grouped, option
from upswing.cli.output import emit
from upswing.settings import Settings

_KIND = "For one kind"


@dataclass(frozen=True)
class Plotting:
    kind: Annotated[str, option("curve, forecast, rt, season, map or heatmap.", "KIND")] = "curve"
    start: Annotated[Text, option("The first date shown. A map sums the counts from it.", "DATE")] = None
    per: Annotated[Text, option("day, week or month.", "PERIOD")] = None
    target: Annotated[Text, option("cases or deaths.", "NAME")] = None
    title: Annotated[Text, option("A title of your own, above the plot's.", "TEXT")] = None
    credit: Annotated[Text, option("The source of the data, as the plot should name it.", "TEXT")] = None
    suppress_below: SuppressBelow = None
    horizon: Annotated[int | None, option("forecast: periods ahead.", "N", _KIND)] = None
    generation_time: Annotated[
        Text, option("rt: its mean and standard deviation in days. Without it, growth is shown.", "MEAN,SD", _KIND)
    ] = None
    infection_delay: Annotated[
        float | None, option("rt: mean days from infection to a case's date.", "DAYS", _KIND)
    ] = None
    method: Annotated[Text, option("season: default, mem, channel, bortman, mean-2sd or c-sum.", "NAME", _KIND)] = None
    season_weeks: Annotated[Text, option("season: its first and last week, such as 40-20.", "N-N", _KIND)] = None
    exclude_years: Annotated[Text, option("season: years that were not usual, such as 2020-2022.", "YEARS", _KIND)] = (
        None
    )
    thresholds: Annotated[Text, option("season: an agency's own lines.", "FILE", _KIND)] = None
    show: Annotated[Text, option("map: rate, value, trend or level. heatmap: rate or value.", "WHAT", _KIND)] = None
    boundaries: Annotated[
        Path | None, option("map: shapefile, zip, GeoPackage, GeoJSON or TopoJSON.", "FILE", _KIND)
    ] = None


@grouped
def plot(
    sources: Counts,
    plotting: Plotting,
    reading: Input,
    correcting: Correcting,
    area: Annotated[
        list[str] | None, option("An area's code or name; the total by default. Repeatable.", "AREA")
    ] = None,
    out: Annotated[Path | None, option("A .png, .svg or .pdf file. By default upswing-KIND.png.", "PATH")] = None,
    language: Annotated[str, option("en, es, fr or pt, or a folder of your own catalogues.", "CODE")] = "en",
    seed: Annotated[int, option("The same seed gives the same result.", "N", "Settings")] = Settings.seed,
    threads: Annotated[int | None, option("Threads to use; all cores by default.", "N", "Settings")] = None,
) -> None:
    """A picture for a slide or a paper: the epidemic curve, the forecast, R, the season, a map or a heatmap.

    Example: upswing plot counts.csv --kind forecast --area Denver --out denver.png
    """
    from upswing.plots.request import PlotRequest, check_picture
    from upswing.support.language import Language

    # Refuse wrong options before the input is read.
    out = out or Path(f"upswing-{plotting.kind}.png")
    PlotRequest(**asdict(plotting))
    check_picture(out)
    Language(language, "plots")
    Settings(seed=seed, threads=threads)
    arguments = asdict(plotting) | correcting.arguments
    upswing.plot(reading.read(sources), area=area, out=out, language=language, seed=seed, threads=threads, **arguments)
    emit(f"Wrote {out}\n")
