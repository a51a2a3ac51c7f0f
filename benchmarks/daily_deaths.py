"""Tables 1 to 4 of the autoregression paper on the NYT file, with `forest` beside them."""

import upswing
from harness import NYT, RUNS, show

LEVELS = [step / 10 for step in range(1, 10)]
# as of: (days, the paper's pinball loss, its RMSE, and those of all zeros)
PAPER = {
    "2020-05-24": (10, 0.1032, 1.5908, 0.1547, 2.2089),
    "2020-06-15": (14, 0.0917, 2.8518, 0.1151, 2.9675),
    "2020-07-01": (14, 0.0883, 3.0362, 0.1069, 3.2825),
    "2020-07-15": (14, 0.1282, 2.7038, 0.1649, 3.0958),
    "2020-08-01": (14, 0.1621, 4.2137, 0.1777, 3.2686),
    "2020-08-15": (14, 0.1170, 1.2827, 0.1517, 1.8143),
    "2020-09-01": (14, 0.1041, 1.2002, 0.1300, 1.5616),
    "2020-04-01": (30, 0.2937, 10.8055, 0.3181, 11.1527),
    "2020-04-10": (30, 0.2258, 6.0363, 0.3122, 8.9003),
    "2020-04-20": (30, 0.1870, 3.8533, 0.2751, 5.5257),
    "2020-04-30": (30, 0.1660, 2.9234, 0.2179, 3.5943),
}

panel, rows = upswing.read(NYT), []
for as_of, (days, pinball, rmse, zero_pinball, zero_rmse) in PAPER.items():
    options = {"start": as_of, "end": as_of, "per": "day", "horizon": days, "quantiles": LEVELS}
    tables = upswing.backtest_forecast(panel, "autoregression,forest,zero", out=RUNS / f"deaths-{days}", **options)
    ours, forest, zero = tables["summary"].iter_rows(named=True)
    rows.append(
        {"as of": as_of, "days": days, "zeros' pinball": zero["pinball"]}
        | {
            "paper": pinball / zero_pinball,
            "autoregression": ours["pinball_over_zero"],
            "forest": forest["pinball_over_zero"],
        }
        | {
            "RMSE: paper": rmse / zero_rmse,
            "RMSE: autoregression": ours["rmse"] / zero["rmse"],
            "RMSE: forest": forest["rmse"] / zero["rmse"],
        }
    )
    if days == 10:
        for title, name in (("Table 1", "largest_absolute_errors"), ("Table 2", "largest_percent_errors")):
            show(
                title, tables[name].filter(model="autoregression").select("name", "absolute_error", "percent_error"), 1
            )
show("Loss over that of all zeros (section 2.4.1, Tables 3 and 4)", rows)
summer = [row for row in rows if row["days"] == 14]
show(
    "Mean of the six summer dates",
    [{name: sum(row[name] for row in summer) / 6 for name in ("paper", "autoregression", "forest")}],
)

untuned = [f"2020-{month:02}-{day:02}" for month in range(6, 11) for day in (8, 22)]
options = {"target": "deaths", "per": "day", "horizon": 14, "quantiles": LEVELS, "out": RUNS / "deaths-14"}
ratios = [
    upswing.backtest_forecast(panel, "forest", start=date, end=date, **options)["summary"]["pinball_over_zero"][0]
    for date in untuned
]
show(
    "Dates that were not used for tuning", {"as of": [*untuned, "mean"], "forest": [*ratios, sum(ratios) / len(ratios)]}
)

options = {"start": "2020-05-18", "per": "day", "horizon": 14, "quantiles": LEVELS, "perturb": "deaths,cases"}
lines = upswing.backtest_sensitivity(panel, "autoregression", out=RUNS / "sensitivity", **options)["summary"]
show("Sensitivity (section 3.1)", lines.filter(loss="pinball").select("perturbed", "days", "slope", "r_squared"))
