"""The `forest` model, 1 to 4 weeks ahead, against Upswing's baseline, on revised data."""

import polars as pl

import upswing
from harness import DATA, JHU, RUNS, by_period, show
from upswing.questions.forecast.request import COUNTY_LEVELS


def pooled(title, daily):
    """From the means of each date, the scores of all their forecasts together."""
    forest, baseline = (daily.filter(model=model) for model in ("forest", "baseline"))
    return {
        "data": title,
        "dates": len(forest),
        "relative WIS": forest["wis"].dot(forest["forecasts"]) / baseline["wis"].dot(baseline["forecasts"]),
    } | {
        f"{width}% coverage": forest[f"coverage_{width}"].dot(forest["forecasts"]) / forest["forecasts"].sum()
        for width in (50, 80, 95)
    }


span = {"start": "2020-08-01", "end": "2021-12-18", "every": 28}
daily = upswing.backtest_forecast(upswing.read(JHU), out=RUNS / "county-cases", quantiles=COUNTY_LEVELS, **span)[
    "daily"
]
rows = [pooled(f"County cases, {period}", own) for period, own in by_period(daily).items()]
rows.append(pooled("County cases, without 2021-12-18", daily.filter(pl.col("date") < pl.date(2021, 12, 18))))

flu = upswing.read(DATA / "other/flu-hospital-admissions.csv")
for year in (2022, 2023, 2024, 2025):
    season = {"start": f"{year}-10-01", "end": f"{year + 1}-04-30"}
    rows.append(
        pooled(
            f"Flu admissions, {year}/{year % 100 + 1}",
            upswing.backtest_forecast(flu, out=RUNS / "flu", **season)["daily"],
        )
    )
show("Weekly forecasts", rows)
