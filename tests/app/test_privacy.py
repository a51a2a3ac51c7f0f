"""The case data stay on the computer, and do not outlive the app."""

import os
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from app_files import dhis2_export, line_list
from upswing.app.private_folder import private_folder


def contents(folder):
    return [path.read_bytes() for path in folder.rglob("*") if path.is_file()]


def test_a_request_without_the_token_is_refused(app):
    root, token, _ = app.address.rsplit("/", 2)
    assert root.startswith("http://127.0.0.1:") and len(token) >= 32
    for path in ("", "static/app.js", f"{token[:-1]}/", f"{token}x/", "é/"):
        answer = app.get(f"{root}/{path}")
        assert answer.status_code == 403 and token not in answer.text
    assert app.post(f"{root}/quit").status_code == 403
    assert app.get(app.address).status_code == 200


def test_another_host_or_origin_is_refused(app):
    other = f"other.invalid:{urlsplit(app.address).port}"
    for headers in (
        {"Host": "other.invalid"},
        {"Host": other, "Origin": f"http://{other}"},
        {"Origin": "http://other.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ):
        assert app.get(app.address, headers=headers).status_code == 403
        assert app.post(app.address + "quit", headers=headers).status_code == 403


def test_only_reading_needs_no_origin(app):
    del app.headers["Origin"]
    assert (app.get(app.address).status_code, app.post(app.address + "quit").status_code) == (200, 403)


def test_every_answer_forbids_the_outside_the_referrer_and_the_cache(app):
    for address in ("", "static/app.js", "results/report.zip", "../"):
        headers = app.get(app.address + address).headers
        assert headers["Content-Security-Policy"].startswith("default-src 'none'")
        assert (headers["Referrer-Policy"], headers["Cache-Control"]) == ("no-referrer", "no-store")


def test_an_upload_over_the_stated_limit_is_refused_whether_or_not_it_gives_its_length(app, temporary):
    assert "up to 0.2 MB" in app.page()
    rows = b"2024-01-01,A,1\n" * 14_000
    assert app.upload([("large.csv", rows)]).status_code == 413
    pieces = [b'--x\r\nContent-Disposition: form-data; name="files"; filename="a.csv"\r\n\r\n', rows]
    unstated = app.post(
        app.address + "files", iter(pieces), headers={"Content-Type": "multipart/form-data; boundary=x"}
    )
    assert unstated.status_code == 413
    assert not any(contents(temporary))
    assert "160 rows" in app.drop(dhis2_export())


def test_a_drop_may_have_more_than_a_thousand_files(app):
    answer = app.upload([(f"{number}.csv", b"") for number in range(1_001)])
    assert answer.ok and "0.csv is empty" in answer.text


def test_the_name_of_an_upload_is_only_shown(app, temporary):
    for name in ("../../kept.csv", "..\\kept.shp", "-", "jhu", "<b>.csv"):
        page = app.upload([(name, dhis2_export()), ("other.csv", dhis2_export())]).text
        assert 'id="question"' in page and "<b>" not in page
        assert not [path for path in temporary.parent.rglob("*") if path.stem in ("kept", "-", "jhu", "other")]


def test_a_form_cannot_name_a_file_to_read(app, write):
    path = str(write("date,holiday\n2024-01-05,Strike\n"))
    app.drop(line_list())
    app.choose(line_list="--line-list")
    (before,) = app.commands()
    named = dict.fromkeys(("sources", "features", "holidays", "config", "boundaries", "language"), path)
    app.choose(named, country=f"--holidays {path}", action="answer", answer=f"--features {path}")
    assert app.commands() == [before]


def test_an_upload_is_removed_as_soon_as_another_replaces_it(app, temporary):
    app.drop(line_list())
    assert line_list() in contents(temporary)
    assert os.name == "nt" or next(temporary.iterdir()).stat().st_mode & 0o777 == 0o700
    app.drop(dhis2_export())
    assert line_list() not in contents(temporary)


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send these signals to one process")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGHUP", "quit"])
def test_the_uploads_are_gone_after_the_exit_and_no_log_has_the_token(temporary, connect, ending):
    command = [sys.executable, "-m", "upswing", "app", "--no-browser", "--language", "en"]
    environment = os.environ | {"TMPDIR": str(temporary), "XDG_CONFIG_HOME": str(temporary.parent)}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        try:
            app = connect(run.stdout.readline().split()[-1])
            app.drop(line_list(2))
            assert line_list(2) in contents(temporary)
            if ending == "quit":
                assert "Upswing has stopped" in app.post(app.address + "quit").text
            else:
                run.send_signal(getattr(signal, ending))
            out, err = run.communicate(timeout=60)
        finally:
            run.kill()
    assert (run.returncode, list(temporary.iterdir())) == (0, [])
    assert app.address.split("/")[-2] not in out + err and "Traceback" not in err


def test_what_a_killed_app_left_is_removed_by_the_next_and_a_running_one_is_left_alone(temporary, monkeypatch):
    (temporary / "upswing-app-killed").mkdir()
    (temporary / "upswing-app-killed" / "in-use").touch()
    with private_folder() as first:
        monkeypatch.setattr("tempfile.tempdir", str(temporary))
        with private_folder() as second:
            assert set(temporary.iterdir()) == {first, second}


def test_a_port_that_is_taken_or_an_unknown_language_is_refused(command, temporary):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("app", "--no-browser", "--port", taken.getsockname()[1])
    assert done.code == 2 and "is taken" in done.err
    done = command("app", "--no-browser", "--language", "xx")
    assert done.code == 2 and "Give one of en" in done.err
    assert list(temporary.iterdir()) == []
