import numpy as np
import polars as pl

import upswing
from upswing.geography.neighbours import find_neighbours


def test_the_seed_fixes_the_epidemic():
    one, again, other = (upswing.simulate(60, states="NJ", seed=seed).panel.cases for seed in (1, 1, 2))
    assert (one == again).all()
    assert (one != other).any()


def test_waves_are_shared_by_neighbours(simulation):
    rates = simulation.truth.filter(date=simulation.panel.last_date)["growth_rate"].to_numpy()
    start, others = find_neighbours(simulation.panel.areas)
    assert np.corrcoef(np.repeat(rates, np.diff(start)), rates[others])[0, 1] > 0.4


def test_the_true_rate_is_what_large_counties_show(simulation):
    shown = upswing.estimate(simulation.panel, "window-2").filter(pl.col("incidence") > 300, flags="")
    both = shown.join(simulation.truth, on=["area", "date"], suffix="_true")
    assert both.select(pl.corr("growth_rate", "growth_rate_true")).item() > 0.9


def test_reports_have_the_usual_faults(panel):
    new = np.diff(panel.cases, prepend=0)
    assert {"backlog", "batched"} <= set(upswing.estimate(panel, "steady")["flags"])
    assert new[:, 6::7].sum() < 0.7 * new[:, 1::7].sum()
    assert 0 < panel.deaths[:, -1].sum() < 0.012 * panel.cases[:, -1].sum()
