"""FluSight and Metrocast in real time: each round sees the data as they stood two days before its reference date."""

import datetime as dt
import sys

import polars as pl

import upswing
from harness import DATA, RUNS, show
from upswing.backtest.scores.quantiles import observed, on_scale, unit_scores

METROCAST_LEVELS = (0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975)
KEYS = ["reference_date", "location", "horizon"]
# The seasons to replay may be named, as in `hub_forecasts.py 2023/24`.
SEASONS = sys.argv[1:] or ["2023/24", "2024/25", "2025/26"]


def teams(name):
    """The teams' WIS for each forecast, with its season."""
    rows = pl.read_parquet(DATA / "reference" / name).with_columns(pl.col("reference_date").str.to_date())
    year = pl.col("reference_date").dt.offset_by("-7mo").dt.year()
    return rows.with_columns(season=pl.format("{}/{}", year, year % 100 + 1))


def replay(name, panel, dates, scale="natural", **options):
    """Our scores for each forecast. A round is skipped if its data lack the week before it."""
    parts = []
    for date in dates:
        path, known = RUNS / "hubs" / name / f"{date}.parquet", panel.as_of(date - dt.timedelta(2))
        if known.last_date != date - dt.timedelta(7):
            continue
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            upswing.forecast(known, **options).write_parquet(path)
        units = unit_scores(on_scale(observed(pl.read_parquet(path), panel, panel.values), scale, panel, "cases"))
        parts.append(units.with_columns(reference_date=date, location="area", horizon=pl.col("horizon") - 1))
    return pl.concat(parts)


def compare(title, panel, submitted, baseline, runs):
    flat = submitted.filter(model=baseline).select(*KEYS, baseline="wis")
    dates = flat["reference_date"].unique().sort()
    scored = {name: replay(folder, panel, dates, **options) for name, (folder, options) in runs.items()}
    flat = flat.join(next(iter(scored.values())), on=KEYS, how="semi")
    scored |= {name: own for (name,), own in submitted.group_by("model", maintain_order=True) if name != baseline}
    table = []
    for name, own in scored.items():
        both = own.join(flat, on=KEYS)
        table.append(
            {
                "model": name,
                "rounds": both["reference_date"].n_unique(),
                "WIS over the hub's baseline": both["wis"].sum() / both["baseline"].sum(),
                "95% coverage": both["coverage_95"].mean() if name in runs else None,
            }
        )
    show(title, table)


def league(season, panel, submitted):
    """CDC ranks on logs, and pairwise. For a model that entered every round, that is close to the plain ratio."""
    flat = submitted.filter(model="FluSight-baseline").select(*KEYS, baseline="log_wis")
    both = replay("flusight", panel, flat["reference_date"].unique().sort(), "log").join(flat, on=KEYS)
    ours = both["wis"].sum() / both["baseline"].sum()
    ranked = pl.read_csv(DATA / "reference/flusight-league.csv", infer_schema_length=None)
    ranked = ranked.filter("eligible", target="admissions", season=season).sort("relative_log_wis")
    theirs = ranked.with_row_index("rank", 1).select("model", "relative_log_wis", "rank").rows()
    table = [("forest", ours, 1 + sum(score < ours for _, score, _ in theirs))]
    table += [row for row in theirs if row[2] == 1 or row[0] == "FluSight-ensemble"]
    columns = ["model", "WIS on logs over the hub's baseline", f"rank among {len(theirs)}"]
    show(f"FluSight {season} on logs, {len(both):,} forecasts", pl.DataFrame(table, columns, orient="row"))


flu, flusight = upswing.read(DATA / "versions/flu-admissions.parquet"), teams("flusight-wis.parquet")
runs = {
    "forest": ("flusight", {}),
    "with ILINet": ("flusight-ilinet", {"learn_from": upswing.read(DATA / "current/ILINet-states.csv.gz")}),
    "without the nowcast": ("flusight-as-reported", {"nowcast": False}),
    "Upswing's baseline": ("flusight-baseline", {"model": "baseline"}),
}
for season in SEASONS:
    compare(f"FluSight {season}", flu, flusight.filter(season=season), "FluSight-baseline", runs)

if "2025/26" in SEASONS:
    league("2025/26", flu, flusight.filter(season="2025/26"))

    places = pl.read_csv(DATA / "current/metrocast-locations.csv", infer_schema=False)
    below_states = places.filter(pl.col("original_location_code") != "All")["location"]
    submitted = teams("metrocast-wis.parquet").filter(pl.col("location").is_in(below_states.implode()))
    runs = {"forest": ("metrocast", {"quantiles": METROCAST_LEVELS})}
    compare(
        "Metrocast 2025/26", upswing.read(DATA / "versions/metrocast.parquet"), submitted, "epiENGAGE-baseline", runs
    )

    truth = upswing.read(DATA / "other/flu-hospital-admissions.csv")
    scores = upswing.score(DATA / "hub-round", truth, baseline="FluSight-baseline")
    show("FluSight's round of 2026-01-10", scores.select("model", "wis", "relative_wis"))
