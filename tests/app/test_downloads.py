"""What the app makes is what its commands make."""

import io
import re
import shlex
import zipfile
from pathlib import Path

import polars as pl

from app_files import boundaries, dhis2_export, line_list
from helpers import site_data


def members(content):
    """Of a Word file, but for the part that has the time."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if not name.endswith(("/", "core.xml"))}


def test_each_download_is_what_its_command_makes_with_small_counts_suppressed(app, command, tmp_path, monkeypatch):
    files = {
        "week's cases.csv": line_list(),
        "districts.geojson": boundaries(),
        "people.csv": b"district,population\nAlto Verde,5000\nBahia,9000\nCerro Azul,7000\nDos Rios,800\n",
    }
    app.upload(list(files.items())[:2])
    app.upload(list(files.items())[2:], "populations")
    app.choose(line_list="--line-list", country="--country MX")
    page = app.report(
        suppress_below="5", title="Dengue & fever", credit="The ministry", note="It's early.", language="fr"
    )
    assert "Where districts.geojson has another spelling" in page
    links = re.findall(r'href="(\S+)" download', page)
    made = {Path(link).name: app.get(app.address + link).content for link in links}
    assert {"report.zip", "brief.docx", "trend.xlsx", "forecast.xlsx", "curve.png", "map.png"} <= set(made)

    monkeypatch.chdir(tmp_path)
    for name, content in files.items():
        Path(name).write_bytes(content)
    for line in app.commands():
        assert "--suppress-below 5" in line
        done = command(*shlex.split(line)[1:])
        assert done.code == 0, done.err
    with zipfile.ZipFile(io.BytesIO(made.pop("report.zip"))) as archive:
        archive.extractall("unpacked")
    site = site_data(Path("unpacked/report/index.html"))
    assert site == site_data(Path("report/index.html")) and site["note"] == "It's early."
    for name, content in made.items():
        if name.endswith(".xlsx"):
            assert pl.read_excel(content).equals(pl.read_excel(name)), name
        elif name.endswith(".docx"):
            assert members(content) == members(Path(name).read_bytes())
        else:
            assert content == Path(name).read_bytes(), name
    assert (pl.read_excel(made["alarms.xlsx"])["observed"].drop_nulls() % 5 == 0).all()

    app.choose(action="report", suppress_below="")  # The old links must not lead to exact counts.
    assert {app.get(app.address + link).status_code for link in links} == {404}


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
