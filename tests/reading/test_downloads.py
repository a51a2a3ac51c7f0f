"""`fetch`, against a server of our own on loopback."""

import gzip
import io
import os
import shutil
import ssl
import subprocess
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import pytest

import upswing
from upswing.data.plan import Plan
from upswing.reading.remote import downloads

HEADER = b"date,location,value\n"
ROWS = [b"2024-01-%02d,X,%d\n" % (date, date % 3) for date in range(1, 20)]
BODY = HEADER + b"".join(ROWS)
NEWER = BODY + b"2024-01-20,X,5\n"
MONDAY, FRIDAY = ({"Last-Modified": f"{day} Jan 2024 12:00:00 GMT"} for day in ("Mon, 22", "Fri, 26"))


class Answer(NamedTuple):
    body: bytes = BODY
    status: int = 200
    headers: dict | None = None


ANSWERS = {
    "fine": Answer(headers={"ETag": '"one"'}),
    "newer": Answer(NEWER),
    "unchanged": Answer(b"", 304),
    "moved": Answer(status=302, headers={"Location": "/elsewhere"}),
    "missing": Answer(status=404),
    "busy": Answer(status=503),
    "wait": Answer(status=429, headers={"Retry-After": "7"}),
    "wait long": Answer(status=429, headers={"Retry-After": "3600"}),
    "preparing": Answer(b'{"status": "processing"}', 202),
    "json": Answer(b'\n{"error": true,\n"message": "no, sorry"}'),
    "page": Answer(b"\xef\xbb\xbf<!-- a, b -->\n<!DOCTYPE html><p>Sorry</p>"),
    "words": Answer(b"Down for maintenance\nuntil noon\n"),
    "header": Answer(HEADER),
    "empty": Answer(b""),
    "cut": Answer(BODY[:35], headers={"Content-Length": str(len(BODY))}),
    "cut row": Answer(NEWER[:-4]),
    "gzip": Answer(gzip.compress(BODY), headers={"Content-Encoding": "gzip"}),
    "cut gzip": Answer(gzip.compress(NEWER)[:-12], headers={"Content-Encoding": "gzip"}),
    "cut gzip file": Answer(gzip.compress(NEWER)[:-12]),
}


class Publisher(BaseHTTPRequestHandler):
    """Gives the server's `answers` in turn: names, Answers, or functions of the query."""

    def do_GET(self):
        self.server.asked.append(self.headers)
        answer = self.server.answers.pop(0)
        answer = answer(dict(parse_qsl(urlsplit(self.path).query))) if callable(answer) else answer
        body, status, headers = ANSWERS[answer] if isinstance(answer, str) else answer
        self.send_response(status)
        for name, value in ({"Content-Length": str(len(body))} | (headers or {})).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


def socrata(rows, edition=MONDAY):
    """Gives at most 8 rows, whatever was asked for."""

    def page(query):
        assert query["$order"] == ":id"
        return Answer(HEADER + b"".join(rows[int(query["$offset"]) :][: min(int(query["$limit"]), 8)]), 200, edition)

    return page


def make_old(path, days=200):
    os.utime(path, (time.time() - days * 86_400 - 60,) * 2)


@pytest.fixture
def server(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as running:
        running.asked = []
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
    server.answers = ["cut", "busy", "preparing", "gzip"]
    assert upswing.fetch("flusight")[0].read_bytes() == BODY


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        (["missing"], "404"),
        (["preparing"] * 3, "202"),
        (["unchanged"], "304"),
        (["wait long"], "pause of 60 minutes"),
        (["page"], "web page"),
        (["json"], "JSON"),
        (["empty"], "empty"),
        *(([name], "not a table") for name in ("words", "header")),
        *(([name] * 3, "was cut") for name in ("cut", "cut row", "cut gzip", "cut gzip file")),
    ],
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


def test_a_zip_must_be_whole(server):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("counties.txt", BODY)
    server.answers = [Answer(packed.getvalue()[:-30]), Answer(packed.getvalue()), "fine"]
    assert upswing.fetch("gazetteer")[0].read_bytes() == packed.getvalue()
    with pytest.raises(upswing.UpswingError, match="another kind"):
        upswing.fetch("gazetteer", refresh=True)


def test_it_waits_as_long_as_the_server_asks(server, monkeypatch):
    server.answers, waits = ["wait", "fine"], []
    monkeypatch.setattr(time, "sleep", waits.append)
    upswing.fetch("flusight")
    assert waits == [7]


def test_an_old_copy_is_revalidated_and_replaced_only_if_it_has_changed(server):
    server.answers = ["fine", "unchanged", "newer"]
    (path,) = upswing.fetch("flusight")
    make_old(path)
    assert [upswing.fetch("flusight")[0].read_bytes() for _ in range(2)] == [BODY, BODY]
    assert [asked["If-None-Match"] for asked in server.asked] == [None, '"one"']
    make_old(path)
    assert upswing.fetch("flusight")[0].read_bytes() == NEWER


def test_a_copy_put_there_by_hand_is_not_taken_for_the_noted_edition(server):
    server.answers = ["fine", "fine"]
    (path,) = upswing.fetch("flusight")
    path.write_bytes(NEWER)
    make_old(path)
    upswing.fetch("flusight")
    assert server.asked[1]["If-None-Match"] is None


