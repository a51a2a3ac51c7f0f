"""Whole commands as ratios to those of an earlier commit, 9b95727 (1.0.0) unless another is named."""

import io
import subprocess
import sys
import tarfile
import tempfile

import numpy as np

from harness import DATA, JHU, ROOT, RUNS, run_command, show

COMMIT = sys.argv[1] if len(sys.argv) > 1 else "9b95727"
SMALL = DATA / "other/italy-provinces.csv.gz"

earlier = RUNS / f"commit-{COMMIT}"
if not earlier.exists():
    packed = subprocess.run(["git", "archive", COMMIT, "src"], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
        archive.extractall(earlier, filter="data")


def measured(line, source, is_first_run):
    with tempfile.TemporaryDirectory() as folder:
        cache = {"NUMBA_CACHE_DIR": folder} if is_first_run else {}
        out = ["--out", folder] if line[0] == "report" else []
        return run_command(*line, *out, repeats=1, PYTHONPATH=str(source / "src"), **cache)


def compare(title, line, earlier_line=None, turns=15, is_first_run=False):
    """In turns, so that a slow spell of the machine falls on both alike. The first turn may compile, and is dropped."""
    both = ((line, ROOT), (earlier_line or line, earlier))
    runs = np.array([[measured(*own, is_first_run) for own in both] for _ in range(turns + (not is_first_run))])
    (seconds, peak), (seconds_then, peak_then) = np.median(runs[-turns:], axis=0).tolist()
    return {
        "command": title,
        "seconds": seconds,
        "before": seconds_then,
        "time ratio": seconds / seconds_then,
        "GB": peak,
        "GB before": peak_then,
        "memory ratio": peak / peak_then,
    }


rows = [
    compare("estimate", ["estimate", JHU]),
    compare("trend, against the earlier estimate", ["trend", JHU], ["estimate", JHU]),
    compare("report", ["report", JHU], turns=5),
    compare("first estimate on a small file", ["estimate", SMALL], turns=5, is_first_run=True),
    compare("first trend, against the same", ["trend", SMALL], ["estimate", SMALL], turns=5, is_first_run=True),
]
show(f"Against {COMMIT}", rows, 2)
