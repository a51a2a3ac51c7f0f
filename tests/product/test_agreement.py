"""The site, the Word brief, the workbooks and the commands give the same numbers and words."""

import contextlib
import csv
import io
import zipfile

import docx
import numpy as np
import openpyxl
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from helpers import long_table, site_data
from upswing import cli

FORMULA, BELOW, WEEKS = "=1+1", 5, 170
QUESTIONS = {
    "trend": ["--generation-time", "5,2"],
    "season": [],
    "alarms": [],
    "forecast": ["--quantiles", "0.025,0.5,0.975"],
}


def counts(hidden=1):
    """One area that grows, one that declines, one with an outbreak, and two whose last counts are small."""
    generator, age = np.random.default_rng(0), np.arange(WEEKS)[::-1]
    season, late = 1.5 + np.sin(age * 2 * np.pi / 52), np.maximum(8 - age, 0)
    means = {FORMULA: 90 * season * 1.3**late, "007": 300 * season * 0.8**late, "Spike": 40 * season + 400 * (age == 0)}
    areas = {name: generator.poisson(mean) for name, mean in means.items()}
    small = {"Small": [6] * (WEEKS - 1) + [hidden], f"Hamlet {hidden}": [1] * (WEEKS - 1) + [4 - hidden]}
    return long_table(7, **areas, **small)


