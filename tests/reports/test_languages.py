"""The report's words in other languages, as its scripts make them without a browser."""

import datetime as dt
import json
import re

import numpy as np
import pytest
import quickjs
from babel.numbers import format_compact_decimal
from hypothesis import given
from hypothesis import strategies as st

import upswing
from helpers import brief_of, panel_of
from upswing.questions.rank.words import FLAG_MEANINGS
from upswing.reports.holidays import holiday_name
from upswing.reports.resources import PAGE_SCRIPTS, WORD_SCRIPTS, asset, data_script
from upswing.reports.wording import language_description
from upswing.support.language import Language

CODES = ["en", "es", "fr", "pt", "pt-PT"]
# Values in the data, and names of classes.
NOT_FOR_READERS = {"use strict", "not changing", "in season", *FLAG_MEANINGS, "flag alarm", "link save", "chart unseen"}


def scripts_in(code):
    """Evaluates an expression after the scripts that need no report."""
    context = quickjs.Context()
    data = {"language": language_description(Language(code, "report")), "period": {"name": "week"}}
    context.eval("\n".join([data_script(data), *map(asset, ("language.js", "terms.js", "dates.js"))]))
    return context.eval


@pytest.fixture(scope="module", params=CODES)
def spoken(request):
    return Language(request.param, "report"), scripts_in(request.param)


@given(number=st.integers(0, 10**9), day=st.dates(dt.date(1990, 1, 1), dt.date(2090, 1, 1)))
def test_the_scripts_write_numbers_dates_and_plurals_as_babel_does(spoken, number, day):
    language, script = spoken
    assert script(f"whole({number})") == language.number(number)
    assert script(f"percent({number % 100} / 100)") == language.percent(number % 100 / 100)
    assert script(f"digits({number % 1000} / 100, 3)") == language.number(number % 1000 / 100, 2)
    assert script(f"areaCount({number})") == language.ngettext("{number} area", "{number} areas", number)
    if language.code != "pt-PT":  # which pads its months
        assert script(f"longDate('{day}')") == language.date(day)


def test_the_scripts_write_lists_and_large_numbers_as_babel_does(spoken):
    language, script = spoken
    assert script("listed(['a', 'b', 'c'])") == language.listed(["a", "b", "c"])
    for number in (500, 20_000, 3_000_000):
        assert script(f"compact({number}, 3)") == format_compact_decimal(number, locale=language.locale)


def test_an_abbreviation_at_the_end_of_a_sentence_takes_one_point():
    assert scripts_in("fr")("sentence(shortDate('2026-01-03'))") == "3 janv."


def test_every_flag_of_the_commands_has_its_words():
    flags = json.loads(scripts_in("en")("JSON.stringify([...FLAGS.keys()])"))
    assert set(FLAG_MEANINGS) - set(flags) == {"total"}


@pytest.mark.parametrize("name", [*WORD_SCRIPTS, *PAGE_SCRIPTS])
def test_every_phrase_in_a_script_is_in_the_catalogue(name):
    """Babel passes over a call inside another, or inside a template, without a word."""
    known = NOT_FOR_READERS.union(
        *(own.id if own.pluralizable else [own.id] for own in Language("es", "report").catalogue)
    )
    tokens = re.findall(r"""// .*|`[^`]*`|"[^"\n]*"|'[^'\n]*'""", asset(name))
    texts = [token[1:-1] for token in tokens if token[0] == '"']
    phrases = {text for text in texts if re.fullmatch(r"[^#]*\b[A-Za-z]+ [a-z]+\b.*", text) and "muted" not in text}
    called = set(re.findall(r'\b(?:n?gettext|N_)\(\s*"([^"]+)"', asset(name)))
    templates = [re.sub(r"\$\{.*?\}", "", token) for token in tokens if token[0] == "`"]
    assert (phrases | called) - known == set()
    assert [text for text in templates if re.search("[a-z]{2} [a-z]{2}", text)] == []


@pytest.mark.parametrize(
    ("code", "title", "scope", "amount"),
    [
        ("es", "Informe semanal de vigilancia", "Todas las áreas · semana hasta el 17 may 2021", "2.400 casos esta"),
        (
            "fr",
            "Bulletin hebdomadaire de surveillance",
            "Toutes les zones · semaine close le 17 mai",
            "2\u202f400 cas c",
        ),
        ("pt", "Boletim semanal de vigilância", "Todas as áreas · semana até 17 de mai. de 2021", "2.400 casos nesta"),
    ],
)
def test_a_brief_is_in_its_language_and_says_who_translated_it(tmp_path, code, title, scope, amount):
    index = upswing.report(panel_of(np.full((2, 20), 1200), 7), tmp_path, weeks=1, trees=4, language=code)
    brief = brief_of(index)
    assert f'<html lang="{code}">' in index.read_text(encoding="utf-8")
    assert brief["title"] == title
    assert brief["reports"][0]["scope"].startswith(scope)
    assert brief["reports"][0]["facts"][0]["lead"].startswith(amount)
    assert re.search("mod[eè]l", brief["footer"][-1])


@pytest.mark.parametrize(
    ("name", "day", "country", "code", "translated"),
    [
        ("Constitution Day", dt.date(2024, 2, 5), "MX", "es", "Día de la Constitución"),
        ("Christmas Day", dt.date(2024, 12, 25), "DE", "fr", "Noël"),
        ("German Unity Day", dt.date(2024, 10, 3), "DE", "fr", "German Unity Day"),
        ("Strike", dt.date(2024, 3, 3), None, "pt", "Strike"),
    ],
)
def test_a_holiday_has_its_countrys_name_or_else_the_catalogues(name, day, country, code, translated):
    assert holiday_name(name, day, country, Language(code, "report")) == translated


def test_a_wrong_name_in_ones_own_translation_is_refused_before_the_work(tmp_path):
    (tmp_path / "de").mkdir()
    (tmp_path / "de" / "report.po").write_text('msgid "Data: {credit}."\nmsgstr "Daten: {quelle}."\n')
    with pytest.raises(upswing.UpswingError, match="names in braces"):
        upswing.report(panel_of([1, 2, 3], 7), tmp_path / "site", language=tmp_path / "de")
    assert not (tmp_path / "site").exists()
