"""`trend` where the truth is known: flat areas with faults of reporting, and the simulator's epidemics."""

import numpy as np
import polars as pl

import upswing
from harness import show
from upswing.backtest.scores.sizes import SIZE_NAMES, size_fifths
from upswing.backtest.scores.trend import summarise

STATES, DAYS = ["CO", "KS", "NE", "NM", "UT", "WY"], 200
SEEDS, AS_OF_DAYS = range(1, 6), (60, 85, 110, 135, 160, 185)
FLAT_SEEDS = range(3)


def flat_panel(new):
    """Real counties, so that they have neighbours and parents, and dates far from the year's end."""
    frame = upswing.simulate(DAYS, states=STATES).panel.to_frame()
    return upswing.read(frame.drop("deaths").with_columns(cases=new.ravel()), counts="new")


def flat_cases(weekly, n_areas, generator):
    """Each scenario's new counts, and the days before the last on which it is judged."""
    even = np.full((n_areas, DAYS), weekly / 7)
    dip, backlog = even.copy(), even.copy()
    dip[:, -14:-10] *= 0.4
    backlog[:, -11] += 2 * weekly
    batches = np.where(np.arange(DAYS) % 7 == 0, 7 * even, 0)
    after = (0, 3, 7, 10)
    for name, means, days_back in (
        ("no fault", even, (0,)),
        ("a backlog of two weeks' cases", backlog, after),
        ("four days at 40%", dip, after),
        ("weekly reports, each weekday", batches, range(7)),
    ):
        yield name, generator.poisson(means), days_back


def flat():
    n_areas, rows = len(upswing.simulate(2, states=STATES).panel.areas), []
    for weekly in (1, 5, 50):
        for seed in FLAT_SEEDS:
            for scenario, new, days_back in flat_cases(weekly, n_areas, np.random.default_rng([weekly, seed])):
                panel = flat_panel(new)
                for back in days_back:
                    words = upswing.trend(panel, as_of=panel.dates[-1 - back])["trend"]
                    rows.append((scenario, f"{weekly} a week", back, words.is_in(["growing", "declining"]).mean()))
    called = pl.DataFrame(rows, ["scenario", "cases", "back", "called"], orient="row")
    by_day = called.group_by("scenario", "cases", "back", maintain_order=True).mean()
    worst = by_day.pivot("cases", index="scenario", values="called", aggregate_function="max")
    show("Flat areas called growing or declining, on the worst day", worst)


def epidemics():
    tables = []
    for seed in SEEDS:
        simulation = upswing.simulate(DAYS, states=[*STATES, "OK", "TX"], seed=seed)
        panel, truth = simulation.panel, simulation.truth.select("area", "date", outcome="centred_growth")
        for day in AS_OF_DAYS:
            table = upswing.trend(panel, as_of=panel.dates[day]).with_columns(fifth=size_fifths(panel), estimated=True)
            tables.append(table.filter(status="ok").join(truth, on=["area", "date"]))
    by_size = summarise(pl.concat(tables), ["fifth"]).sort("fifth").with_columns(size=pl.Series(SIZE_NAMES))
    show("Against the simulator's true rates", by_size.select("size", "error", "growing_wrong", "coverage_95", "rows"))


flat()
epidemics()
