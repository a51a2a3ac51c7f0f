"""The detectors beside R's surveillance package on the simulation of Noufaily et al. (2013). R's answers are kept."""

import numpy as np
import polars as pl
from noufaily import DATES, JUDGED, as_panel, kept_r, simulate

import upswing
from harness import show

series = simulate()
panel = as_panel(series.counts)


def ours(method, alpha=0.01, panel=panel):
    table = upswing.alarms(panel, method, alpha=alpha, start=DATES[-JUDGED])
    return table.sort("area", "date")["alarm"].to_numpy().reshape(-1, JUDGED)


def theirs(method):
    return kept_r(series.counts, method)["alarm"].fill_null(False).to_numpy().reshape(-1, JUDGED)


def scores(name, alarms):
    quiet, scenarios = ~series.outbreak, series.scenario[:, np.newaxis]
    return {
        "method": name,
        "false alarms, %": 100 * alarms[quiet].mean(),
        "worst scenario, %": 100 * max(alarms[quiet & (scenarios == own)].mean() for own in np.unique(scenarios)),
        "detected, %": 100 * (alarms & series.outbreak).any(axis=1)[series.outbreak.any(axis=1)].mean(),
    }


def agreement(method, alpha):
    own, peer = ours(method, alpha), theirs(method)
    return {"method": method, "ours": int(own.sum()), "R's": int(peer.sum()), "shared": int((own & peer).sum())}


def without_outbreaks(mean, dispersion):
    random, shape = np.random.default_rng(2013), (200, 260)
    if dispersion == 1:
        counts = random.poisson(mean, shape)
    else:
        counts = random.negative_binomial(mean / (dispersion - 1), 1 / dispersion, shape)
    table = upswing.alarms(as_panel(counts), start=DATES[0]).filter(status="ok")
    spans = {"weeks 3 to 8": (2, 7), "9 to 52": (8, 51), "53 to 260": (52, 259)}
    rates = {
        name: 100 * table.filter(pl.col("date").is_between(DATES[first].item(), DATES[last].item()))["alarm"].mean()
        for name, (first, last) in spans.items()
    }
    return {"mean": str(mean), "variance / mean": dispersion} | rates


alone = np.concatenate([ours("adaptive", panel=as_panel(own[np.newaxis])) for own in series.counts])
runs = {
    "adaptive": ours("adaptive"),
    "adaptive, each series by itself": alone,
    "R's farringtonFlexible": theirs("farrington"),
    "R's earsC, C2, alpha 0.001": theirs("ears-c2"),
}
show(f"{len(series.counts)} series", [scores(*run) for run in runs.items()], 2)
show("Alarms in common", [agreement("farrington", 0.01), *(agreement(f"ears-c{n}", 0.001) for n in (1, 2, 3))])
laws = [(0.05, 1), (0.3, 3), (5, 1), (5, 8), (50, 10), (2000, 100)]
show("False alarms of adaptive without any outbreak, %", [without_outbreaks(*law) for law in laws], 1)
