"""Whole commands as ratios to those of an earlier commit, 0f002d0 (1.1.0) unless another is named.

Both that commit and HEAD are installed as a user would, each in an environment of its own.
"""

import subprocess
import sys
import tempfile

import numpy as np

from harness import DATA, JHU, ROOT, RUNS, run_command, show

EARLIER = sys.argv[1] if len(sys.argv) > 1 else "0f002d0"
NATIONAL, STATES = (JHU, "--as-of", "2021-12-31"), DATA / "other/flu-hospital-admissions.csv"


def installed(commit):
    """The environment's folder, and its size in MB before any run."""
    commit = subprocess.check_output(["git", "rev-parse", commit], cwd=ROOT, text=True).strip()
    folder = RUNS / f"installed-{commit[:7]}"
    if not (size := folder / "megabytes").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        pip = [folder / "bin/python", "-I", "-m", "pip", "install", "-q"]
        subprocess.run([*pip, f"git+{ROOT.as_uri()}@{commit}"], check=True)
        size.write_text(subprocess.check_output(["du", "-sm", folder], text=True).split()[0])
    return folder, int(size.read_text())


(NOW, size_now), (THEN, size_then) = installed("HEAD"), installed(EARLIER)


def measured(environment, line, is_first_run=False):
    with tempfile.TemporaryDirectory() as folder:
        cache = {"NUMBA_CACHE_DIR": folder} if is_first_run else {}
        out = ["--out", f"{folder}/site"] if line[0] in ("report", "demo") else []
        return run_command(*line, *out, repeats=1, python=environment / "bin/python", PYTHONPATH="", **cache)


def compare(title, one, other, turns, warm_up=True):
    """In turns, so that a slow spell of the machine falls on both alike. A turn to warm up may compile."""
    runs = np.array([[measured(*one), measured(*other)] for _ in range(turns + warm_up)])
    (seconds, peak), (other_seconds, other_peak) = np.median(runs[-turns:], axis=0).tolist()
    return {
        "command": title,
        "seconds": seconds,
        "time ratio": seconds / other_seconds,
        "GB": peak,
        "memory ratio": peak / other_peak,
    }


show("Install", [{"MB": size_now, f"MB of {EARLIER}": size_then}])
rows = [
    compare(name, (NOW, [name, *NATIONAL]), (THEN, [name, *NATIONAL]), turns)
    for name, turns in {"trend": 7, "forecast": 5, "alarms": 3, "report": 3}.items()
]
rows.append(compare("a first demo", (NOW, ["demo"], True), (THEN, ["demo"], True), 1, warm_up=False))
show(f"All US counties as of 2021-12-31, against {EARLIER}", rows, 2)
rows = [
    compare(name, (NOW, [name, STATES], True), (NOW, [name, STATES]), 1) for name in ("trend", "forecast", "season")
]
show("A first run on a weekly file of states, against a later one", rows, 2)
