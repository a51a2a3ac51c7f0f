"""This season against earlier ones, with the usual range and the lines of intensity."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from upswing.charts import marks
from upswing.charts.figure import SMALL_SIZE, Chart, new_chart
from upswing.data.calendar import Period
from upswing.plots.classes import intensity_words
from upswing.plots.layout import Caption, Facet, facets_of, finished, grid, label_axes, own_scales, value_axes
from upswing.plots.reported import draw_line, nowcast_note
from upswing.plots.strata import Stratum, chosen_areas
from upswing.plots.values import Curves, as_shown, curves_of
from upswing.plots.words import Words, capitalised
from upswing.questions.season.judging import Judge
from upswing.questions.season.lines import HIGH, MODERATE, VERY_HIGH
from upswing.questions.season.replay import SeasonReplay
from upswing.questions.season.request import DEFAULT, season_request
from upswing.questions.season.table import season
from upswing.settings import Settings
from upswing.support.figure_style import INK, MUTED, series_style

_EARLIER = 4  # seasons


@dataclass(frozen=True)
class _Season:
    row: dict[str, Any]  # of `season`
    now: Curves  # over the whole season
    usual: np.ndarray  # [lower and upper, periods]
    earlier: dict[int, np.ndarray]  # by years back
    lines: dict[str, float]  # by column


def _judged(stratum: Stratum) -> tuple[pl.DataFrame, Judge, Curves]:
    request, panel = stratum.request, stratum.panel
    method, weeks, years = request.method or DEFAULT, request.season_weeks, request.exclude_years
    rows = season(
        panel,
        method,
        season_weeks=weeks,
        exclude_years=years,
        thresholds=request.thresholds,
        peak_areas=0,
        **stratum.arguments,
    )
    asked = season_request(method, weeks, years)
    judge = SeasonReplay(asked, Settings(**request.options), stratum.correction).judge_of(panel)[1]
    return rows, judge, curves_of(stratum, panel.period.unit)


def _season(facet: Facet, rows: pl.DataFrame, judge: Judge, curves: Curves) -> _Season:
    stratum, own, units = facet.stratum, curves.of(facet.row), judge.series.calendar
    if stratum.rounding > 1 and not stratum.is_count:
        own = own.without_zeros()
    seasons, row = (
        judge.season_fit(units.size - 1).seasons,
        rows.row(by_predicate=pl.col("area") == facet.code, named=True),
    )
    firsts, last = seasons.first[facet.row], max(int(seasons.last[facet.row, 0]), units.size - 1)
    size, first = last - int(firsts[0]) + 1, max(int(firsts[0]), 0)

    def since(position: int) -> Curves:
        return own.on(replace(units, first=int(units.ends(position)), size=size))

    band, usual = judge.usual_from(first, last - units.size + 1), np.full((2, size), np.nan)
    known = np.array([band.usual_lower[facet.row], band.usual_upper[facet.row]])
    usual[:, first - firsts[0] :][:, : known.shape[1]] = known
    earlier = {back: since(firsts[back]).reported for back in range(1, min(len(firsts), _EARLIER + 1))}
    lines = {
        name: float(as_shown(row[name], stratum))
        for name in ("onset_threshold", "moderate", "high", "very_high")
        if row[name]
    }
    earlier = {back: values for back, values in earlier.items() if not np.isnan(values).all()}
    return _Season(row, since(firsts[0]), as_shown(usual, stratum), earlier, lines)


def _name(label: str | None, back: int, words: Words) -> str:
    """`label` is this season's, such as 2024/25, if all the charts agree on it."""
    if label is None:
        return (
            words.ngettext("{number} year earlier", "{number} years earlier", back)
            if back
            else words.gettext("This season")
        )
    label = re.sub(r"^\d{4}", lambda year: str(int(year[0]) - back), label)
    return re.sub(r"(?<=/)\d\d", lambda year: f"{(int(year[0]) - back) % 100:02}", label)


def _draw_lines(axes: Axes, lines: dict[str, float], least_gap: float, words: Words) -> None:
    """Each is named beside the chart, and a name moves up if it would touch the one below."""
    levels = intensity_words(words)
    names = {
        "onset_threshold": words.gettext("Onset"),
        "moderate": levels[MODERATE],
        "high": levels[HIGH],
        "very_high": levels[VERY_HIGH],
    }
    (low, high), heights = axes.get_ylim(), [-np.inf]
    for value in sorted(lines.values()):
        heights.append(max((value - low) / (high - low), heights[-1] + least_gap))
    for name, height in zip(sorted(lines, key=lambda name: lines[name]), heights[1:], strict=True):
        axes.axhline(lines[name], color=MUTED, linewidth=0.8, zorder=1.5, label=names[name])
        axes.text(1.01, height, names[name], transform=axes.transAxes, va="center", size=SMALL_SIZE)


