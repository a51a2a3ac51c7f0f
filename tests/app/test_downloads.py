"""What the app makes is what its commands make."""

import io
import re
import shlex
import zipfile
from pathlib import Path

import polars as pl
import pytest

from app_files import WEB_PAGE, boundaries, dhis2_export, line_list
from helpers import site_data


def members(content):
    """Of a Word file, but for the part that has the time."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.endswith(("/", "core.xml"))}


@pytest.fixture
def compare(app, command, tmp_path, monkeypatch):
    """Runs the page's commands beside the files, holds each download to their result, and gives the site's data."""

    def run(files):
        made = {Path(link).name: app.get(app.address + link).content for link in links(app.page())}
        monkeypatch.chdir(tmp_path)
        for name, content in files.items():
            Path(name).write_bytes(content)
        for line in app.commands():
            done = command(*shlex.split(line)[1:])
            assert done.code == 0, done.err
        with zipfile.ZipFile(io.BytesIO(made.pop("report.zip"))) as archive:
            archive.extractall("unpacked")
        site = site_data(Path("unpacked/report/index.html"))
        assert site == site_data(Path("report/index.html"))
        for name, content in made.items():
            same = {".xlsx": lambda own: pl.read_excel(own).rows(), ".docx": members, ".png": bytes}[Path(name).suffix]
            assert same(content) == same(Path(name).read_bytes()), name
        return site

    return run


def links(page):
    return re.findall(r'href="(\S+)" download', page)


def test_each_download_is_what_its_command_makes_with_small_counts_suppressed(app, compare):
    files = {
        "week's cases.csv": line_list(),
        "districts.geojson": boundaries(),
        "people.csv": b"district,population\nAlto Verde,5000\nBahia,9000\nCerro Azul,7000\nDos Rios,800\n",
    }
    app.upload(list(files.items())[:2])
    app.upload(list(files.items())[2:], "populations")
    app.choose(line_list="--line-list", country="--country MX")
    page = app.report(suppress_below="5", title="Dengue & fever", credit="Ministry", note="It's early.", language="fr")
    assert "Where districts.geojson has another spelling" in page
    assert {"brief.docx", "trend.xlsx", "forecast.xlsx", "curve.png", "map.png"} <= {
        Path(own).name for own in links(page)
    }
    assert all("--suppress-below 5" in line for line in app.commands())
    assert compare(files)["note"] == "It's early."
    assert (pl.read_excel("alarms.xlsx")["observed"].drop_nulls() % 5 == 0).all()

    app.choose(action="report", suppress_below="")  # The old links must not lead to exact counts.
    assert {app.get(app.address + link).status_code for link in links(page)} == {404}


def test_signals_keep_their_own_choices_and_share_the_as_of_date(app, few_downloads, compare):
    header, *rows = dhis2_export().splitlines(keepends=True)
    files = {
        "2022.csv": b"".join([header, *rows[:96]]),
        "2023.csv": b"".join([header, *rows[96:]]),
        "all.csv": dhis2_export(),
    }
    app.upload(list(files.items())[:2])
    app.choose({"rows:dataname": "--where dataname=Malaria"}, as_of="2023-06-30", label="malaria")
    assert "report malaria=2022.csv malaria=2023.csv" in app.commands()[0]
    assert "The report also has malaria" in app.drop(WEB_PAGE, "error.csv", "signal")
    assert "to Jun 2023" in app.post(app.address + "files", {"role": "signal"}).text
    app.drop(files["all.csv"], "all.csv", "signal")
    assert "to Jun 2023" in app.choose({"rows:dataname": "--where dataname=Measles"})
    assert {"trend-1.xlsx", "curve-2.png"} <= {Path(own).name for own in links(app.report())}
    assert [own["name"] for own in compare(files)["reports"]] == ["malaria", "all"]
    assert 'id="signals"' not in app.drop(dhis2_export())  # The next report starts afresh.


def test_where_small_counts_cannot_be_hidden_nothing_is_made(app, temporary):
    app.drop(dhis2_export())
    app.choose({"rows:dataname": "--where dataname=Malaria"}, measure="--measure level")
    page = app.report(suppress_below="5")
    assert 'id="failure"' in page and "needs counts" in page
    assert list(temporary.glob("*/results/*/*")) == []


def test_boundaries_that_do_not_fit_are_refused_by_their_own_name_and_can_be_removed(app, temporary):
    app.drop(dhis2_export())
    app.choose({"rows:dataname": "--where dataname=Malaria"})
    app.drop(b"none", "provinces.txt", "boundaries")
    page = app.report()
    assert "provinces.txt is not" in page and str(temporary) not in page
    assert "provinces.txt" not in app.post(app.address + "files", {"role": "boundaries"}).text