def run(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        assert cli.run(list(map(str, words))) == 0, err.getvalue()
    return out.getvalue()


def publish(folder, rows, *options):
    """Every output, and what each command sends down a pipe."""
    rows.write_csv(folder / "counts.csv")
    given = [folder / "counts.csv", "--totals", *options]
    run("report", *given, *QUESTIONS["trend"], "--weeks", 1, "--out", folder, "--brief", folder / "brief.docx")
    for question, own in QUESTIONS.items():
        run(question, *given, *own, "--out", folder / f"{question}.xlsx")
    run("trend", *given, "--out", folder / "trend.csv")
    return {question: run(question, *given, *own) for question, own in QUESTIONS.items()}


def test_the_command_says_that_it_wrote_the_brief(command, tmp_path):
    long_table(7, A=[5, 9] * 5).write_csv(tmp_path / "counts.csv")
    done = command("report", tmp_path / "counts.csv", "--weeks", 1, "--out", tmp_path, "--brief", tmp_path / "a.docx")
    assert f"Wrote {tmp_path / 'a.docx'}." in done.err


def on_the_page(browser, folder):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((folder / "index.html").as_uri())
        with page.expect_download() as download:
            page.click("#download")
        return {
            "text": page.text_content("body"),
            "table": [row.locator("th, td").all_text_contents() for row in page.locator("#table tr").all()],
            "download": pl.read_csv(download.value.path(), infer_schema=False),
        }


@pytest.fixture(scope="module", params=[[], ["--suppress-below", BELOW]], ids=["exact", "rounded"])
def outputs(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("outputs")
    pipes = publish(folder, counts(), *request.param)
    tables = {name: pl.read_csv(text.encode(), schema_overrides={"area": pl.String}) for name, text in pipes.items()}
    return {"folder": folder, "options": request.param, "word": docx.Document(folder / "brief.docx"), **tables}


@pytest.fixture(scope="module")
def page(browser, outputs):
    return on_the_page(browser, outputs["folder"])


def records(rows):
    header, *rest = rows
    return [dict(zip(header, row, strict=True)) for row in rest]


def areas_in_word(outputs):
    rows = ([[cell.text for cell in row.cells] for row in table.rows] for table in outputs["word"].tables)
    return records(next(own for own in rows if own[0][0] == "Area"))


def letters(text):
    """Word sets a badge off by brackets, and the parts of a line by dots. The page does both by its layout."""
    return "".join(sign for sign in text if sign not in "(),·" and not sign.isspace())


def test_the_word_brief_says_what_the_page_says(outputs, page):
    said = [own for own in outputs["word"].paragraphs if own.style.name in ("Headline", "Key Fact", "Normal", "Notice")]
    assert len(said) > 8
    for paragraph in said:
        assert letters(paragraph.text) in letters(page["text"])
    for in_word, on_page in zip(areas_in_word(outputs), records(page["table"]), strict=True):
        assert {title: letters(on_page[title]) for title in in_word} == {k: letters(v) for k, v in in_word.items()}


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_workbook_has_what_its_command_prints(outputs, question):
    rows = records(list(openpyxl.load_workbook(outputs["folder"] / f"{question}.xlsx").worksheets[0].values))
    book = pl.DataFrame(rows, infer_schema_length=None).with_columns(pl.col(pl.Datetime).dt.date())
    printed = outputs[question].with_columns(pl.col(pl.String).replace("", None))
    assert_frame_equal(book.cast(printed.schema), printed, rel_tol=1e-14)


def by_area(table):
    return {row["area"]: row for row in table.iter_rows(named=True)}


def test_the_page_and_the_brief_have_the_commands_numbers(outputs, page):
    trends, seasons, alarms = (by_area(outputs[name]) for name in ("trend", "season", "alarms"))
    on_page = {area.removeprefix("'"): row for area, row in by_area(page["download"]).items()}
    in_word = {row["Area"]: row for row in areas_in_word(outputs)}
    assert set(on_page) == set(in_word) == set(trends) - {"Total"}
    for area, row in on_page.items():
        assert (row["trend"], row["status"]) == (trends[area]["trend"], trends[area]["status"])
        assert (row["alarm"] == "true") == ("alarm" in in_word[area]["Notes"]) == alarms[area]["alarm"]
    assert alarms["Spike"]["alarm"]
    for area, word in ((FORMULA, "growing"), ("007", "declining")):
        trend, row = trends[area], in_word[area]
        for column in ("growth_rate", "growth_lower", "growth_upper"):
            assert float(on_page[area][column]) == pytest.approx(trend[column], abs=1e-4)
        assert row["Trend"] == trend["trend"] in (word, f"likely {word}")
        assert (row["This week"], row["Level"]) == (f"{seasons[area]['value']:,.0f}", seasons[area]["intensity"])
        assert row["R"] == f"{trend['reproduction_number']:.2f}"
        assert row["Growth per week"] == f"{np.expm1(7 * trend['growth_rate']):+.0%}".replace("-", "\N{MINUS SIGN}")


def test_the_page_has_the_commands_forecast(outputs):
    report = site_data(outputs["folder"] / "index.html")["reports"][0]
    step = BELOW if outputs["options"] else 1
    for area in (FORMULA, "007", "Total"):
        drawn = np.array(report["series"]["cases"]["fan"][report["areas"]["area"].index(area)])[:, [0, 2, 4]]
        assert drawn.ravel() == pytest.approx(outputs["forecast"].filter(area=area)["value"], abs=step)


def test_a_name_like_a_formula_stays_text_everywhere(outputs, page):
    folder = outputs["folder"]
    assert f"'{FORMULA}" in page["download"]["name"]
    assert f"'{FORMULA}" in [row["name"] for row in csv.DictReader((folder / "trend.csv").read_text().splitlines())]
    assert FORMULA in outputs["trend"]["name"]
    assert "fldChar" not in outputs["word"].element.xml and "fldSimple" not in outputs["word"].element.xml
    for question in QUESTIONS:
        cells = [cell for sheet in openpyxl.load_workbook(folder / f"{question}.xlsx") for row in sheet for cell in row]
        assert {cell.data_type for cell in cells if FORMULA in str(cell.value)} == {"s"}


def contents(folder):
    """Of every file that was written, and of every part of an Office file but the time at which it was made."""
    found = {}
    for path in (own for own in folder.rglob("*") if own.is_file() and own.name != "counts.csv"):
        if path.suffix not in (".xlsx", ".docx"):
            found[path] = path.read_bytes()
            continue
        with zipfile.ZipFile(path) as parts:
            found |= {path / name: parts.read(name) for name in parts.namelist() if name != "docProps/core.xml"}
    return found


def test_no_output_depends_on_a_count_that_is_suppressed(tmp_path):
    seen = []
    for hidden in (1, 3):
        pipes = publish(tmp_path, counts(hidden), "--suppress-below", BELOW)
        seen.append(pipes | contents(tmp_path))
    assert any(str(name).endswith(".png") for name in seen[0])
    assert [name for name in seen[0] | seen[1] if seen[0].get(name) != seen[1].get(name)] == []
