"""`plot`: a figure that is fit to publish."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from upswing.data.dates import DateLike
from upswing.data.panel import Panel
from upswing.data.strata import Panels
from upswing.plots import curve, forecast, heatmap, maps, rt, season
from upswing.plots.request import CURVE, KINDS, PlotRequest, check_picture
from upswing.plots.strata import prepared
from upswing.plots.words import Words
from upswing.questions.nowcast.correction import Correction
from upswing.questions.season.exclusions import NamedYears
from upswing.reading.tables.loading import Source
from upswing.settings import Options, Settings
from upswing.support.files import replacing
from upswing.support.language import ENGLISH, LanguageLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MODULES = dict(zip(KINDS, (curve, forecast, rt, season, maps, heatmap), strict=True))
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}  # The same plot has the same bytes.


def _save(figure: "Figure", path: Path) -> None:
    format = path.suffix.lower()[1:]
    with replacing(path) as partial:
        title = figure.get_suptitle().replace("\n", " ")
        figure.savefig(partial, format=format, metadata={"Title": title, **_UNDATED[format]})


def plot(
    panel: Panel | Panels,
    kind: str = CURVE,
    *,
    area: str | Sequence[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    as_of: DateLike | None = None,
    start: DateLike | None = None,
    per: str | None = None,
    target: str | None = None,
    title: str | None = None,
    credit: str | None = None,
    language: LanguageLike = ENGLISH,
    suppress_below: int | None = None,
    horizon: int | None = None,
    generation_time: str | Sequence[float] | None = None,
    infection_delay: float | None = None,
    method: str | None = None,
    season_weeks: str | tuple[int, int] | None = None,
    exclude_years: NamedYears = None,
    thresholds: Source | None = None,
    show: str | None = None,
    boundaries: str | os.PathLike[str] | None = None,
    nowcast: bool = True,
    delay: float | None = None,
    incomplete: int | None = None,
    **options: Unpack[Options],
) -> "Figure":
    """A Matplotlib figure of the "curve", "forecast", "rt", "season", "map" or "heatmap". `out` also saves it.

    `area` is a code or name, or several for a chart each. Without it, the plot is of the total. `Panels` are stacked
    in a curve of counts. `show` colours a map by "rate", "value", "trend" or "level". The other options are those of
    `forecast`, `trend`, `season` and `report`. Without a `generation_time`, "rt" shows growth.
    """
    Settings(**options)
    given = [] if area is None else area if isinstance(area, Iterable) and not isinstance(area, str) else [area]
    request = PlotRequest(
        kind=kind,
        areas=tuple(map(str, given)),
        start=start,
        per=per,
        target=target,
        horizon=horizon,
        generation_time=generation_time,
        infection_delay=infection_delay,
        method=method,
        season_weeks=season_weeks,
        exclude_years=exclude_years,
        thresholds=thresholds,
        show=show,
        boundaries=boundaries,
        title=title,
        credit=credit,
        suppress_below=suppress_below,
        options=options,
    )
    if out is not None:
        check_picture(out)
    words, correction = Words(language), Correction(nowcast, delay, incomplete)
    figure: Figure = _MODULES[kind].draw(prepared(panel, request, correction, as_of), words)
    if out is not None:
        _save(figure, Path(out))
    return figure
