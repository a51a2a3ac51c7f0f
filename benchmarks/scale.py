"""Whole commands on simulated files of national size, and of ten times that."""

import numpy as np
import polars as pl

import upswing
from harness import RUNS, run_command, show
from upswing.support.files import replacing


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


def line_list_file(copies):
    """A year of cases in the US counties, a million for each copy, with the dates of their reports."""
    path = RUNS / f"line-list-{copies}.csv"
    if not path.exists():
        generator, size = np.random.default_rng(0), copies * 1_000_000
        areas = upswing.simulate(2).panel.areas
        people = areas["population"].fill_null(0).to_numpy()
        onset = np.datetime64("2024-01-01") + np.sort(generator.integers(365, size=size))
        cases = {
            "case_id": "C" + pl.int_range(size, eager=True).cast(pl.String),
            "fips": areas["area"].gather(generator.choice(len(areas), size, p=people / people.sum())),
            "onset_date": onset,
            "report_date": np.minimum(onset + generator.gamma(2, 3, size).astype(int), onset[-1]),
            "age": generator.integers(100, size=size),
        }
        with replacing(path) as partial:
            pl.DataFrame(cases).write_csv(partial)
    return path


def releases_file(copies):
    """Half a year of daily releases for 322 areas in each copy."""
    path = RUNS / f"releases-{copies}.parquet"
    if not path.exists():
        made = upswing.simulate(180, states=["TX", "CO", "DE", "DC"]).with_delays(8)
        changes = pl.DataFrame(
            {
                "area": made.areas["area"].gather(made.versions.area),
                "date": made.dates[made.versions.date],
                "as_of": made.dates[made.versions.release],
                "new_cases": made.versions.values["cases"].astype("int32"),
            }
        )
        with replacing(path) as partial:
            pl.concat(changes.with_columns(area=f"{copy}-" + pl.col("area")) for copy in range(copies)).write_parquet(
                partial
            )
    return path


def grown(title, command, file, *options, sizes=(1, 10)):
    (small, small_peak), (large, large_peak) = (
        run_command(command, file(size), *options, repeats=3 if size == sizes[0] else 1) for size in sizes
    )
    return {
        "command": title,
        "s": small,
        "GB": small_peak,
        "10x, s": large,
        "10x, GB": large_peak,
        "ratio": large / small,
    }


LISTED = ("--line-list", "--date-column", "onset_date", "--version-column", "report_date")
rows = [
    *(grown(name, name, counts_file) for name in ("check", "estimate", "trend", "forecast", "season", "alarms")),
    grown("plot", "plot", counts_file, "--out", RUNS / "scale.png"),
    grown("report", "report", counts_file, "--out", RUNS / "scale-site"),
    grown("nowcast", "nowcast", releases_file, "--absent", "zero", sizes=(10, 100)),
    grown("trend of a line list", "trend", line_list_file, *LISTED),
]
show("Scale", rows, 2)
