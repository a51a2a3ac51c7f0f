"""The accuracy and calibration of `outlook`, from counts alone, on US counties and elsewhere."""

import polars as pl

import upswing
from harness import DATA, FEATURES, JHU, JHU_SPAN, RUNS, by_period, show

panel = upswing.read(JHU)
tables = upswing.backtest_growth(panel, "outlook,steady", out=RUNS / "jhu-counts-only", every=3, **JHU_SPAN)
tlgrf = upswing.backtest_growth(upswing.read(JHU, FEATURES), "tlgrf", out=RUNS / "jhu", every=3, **JHU_SPAN)["daily"]
daily = pl.concat([tables["daily"], tlgrf]).pivot("method", index="date", values=["mae", "rmse"])
rows = [
    own.select(
        pl.lit(period).alias("dates"),
        pl.len().alias("days"),
        pl.col("^(mae|rmse)_.*$").median(),
        lead_over_steady=1 - pl.col("mae_outlook").median() / pl.col("mae_steady").median(),
        days_ahead_of_tlgrf=(pl.col("mae_outlook") < pl.col("mae_tlgrf")).mean(),
    )
    for period, own in by_period(daily).items()
]
show("JHU, every third day", pl.concat(rows), 4)
show("Calibration", tables["calibration"])
later = upswing.backtest_growth(
    panel, "outlook", out=RUNS / "jhu-counts-only", every=3, start="2021-07-03", end=JHU_SPAN["end"]
)
show("Calibration after 2021-06-30", later["calibration"].head(1))

ELSEWHERE = {
    "Italy's provinces": ("italy-provinces.csv.gz", None, 3),
    "US flu admissions": ("flu-hospital-admissions.csv", None, 2),
    "Germany's influenza": ("germany-influenza.tsv", {"Altersgruppe": "00+"}, 2),
    "Hungary's chickenpox": ("hungary-chickenpox.csv", None, 4),
}
rows = []
for title, (name, where, every) in ELSEWHERE.items():
    other = upswing.read(DATA / "other" / name, where=where)
    tables = upswing.backtest_growth(other, "outlook,steady,window-2", out=RUNS / name.partition(".")[0], every=every)
    errors = dict(tables["summary"].select("method", "mae").rows())
    rows.append(
        {"data": title, "dates": tables["summary"]["days"][0]}
        | errors
        | {"coverage": tables["calibration"]["coverage"][0]}
    )
show("Median MAE elsewhere, with the same settings", rows)

rows = []
for monday in (2, 9, 16, 23):
    days = pl.concat(upswing.estimate(panel, as_of=f"2021-08-{monday + ahead:02}") for ahead in range(7))
    counties = days.filter(pl.col("area").str.starts_with("12"))
    same = counties.group_by("area").agg(pl.col("trend").n_unique() == 1)["trend"].mean()
    rows.append(
        {
            "week from": f"2021-08-{monday:02}",
            "same trend all week": same,
            "called growing": (counties["trend"] == "growing").mean(),
        }
    )
show("Florida's weekly reports", rows, 2)
