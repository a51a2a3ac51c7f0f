"""Whole commands as ratios to those of an earlier commit, 0f002d0 (1.1.0) unless another is named.

Both that commit and HEAD are installed as a user would, each in an environment of its own.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from harness import DATA, JHU, ROOT, run_command, show

EARLIER = sys.argv[1] if len(sys.argv) > 1 else "0f002d0"
NATIONAL, STATES = (JHU, "--as-of", "2021-12-31"), DATA / "other/flu-hospital-admissions.csv"


def installed(commit, folder):
    """The new environment's size in MB, and the seconds that the install took."""
    commit = subprocess.check_output(["git", "rev-parse", commit], cwd=ROOT, text=True).strip()
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    line = [folder / "bin/python", "-I", "-m", "pip", "install", "-q", f"git+{ROOT.as_uri()}@{commit}"]
    start = time.perf_counter()
    subprocess.run(line, check=True)
    size = subprocess.check_output(["du", "-sm", folder], text=True).split()[0]
    return {"commit": commit[:7], "MB": int(size), "seconds": time.perf_counter() - start}


def measured(environment, line):
    with tempfile.TemporaryDirectory() as folder:
        out = ["--out", f"{folder}/site"] if line[0] in ("report", "demo") else []
        return run_command(*line, *out, repeats=1, python=environment / "bin/python", PYTHONPATH="")


def compare(title, one, other, turns, warm_up=True):
    """In turns, so that a slow spell of the machine falls on both alike. In its turn to warm up, 1.1.0 compiles."""
    runs = np.array([[measured(*one), measured(*other)] for _ in range(turns + warm_up)])
    (seconds, peak), (other_seconds, other_peak) = np.median(runs[-turns:], axis=0).tolist()
    return {
        "command": title,
        "seconds": seconds,
        "time ratio": seconds / other_seconds,
        "GB": peak,
        "memory ratio": peak / other_peak,
    }


with tempfile.TemporaryDirectory() as scratch:
    now, then = Path(scratch, "now"), Path(scratch, "then")
    show("Install", [installed("HEAD", now), installed(EARLIER, then)], 0)
    rows = [
        compare(name, (now, [name, STATES]), (now, [name, STATES]), 1, warm_up=False)
        for name in ("trend", "forecast", "season")
    ]
    show("A first run on a weekly file of states, against a later one", rows, 2)
    rows = [compare("a first demo", (now, ["demo"]), (then, ["demo"]), 1, warm_up=False)]
    rows += [
        compare(name, (now, [name, *NATIONAL]), (then, [name, *NATIONAL]), turns)
        for name, turns in {"trend": 9, "forecast": 7, "alarms": 5, "report": 5}.items()
    ]
    show(f"All US counties as of 2021-12-31, against {EARLIER}", rows, 2)
