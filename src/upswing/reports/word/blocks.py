"""Each kind of block of the brief, as Word's own paragraphs, lists, tables and pictures."""

import io
import re
from typing import Any

import numpy as np
from docx.document import Document
from docx.shared import Inches
from docx.text.paragraph import Paragraph

from upswing.charts.figure import Chart
from upswing.charts.lettering import width_of
from upswing.reports.word.maps import draw_map
from upswing.reports.word.pictures import Block, draw_chart, draw_lines
from upswing.reports.word.styles import CELL, NUMBER_CELL, PICTURE, SMALL, TABLE, text_width, xml

_FIRST_ROWS = 3  # that are never left alone at the foot of a page
_CELL_SIZE, _CELL_MARGINS = 7.6, 0.14  # the points at which the charts' font is as wide as a cell's; inches


def writable(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def add_text(document: Document, text: str, style: str | None = None) -> Paragraph:
    return document.add_paragraph(writable(text), style)


def add_led(document: Document, lead: str, parts: list[str], style: str) -> Paragraph:
    """With the lead in bold. A dot parts the phrases, since it needs no grammar in any language."""
    paragraph = document.add_paragraph(style=style)
    paragraph.add_run(writable(lead), "Strong")
    paragraph.add_run(writable(" · ".join(filter(None, [lead, *parts])).removeprefix(lead)))
    return paragraph


def _new_numbering(document: Document) -> int:
    """Else a list would count on from the one before."""
    numbering: Any = document.part.numbering_part.element
    of_style = document.styles["List Number"].element.pPr.numPr.numId.val
    own = numbering.add_num(numbering.num_having_numId(of_style).abstractNumId.val)
    own.add_lvlOverride(0).add_startOverride(1)
    return own.numId


def _add_list(document: Document, block: Block) -> None:
    numbering = _new_numbering(document) if block["numbered"] else None
    for item in block["items"]:
        style = "List Number" if numbering else "List Bullet"
        paragraph = add_led(document, item["name"], [item["figure"], item["text"]], style)
        if numbering:
            place: Any = paragraph.paragraph_format.element.get_or_add_pPr().get_or_add_numPr()
            place.get_or_add_ilvl().val, place.get_or_add_numId().val = 0, numbering


def _column_widths(block: Block, room: float) -> np.ndarray:
    """No word is broken, and the rest of the room goes to the columns that would wrap most."""
    least, most = [], []
    for title, *cells in zip(block["header"], *block["rows"], strict=True):
        words = sorted(" ".join(cells).split(" "), key=len)[-3:]
        titled = max(width_of(writable(word), _CELL_SIZE, bold=True) for word in title.split(" "))
        least.append(max([titled, *(width_of(writable(word), _CELL_SIZE) for word in words)]) + _CELL_MARGINS)
        most.append(max(width_of(writable(max(cells, key=len, default="")), _CELL_SIZE) + _CELL_MARGINS, least[-1]))
    wanted, spare = np.subtract(most, least), max(room - sum(least), 0)
    widths = least + np.minimum(wanted, spare * wanted / (wanted.sum() or 1))
    return widths * room / widths.sum()


def _add_table(document: Document, block: Block) -> None:
    table = document.add_table(0, len(block["header"]), TABLE)
    table.autofit = False
    for column, width in zip(table.columns, _column_widths(block, text_width(document)), strict=True):
        column.width = Inches(width)
    # By their ids, since python-docx searches all styles each time that it is given one by name.
    styles = [document.styles[NUMBER_CELL if numeric else CELL].style_id for numeric in block["numeric"]]
    for number, texts in enumerate([block["header"], *block["rows"]]):
        row = table.add_row()
        row._tr.get_or_add_trPr().extend(map(xml, ["cantSplit"] if number else ["cantSplit", "tblHeader"]))
        for cell, text, style in zip(row.cells, texts, styles, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style
            paragraph.add_run(writable(text))
            if number < _FIRST_ROWS or number == len(block["rows"]):  # A note may follow the last.
                paragraph.paragraph_format.keep_with_next = True


def _add_picture(document: Document, block: Block, chart: Chart) -> None:
    image = io.BytesIO()
    chart.savefig(image, format="png")
    add_text(document, block["title"], "Caption")
    paragraph = document.add_paragraph(style=PICTURE)
    picture = paragraph.add_run().add_picture(image, Inches(text_width(document)))
    picture._inline.attrib.update({"distL": "0", "distR": "0"})  # else LibreOffice adds margins
    picture._inline.docPr.set("descr", writable(block["description"]))
    for entry in block["legend"] if block["type"] == "chart" else ():
        if entry["series"] is None:
            paragraph.paragraph_format.keep_with_next = True
            paragraph = add_text(document, entry["text"], SMALL)


def add_block(document: Document, block: Block, level: int, maps: list[dict[str, Any]]) -> None:
    """`level` is that of a heading among the blocks."""
    match block["type"]:
        case "text":
            add_text(document, block["text"], SMALL if block.get("small") else None)
        case "heading":
            add_text(document, block["text"], f"Heading {level}")
        case "list":
            _add_list(document, block)
        case "table":
            _add_table(document, block)
        case "chart":
            _add_picture(document, block, draw_chart(block))
        case "lines":
            _add_picture(document, block, draw_lines(block))
        case "map":
            _add_picture(document, block, draw_map(block, maps[block["drawing"]]))
        case unknown:
            raise NotImplementedError(f"The Word brief has no block {unknown!r}.")
