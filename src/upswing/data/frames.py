"""A panel as a long table."""

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from upswing.data.populations import on_days

if TYPE_CHECKING:
    from upswing.data.panel import Panel

PLAIN_COLUMNS = ("area", "name", "parent", "population")
SHARE_UNITS = {100: "percent", 1: "proportion"}


def _is_plain(panel: "Panel") -> bool:
    """Whether reading its counts would bring back all that is known of the areas."""
    own_facts = pl.col("place").is_null() & (pl.col("latitude").is_not_null() | (pl.col("area") == "Total"))
    return (panel.measure, panel.label) == ("count", "cases") and panel.areas.filter(own_facts).is_empty()


def long_table(panel: "Panel") -> pl.DataFrame:
    rows, columns = np.nonzero(np.arange(len(panel.dates)) >= panel.first_rows[:, np.newaxis])
    grids = {"cases": panel.cases, "deaths": panel.deaths} if panel.measure == "count" else {"value": panel.values}
    if panel.denominators is not None:
        grids |= {"numerator": panel.new, "denominator": panel.denominators}
    table = panel.areas.select(PLAIN_COLUMNS)[rows].with_columns(
        pl.Series("date", panel.dates[columns]),
        *(pl.Series(name, grid[rows, columns], nan_to_null=True) for name, grid in grids.items() if grid is not None),
    )
    if panel.populations is not None and panel.versions is None:
        table = table.with_columns(population=on_days(panel.populations, table["area"], panel.days[columns]))
    if _is_plain(panel):
        return table
    measure = SHARE_UNITS[int(panel.whole)] if panel.measure == "share" else panel.measure
    facts = panel.areas.drop(PLAIN_COLUMNS)[rows]
    return table.hstack(facts).with_columns(measure=pl.lit(measure), label=pl.lit(panel.label))