def _verdict(row: dict[str, Any], stratum: Stratum, words: Words) -> str:
    """Rounding took up to N - 1 from each earlier period, so that much of an excess may be none."""
    sentences, margin = [], (stratum.rounding - 1) * stratum.is_count
    if row["intensity"] and (row["value"] or stratum.rounding == 1):
        sentences.append(words.gettext("Intensity: {level}.", level=intensity_words(words)[row["intensity"]].lower()))
    if row["excess"] and row["value"] >= row["usual_upper"] + margin:
        sentences.append(words.gettext("Above the usual range."))
    return " ".join(sentences)


def _title(found: _Season, facet: Facet, words: Words) -> str:
    """Of one chart among several."""
    verdict = _verdict(found.row, facet.stratum, words)
    return f"{facet.title} · {verdict}" if facet.title and verdict else facet.title


def _summary(found: _Season, facet: Facet, words: Words) -> str:
    row, stratum = found.row, facet.stratum
    if row["value"] is None or (stratum.rounding > 1 and not row["value"]):
        return ""
    last = int(np.flatnonzero(~np.isnan(found.now.reported))[-1])
    sentences = [words.gettext("Reported: {value}.", value=words.value(found.now.reported[last], stratum))]
    if found.now.incomplete[last]:
        expected = as_shown(row["value"], stratum) if np.isnan(found.now.median[last]) else found.now.median[last]
        sentences.append(
            words.gettext("Expected once complete: about {value}.", value=words.estimate(expected, stratum))
        )
    return " ".join([*sentences, _verdict(row, stratum, words)]).strip()


def draw(strata: list[Stratum], words: Words) -> Chart:
    areas, per = chosen_areas(strata), strata[0].panel.period.unit
    facets, judged = facets_of(strata, areas, words), {stratum: _judged(stratum) for stratum in strata}
    seasons = [_season(facet, *judged[facet.stratum]) for facet in facets]
    label = seasons[0].row["season"] if len({own.row["season"] for own in seasons}) == 1 else None
    units = judged[strata[0]][2].calendar
    when = words.period(units, units.size - 1)
    with new_chart() as chart:
        titles = [_title(own, facet, words) for own, facet in zip(seasons, facets, strict=True)]
        every = grid(chart, titles, columns=1 if len(facets) < 3 else 2)
        for axes, facet, own in zip(every, facets, seasons, strict=True):
            x = own.now.x
            draw_line(axes, own.now, _name(label, 0, words), facet.stratum, words, color=INK, linewidth=2.6, zorder=3)
            for back, values in own.earlier.items():
                style = series_style(back - 1, linewidth=1.1, markersize=3 if per is Period.MONTH else 0)
                marks.line(axes, x, values, _name(label, back, words), **style)
            marks.band(axes, x, own.usual[0], own.usual[1], words.gettext("Usual range"))
            axes.update_datalim([(x[0], value) for value in own.lines.values()])
            value_axes(axes, x, own.now.calendar.period, facet.stratum, words)
            axes.grid(not own.lines, axis="y")
            axes.tick_params(left=True)
            _draw_lines(axes, own.lines, 0.045 if len(every) == 1 else 0.1, words)
        what = words.gettext("{label} this season", label=words.labels(strata))
        if any(own.earlier for own in seasons):
            what = words.gettext("{label} against earlier seasons", label=words.labels(strata))
        caption = Caption(capitalised(what), areas, when)
        caption.summary = _summary(seasons[0], facets[0], words) if len(facets) == 1 else ""
        caption.notes = [own_scales(every, words), nowcast_note(chart, words)]
        if any(own.lines for own in seasons):
            caption.notes.append(words.gettext("Each level of intensity begins at its line."))
        if any(np.isnan(own.usual).all() for own in seasons):
            caption.notes.append(words.gettext("Where there is no band, there are too few years to say what is usual."))
        if strata[0].request.method not in (None, DEFAULT):
            caption.notes.append(words.gettext("Method: {method}.", method=strata[0].request.method))
        height = label_axes(chart, every, words.time_axis(per), words.quantity(strata, per))
        return finished(chart, height, caption, strata, words)
