"""What a terminal says of `season`'s table."""

import polars as pl

from upswing.data.calendar import GREGORIAN, Period
from upswing.data.panel import TOTAL, UNASSIGNED, Panel
from upswing.data.quality.status import OK
from upswing.data.strata import Panels
from upswing.questions.season.lines import INTENSITIES
from upswing.questions.season.rows import NO_SEASON, TWO_SEASONS
from upswing.questions.season.spells import IN_SEASON
from upswing.support.errors import listing, plural
from upswing.support.text import cell_text

_MOST_NAMED, _WHOLE_FROM = 3, 20


def _stratum(table: pl.DataFrame) -> list[str]:
    return table.columns[: table.columns.index("area")]


def latest(table: pl.DataFrame) -> pl.DataFrame:
    """The rows of each stratum's last date."""
    return table.filter(pl.col("date") == pl.col("date").max().over(_stratum(table) or pl.lit(0)))


def has_named_months(read: Panel | Panels) -> bool:
    """Ethiopian months go by their last days."""
    panels = read.values() if isinstance(read, Panels) else [read]
    return all(panel.period is Period.MONTH and panel.calendar.system == GREGORIAN for panel in panels)


def date_text(column: str, in_months: bool) -> pl.Expr:
    return pl.col(column).dt.strftime("%b %Y" if in_months else "%F")


def usual_text() -> pl.Expr:
    """Both ends to the same precision."""
    lower, upper = (
        pl.when(pl.col("usual_upper") >= _WHOLE_FROM)
        .then(end.round())
        .otherwise(end.round_sig_figs(2))
        .map_elements(cell_text, pl.String)
        for end in (pl.col("usual_lower"), pl.col("usual_upper"))
    )
    return pl.coalesce(pl.format("{} to {}", lower, upper), pl.format("up to {}", upper))


def _by_stratum(table: pl.DataFrame) -> list[tuple[str, pl.DataFrame]]:
    """The last date's rows, each after the words that introduce it."""
    if not (stratum := _stratum(table)):
        return [("", latest(table))]
    return [(f"{name}: ", rows) for (name,), rows in latest(table).group_by(stratum, maintain_order=True)]


def _in_excess(rows: pl.DataFrame, in_months: bool) -> str:
    above = rows.filter("excess").sort(pl.col("usual_upper") - pl.col("value"))
    starts = above.select("name", date_text("excess_since", in_months)).rows()
    return listing((f"{name} since {since}" for name, since in starts), _MOST_NAMED)


def _summary(rows: pl.DataFrame, in_months: bool) -> str:
    places = rows.filter(~pl.col("flags").str.contains(f"{TOTAL}|{UNASSIGNED}"))
    rows, sentences = places if len(places) else rows, []
    if judged := rows["excess"].count():
        named = f": {_in_excess(rows, in_months)}" if rows["excess"].any() else ""
        sentences.append(f"{rows['excess'].sum():,} of {plural(judged, 'area')} above the usual range{named}")
    if len(phases := rows.filter(status=OK)["phase"].drop_nulls()):
        sentences.append(f"{(phases == IN_SEASON).sum():,} of {len(phases):,} in season")
    counts = dict(rows["intensity"].value_counts().rows())
    if levels := [f"{counts[word]:,} {word}" for word in INTENSITIES[::-1] if word in counts]:
        sentences.append(f"Intensity: {', '.join(levels)}")
    for flag in (NO_SEASON, TWO_SEASONS):
        if number := int(rows["flags"].str.contains(flag).sum()):
            sentences.append(f"{plural(number, 'area')} with {flag}")
    for status, number in rows.filter(pl.col("status") != OK)["status"].value_counts().sort("status").rows():
        sentences.append(f"{plural(number, 'area')} without a word ({status})")
    date = rows.select(date_text("date", in_months)).item(0, 0)
    return f"{'In' if in_months else 'On'} {date}, {'. '.join(sentences)}."


def headline(table: pl.DataFrame, in_months: bool) -> list[str]:
    return [prefix + _summary(rows, in_months) for prefix, rows in _by_stratum(table)]


def excess_lines(table: pl.DataFrame, in_months: bool) -> list[str]:
    """For a command that looks for sudden rises, and so misses those that have lasted."""
    return [
        f"{prefix}Above the usual range for the time of year, with or without an alarm: "
        f"{_in_excess(rows, in_months)}. See `upswing season`."
        for prefix, rows in _by_stratum(table)
        if rows["excess"].any()
    ]
