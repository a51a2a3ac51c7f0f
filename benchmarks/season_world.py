"""The usual range on the 17 panels of world/, each date judged from its past alone, beside the published channels."""

import numpy as np
import polars as pl

import upswing
from harness import DATA, show

METHODS, MOST_AREAS = ("default", "mean-2sd", "channel", "c-sum"), 60
EPIDEMICS = {
    "brazil-dengue-weekly": ("2024-01-20", "2024-05-31"),
    "australia-pertussis-monthly": ("2024-06-01", "2024-12-31"),
    "laos-dengue-monthly": ("2010-06-01", "2010-10-31"),
    "taiwan-dengue-weekly": ("2015-08-15", "2015-11-30"),
}


def panels(file):
    """Areas that are evenly spaced in the order of their totals, and the sum of all areas."""
    table = pl.read_parquet(file).select("area", "date", pl.col("cases").clip(0))
    areas = table.group_by("area").agg(pl.col("cases").sum()).filter(pl.col("cases") > 0).sort("cases", "area")["area"]
    kept = areas.gather(np.unique(np.linspace(0, len(areas) - 1, MOST_AREAS).round().astype(int)))
    nation = table.group_by("date").agg(pl.col("cases").sum(), area=pl.lit("nation"))
    parts = {"areas": table.filter(pl.col("area").is_in(kept.implode())), "nation": nation}
    return {name: upswing.read(own, counts="new", absent="unreported") for name, own in parts.items()}


def scores(name, level, panel, methods=METHODS):
    """On the periods that every method could judge."""
    tables = {method: upswing.season(panel, method, start=panel.dates[0], peak_areas=0) for method in methods}
    shared = np.all([table["excess"].is_not_null() for table in tables.values()], axis=0)
    gap = pl.col("value").log1p() - pl.col("usual_upper").log1p()
    known = pl.col("date").cast(pl.String).is_between(*map(pl.lit, EPIDEMICS.get(name, ("", ""))))
    for method, table in tables.items():
        yield table.filter(shared).select(
            panel=pl.lit(name),
            level=pl.lit(level),
            method=pl.lit(method),
            pinball=pl.max_horizontal(0.9 * gap, -0.1 * gap).mean(),
            excess=pl.col("excess").mean(),
            epidemic=pl.col("excess").filter(known).mean(),
        )


if __name__ == "__main__":
    files = sorted((DATA / "world").glob("*.parquet"))
    table = pl.concat(row for file in files for own in panels(file).items() for row in scores(file.stem, *own))
    reference = pl.col("pinball").filter(pl.col("method") == "mean-2sd").first().over("panel", "level")
    table = table.with_columns(pinball=pl.col("pinball") / reference)
    show("The default by panel; pinball loss is over mean-2sd's", table.filter(method="default").drop("method"))
    means = [pl.col("pinball").log().mean().exp(), pl.col("excess", "epidemic").mean()]
    show("All panels", table.group_by("level", "method", maintain_order=True).agg(*means))
