"""`nowcast` on a year of daily releases for every county, against `trend` on the real counties' counts.

Give a few states, such as CO TX, for a quick trial.
"""

import sys

import polars as pl

import upswing
from harness import JHU, RUNS, run_command, seconds, show
from upswing.support.files import replacing

DAYS, MEAN_DELAY = 365, 18  # With delays of up to 60 days, these make about ten million changes.
states = sys.argv[1:] or None
folder = RUNS / "nowcast-speed"
releases = folder / f"{'-'.join(states or ['all'])}.parquet"
if not releases.exists():
    made = upswing.simulate(DAYS, states=states).with_delays(MEAN_DELAY)
    changes = {
        "fips": made.areas["area"].gather(made.versions.area),
        "date": made.dates[made.versions.date],
        "as_of": made.dates[made.versions.release],
        "cases": made.versions.values["cases"].astype("int32"),
    }
    with replacing(releases) as partial:
        pl.DataFrame(changes).write_parquet(partial)

reading = ["--counts", "new", "--absent", "zero"]
commands = {"nowcast": run_command("nowcast", releases, *reading, "--out", folder / "nowcast.parquet")}
panel = upswing.read(releases, counts="new", absent="zero")
calls = {"nowcast": seconds(lambda: upswing.nowcast(panel), 3)}
if not states:
    commands["trend"] = run_command("trend", JHU, "--out", folder / "trend.parquet")
    counties = upswing.read(JHU)
    calls["trend"] = seconds(lambda: upswing.trend(counties), 3)
rows = [
    {"": name, "command, s": time, "peak GB": peak, "without reading, s": calls[name]}
    for name, (time, peak) in commands.items()
]
if not states:
    rows.append({"": "ratio"} | {column: rows[0][column] / rows[1][column] for column in list(rows[0])[1:]})
show(f"{len(panel.areas):,} areas and {len(panel.versions.area):,} changes", rows, 2)
