"""Doubts as lists, and the choices that are kept."""

import html
import re

import pytest

import upswing
from app_files import dhis2_export, line_list
from upswing.app.fields import fields
from upswing.app.outline import outline_of
from upswing.app.speaking import preferred, spoken
from upswing.app.uploads import Upload
from upswing.app.words import described
from upswing.data.plan import CHOICES, Plan
from upswing.support.language import languages

EITHER_ORDER = "date,area,cases\n" + "".join(f"0{day}/03/2024,A,{day % 3}\n" for day in range(1, 10))
EITHER_MARK = "date,area,new_cases\n2024-03-01,A,1.250\n2024-03-02,A,1.125\n2024-03-03,A,1.005\n"


def answers(page):
    return [html.unescape(own) for own in re.findall(r'name="answer" value="(.*?)"', page)]


def doubts(page):
    return re.search(r'id="doubts".*?</div>', page, re.S)[0]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (line_list(2), ["--line-list"]),
        (dhis2_export(), ["--where dataname=Malaria", "--each dataname"]),
        (EITHER_ORDER, ["--date-order dmy", "--date-order mdy"]),
        (EITHER_MARK, ["--decimal point", "--decimal comma"]),
    ],
    ids=["line list", "strata", "dates", "decimals"],
)
def test_a_doubt_is_a_list_whose_answer_settles_it(app, content, expected):
    assert answers(app.drop(content)) == expected
    assert 'id="understood"' in app.choose(action="answer", answer=expected[0])
    assert expected[0] in app.commands()[0]


def test_the_doubts_are_told_in_the_language_with_their_numbers(app):
    app.headers["Accept-Language"] = "de,es;q=0.8,en;q=0.5"
    app.drop(line_list())
    told = doubts(app.choose(line_list="--line-list"))
    assert "2 filas no tienen fecha" in told and "«classification»" in told and 'lang="en"' not in told
    all_but_one = "--where classification=confirmed --where classification=probable"
    assert "classification" not in doubts(app.choose({"rows:classification": all_but_one}))


def test_the_choices_serve_the_next_file_hold_no_case_and_can_be_forgotten(app, saved, write, monkeypatch):
    monkeypatch.setattr("upswing.app.job.Job.run", lambda job: None)
    app.drop(line_list(12))
    app.choose({"rows:classification": "--where classification=confirmed"}, line_list="--line-list", as_of="2024-03-01")
    app.choose(action="report", suppress_below="5", note="Patient 7 has died")
    plan, options = sorted(saved.iterdir(), key=lambda path: len(path.name))
    assert Plan.load(plan) == Plan(line_list=True, where={"classification": ("confirmed",)})
    assert options.read_text() == "format = 1\nsuppress_below = 5\n"
    assert str(upswing.read(write(line_list(13)), config=plan).last_date) == "2024-03-31"

    assert 'id="saved"' not in app.drop(dhis2_export())
    page = app.drop(line_list(13), "next week.csv")
    assert 'id="saved"' in page and "to 31 Mar 2024" in page and "--suppress-below 5" in app.commands()[0]
    assert answers(app.post(app.address + "forget").text) == ["--line-list"]
    assert list(saved.iterdir()) == []


def test_a_file_that_is_mended_and_dropped_again_keeps_the_choices(app):
    app.drop(line_list(2).replace(b"01/01/2024", b"01/31/2024"))
    assert "Write all dates one way" in app.choose(line_list="--line-list")
    assert 'id="understood"' in app.drop(line_list(2))


def test_saved_choices_that_cannot_be_read_are_told_of_and_the_file_is_still_read(app, saved):
    layout = re.search(r'name="layout" value="(\w+)"', app.drop(line_list(2)))[1]
    saved.mkdir(parents=True)
    (saved / f"{layout}.toml").write_text("format = 99")
    page = app.drop(line_list(2))
    assert "has format 99" in page and answers(page) == ["--line-list"]


def test_a_wide_table_keeps_its_layout_as_dates_are_added(write):
    def layout(text):
        return outline_of([Upload("counts.csv", write(text))], Plan()).layout

    def wide(days):
        return "area," + ",".join(f"2024-01-{day + 1:02}" for day in range(days)) + "\nA" + ",1" * days

    assert layout(wide(5)) == layout(wide(12)) != layout(EITHER_ORDER)


def test_an_entry_of_any_list_is_shown_as_chosen_and_can_be_taken_back(write):
    outline, say = outline_of([Upload("cases.csv", write(line_list()))], Plan()), spoken("en")
    before = Plan(label="admissions")
    lists = fields(outline, before, before, say)
    assert [own.label for own in lists.groups] == ["district", "classification"]  # and no patient
    for field in (*lists.main, *lists.groups, *lists.others):
        for entry in field.entries[1:2] + field.entries[-1:]:
            plan = lists.applied(before, {field.name: entry.key})
            now = fields(outline, plan, plan, say)
            shown = {own.name: own.value for part in now for own in part if own.value}
            assert shown == {"label": "admissions", field.name: entry.key}
            assert now.applied(plan, {field.name: ""}) == before


@pytest.mark.parametrize("language", languages())
def test_each_value_of_each_option_has_its_own_words(language):
    sentences = [described({option: value}, spoken(language))[0] for option in CHOICES for value in CHOICES[option]]
    assert len(set(sentences)) == len(sentences) and not any(":" in own for own in sentences)


@pytest.mark.parametrize(
    ("accepted", "wanted", "expected"),
    [
        ("de-DE,fr;q=0.9,en;q=0.8", None, "fr"),
        ("es-MX,es;q=0.9", None, "es-MX"),
        ("es-MX,pt-PT", "pt", "pt-PT"),
        ("es-MX", "fr", "fr"),
        ("pt-../..", None, "pt"),
        ("", None, "en"),
    ],
)
def test_the_language_is_the_users_or_else_the_browsers(accepted, wanted, expected):
    assert preferred(accepted, wanted) == expected
