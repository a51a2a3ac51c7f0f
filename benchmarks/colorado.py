"""The Colorado study: CDPHE's investigations against each method's picks."""

import polars as pl

import upswing
from harness import DATA, FEATURES, JHU, RUNS, by_period, show
from upswing.evaluate import decisions

authors = pl.read_csv(DATA / "colorado/authors-decision-table.csv")
authors = authors.with_columns(
    area="fips", increase="increase_next_week", tlgrf=pl.col("growth_rate") * pl.col("incidence")
)
show("Table 9, from the authors' own rows", decisions.confusion(decisions.picks(authors, ["tlgrf"])))

POLICIES = ["outlook", "steady", "tlgrf", "window-2", "largest"]
tables = upswing.backtest_ranking(
    upswing.read(JHU, FEATURES),
    DATA / "colorado/cdphe-outbreaks.parquet",
    POLICIES,
    out=RUNS / "colorado",
    within="CO",
    start="2020-03-29",
    end="2022-12-31",
)
rows = tables["decisions"]
show("The full list", tables["summary"])
show(
    "Candidates",
    [{"days": rows["date"].n_unique(), "rows": len(rows), "rows of El Paso": len(rows.filter(area="08041"))}],
)
periods = {
    period: decisions.confusion(decisions.picks(own, POLICIES))["ppv"] for period, own in by_period(rows).items()
}
show("PPV by period", tables["summary"].select("policy", **periods), 2)
show(
    "PPV in the most populous counties", tables["by_population"].pivot("most_populous", index="policy", values="ppv"), 2
)
show("Population of the picks", tables["t_tests"].select("policy", "mean_actual", "mean", "p_value"), 2)
