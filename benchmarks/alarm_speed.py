"""The detectors beside R on one thread, and the scan of all US counties beside a national `trend`."""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from noufaily import DATES, JUDGED, REPEATS, as_panel, run_r, simulate

import upswing
from harness import JHU, seconds, show
from upswing.support.progress import SHOWN

SHOWN.set(False)
R_EVERY = int(sys.argv[1]) if len(sys.argv) > 1 else REPEATS  # R gets one series of each scenario.
CASES, DAYS = 10_000, 168


def cpu_seconds(work):
    started = time.process_time()
    work()
    return time.process_time() - started


counts, rows = simulate().counts, []
with tempfile.TemporaryDirectory() as folder:
    peer = run_r(counts[::R_EVERY], "farrington", Path(folder))["seconds"].mean()
for method in ("adaptive", "farrington"):
    upswing.alarms(as_panel(counts[:1]), method)
    panel = as_panel(counts)
    own = cpu_seconds(lambda: upswing.alarms(panel, method, start=DATES[-JUDGED], threads=1))  # noqa: B023
    own /= len(counts) * JUDGED
    rows.append({"method": method, "ms": 1000 * own, "R's ms": 1000 * peer, "times as fast": peer / own})
show("CPU time for a series and week", rows)

national = upswing.read(JHU, as_of="2021-12-31")
weights = national.areas["population"].fill_null(0).to_numpy() * national.is_place
scattered = np.zeros(national.cases.shape)
means = np.repeat(weights / weights.sum() / DAYS, DAYS)
scattered[:, -DAYS:] = np.random.default_rng(0).multinomial(CASES, means).reshape(-1, DAYS)
rare = replace(national, cases=scattered.cumsum(axis=1), deaths=None)
runs = {
    "trend": lambda: upswing.trend(national),
    "alarms": lambda: upswing.alarms(national),
    f"scan of {CASES:,} cases": lambda: upswing.alarms(rare, clusters=True),
    "the same to 250 km": lambda: upswing.alarms(rare, clusters=True, max_radius=250),
}
upswing.trend(national.as_of("2020-05-01")), upswing.alarms(rare, clusters=True, permutations=1)
times = {name: seconds(run) for name, run in runs.items()}
show(
    "All US counties",
    [{"run": name, "seconds": own, "times trend": own / times["trend"]} for name, own in times.items()],
    2,
)
