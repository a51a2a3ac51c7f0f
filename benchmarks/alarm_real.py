"""The detectors on real counts: with added outbreaks, on known outbreaks, and on epidemics."""

import polars as pl

import upswing
from harness import DATA, NYT, RUNS, show

SEED = 2013  # Settings were chosen with another.
NEWPORT, CHICKENPOX = DATA / "alarms/salmNewport.csv.gz", DATA / "other/hungary-chickenpox.csv"
SHARES = ("false_alarms", "detected", "matched_detected")

for name, path in {"Salmonella Newport": NEWPORT, "Chickenpox": CHICKENPOX}.items():
    out = RUNS / f"alarms-{path.name.partition('.')[0]}"
    summary = upswing.backtest_alarms(upswing.read(path), "adaptive,farrington,ears-c2", out=out, seed=SEED)["summary"]
    show(f"{name}, %", summary.select("method", "outbreaks", pl.col(SHARES) * 100, "matched_delay_days"), 1)


def first_alarm(panel, area, start, end):
    rows = upswing.alarms(panel, start=start, as_of=end).filter("alarm", area=area)
    return rows.select("name", "date", "observed", "expected", "p_value").head(1)


measles = upswing.read(DATA / "other/us-measles.csv", where={"outcome_type": "case_lab-confirmed"})
known = [
    first_alarm(upswing.read(NEWPORT, totals=True), "Total", "2011-09-01", "2011-12-31"),
    first_alarm(measles, "48165", "2025-01-16", "2025-03-31"),
    first_alarm(measles, "45083", "2025-01-16", "2025-11-30"),
]
show("The first alarm of known outbreaks", pl.concat(known), 4)

epidemics = {
    "COVID-19 in Ohio and Kansas, daily": (upswing.read(NYT, where={"state": ["Ohio", "Kansas"]}), "2020-05-01"),
    "Influenza admissions": (upswing.read(DATA / "other/flu-hospital-admissions.csv"), "2022-10-01"),
    "ILINet, with denominators": (upswing.read(DATA / "current/ILINet-states.csv.gz"), "2015-01-01"),
    "Influenza's share of ED visits": (
        upswing.read(DATA / "current/nssp-2026-01-07.parquet", value_column="percent_visits_influenza"),
        "2023-07-01",
    ),
    "Wastewater, weekly": (
        upswing.read(DATA / "wastewater/nz-samples.csv.gz", value_column="sars_gcl", weekly=True),
        "2022-08-01",
    ),
}
rates = []
for name, (panel, start) in epidemics.items():
    table = upswing.alarms(panel, start=start).filter(status="ok")
    later = pl.col("date") > pl.date(2025, 6, 30)
    rate = 100 * pl.col("alarm")
    rates.append(
        table.select(data=pl.lit(name), to_june_2025=rate.filter(~later).mean(), later=rate.filter(later).mean())
    )
show("Rows with an alarm in epidemic data, %", pl.concat(rates), 1)
