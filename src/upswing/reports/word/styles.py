"""An empty Word document. The whole look is in its styles, so that an editor can change it in one place."""

from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Mm, Pt, RGBColor

from upswing.support.figure_style import INK, MUTED

HEADLINE, LABEL, FACT, NOTICE = "Headline", "Label", "Key Fact", "Notice"
NOTE, SMALL, PICTURE = "Author Note", "Small Print", "Picture"
TABLE, CELL, NUMBER_CELL = "Brief Table", "Table Text", "Table Number"
FONT = "Arial"
_ACCENT, _RULE = "#14538a", "D0D4DA"
_LETTER, _A4, _MARGIN = (Inches(8.5), Inches(11)), (Mm(210), Mm(297)), Mm(20)
_LETTER_COUNTRIES = {"BZ", "CA", "CL", "CO", "CR", "GT", "MX", "NI", "PA", "PH", "PR", "SV", "US", "VE"}
# size, colour, bold, points before and after
_PARAGRAPHS = {
    "Normal": (10, INK, False, 4, 4),
    "Title": (22, INK, True, 0, 2),
    "Subtitle": (11, MUTED, False, 0, 10),
    "Heading 1": (14, _ACCENT, True, 14, 4),
    "Heading 2": (12, _ACCENT, True, 12, 3),
    "Heading 3": (10, INK, True, 8, 2),
    "Caption": (10, INK, True, 6, 0),
    "Footer": (8, MUTED, False, 0, 0),
    "List Number": (10, INK, False, 0, 3),
    "List Bullet": (10, INK, False, 0, 3),
    HEADLINE: (13, INK, True, 2, 6),
    LABEL: (9, MUTED, True, 6, 0),
    NOTICE: (10, INK, False, 4, 6),
    NOTE: (10, INK, False, 4, 6),
    FACT: (10, INK, False, 1, 4),
    SMALL: (8, MUTED, False, 3, 3),
    PICTURE: (10, INK, False, 0, 4),
    CELL: (8.5, INK, None, 1, 1),
    NUMBER_CELL: (8.5, INK, None, 1, 1),
}
_SIDE_RULES = {NOTICE: "C25E00", NOTE: _ACCENT[1:]}
_TABLE_STYLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="BriefTable">
  <w:name w:val="{TABLE}"/><w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders>
      <w:bottom w:val="single" w:sz="4" w:color="{_RULE}"/><w:insideH w:val="single" w:sz="4" w:color="{_RULE}"/>
    </w:tblBorders>
    <w:tblCellMar><w:left w:w="85" w:type="dxa"/><w:right w:w="85" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow">
    <w:rPr><w:b/></w:rPr>
    <w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E8EDF2"/><w:vAlign w:val="bottom"/></w:tcPr>
  </w:tblStylePr>
</w:style>"""


def xml(tag: str, inner: str = "", **attributes: object) -> Any:
    """One of Word's elements that python-docx has no name for. No text from the data goes in."""
    given = " ".join(f'w:{name}="{value}"' for name, value in attributes.items())
    return parse_xml(f"<w:{tag} {nsdecls('w')} {given}>{inner}</w:{tag}>")


def _set_paragraph_styles(document: Document) -> None:
    styles: Any = document.styles
    for name, (size, colour, bold, before, after) in _PARAGRAPHS.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        style = styles[name]
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
            inherited.getparent().remove(inherited)
        if name in _SIDE_RULES:
            rule = f'<w:left w:val="single" w:sz="24" w:space="8" w:color="{_SIDE_RULES[name]}"/>'
            style.element.get_or_add_pPr().append(xml("pBdr", rule))
            style.paragraph_format.left_indent = Pt(11)
        style.quick_style = True
        style.font.name, style.font.size, style.font.bold = FONT, Pt(size), bold or None
        style.font.color.rgb = RGBColor.from_string(colour[1:].upper())
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    for name in ("Caption", LABEL):
        styles[name].paragraph_format.keep_with_next = True
    styles[NUMBER_CELL].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT


def _set_page(document: Document, country: str | None) -> None:
    section = document.sections[0]
    section.page_width, section.page_height = _LETTER if (country or "")[:2] in _LETTER_COUNTRIES else _A4
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = _MARGIN
    section.footer_distance = _MARGIN // 2


def text_width(document: Document) -> float:
    """In inches."""
    return (int(document.sections[0].page_width or 0) - 2 * _MARGIN) / Inches(1)


def new_document(language: str, country: str | None) -> Document:
    document = docx.Document()
    package = document.part.package
    for key in [key for key, own in package.rels.items() if own.reltype == RELATIONSHIP_TYPE.THUMBNAIL]:
        del package.rels[key]  # a picture of python-docx's template
    _set_page(document, country)
    _set_paragraph_styles(document)
    document.styles.element.append(parse_xml(_TABLE_STYLE))
    for setting in document.styles.element.xpath("w:docDefaults//w:lang"):
        setting.set(qn("w:val"), language)
    for setting in document.settings.element.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")  # else Word opens it as a file of an old version
    return document