def test_a_cache_of_the_first_release_opens_offline_and_says_its_age(server, tmp_path, recwarn):
    server.shutdown()
    server.server_close()
    paths = [tmp_path / "v1/flusight/target-hospital-admissions.csv", tmp_path / "v1/testing/all-states-history.csv"]
    for path in paths:
        path.parent.mkdir(parents=True)
        path.write_bytes(BODY)
        make_old(path)
    assert upswing.fetch("testing") == paths[1:]
    assert not recwarn.list  # It has ended, and cannot be stale.
    with pytest.warns(upswing.UpswingWarning, match="cannot be reached.* 200 days old"):
        assert upswing.fetch("flusight") == paths[:1]


@pytest.mark.parametrize("source", ["nssp", "nhsn"])
def test_pages_are_joined_and_revalidated_by_the_date_of_the_whole(server, source):
    rows = [*ROWS[:3], b'2024-02-01,"two\nlines",1\n', *ROWS[3:]]
    server.answers = [*[socrata(rows)] * 4, "unchanged"]
    (path,) = upswing.fetch(source)
    make_old(path)
    assert upswing.fetch(source)[0].read_bytes() == HEADER + b"".join(rows)
    assert [asked["If-Modified-Since"] for asked in server.asked] == [*[None] * 4, MONDAY["Last-Modified"]]


def test_pages_of_two_editions_are_never_mixed(server):
    server.answers = [socrata(ROWS), *[socrata(ROWS[::-1], FRIDAY)] * 5]
    assert upswing.fetch("nssp")[0].read_bytes() == HEADER + b"".join(ROWS[::-1])


@pytest.mark.parametrize("second", ["missing", "page", "json"])
def test_a_later_page_that_fails_leaves_no_file(server, tmp_path, second):
    server.answers = [socrata(ROWS), second]
    with pytest.raises(upswing.UpswingError, match=r"(?s)could not be fetched.*\$limit="):
        upswing.fetch("nssp")
    assert not list((tmp_path / "v1/nssp").iterdir())


def test_a_mirror_of_plain_files_serves_a_paged_source(server):
    server.answers = ["fine", "fine"]
    assert upswing.fetch("nhsn")[0].read_bytes() == BODY


def test_two_fetches_run_at_once(server):
    both_asking = threading.Barrier(2, timeout=30)

    def together(query):
        both_asking.wait()
        return "fine"

    server.answers = [together, together]
    with ThreadPoolExecutor(2) as pool:
        (one,), (other,) = pool.map(upswing.fetch, ["flusight"] * 2)
    assert one == other
    assert [own.read_bytes() for own in one.parent.iterdir()] == [BODY]


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_a_certificate_error_is_named_and_its_cure_works(server, monkeypatch, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    making = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*making.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    server.socket, server.answers = context.wrap_socket(server.socket, server_side=True), ["fine"]
    monkeypatch.setenv("UPSWING_MIRROR", f"https://127.0.0.1:{server.server_port}")
    with pytest.raises(upswing.UpswingError, match=r"certificate could not be verified.*REQUESTS_CA_BUNDLE"):
        upswing.fetch("flusight")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    assert upswing.fetch("flusight")[0].read_bytes() == BODY


def test_a_throttle_is_outlasted_and_then_the_token_is_named(server, monkeypatch):
    waits = []
    monkeypatch.setattr(downloads, "FIRST_WAIT_SECONDS", 1)
    monkeypatch.setattr("urllib3.util.retry.time.sleep", waits.append)
    server.answers = [*[Answer(status=429)] * 5, *[socrata(ROWS)] * 4]
    assert upswing.fetch("nhsn-preliminary")[0].read_bytes() == BODY
    assert waits == [4, 8, 16, 32, 64]
    server.answers = [Answer(status=429)] * 6
    with pytest.raises(upswing.UpswingError, match=r"429.*SOCRATA_APP_TOKEN"):
        upswing.fetch("nhsn")


def test_the_app_token_goes_to_cdcs_sources_only_and_follows_no_redirect_elsewhere(server, monkeypatch):
    monkeypatch.setenv("SOCRATA_APP_TOKEN", "abc123")
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as other:
        other.asked, other.answers = [], ["fine"]
        threading.Thread(target=other.serve_forever, args=[0.01], daemon=True).start()
        server.answers = ["fine", Answer(status=302, headers={"Location": f"http://127.0.0.1:{other.server_port}/"})]
        upswing.fetch("flusight")
        upswing.fetch("variants")
        other.shutdown()
    assert [asked["X-App-Token"] for asked in server.asked + other.asked] == [None, "abc123", None]
    server.answers = [Answer(status=403)]
    with pytest.raises(upswing.UpswingError, match="Check the app token"):
        upswing.fetch("nssp")


def test_a_plan_keeps_a_sources_name(tmp_path):
    Plan(sources=("nhsn-preliminary",)).save(tmp_path / "plan.toml")
    assert Plan.load(tmp_path / "plan.toml").sources == ("nhsn-preliminary",)
