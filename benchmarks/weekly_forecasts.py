"""The `forest` model, 1 to 4 weeks ahead, against Upswing's baseline, on revised data."""

from contextlib import nullcontext

import world

import upswing
from harness import DATA, JHU, RUNS, show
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


def row(title, folder, panel, left_out=None, **options):
    with world.without(left_out) if left_out else nullcontext():
        daily = upswing.backtest_forecast(panel, out=RUNS / f"{folder}-{left_out}", **options)["daily"]
    return pooled(f"{title}, without {left_out} in training" if left_out else title, daily)


rows, counties, italy = [], upswing.read(JHU), upswing.read(DATA / "other/italy-provinces.csv.gz")
for left_out in (None, "United States"):
    span = {"start": "2020-08-01", "end": "2021-12-18", "every": 28}
    rows.append(row("County cases", "county-cases", counties, left_out, quantiles=COUNTY_LEVELS, **span))
for left_out in (None, "Italy"):
    rows.append(row("Italy's provinces", "italy", italy, left_out, quantiles=COUNTY_LEVELS, start="2020-03-28"))
admissions = upswing.read(DATA / "current/nhsn-2026-07-22.csv.gz", each="disease")
for disease, panel in admissions.items():
    rows.append(row(f"Admissions for {disease} from July 2025", f"nhsn-{disease}", panel, start="2025-07-05"))
show("Weekly forecasts", rows)
