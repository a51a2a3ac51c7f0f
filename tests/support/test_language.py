import re
import runpy
from datetime import date
from pathlib import Path

import pytest

from upswing import UpswingError
from upswing.support.language import CATALOGUES, Language

TOOL = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "update_catalogues.py"))
POLISH = """
msgid ""
msgstr ""
"Content-Type: text/plain; charset=utf-8\\n"
"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\\n"

msgid "{number} case"
msgid_plural "{number} cases"
msgstr[0] "{number} przypadek"
msgstr[1] "{number} przypadki"
msgstr[2] "{number} przypadków"

msgid "Week to {date}"
msgstr "Tydzień do {data}"
"""


@pytest.fixture
def polish(tmp_path):
    (tmp_path / "pl").mkdir()
    (tmp_path / "pl" / "plots.po").write_text(POLISH, encoding="utf-8")
    return Language(tmp_path / "pl", "plots")


def test_english_needs_no_catalogue():
    english = Language("en", "plots")
    assert english.ngettext("{number} case", "{number} cases", 1200) == "1,200 cases"
    assert english.date(date(2024, 3, 9)) == "9 Mar 2024"
    assert english.listed(["a", "b", "c"]) == "a, b and c"


def test_a_folder_of_ones_own_brings_its_plurals_and_numbers(polish):
    assert [polish.ngettext("{number} case", "{number} cases", n) for n in (1, 3, 5)] == [
        "1 przypadek",
        "3 przypadki",
        "5 przypadków",
    ]
    assert polish.number(0.25, 2) == "0,25"
    assert polish.gettext("Not translated") == "Not translated"


def test_a_translation_with_a_wrong_name_is_refused(polish):
    with pytest.raises(UpswingError, match="names in braces"):
        polish.gettext("Week to {date}", date="today")


@pytest.mark.parametrize("language", ["de", "Spanish", ""])
def test_an_unknown_language_is_refused_with_the_known_ones(language):
    with pytest.raises(UpswingError, match="Give one of en"):
        Language(language, "plots")


@pytest.mark.parametrize("path", sorted(CATALOGUES.glob("*/*.po")), ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_catalogue_has_every_text_of_the_source_with_the_same_names(path):
    def names(texts):
        return set(re.findall(r"\{\w+\}", "".join(texts)))

    catalogue = Language(path.parent.name, path.stem).catalogue
    assert {(m.context, m.id) for m in catalogue} == {(m.context, m.id) for m in TOOL["extracted"](path.stem)}
    for message in list(catalogue)[1:]:
        translated = message.string if message.pluralizable else [message.string]
        assert all(translated) and not message.fuzzy, message.id
        assert names(translated) == names(message.id), message.id
