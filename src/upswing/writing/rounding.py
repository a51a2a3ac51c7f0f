"""`--suppress-below` for tables. Like a report, they are made from a rounded copy of the data."""

from dataclasses import replace

import polars as pl

from upswing.data.panel import COUNT, Panel
from upswing.data.quality.status import FLAG_SEPARATOR, TOO_FEW
from upswing.data.strata import Panels
from upswing.writing.notes import Notes

_CLAIMS_OF_ZERO = ["no recent cases", "none detected", "first case"]  # which a rounded count cannot bear out
_OF_A_TREND = "^(growth_.*|std_error|p_growing|doubling_days|trend|recent.*|reproduction_.*)$"


def rounded_copy(read: Panel | Panels, below: int) -> Panel | Panels:
    from upswing.reports.suppression import check_suppression, public_copy

    check_suppression(below, dict(read) if isinstance(read, Panels) else {"": read})
    if isinstance(read, Panels):
        return replace(read, panels=read.answers(lambda _, panel: public_copy(panel, below)[0]))
    return public_copy(read, below)[0]


def rounding_words(below: int) -> str:
    from upswing.reports.situation import LEAST_MULTIPLES

    return (
        f"Each count of a whole week or month was rounded down to a multiple of {below} before anything was computed, "
        f"so 0 stands for 0 to {below - 1}, and estimates of small areas are too low. A count under "
        f"{LEAST_MULTIPLES * below} gets no trend, and an alarm or an excess must clear its limit by {below}. An area "
        f"that never reaches {below} counts only in the totals."
    )


def _counts(copy: Panel | Panels, stratum: str) -> pl.DataFrame:
    if isinstance(copy, Panels):
        return pl.concat(_counts(own, stratum).with_columns(pl.lit(name).alias(stratum)) for name, own in copy.items())
    dates = pl.Series("date", copy.dates).to_frame()
    cells = copy.areas.select("area").join(dates, how="cross", maintain_order="left_right")
    return cells.with_columns(count=pl.Series(copy.new.ravel(), nan_to_null=True))


def _without_small_trends(table: pl.DataFrame, copy: Panel | Panels, below: int) -> pl.DataFrame:
    from upswing.reports.situation import LEAST_MULTIPLES

    counts = _counts(copy, table.columns[0])
    own = table.join(counts, [name for name in counts.columns if name != "count"], "left", maintain_order="left")
    small = pl.lit(own["count"].lt(LEAST_MULTIPLES * below).fill_null(False))
    table = table.with_columns(pl.when(~small).then(pl.col(_OF_A_TREND)))
    if "status" not in table.columns:
        return table
    return table.with_columns(status=pl.when(small).then(pl.lit(TOO_FEW)).otherwise("status"))


def _without_close_calls(table: pl.DataFrame, call: str, margin: pl.Expr, least: int, since: str) -> pl.DataFrame:
    """Rounding took up to N - 1 from each usual period, so that much of an excess may be none."""
    is_close = pl.col(call) & (margin <= least).fill_null(False)
    calls = pl.selectors.by_name(call, "new", require_all=False)
    return table.with_columns(pl.when(is_close).then(False).otherwise(calls).name.keep()).with_columns(
        pl.when(pl.col(call)).then(since).alias(since)
    )


def beyond_rounding(table: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Without the findings that rounding could have made by itself. The rules are the report's."""
    if (below := notes.rounding) is None:
        return table
    if "flags" in table.columns:
        kept = pl.col("flags").str.split(FLAG_SEPARATOR).list.filter(~pl.element().is_in(_CLAIMS_OF_ZERO))
        table = table.with_columns(kept.list.join(FLAG_SEPARATOR))
    if "growth_rate" in table.columns:
        return _without_small_trends(table, notes.read[0], below)
    if "alarm" in table.columns:
        return _without_close_calls(table, "alarm", pl.col("observed") - pl.col("upper"), below - 1, "since")
    if "excess" in table.columns and notes.panels[0].measure == COUNT:
        return _without_close_calls(table, "excess", pl.col("value") - pl.col("usual_upper"), below - 1, "excess_since")
    return table


def marked_as_rounded(table: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """So that a table that is passed on alone still says that its zeros are not zeros."""
    if notes.rounding is None:
        return table
    return beyond_rounding(table, notes).with_columns(rounded_down_to=pl.lit(notes.rounding, pl.Int64))
