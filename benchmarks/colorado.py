"""The Colorado study: CDPHE's investigations against each method's picks."""

import polars as pl

import upswing
from harness import DATA, FEATURES, JHU, RUNS, by_period, show
from upswing.backtest.scores import decisions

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
spells = tables["outbreak_matrix"]
two_words = spells.filter(pl.col("name").str.contains(" .* "), pl.col("area").is_in(rows["area"].implode()))
show(
    "Candidates", [{"days": rows["date"].n_unique(), "rows": len(rows), "two-word names": two_words["area"].n_unique()}]
)
show("El Paso's spells under investigation", spells.filter(area="08041"))
periods = {
    period: decisions.confusion(decisions.picks(own, POLICIES))["ppv"] for period, own in by_period(rows).items()
}
show("PPV by period", tables["summary"].select("policy", **periods), 2)
hits = tables["by_population"].with_columns(hits=pl.format("{} of {}", "tp", pl.col("tp") + pl.col("fp")))
show("Hits in the most populous counties", hits.pivot("most_populous", index="policy", values="hits"))
show("Population of the picks", tables["t_tests"].select("policy", "mean_actual", "mean", "p_value"), 2)
