"""The German hospitalisation nowcast hub (Wolffram et al. 2023): every date, on the hub's own targets."""

import numpy as np
import polars as pl

import upswing
from harness import DATA, RUNS, show
from upswing.backtest.scores.quantiles import unit_scores
from upswing.support.files import replacing
from upswing.support.progress import progress

FOLDER = RUNS / "nowcast-germany"
targets = pl.read_parquet(DATA / "reference/german-nowcast-targets.parquet").with_columns(
    area="location", as_of=pl.col("forecast_date").str.to_date()
)
panels = upswing.read(DATA / "versions/germany-hospitalisations.parquet", each="age_group")
dates = targets["as_of"].unique().sort()
with progress("Dates", len(dates)) as advance:
    for date in dates:
        if not (path := FOLDER / f"{date}.parquet").exists():
            with replacing(path) as partial:
                upswing.nowcast(panels, per="week", back=29, as_of=date).write_parquet(partial)
        advance(1)

keys = ["area", "as_of", "horizon"]
scored = []
for (group,), rows in pl.read_parquet(FOLDER / "*.parquet").group_by("age_group"):
    own = targets.filter(age_group=group)
    rows = rows.join(own.select(*keys, "truth", "frozen"), on=keys)
    assert np.array_equal(rows["reported"], rows["frozen"]), "The releases differ from those that the hub saw."
    scored.append(unit_scores(rows).join(own.drop("truth"), on=keys))
units = pl.concat(scored)
assert len(units) == len(targets)
scores = {
    "Upswing": pl.col("wis").mean(),
    "50% coverage": pl.col("coverage_50").mean(),
    "95% coverage": pl.col("coverage_95").mean(),
    "uncorrected": (pl.col("truth") - pl.col("frozen")).abs().mean(),
    "hub ensemble": pl.col("wis_MeanEnsemble").mean(),
    "KIT": pl.col("wis_KIT").mean(),
    "KIT, revised with hindsight": pl.col("wis_KIT-updated").mean(),
}
show("Mean WIS", units.group_by("level").agg(**scores).sort("level", descending=True))
states = units.filter(pl.col("level") == "states", pl.col("horizon") % 7 == 0)
show("States, by horizon", states.group_by("horizon").agg(**scores).sort("horizon", descending=True))
halves = units.filter(level="states").group_by(second_half=pl.col("as_of") >= pl.date(2022, 2, 9))
show("States, by half of the period", halves.agg(**scores).sort("second_half"))
