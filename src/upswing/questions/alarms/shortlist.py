"""The rows and columns of `alarms` that fit on a terminal."""

import polars as pl

from upswing.data.calendar import Period
from upswing.questions.alarms.words import latest_rows, stratum_column
from upswing.support.errors import listing

SMALLEST_SHOWN = 1e-6  # No model of counts is good enough to tell smaller p-values apart.
NAMES_SHOWN = 3


def _p_values(table: pl.DataFrame) -> pl.Series:
    texts = [f"<{SMALLEST_SHOWN:g}" if value < SMALLEST_SHOWN else f"{value:.2g}" for value in table["p_value"]]
    return pl.Series("p_value", texts, pl.String)


def _without_empty_columns(table: pl.DataFrame) -> pl.DataFrame:
    return table.select(column.name for column in table if (column.cast(pl.String) != "").any())


def of_alarms(table: pl.DataFrame, period: Period) -> pl.DataFrame:
    """The alarms, newest date first. One that only the recent days' sum raised is shown with that sum."""
    stratum, one_date = stratum_column(table), len(latest_rows(table)) == len(table)
    raised = (
        table.filter("alarm") if one_date else table.filter("alarm").sort("date", descending=True, maintain_order=True)
    )
    by_sum = (pl.col("recent_observed") > pl.col("recent_upper")).fill_null(False)
    span = period if period is Period.MONTH else Period.DAY
    return _without_empty_columns(
        raised.select(
            *([stratum] if stratum else []),
            *([] if one_date else ["date"]),
            pl.concat_str("name", "parent", separator=", ", ignore_nulls=True).alias("area"),
            pl.when(by_sum).then(pl.format(f"{{}} {span}s", pl.col("recent_days") // span.step)).alias("over"),
            *(
                pl.when(by_sum).then(f"recent_{name}").otherwise(name).alias(name)
                for name in ("observed", "expected", "upper")
            ),
            _p_values(raised),
            pl.when("new").then(pl.lit("new")).otherwise(pl.col("since").cast(pl.String)).alias("since"),
            "flags",
        )
    )


def of_clusters(table: pl.DataFrame) -> pl.DataFrame:
    stratum = stratum_column(table)
    names = [listing(names.split("; "), NAMES_SHOWN) for names in table["names"]]
    return table.select(
        *([stratum] if stratum else []),
        pl.Series("areas", names, pl.String),
        pl.col("radius_km").alias("km"),
        "start",
        "observed",
        "expected",
        _p_values(table),
    )
