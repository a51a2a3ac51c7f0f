"""A plot can be used as it comes."""

import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import polars as pl
import pytest

import upswing
from figures import texts
from helpers import long_table, panel_of

NAMES = ["=SUM(A1) $5 & $6 <b>", "_Hidden\x07", "Région autonome " * 8, "Москва"]


@pytest.fixture(scope="module")
def named():
    panel = panel_of(np.random.default_rng(0).poisson(1_500, (4, 40)), 7, source="counts.csv")
    return replace(panel, areas=panel.areas.with_columns(name=pl.Series(NAMES)))


@pytest.mark.parametrize(("kind", "language"), [("curve", "en"), ("season", "es"), ("rt", "fr"), ("heatmap", "pt")])
def test_nothing_is_clipped_and_no_text_covers_the_data(named, kind, language):
    figure = upswing.plot(
        named,
        kind,
        area=named.areas["area"],
        language=language,
        title="A long title. " * 12,
        credit="Health " * 40,
        delay=5,
    )
    figure.draw_without_rendering()
    boxes = [own.get_tightbbox() for own in (*figure.axes, *figure.legends, *figure.texts) if own.get_tightbbox().width]
    assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes)
    assert figure.get_tightbbox().height > figure.get_figheight() - 0.4  # as a notebook crops it
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    for axes in figure.axes:
        assert min(axes.get_ylim()) <= axes.dataLim.ymin and axes.dataLim.ymax <= max(axes.get_ylim())


def test_names_stay_plain_editable_text(named, tmp_path):
    figure = upswing.plot(named, "heatmap", out=tmp_path / "a.svg")
    written = [own.text for own in ElementTree.parse(tmp_path / "a.svg").iter("{http://www.w3.org/2000/svg}text")]
    assert {NAMES[0], "_Hidden", "Москва"} <= set(written)
    figure.savefig(tmp_path / "a.pdf")
    assert b"/CIDFontType2" in (tmp_path / "a.pdf").read_bytes()


def test_letters_that_no_font_has_are_told_of(named):
    with pytest.warns(upswing.UpswingWarning, match="No font"):
        upswing.plot(named, title="\U0010fffc")


def test_a_language_brings_its_dates_and_numbers_and_says_who_translated(named):
    figure = upswing.plot(replace(named, simulated=True), language="pt", title="Boletim")
    figure.draw_without_rendering()
    assert figure.get_suptitle() == "Boletim (dados simulados)"
    for text in ("Casos por semana: todas as áreas, 29 de dez. de 2020", "4.000", "não foi revisada"):
        assert text in texts(figure)


@pytest.mark.parametrize("areas", [None, ["Total", "A"]])
def test_the_total_that_was_asked_for_is_named_in_the_language(areas):
    panel = upswing.read(long_table(7, A=[50, 40] * 10, B=[20, 30] * 10), totals=True)
    said = texts(upswing.plot(panel, area=areas, language="es")).lower()
    assert "todas las áreas" in said and "all areas" not in said


def test_the_callers_style_is_neither_used_nor_changed(named):
    plain = upswing.plot(named)._repr_png_()
    with matplotlib.rc_context({"font.size": 30, "text.color": "white", "axes.facecolor": "black"}):
        before = matplotlib.rcParams.copy()
        assert upswing.plot(named)._repr_png_() == plain
        assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_the_command_writes_a_picture_without_pyplot(counts_file, tmp_path):
    script = (
        "import sys; from upswing.cli import run; sys.exit(run(sys.argv[1:]) or 'matplotlib.pyplot' in sys.modules)"
    )
    arguments = ["plot", counts_file, "--area", "New Jersey", "--area", "Bergen", "--out", tmp_path / "new" / "a.PNG"]
    subprocess.run([sys.executable, "-c", script, *arguments], check=True, capture_output=True)
    assert (tmp_path / "new" / "a.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--kind", "heatmaps"], "Did you mean 'heatmap'"),
        (["--out", "a.jpg"], ".png, .svg or .pdf"),
        (["--horizon", "2"], "--horizon is for --kind forecast"),
        (["--language", "xx"], "Give one of en"),
        (["--suppress-below", "5", "--per", "day"], "whole weeks"),
        (["--kind", "heatmap", "--show", "trend"], "Choose rate or value"),
    ],
)
def test_wrong_options_are_refused_before_the_input_is_read(command, arguments, message):
    done = command("plot", "absent.csv", *arguments)
    assert done.code == 2 and message in done.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"area": "Москв"}, "Did you mean 'Москва'"),
        ({"kind": "map"}, "--boundaries"),
        ({"kind": "heatmap", "show": "rate"}, "needs populations"),
        ({"per": "day"}, "The data are weekly"),
        ({"start": "2030-01-01"}, "outside the data"),
        ({"target": "deaths"}, "has no deaths"),
    ],
)
def test_what_the_data_cannot_give_is_refused(named, options, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.plot(named, **options)
