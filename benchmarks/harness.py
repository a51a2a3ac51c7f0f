"""What the benchmarks share. Each prints the Markdown tables of docs/results.md, and resumes in benchmarks/runs."""

import os
import statistics
import subprocess
import sys
import time
import warnings
from pathlib import Path

import polars as pl

import upswing
from upswing.support.progress import SHOWN

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("UPSWING_DATA", ROOT.parent / "shared" / "data"))
RUNS = ROOT / "benchmarks" / "runs"
JHU, NYT, FEATURES = (
    DATA / "counts/jhu-us-counties.csv.gz",
    DATA / "counts/nyt-us-counties-2020.csv.gz",
    DATA / "features",
)
JHU_SPAN = {"start": "2020-04-15", "end": "2022-12-31"}
NYT_SPAN = {"start": "2020-04-15", "end": "2021-01-12"}
LAST_TUNING_DATE = pl.date(2021, 6, 30)

if not DATA.is_dir():
    sys.exit(f"There is no folder {DATA}. Set UPSWING_DATA to the data that docs/results.md lists.")
warnings.simplefilter("ignore", upswing.UpswingWarning)
SHOWN.set(True)


def show(title, table, digits=3):
    table = pl.DataFrame(table)
    lines = [table.columns, ["---"] * table.width]
    lines += [
        [f"{cell:.{digits}f}" if isinstance(cell, float) else "" if cell is None else str(cell) for cell in row]
        for row in table.rows()
    ]
    print(f"\n### {title}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines), flush=True)


def seconds(work, repeats=1):
    """The median wall time."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def run_command(*arguments, repeats=3, python=sys.executable, **environment):
    """The median seconds and the peak gigabytes of the whole command."""
    peaks = []

    def once():
        # A small go-between starts it, since a child's peak would include that of a large parent.
        line = [sys.executable, "-S", "-c", _MEASURE, python, "-m", "upswing", *map(str, arguments)]
        done = subprocess.run(line, capture_output=True, check=True, env=_AS_INSTALLED | environment)
        peaks.append(int(done.stdout) * 1024 / 1e9)

    return seconds(once, repeats), max(peaks)


# An installed program starts from bytecode.
_AS_INSTALLED = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def by_period(table):
    """All dates, those on which the settings were chosen, and the later ones."""
    early = pl.col("date") <= LAST_TUNING_DATE
    return {"all": table, "to 2021-06-30": table.filter(early), "later": table.filter(~early)}
