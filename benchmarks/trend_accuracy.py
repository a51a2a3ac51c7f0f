"""`trend` on real data, beside the simple rules. Name sets to run only those.

Each set's country is left out of the network's training.
"""

import sys
from dataclasses import replace

import numpy as np
import polars as pl
import world

import upswing
from harness import DATA, JHU, RUNS, show
from upswing.backtest.scores.trend import outcomes, scored_rows, summarise, turns
from upswing.data.totals import running_totals
from upswing.questions.trend import network

RULES = ["trend", "no-change", "last-week", "parent"]
COUNTY_TUNING, WEEKLY_TUNING = "2021-06-30", "2025-06-30"
COUNTY_SPAN = {"start": "2020-06-06", "end": "2022-05-21", "every": 14}
THINNING, MOST_SEEN = 0.02, 20
SHOWN = ("error", "growing_wrong", "declining_wrong", "rises_caught", "coverage_95", "rows")


def estimates(name, panel, methods=RULES, **span):
    out = RUNS / f"trend-{name}"
    upswing.backtest_trend(panel, methods, out=out, least=0, **span)
    stored = (pl.read_parquet(out / "estimates" / method).with_columns(method=pl.lit(method)) for method in methods)
    return pl.concat(stored).filter(pl.col("date") <= pl.lit(span.get("end", "2100-01-01")).str.to_date())


def scored(found, truth_panel, least):
    dates = np.array([truth_panel.index_of(date) for date in found["date"].unique().sort()])
    truth = outcomes(truth_panel, dates, least).filter(pl.col("area").is_in(found["area"].unique().implode()))
    return scored_rows(found, truth, found["method"].unique(maintain_order=True).to_list())


def only(rows, panel, dates, kept):
    """`kept` is [areas, dates]."""
    area, date = np.nonzero(kept)
    cells = pl.DataFrame({"area": panel.areas["area"].gather(area), "date": panel.dates[dates[date]]})
    return rows.join(cells, on=["area", "date"], how="semi", maintain_order="left")


def publish(title, rows, tuned_until=None):
    table = summarise(rows).select("method", *SHOWN).join(turns(rows), on="method", how="left", maintain_order="left")
    show(title, table)
    if tuned_until:
        early = pl.col("date") <= pl.lit(tuned_until).str.to_date()
        periods = rows.with_columns(dates=pl.when(early).then(pl.lit(f"to {tuned_until}")).otherwise(pl.lit("later")))
        show(f"{title}, by period", summarise(periods, ["dates", "method"]).select("dates", "method", *SHOWN))


def counties():
    panel = upswing.read(JHU)
    found = estimates("jhu", panel, [*RULES, "outlook"], **COUNTY_SPAN)
    publish("JHU counties", scored(found, panel, 200), COUNTY_TUNING)
    show("Los Angeles", upswing.trend(panel, as_of="2022-01-22").filter(area="06037"))


def thinned():
    panel = upswing.read(JHU)
    kept = np.random.default_rng(0).binomial(np.nan_to_num(panel.new).clip(0).astype(np.int64), THINNING)
    thin = replace(panel, cases=running_totals(kept.astype(float)), deaths=None)
    rows = scored(estimates("thinned", thin, **COUNTY_SPAN), panel, 250)
    dates = np.array([thin.index_of(date) for date in rows["date"].unique()])
    few = thin.cases[:, dates] - thin.cases[:, dates - 14] <= MOST_SEEN
    publish("JHU, thinned", only(rows, thin, dates, few), COUNTY_TUNING)


def flu():
    panel = upswing.read(DATA / "other/flu-hospital-admissions.csv")
    found = estimates("flu", panel, [*RULES, "outlook"], start="2022-10-01", end="2026-05-30")
    publish("Flu admissions by state", scored(found, panel, 100), WEEKLY_TUNING)
    peak = upswing.trend(panel, as_of="2026-01-03").filter(pl.col("area") != "US")
    show("States on 2026-01-03", peak["trend"].value_counts(sort=True))


def _whole_file(name, file, least, where=None, **span):
    panel = upswing.read(DATA / "other" / file, where=where)
    publish(name.capitalize(), scored(estimates(name, panel, **span), panel, least))


def italy():
    _whole_file("italy", "italy-provinces.csv.gz", 200)


def germany():
    _whole_file("germany", "germany-influenza.tsv", 100, {"Altersgruppe": "00+"})


def hungary():
    _whole_file("hungary", "hungary-chickenpox.csv", 40, every=3)


def wastewater():
    folder = DATA / "wastewater"
    samples = upswing.read(folder / "nz-samples.csv.gz", folder / "nz-sites.csv", value_column="sars_gcl")
    cases = upswing.read(folder / "nz-cases.csv.gz", value_column="case_7d_avg")
    found = estimates("wastewater", samples, start="2022-04-03", end="2023-12-31")
    rows = scored(found, cases, 100 / 7)
    publish("New Zealand's wastewater, against its catchments' cases", rows)
    dates = np.array([samples.index_of(date) for date in rows["date"].unique()])
    detected = np.cumsum(samples.values > 0, axis=1)
    last, before = (detected[:, dates - back] > detected[:, dates - back - 14] for back in (0, 14))
    publish("Where both of the last two fortnights had a detection", only(rows, samples, dates, last & before))


def emergency_visits():
    """On the rows where CDC first published one of its three directions, as known on that release."""
    places = DATA / "current/nssp-2026-01-07.parquet"
    panel = upswing.read(DATA / "versions/nssp-areas.parquet", places, value_column="percent_visits_influenza")
    chances = {"Increasing": 1.0, "No Change": 0.5, "Decreasing": 0.0}
    labels = (
        pl.read_parquet(DATA / "reference/cdc-trend-labels.parquet")
        .filter(pl.col("hsa_nci_id") != "All", pl.col("ed_trends_influenza").is_in(list(chances)))
        .select("as_of", date=pl.col("week_end").str.to_date(), area="hsa_nci_id", label="ed_trends_influenza")
    )
    ours = pl.concat(
        upswing.trend(panel, as_of=release).join(own, on=["date", "area"], how="semi")
        for (release,), own in labels.group_by("as_of")
    )
    cdc = labels.with_columns(method=pl.lit("CDC's label"), p_growing=pl.col("label").replace_strict(chances))
    found = pl.concat([ours.drop("trend"), cdc], how="diagonal").unique(["method", "date", "area"], keep="first")
    rows = scored(found, panel, 1).join(labels, on=["date", "area"], how="semi")
    rising, falling, outcome = pl.col("p_growing") > 0.75, pl.col("p_growing") <= 0.25, pl.col("outcome")
    wrong = rows.group_by("method").agg(
        rising_wrong=(outcome < 0).filter(rising).mean(), falling_wrong=(outcome > 0).filter(falling).mean()
    )
    caught = summarise(rows).select("method", "rises_caught", "falls_caught", "error", "coverage_95", "rows")
    show("NSSP influenza in real time, with the likely calls", wrong.join(caught, on="method"))


COUNTRIES = dict.fromkeys((counties, thinned, flu, emergency_visits), "United States")
COUNTRIES |= {italy: "Italy", germany: "Germany", hungary: "Hungary", wastewater: "New Zealand"}
for run, country in COUNTRIES.items():
    if run.__name__ in sys.argv[1:] or len(sys.argv) == 1:
        with world.without(country, network):
            run()
