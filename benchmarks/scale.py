"""`estimate` and `forecast` on 1,000 simulated days, for the US and for ten times its areas."""

import polars as pl

import upswing
from harness import RUNS, run_command, show


def counts_file(copies):
    """Each copy is another epidemic, with its own codes and moved east so that its neighbours are its own."""
    path = RUNS / f"simulated-{copies}.csv"
    if not path.exists():
        RUNS.mkdir(exist_ok=True)
        with path.with_suffix(".partial").open("wb") as file:
            for copy in range(copies):
                panel = upswing.simulate(1_000, seed=copy).panel
                rows = panel.to_frame().join(
                    panel.areas.select("area", "latitude", "longitude"), on="area", maintain_order="left"
                )
                rows.select(
                    "date",
                    pl.col("cases", "deaths", "population").cast(pl.Int64),
                    area=f"{copy}-" + pl.col("area"),
                    parent=f"{copy}-" + pl.col("parent"),
                    latitude=(pl.col("latitude") / 4).round(2),
                    longitude=(pl.col("longitude") / 4 + 30 * copy).round(2),
                ).write_csv(file, include_header=not copy)
        path.with_suffix(".partial").rename(path)
    return path


rows = []
for name in ("estimate", "forecast"):
    (small, small_peak), (large, large_peak) = (
        run_command(name, counts_file(copies), repeats=3 if copies == 1 else 1) for copies in (1, 10)
    )
    rows.append(
        {
            "command": name,
            "3,220 areas, s": small,
            "GB": small_peak,
            "32,200 areas, s": large,
            "GB ": large_peak,
            "ratio": large / small,
        }
    )
show("Scale", rows, 1)
