"""`fetch`, against a server of our own on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import upswing
from upswing.inputs.remote import downloads

BODY = b"date,location,value\n" + b"".join(b"2024-01-%02d,X,%d\n" % (date, date % 3) for date in range(1, 20))


class Publisher(BaseHTTPRequestHandler):
    def do_GET(self):
        answer = self.server.answers.pop(0)
        body = {"page": b"<!DOCTYPE html><p>Sorry</p>", "newer": BODY + b"2024-01-20,X,5\n"}.get(answer, BODY)
        self.send_response({"missing": 404, "busy": 503, "moved": 302}.get(answer, 200))
        self.send_header("Location", "/elsewhere")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:30] if answer == "cut" else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Publisher) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("UPSWING_MIRROR", f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setenv("UPSWING_CACHE", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(downloads, "FIRST_WAIT_SECONDS", 0)
        yield running
        running.shutdown()


def test_a_source_name_is_fetched_once_with_its_terms_and_can_be_refreshed(server, command, tmp_path):
    server.answers = ["moved", "fine", "newer"]
    first = command("fetch", "flusight")
    assert first.out.strip() == str(tmp_path / "v1/flusight/target-hospital-admissions.csv")
    assert "Terms: MIT" in first.err
    assert len(upswing.read("flusight").dates) == 19
    assert server.answers == ["newer"]
    upswing.fetch("flusight", refresh=True)
    assert len(upswing.read("flusight").dates) == 20


def test_passing_failures_are_tried_again(server):
    server.answers = ["cut", "busy", "fine"]
    assert upswing.fetch("flusight")[0].read_bytes() == BODY


@pytest.mark.parametrize(
    ("answers", "message"), [(["missing"], "404"), (["page"], "web page"), (["cut"] * 3, "was cut")]
)
def test_a_failure_leaves_no_half_file_and_keeps_the_old_one(server, answers, message):
    server.answers = ["fine", *answers]
    (path,) = upswing.fetch("flusight")
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.fetch("flusight", refresh=True)
    assert [own.read_bytes() for own in path.parent.iterdir()] == [BODY]


def test_offline_it_says_what_to_download_and_where_to_put_it(server, command, tmp_path):
    server.shutdown()
    server.server_close()
    done = command("estimate", "jhu")
    assert done.code == 2
    assert "cannot be reached" in done.err
    assert f"as {tmp_path / 'v1/jhu/time_series_covid19_deaths_US.csv'}" in done.err
