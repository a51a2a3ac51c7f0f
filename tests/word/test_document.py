"""The Word brief is a document that can be edited, and read aloud."""

from dataclasses import replace

import docx
import numpy as np
import pytest
from docx.shared import Inches, Mm

import upswing
from helpers import panel_of, site_data
from upswing.reports.word.document import brief_of, write_brief
from upswing.reports.word.maps import _rings, draw_map
from upswing.reports.word.pictures import draw_chart


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Of a disease with late reports and a rare one."""
    common = upswing.simulate(120, states=["NJ"], disease="flat").with_delays(4)
    rare = replace(panel_of(np.random.default_rng(0).poisson(0.03, common.new.shape)), areas=common.areas)
    folder, panels = tmp_path_factory.mktemp("brief"), upswing.Panels("disease", {"Flu": common, "Pox": rare})
    upswing.report(panels, folder, weeks=1, trees=5, brief=folder / "brief.docx", note="One\x01 <b>.\n\nTwo.")
    return folder


@pytest.fixture(scope="module")
def content(folder):
    return site_data(folder / "index.html")


def blocks_of(content, *kinds):
    brief = brief_of(content)
    sections = [brief["overview"], *(section for report in brief["reports"] for section in report["sections"])]
    return [block for section in sections for block in section["blocks"] if block["type"] in kinds]


def styled(document, style):
    return [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == style]


def test_it_is_made_of_styles_tables_and_described_pictures(folder, content):
    document = docx.Document(folder / "brief.docx")
    assert styled(document, "Heading 1")[:3] == ["Overview", "Flu", "Pox"]
    assert styled(document, "Headline") == [report["headline"] for report in brief_of(content)["reports"]]
    assert styled(document, "Author Note") == ["One  <b>.", "Two."]
    assert not document.element.xpath("//w:r/w:rPr/*[not(self::w:rStyle)]")
    assert len(document.element.xpath("//w:tblHeader")) == len(document.tables) == len(blocks_of(content, "table"))
    descriptions = document.element.xpath("//wp:docPr/@descr")
    assert len(descriptions) == len(blocks_of(content, "chart", "lines", "map")) > 4
    assert all(descriptions)


def test_a_chart_has_the_pages_values_and_legend(content):
    for block in blocks_of(content, "chart"):
        chart = draw_chart(block)
        axes, reported = chart.axes[0], [value for _, value in block["reported"]]
        if block["isBars"]:
            assert [bar.get_height() for bar in axes.containers[0]] == reported
        else:
            assert (
                next(own for own in axes.lines if own.get_label() == "reported").get_ydata()[: len(reported)].tolist()
                == reported
            )
        assert list(chart.legend_keys) == [entry["text"] for entry in block["legend"] if entry["series"]]
        assert axes.dataLim.y1 <= axes.get_ylim()[1]


def test_a_map_has_the_pages_shapes_and_circles(content):
    assert _rings("M1 2l3 0 0-2z")[0].tolist() == [[1, -2], [4, -2], [4, 0]]
    blocks = blocks_of(content, "map")
    charts = [draw_map(block, content["maps"][block["drawing"]]) for block in blocks]
    assert [len(chart.axes[0].lines) for chart in charts] == [len(block["circles"]) for block in blocks]
    assert blocks[1]["circles"]


@pytest.mark.parametrize(("country", "width"), [("US", Inches(8.5)), ("DE-BY", Mm(210)), (None, Mm(210))])
def test_the_paper_is_the_countrys(content, tmp_path, country, width):
    one = content | {"country": country, "stratum": None, "reports": content["reports"][:1]}
    write_brief(tmp_path / "brief.docx", one, "en")
    assert docx.Document(tmp_path / "brief.docx").sections[0].page_width == pytest.approx(width, rel=1e-3)


@pytest.mark.parametrize("tag", ["en-US", "es-ES", "fr-FR", "pt-BR"])
def test_word_is_told_the_language(tmp_path, tag):
    panel = panel_of(np.arange(30) + 40, 7)
    page = upswing.report(panel, tmp_path, weeks=1, trees=5, language=tag[:2], brief=tmp_path / "brief.docx")
    document = docx.Document(tmp_path / "brief.docx")
    assert document.styles.element.xpath("w:docDefaults//w:lang/@w:val") == [tag]
    assert styled(document, "Title") == [site_data(page)["title"]]
