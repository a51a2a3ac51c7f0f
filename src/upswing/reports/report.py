"""`report`: the static site."""

import os
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any, Unpack

from upswing.data.calendar import Period, weekday
from upswing.data.dates import DateLike
from upswing.data.gathering import gathered
from upswing.data.panel import Panel
from upswing.data.strata import Panels
from upswing.papers.growth.registry import find_method
from upswing.questions.nowcast.correction import Correction
from upswing.questions.nowcast.tail import warn_of_tail
from upswing.questions.trend.reproduction import check_generation_time
from upswing.questions.trend.table import TREND
from upswing.reports.content import report_content
from upswing.reports.maps import signal_maps
from upswing.reports.page import write_site
from upswing.reports.publishing import check_brief, earlier_files
from upswing.reports.request import ReportRequest
from upswing.reports.signals import Part, Subject, parts_of
from upswing.reports.suppression import check_suppression, in_periods, public_copy
from upswing.reports.timeline import period_description
from upswing.reports.totals import Totals, totalled
from upswing.reports.wording import language_description
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError, warn
from upswing.support.language import ENGLISH, Language, LanguageLike
from upswing.version import __version__

MOST_PERIODS = 104
_MOST_DAILY_VALUES = 10_000_000


class _Untitled(str):
    """The released default of `title`, told apart from the same words given by the user."""


_UNTITLED = _Untitled("Outbreak report")


def _title(title: str | None, panels: list[Panel], language: Language) -> str:
    if title is None or title is _UNTITLED:
        is_monthly = panels[0].period.unit is Period.MONTH
        weekly, monthly = (
            language.gettext("Weekly surveillance report"),
            language.gettext("Monthly surveillance report"),
        )
        title = monthly if is_monthly else weekly
    return language.gettext("{title} (simulated)", title=title) if any(own.simulated for own in panels) else title


def _credit(credit: str | None, panels: list[Panel], language: Language) -> str:
    sources = dict.fromkeys(panel.source for panel in panels if panel.source)
    return credit or "; ".join(sources) or language.pgettext("source", "not named")


def weekly_if_large(panel: Panel, correction: Correction) -> tuple[Panel, Correction]:
    """A report shows only whole weeks, and very many days would not fit a laptop."""
    if panel.period is not Period.DAY or panel.cases.size <= _MOST_DAILY_VALUES:
        return panel, correction
    warn(f"The data have over {_MOST_DAILY_VALUES:,} daily values, so the report is made from whole weeks.")
    warn_of_tail(panel, correction)
    return gathered(panel, Period.WEEK, int(weekday(panel.days[-1]))), in_periods(correction, panel)


def _prepared(part: Part, request: ReportRequest) -> tuple[Panel, Totals, ReportRequest]:
    """All that the report may see of a panel."""
    panel = part.panel
    if request.rounding == 1:
        panel, correction = weekly_if_large(panel, request.correction)
        return *totalled(panel), replace(request, correction=correction)
    warn_of_tail(panel, request.correction)  # The copy lacks the days that would show it.
    return *public_copy(panel, request.rounding), replace(request, correction=in_periods(request.correction, panel))


def _content(
    parts: list[Part], request: ReportRequest, boundaries: str | os.PathLike[str] | None, credit: str | None
) -> dict[str, Any]:
    prepared = [_prepared(part, request) for part in parts]
    visible = [part._replace(panel=panel) for part, (panel, _, _) in zip(parts, prepared, strict=True)]
    panels = [part.panel for part in visible]
    drawings, mapped = signal_maps(visible, boundaries, request.periods)
    reports = [
        report_content(*own)
        | mapped[part.signal]
        | {"name": part.name, "names": part.names, "credit": _credit(credit, [part.panel], request.language)}
        for part, own in zip(visible, prepared, strict=True)
    ]
    return {
        "version": __version__,
        "asOf": str(max(panel.last_date for panel in panels)),
        "credit": _credit(credit, panels, request.language),
        "method": request.method,
        "generationTime": request.generation and request.generation._asdict(),
        "period": period_description(panels[0]),
        "rounding": request.rounding,
        "simulated": any(panel.simulated for panel in panels),
        "maps": drawings,
        "country": reports[0]["country"],
        "reports": reports,
    }


def report(
    panel: Subject,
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
    language: LanguageLike = ENGLISH,
    note: str | None = None,
    brief: str | os.PathLike[str] | None = None,
    generation_time: str | Sequence[float] | None = None,
    **options: Unpack[Options],
) -> Path:
    """Write a site that needs no server or network into the folder `out`, and return the path of its page.

    `Panels` give one site for all their diseases, and a mapping of names to panels one for several signals.
    `boundaries` is a shapefile, GeoPackage, GeoJSON or TopoJSON of the areas, and `credit` names the source of the
    data. `weeks` counts the slider's weeks, or on monthly data its months. With `suppress_below`, the site is made from
    weekly or monthly counts that are rounded down to multiples of that number. `nowcast`, `delay`, `incomplete` and
    `generation_time` are as for `trend`. Without a `title` it is a weekly or monthly surveillance report. `language` is
    en, es, fr, pt or a folder of catalogues, `note` is the author's own paragraph, and `brief` names a Word file.
    """
    settings, correction, folder = Settings(**options), Correction(nowcast, delay, incomplete), Path(out)
    if not (isinstance(weeks, Integral) and 1 <= weeks <= MOST_PERIODS):
        raise UpswingError(f"--weeks is {weeks!r}. Give a whole number from 1 to {MOST_PERIODS}.")
    words, parts = Language(language, "report"), parts_of(panel, as_of)
    generation = None if generation_time is None else check_generation_time(generation_time)
    if method != TREND:
        if generation:
            raise UpswingError(
                f"R comes from the trend, and --method is {method}. Leave out that, or --generation-time."
            )
        for part in parts:
            find_method(method, part.panel)
    if suppress_below is not None:
        # Another signal must not hide that a stratum is the sum of its fellows.
        for signal in dict.fromkeys(["", *(part.signal for part in parts)]):
            check_suppression(suppress_below, {part.name: part.panel for part in parts if signal in ("", part.signal)})
    # What can be refused is refused before the work, not after it.
    earlier_files(folder)
    check_brief(brief)
    content: dict[str, Any] = {
        "language": language_description(words),
        "title": _title(title, [part.panel for part in parts], words),
        "note": str(note or "").strip(),
        "stratum": panel.column if isinstance(panel, Panels) else None,
    }
    rounding = int(suppress_below or 1)
    request = ReportRequest(method, weeks, settings, correction, rounding, len(parts), generation, words)
    content |= _content(parts, request, boundaries, credit)
    page = write_site(folder, content, words)
    if brief is not None:
        from upswing.reports.word.document import write_brief

        write_brief(Path(brief), content, language)
    return page
