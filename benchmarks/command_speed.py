"""Whole commands on the JHU file, start-up and reading included, each as a ratio to the default `estimate`."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from harness import FEATURES, JHU, run_command, seconds, show

with tempfile.TemporaryDirectory() as folder:
    lines = {
        "estimate": ["estimate"],
        "estimate --method tlgrf": ["estimate", "--method", "tlgrf"],
        "estimate --features": ["estimate", "--features", FEATURES],
        "estimate --features --method tlgrf": ["estimate", "--features", FEATURES, "--method", "tlgrf"],
        "trend": ["trend"],
        "alarms": ["alarms"],
        "forecast": ["forecast"],
        "report": ["report", "--out", folder],
    }
    run_command("demo", "--out", Path(folder) / "warm", "--trees", 2, repeats=1)  # Compiles, if that is still to do.
    shutil.rmtree(Path(folder) / "warm")
    # In turns, so that a slow spell of the machine falls on every command alike.
    turns = [
        {name: run_command(*line, JHU, "--as-of", "2021-12-31", repeats=1) for name, line in lines.items()}
        for _ in range(3)
    ]
    measured = {name: np.median([turn[name] for turn in turns], axis=0).tolist() for name in lines}
    measured["--help"] = run_command("--help")
    rows = [
        {"command": name, "seconds": taken, "ratio": taken / measured["estimate"][0], "GB": peak}
        for name, (taken, peak) in measured.items()
    ]
    show("All US counties as of 2021-12-31", rows, 2)

    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--host-resolver-rules=MAP * ~NOTFOUND"]
        )
        pages = [browser.new_page() for _ in range(3)]

        def load():
            page = pages.pop()
            page.goto((Path(folder) / "index.html").as_uri())
            page.evaluate("new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)))")

        size = sum(path.stat().st_size for path in Path(folder).rglob("*") if path.is_file())
        show("The site", [{"MB": size / 1e6, "seconds until it is drawn": seconds(load, 3)}], 1)
