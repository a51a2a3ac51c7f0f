"""A real scheduler and two workers, started here on loopback."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import numpy as np
import pytest

import upswing
from helpers import panel_of

distributed = pytest.importorskip("distributed")


def wait_for(condition):
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        with suppress(OSError, ValueError):
            if found := condition():
                return found
        time.sleep(0.02)
    raise TimeoutError


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:

        def start(*arguments):
            line = [
                sys.executable,
                "-m",
                "dask",
                *arguments,
                "--host",
                "127.0.0.1",
                "--no-dashboard",
                "--dashboard-address",
                "127.0.0.1:0",
            ]
            process = stack.enter_context(subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address = wait_for(lambda: json.loads((tmp_path / "scheduler.json").read_text())["address"])
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def test_a_run_survives_a_killed_worker_and_equals_the_local_one(cluster, panel, tmp_path):
    address, workers = cluster
    options = {"start": panel.dates[90], "trees": 60, "threads": 1}
    local = upswing.backtest_growth(panel, "tlgrf", out=tmp_path / "local", **options)
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(
            upswing.backtest_growth, panel, "tlgrf", out=tmp_path / "spread", scheduler=address, **options
        )
        done = wait_for(lambda: running.done() or list(tmp_path.glob("spread/estimates/*/*.parquet"))[3:])
        workers[0].kill()
        spread = running.result(timeout=200)
    assert 0 < len(done) < 25
    assert all(spread[name].equals(local[name]) for name in local)


def test_the_other_backtests_run_there_too_and_resume(cluster, tmp_path):
    simulation = upswing.simulate(140, states=["DE", "RI"])
    released, months = simulation.with_delays(3), panel_of(np.arange(50) % 12, 30)
    for backtest, panel, options in (
        (upswing.backtest_trend, released, {"every": 14, "least": 10}),
        (upswing.backtest_nowcast, released, {"every": 14}),
        (upswing.backtest_alarms, simulation.panel, {"repeats": 3}),
        (upswing.backtest_season, months, {"every": 6}),
    ):
        folder, start = tmp_path / backtest.__name__, panel.dates[len(panel.dates) // 2]
        local = backtest(panel, out=folder / "local", start=start, **options)
        spread = backtest(panel, out=folder / "spread", start=start, scheduler=cluster[0], **options)
        stored = {path: path.stat().st_mtime_ns for path in folder.glob("spread/*/*/*.parquet")}
        resumed = backtest(panel, out=folder / "spread", start=start, **options)
        assert stored and stored == {path: path.stat().st_mtime_ns for path in stored}
        assert all(spread[name].equals(local[name]) and resumed[name].equals(local[name]) for name in local)
