import html
import re
import tempfile
import threading
import time
from urllib.parse import urlsplit

import pytest
import requests

import upswing
from upswing.app import choices, job
from upswing.app.downloads import downloads
from upswing.app.serving import serving

LIMIT = 200_000


class Client(requests.Session):
    """Sends what the app's own script would."""

    def __init__(self, address):
        super().__init__()
        self.address, self.trust_env = address, False
        self.headers["Origin"] = f"http://{urlsplit(address).netloc}"

    def page(self):
        return self.get(self.address).text

    def upload(self, files, role="counts"):
        return self.post(self.address + "files", {"role": role}, files=[("files", own) for own in files])

    def drop(self, content, name="counts.csv", role="counts"):
        return self.upload([(name, content)], role).text

    def choose(self, form=(), **more):
        layout = re.search(r'name="layout" value="(\w+)"', self.page())[1]
        return self.post(self.address + "choices", {"layout": layout, **dict(form), **more}).text

    def report(self, **form):
        page = self.choose(action="report", **form)
        while "data-changing" in page:
            time.sleep(0.2)
            page = self.page()
        return page

    def commands(self):
        return [html.unescape(line) for line in re.findall(r"<code>(upswing .*?)</code>", self.page(), re.S)]


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """In place of the system's temporary folder."""
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    return tmp_path / "temporary"


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.setattr(choices, "user_config_path", lambda *_, **__: tmp_path / "config")
    return tmp_path / "config" / "layouts"


@pytest.fixture
def app(temporary, saved, caplog):
    with serving(limit=LIMIT) as served, Client(served.address) as client:
        thread = threading.Thread(target=served.run)
        thread.start()
        yield client
        served.server.should_exit = True
        thread.join()
    assert [record.getMessage() for record in caplog.get_records("call") if record.exc_info] == []


@pytest.fixture
def few_downloads(monkeypatch):
    """To save time, and with a slider of one week. One test makes them all, in full."""
    report = upswing.report
    monkeypatch.setattr(upswing, "report", lambda *given, **options: report(*given, **options | {"weeks": 1}))
    few = ("site", "zip", "brief", "trend", "curve")
    monkeypatch.setattr(job, "downloads", lambda order: [own for own in downloads(order) if own.kind in few])


@pytest.fixture
def connect():
    return Client
