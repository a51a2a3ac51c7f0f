"""Tables 2, 3, 4, 6, 8 and 16 of the 2023 paper, on the JHU file."""

import tempfile

import polars as pl

import upswing
from harness import FEATURES, JHU, JHU_SPAN, RUNS, seconds, show

# method: (the paper's table, MAE, RMSE)
DAILY = {
    "tlgrf": ("all", 0.127, 0.195),
    "window-2": ("2", 0.175, 0.339),
    "window-7": ("2", 0.213, 0.365),
    "window-14": ("2", 0.240, 0.373),
    "tcv": ("3", 0.175, 0.337),
    "ctcv": ("3", 0.175, 0.314),
    "tlgrf-delta-3": ("8", 0.132, 0.203),
    "tlgrf-delta-4": ("8", 0.138, 0.217),
    "tlgrf-delta-7": ("8", 0.153, 0.226),
    "tlgrf-delta-14": ("8", 0.173, 0.237),
    "steady": (None, None, None),
}
FORTNIGHTLY = {
    "tlgrf": DAILY["tlgrf"],
    "kmeans-100": ("4", None, None),
    "kmeans-400": ("4", None, None),
    "kmeans-800": ("4", 0.173, 0.333),
    "kmeans-1600": ("4", None, None),
    "kmeans-3100": ("4", 0.175, 0.313),
    "grf": ("6", 0.218, 0.291),
    "grf-time-varying": ("6", 0.204, 0.275),
    "tlgrf-time-only": ("16", 0.216, 0.291),
}

panel = upswing.read(JHU, FEATURES)
for title, paper, every in (("Every 14th day", FORTNIGHTLY, 14), ("Every day", DAILY, 1)):
    summary = upswing.backtest_growth(panel, list(paper), out=RUNS / "jhu", every=every, **JHU_SPAN)["summary"]
    theirs = pl.DataFrame(list(paper.values()), ["table", "paper's MAE", "paper's RMSE"], orient="row")
    show(title, summary.drop("mape").hstack(theirs))

with tempfile.TemporaryDirectory() as folder:
    cheap = [*(f"window-{days}" for days in range(2, 15)), "tcv", "ctcv"]
    taken = seconds(lambda: upswing.backtest_growth(panel, cheap, out=folder, **JHU_SPAN))
show("Windows 2 to 14, tcv and ctcv together", [{"seconds": taken}], 0)
