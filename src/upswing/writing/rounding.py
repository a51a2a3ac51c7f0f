"""`--suppress-below` for tables. Like a report, they are made from a rounded copy of the data."""

from dataclasses import replace

import polars as pl

from upswing.data.panel import Panel
from upswing.data.quality.status import FLAG_SEPARATOR
from upswing.data.strata import Panels

_CLAIMS_OF_ZERO = ["no recent cases", "none detected", "first case"]  # which a rounded count cannot bear out


def rounded_copy(read: Panel | Panels, below: int) -> Panel | Panels:
    from upswing.reports.suppression import check_suppression, public_copy

    check_suppression(below, dict(read) if isinstance(read, Panels) else {"": read})
    if isinstance(read, Panels):
        return replace(read, panels=read.answers(lambda _, panel: public_copy(panel, below)[0]))
    return public_copy(read, below)[0]


def rounding_words(below: int) -> str:
    return (
        f"Each count of a whole week or month was rounded down to a multiple of {below} before anything was computed, "
        f"so 0 stands for 0 to {below - 1}, and estimates of small areas are too low. An area that never reaches "
        f"{below} counts only in the totals."
    )


def marked_as_rounded(table: pl.DataFrame, below: int | None) -> pl.DataFrame:
    """So that a table that is passed on alone still says that its zeros are not zeros."""
    if below is None:
        return table
    if "flags" in table.columns:
        kept = pl.col("flags").str.split(FLAG_SEPARATOR).list.filter(~pl.element().is_in(_CLAIMS_OF_ZERO))
        table = table.with_columns(kept.list.join(FLAG_SEPARATOR))
    return table.with_columns(rounded_down_to=pl.lit(below, pl.Int64))
