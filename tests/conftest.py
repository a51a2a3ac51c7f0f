import contextlib
import io
import os
import shutil
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import upswing
from helpers import DATA
from upswing import cli

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=3_000)
settings.load_profile("seeded")

# Chromium's own address bar and its emulated graphics card cost more than a second for each test.
FRUGAL = (
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,SpareRendererForSitePerProcess",
    "--disable-gpu",
    "--disable-software-rasterizer",
)


def pytest_make_parametrize_id(val):
    """Archives hold the time, and each process must give a test the same name."""
    return "bytes" if isinstance(val, bytes) else None


@pytest.fixture(autouse=True)
def _no_publisher_is_reached(monkeypatch, tmp_path_factory):
    """A test that fetches starts its own server and points the mirror at it."""
    monkeypatch.setenv("UPSWING_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))
    monkeypatch.setenv("UPSWING_MIRROR", "unset:")


@pytest.fixture(scope="session")
def simulation():
    return upswing.simulate(130, states=["CO", "KS", "NE", "NM", "UT", "WY"], seed=3)


@pytest.fixture(scope="session")
def panel(simulation):
    return simulation.panel


@pytest.fixture(scope="session")
def small_panel():
    return upswing.simulate(100, states=["NJ", "CT"], seed=1).panel


@pytest.fixture(scope="session")
def counts_file(small_panel, tmp_path_factory):
    path = tmp_path_factory.mktemp("counts") / "counts.csv"
    small_panel.to_frame().write_csv(path)
    return path


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("the real data are absent; set UPSWING_DATA to their folder")
    return DATA


@pytest.fixture(scope="module")
def browser():
    """Chromium, which can reach this computer only. While it runs, so does an event loop, hence the short scope."""
    playwright = pytest.importorskip("playwright.sync_api")
    names = (os.environ.get("UPSWING_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not installed; install it, or set UPSWING_CHROMIUM to its path")
    with playwright.sync_playwright() as driver:
        only_here = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        yield driver.chromium.launch(executable_path=path, args=[only_here, *FRUGAL])


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="counts.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return to_file


@pytest.fixture
def command():
    """Runs a command line in this process."""

    def run(*arguments):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
            code = cli.run([str(argument) for argument in arguments])
        return SimpleNamespace(code=code, out=out.getvalue(), err=err.getvalue())

    return run
