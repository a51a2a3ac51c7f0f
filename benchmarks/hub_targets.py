"""FluSight's rate change, peak week, peak size and samples in real time, beside the teams' scores.

Each round sees the data as they stood two days before its reference date. The submissions are kept in a hub's folder
for each season, and scored as anyone's would be.
"""

import datetime as dt
import json
import sys

import polars as pl

import upswing
from harness import DATA, RUNS, show

# The seasons to replay may be named, as in `hub_targets.py 2024/25`.
SEASONS = sys.argv[1:] or ["2024/25", "2025/26"]
PEAK_WEEKS = {"2024/25": (dt.date(2024, 11, 23), dt.date(2025, 5, 31))}  # The configuration lists 2025/26's.
# The reference file and its column, our target and column, the hub's baseline, and whether only the early rounds count.
MEASURES = {
    "Rate change, RPS": ("rate-change", "rps", "rate change", "rps", "FluSight-baseline_cat", False),
    "Peak week, RPS": ("peak-week", "rps", "peak week", "rps", "FluSight-base_seasonal", True),
    "Peak size, WIS on logs": ("peak-size", "log_wis", "peak size", "wis", "FluSight-base_seasonal", True),
    "Peak size, 95% coverage": ("peak-size", "in95", "peak size", "coverage_95", "FluSight-base_seasonal", True),
    "Paths, energy score on logs": ("samples", "log_energy", "cases", "energy_score", "FluSight-baseline", False),
    "Four-week totals, 50% coverage": ("samples", "total_in50", "cases", "coverage_50", "FluSight-baseline", False),
    "Four-week totals, 95% coverage": ("samples", "total_in95", "cases", "coverage_95", "FluSight-baseline", False),
}
ENSEMBLE = "FluSight-ensemble"


def teams(name, season):
    rows = pl.read_parquet(DATA / f"reference/flusight-{name}.parquet").filter(
        pl.col("location") != "US", season=season
    )
    return rows.with_columns(pl.col("reference_date").str.to_date())


def make_hub(season):
    """With that season's peak weeks and populations."""
    folder = RUNS / "hub-targets" / season.replace("/", "-")
    for name in ("hub-config", "auxiliary-data", "model-output"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    config = json.loads((DATA / "reference/flusight-tasks.json").read_text())
    for task in config["rounds"][0]["model_tasks"]:
        if season in PEAK_WEEKS and task["target_metadata"][0]["target_type"] == "date":
            weeks = pl.date_range(*PEAK_WEEKS[season], "1w", eager=True)
            task["output_type"]["pmf"]["output_type_id"]["required"] = weeks.cast(pl.String).to_list()
    (folder / "hub-config/tasks.json").write_text(json.dumps(config))
    places = pl.read_csv(DATA / "reference/flusight-peak-truth.csv", infer_schema=False).filter(season=season)
    places.select("location", "population").write_csv(folder / "auxiliary-data/locations.csv")
    return folder


def replay(panel, season):
    """Our mean scores in each round. A round is skipped if its data lack the week before it."""
    hub = make_hub(season)
    for date in teams("rate-change", season).filter(model=ENSEMBLE)["reference_date"].unique().sort():
        path, known = hub / f"model-output/{date}-Upswing.parquet", panel.as_of(date - dt.timedelta(2))
        if not path.exists() and known.last_date == date - dt.timedelta(7):
            upswing.forecast(known, hub=hub, all_targets=True).write_parquet(path)
    scores = upswing.score(hub, panel, all_targets=True, scale="log", by="as_of", baseline="Upswing")
    scores = scores.filter((pl.col("target") != "cases") | (pl.col("output_type") == "sample"))
    return scores.with_columns(reference_date=pl.col("as_of") + dt.timedelta(7))


def compare(season, ours, name, column, target, own_column, baseline, is_early):
    """On the rounds that we entered. The best team is among those that made three quarters of the forecasts."""
    ours = ours.filter(target=target)
    if is_early:
        ours = ours.filter(pl.col("reference_date") <= dt.date(int(season[:4]) + 1, 1, 31))
    theirs = teams(name, season).join(ours, on="reference_date", how="semi")
    means = theirs.group_by("model").agg(pl.col(column).mean(), pl.len()).filter(pl.col("len") >= 0.75 * pl.max("len"))
    by_model = dict(means.sort(column).select("model", column).rows())
    rivals = [] if "coverage" in own_column else [model for model in by_model if not model.startswith("FluSight")]
    return {
        "rounds": len(ours),
        "Upswing": (ours[own_column] * ours["forecasts"]).sum() / ours["forecasts"].sum(),
        "baseline": by_model.get(baseline),
        "CDC's ensemble": by_model.get(ENSEMBLE),
        "best team": by_model[rivals[0]] if rivals else None,
        "which": rivals[0] if rivals else None,
    }


flu = upswing.read(DATA / "versions/flu-admissions.parquet")
for season in SEASONS:
    scores = replay(flu, season)
    table = [{"score": title} | compare(season, scores, *measure) for title, measure in MEASURES.items()]
    show(f"FluSight {season}; peaks from the rounds to 31 January", table)
