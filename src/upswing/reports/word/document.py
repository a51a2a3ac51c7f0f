"""`--brief`: the parts of the brief, in order."""

import datetime as dt
import json
import re
from pathlib import Path
from typing import Any

import quickjs
from babel.core import get_global, parse_locale
from docx.document import Document
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.shared import Inches

from upswing.reports.resources import brief_script
from upswing.reports.word.blocks import add_block, add_led, add_text, writable
from upswing.reports.word.pictures import Block
from upswing.reports.word.styles import FACT, HEADLINE, LABEL, NOTE, NOTICE, SMALL, new_document, text_width, xml
from upswing.support.files import replacing
from upswing.support.language import Language, LanguageLike

_METHOD, _LONGEST_PROPERTY = "about", 255


def brief_of(content: dict[str, Any]) -> Block:
    """The site's own scripts make the sentences, so that the two cannot disagree."""
    return json.loads(quickjs.Context().eval(brief_script(content)))


def _add_section(document: Document, section: Block, level: int, maps: list[Block]) -> None:
    add_text(document, section["title"], f"Heading {level}")
    for block in section["blocks"]:
        add_block(document, block | {"small": True} if section.get("id") == _METHOD else block, level + 1, maps)


def _add_report(document: Document, report: Block, maps: list[Block], is_alone: bool) -> None:
    if not is_alone:
        add_text(document, report["name"], "Heading 1").paragraph_format.page_break_before = True
    add_text(document, report["scope"], LABEL)
    add_text(document, report["headline"], HEADLINE)
    for fact in report["facts"]:
        add_text(document, fact["title"], LABEL)
        add_led(document, fact["lead"], [fact["text"]], FACT)
    for notice in report["notices"]:
        add_text(document, notice, NOTICE)
    for section in report["sections"]:
        _add_section(document, section, 1 if is_alone else 2, maps)


def _shared_method(reports: list[Block]) -> list[Block]:
    """The section on the method, if it is the same for all reports and so need be told only once."""
    about = (section for section in reports[0]["sections"] if section["id"] == _METHOD)
    return [section for section in about if all(section in report["sections"] for report in reports)]


def _set_footer(document: Document, title: str) -> None:
    stops = document.styles["Footer"].paragraph_format.tab_stops
    stops.clear_all()
    stops.add_tab_stop(Inches(text_width(document)), WD_TAB_ALIGNMENT.RIGHT)
    paragraph = document.sections[0].footer.paragraphs[0]
    paragraph.add_run(f"{writable(title)}\t")
    paragraph._p.append(xml("fldSimple", "<w:r><w:t>1</w:t></w:r>", instr="PAGE"))


def _with_region(language: Language) -> str:
    """Word's spelling dictionaries are each of a region, so `pt` becomes `pt-BR`."""
    likely = get_global("likely_subtags").get(language.code)
    return f"{language.code}-{parse_locale(likely)[1]}" if likely else language.code


def _set_properties(document: Document, content: dict[str, Any], language: str) -> None:
    own = document.core_properties
    own.title, own.language = writable(content["title"])[:_LONGEST_PROPERTY], language
    own.author = own.last_modified_by = own.comments = ""
    own.created = own.modified = dt.datetime.fromisoformat(content["asOf"])


def write_brief(path: Path, content: dict[str, Any], language: LanguageLike) -> None:
    """`content` is the page's data, so whatever was rounded there is rounded here."""
    brief, code, maps = brief_of(content), _with_region(Language(language, "report")), content["maps"]
    document = new_document(code, content["country"])
    _set_properties(document, content, code)
    _set_footer(document, brief["title"])
    add_text(document, brief["title"], "Title")
    add_text(document, brief["dateLine"], "Subtitle")
    if brief["warning"]:
        add_text(document, brief["warning"], NOTICE)
    for paragraph in re.split(r"\n\s*\n", brief["note"]) if brief["note"] else ():
        add_text(document, paragraph.strip(), NOTE)
    if brief["overview"]:
        _add_section(document, brief["overview"], 1, maps)
    shared = _shared_method(brief["reports"])
    for report in brief["reports"]:
        own = [section for section in report["sections"] if section not in shared]
        _add_report(document, report | {"sections": own}, maps, len(brief["reports"]) == 1)
    for section in shared:
        _add_section(document, section, 1, maps)
    add_text(document, " ".join(brief["footer"]), SMALL)
    with replacing(path) as partial:
        document.save(str(partial))
