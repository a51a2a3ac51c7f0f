"""The report in real Chromium, opened from a file."""

import datetime as dt
import json
import re
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import numpy as np
import polars as pl
import pytest
from babel.messages.pofile import write_po
from matplotlib.image import imread

import upswing
from helpers import brief_of, calendar_of, exponential, from_new, panel_of, released, site_data
from upswing.data.calendar import ETHIOPIAN, Calendar, Period
from upswing.data.dates import day_number
from upswing.data.holidays import Holidays
from upswing.reports.page import write_site
from upswing.reports.wording import language_description
from upswing.support.language import Language

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
HOSTILE = ["<script>alert(1)</script>", "=1+1", '<img src=x onerror="alert(1)">', "__proto__"]


@pytest.fixture(scope="module")
def site(panel, tmp_path_factory):
    return upswing.report(panel, tmp_path_factory.mktemp("site"), weeks=3, trees=5).as_uri()


@pytest.fixture(scope="module")
def diseases(tmp_path_factory):
    """A seasonal disease with late reports, and a rare one with an outbreak in two neighbouring counties."""
    seasonal = upswing.simulate(380, states=["NJ"], disease="seasonal").with_delays(4)
    rare = np.random.default_rng(0).poisson(0.05, seasonal.new.shape)
    rare[[seasonal.areas["name"].index_of(name) for name in ("Sussex", "Warren")], -4:] = 3
    panels = {"Flu": replace(seasonal, label="admissions"), "Pox": replace(panel_of(rare), areas=seasonal.areas)}
    return upswing.report(upswing.Panels("disease", panels), tmp_path_factory.mktemp("each"), weeks=2, trees=5).as_uri()


@contextmanager
def opened(browser, address, width=1366):
    """Fails on any console error, dialog or request that leaves the folder."""
    with browser.new_context(viewport={"width": width, "height": 768}, offline=True) as context:
        page, trouble = context.new_page(), []
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "blob:", "data:")) or trouble.append(request.url),
        )
        page.goto(address)
        yield page
        assert trouble == []


def downloaded(page):
    with page.expect_download() as download:
        page.click("#download")
    return pl.read_csv(download.value.path(), infer_schema=False)


def on_a_line(panel):
    across = pl.Series(np.arange(len(panel.areas)) / 10)
    return replace(panel, areas=panel.areas.with_columns(latitude=across, longitude=across))


def test_a_click_on_a_county_shows_it_and_the_address_shares_the_view(browser, site):
    with opened(browser, site) as page:
        for part in (".simulated", "#headline", "#facts", "#top li:first-child"):
            expect(page.locator(part)).to_be_in_viewport()
        page.hover('[data-area="08077"]')
        expect(page.locator("#tooltip")).to_contain_text("Mesa, CO")
        page.click('[data-area="08077"]')
        expect(page.locator("#detail-body")).to_contain_text("95% range")
        expect(page.locator("#detail .chart svg")).to_have_count(2)
        expect(page.locator("#detail .forecast")).to_contain_text("next week")
        page.locator("#period").fill("0")
        words, address = page.inner_text("#detail .facts"), page.url
    assert address.endswith("#date=2024-04-25&area=08077")
    with opened(browser, address) as page:
        assert page.inner_text("#detail .facts") == words
        expect(page.locator("#notices")).to_contain_text("as it was known on 25 Apr 2024")


def test_the_slider_the_switch_and_the_choice_of_a_state_change_the_page(browser, site):
    with opened(browser, site) as page:
        pictures = [page.inner_html("#map-areas")]
        for button in page.locator("#views button").all()[1:]:
            button.click()
            pictures.append(page.inner_html("#map-areas"))
        page.locator("#period").fill("0")
        assert len({*pictures, page.inner_html("#map-areas")}) == 4  # There is no level without earlier years.
        width = page.locator('[data-area="08077"]').bounding_box()["width"]
        page.select_option("#within", "CO")
        assert page.locator('[data-area="08077"]').bounding_box()["width"] > 1.5 * width
        expect(page.locator("#page-note")).to_have_text("1 to 15 of 64 areas")
        expect(page.locator("#course-title")).to_have_text("Colorado")


def test_words_colours_and_forecasts_do_not_contradict_each_other(browser, site):
    told = """() => view.report.rows(view.period).filter((row) => trendClass(row) !== null).map((row) => ({
        ...row, words: trendWords(view.report, row), forecast: forecastWords(view.report, row, view.period),
        colour: doublingClass(row) - 4, fan: view.report.fan(row, view.period)}))"""
    with opened(browser, site) as page:
        rows = page.evaluate(told)
    assert {row["direction"] for row in rows} == {-1, 0, 1}
    for row in rows:
        assert np.sign(row["colour"]) in (0, row["direction"])
        assert ("doubling" in row["words"], "halving" in row["words"]) in (
            (False, False),
            (row["direction"] > 0, row["direction"] < 0),
        )
        assert ("surroundings" in row["words"]) == ("mostly borrowed" in row["flags"])
        ratio = (row["fan"][0][2] + row["fan"][1][2] + 30) / (row["value"] + row["previous"] + 30)
        if row["direction"] * np.log(ratio) < -0.2:
            assert "unsettled" in row["forecast"]


def test_the_page_works_by_keyboard_alone(browser, diseases):
    with opened(browser, diseases) as page:
        page.locator("#overview button").first.focus()
        page.keyboard.press("Enter")
        expect(page.locator("#headline")).to_be_focused()
        page.reload()
        for key in ("Tab", "Tab", *"merc", "Enter"):
            page.keyboard.press(key)
        expect(page.locator("#detail-name")).to_have_text("Mercer, NJ")
        expect(page.locator("#detail-name")).to_be_focused()
        for key in ("Tab", "Tab", "ArrowRight"):
            page.keyboard.press(key)
        expect(page.locator("#detail .readout")).to_contain_text("Week to 21 Jan 2025: forecast")
        for key in ("Shift+Tab", "Enter", "Tab", "ArrowLeft"):
            page.keyboard.press(key)
        expect(page.locator("#detail")).to_be_hidden()
        expect(page.locator("#period-date")).to_have_text("7 Jan 2025")


def test_the_explorer_sorts_pages_filters_and_downloads(browser, site, panel):
    by_size = panel.areas.sort("population", descending=True)
    with opened(browser, site) as page:
        first = page.locator("#explorer tbody button").first
        page.get_by_role("button", name="Population").click()
        expect(first).to_have_text(by_size["name"][0])
        page.click("#next")
        expect(first).to_have_text(by_size["name"][15])
        page.get_by_role("button", name="Totals").click()
        expect(page.locator("#page-note")).to_have_text("1 to 7 of 7 totals")
        page.get_by_role("button", name="Areas", exact=True).click()
        page.fill("#filter-text", "lincoln")
        assert downloaded(page)["area"].to_list() == by_size.filter(name="Lincoln")["area"].to_list()
        expect(page.locator("#record table")).to_have_count(2)


def test_each_disease_gets_the_sections_that_suit_it(browser, diseases):
    with opened(browser, diseases) as page:
        expect(page.locator("#overview h2")).to_have_text(["Flu", "Pox"])
        expect(page.locator("#report")).to_be_hidden()
        page.locator("#diseases").get_by_text("Flu").click()
        expect(page.locator("#headline")).to_contain_text("Admissions: ")
        expect(page.locator("#facts")).to_contain_text(re.compile(r"admissions reported so far, and about [\d,]+ exp"))
        expect(page.locator("#course .chart-legend")).to_contain_text(re.compile("Expected once complete.*1 year ago"))
        page.locator("#diseases").get_by_text("Pox").click()
        expect(page.locator("#headline")).to_contain_text("in the last 4 weeks, and alarms in")
        expect(page.locator("#where #clusters")).to_contain_text(re.compile("Sussex.*Warren|Warren.*Sussex"))
        expect(page.locator('#map-circles .alarmed[data-area="34037"]')).to_be_visible()


def test_a_single_share_has_its_units_and_no_ranking(browser, tmp_path):
    panel = panel_of([exponential(0.2, 20, 0.001)], 7, measure="share", whole=1, label="% of visits")
    with opened(browser, upswing.report(panel, tmp_path, weeks=1, trees=5).as_uri()) as page:
        expect(page.locator("#headline")).to_have_text(
            "% of visits: an epidemic; rose over the last four weeks; now growing"
        )
        expect(page.locator("#facts")).to_contain_text("4.5% of visits this week")
        expect(page.locator("#priorities")).to_be_hidden()
        assert "cases" not in page.inner_text("#brief") + page.inner_text("#course") + page.inner_text("#explorer")


def test_small_counts_are_in_neither_the_page_nor_its_download(browser, tmp_path):
    panel = panel_of([[40] * 11 + [3], [60] * 11 + [62]], 7)
    with opened(browser, upswing.report(panel, tmp_path, weeks=1, trees=5, suppress_below=5).as_uri()) as page:
        expect(page.locator("#notices")).to_contain_text("rounded down to a multiple of 5")
        assert downloaded(page)["reported_in_week"].to_list() == ["60", "<5"]
        page.locator("#table").get_by_text("a0000").click()
        expect(page.locator("#detail-body")).to_contain_text("Fewer than 5 cases")


@pytest.mark.parametrize("view", ["", "show=Flu&area=34021", "show=Pox"])
def test_each_view_is_accessible_and_fits_a_phone_and_two_pages(browser, diseases, view):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    with opened(browser, f"{diseases}#{view}", width=360) as page:
        expect(page.locator(".chart svg:visible").first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        faults = axe.run(page, options={"preload": False}).response["violations"]
        assert [(fault["id"], fault["nodes"][0]["html"]) for fault in faults if fault["impact"] != "minor"] == []
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == (2 if view else 1)


def test_hostile_text_stays_text(browser, tmp_path, write):
    panel = replace(from_new(**{name: exponential(0.03) for name in HOSTILE}), label=HOSTILE[2])
    panel = replace(panel, areas=panel.areas.with_columns(parent=pl.Series(HOSTILE[2:] * 2)))
    features = [
        {
            "properties": {"name": name, HOSTILE[0]: "private note"},
            "geometry": {"type": "Polygon", "coordinates": [[[x, 0], [x + 1, 0], [x + 1, 1], [x, 0]]]},
        }
        for x, name in enumerate([*HOSTILE[1:], "</script><b>"])
    ]
    shapes = write(json.dumps({"type": "FeatureCollection", "features": features}), "shapes.json")
    panels = upswing.Panels(HOSTILE[0], {HOSTILE[2]: panel, HOSTILE[3]: panel})
    texts = {"title": HOSTILE[0], "credit": HOSTILE[2]}
    index = upswing.report(panels, tmp_path / "site", weeks=1, trees=5, boundaries=shapes, **texts)
    assert "private note" not in json.dumps(site_data(index))
    with opened(browser, index.as_uri()) as page:
        expect(page.locator("h1")).to_have_text(HOSTILE[0])
        page.locator("#diseases").get_by_text(HOSTILE[3]).click()
        expect(page.locator("#headline")).to_contain_text(HOSTILE[2])
        expect(page.locator("#map-areas path")).to_have_count(3)
        for name in HOSTILE:
            page.locator("#top").get_by_role("button", name=f"{name},").click()
            expect(page.locator("#detail-name")).to_contain_text(f"{name},")
        assert set(downloaded(page)["name"]) == {HOSTILE[0], "'=1+1", *HOSTILE[2:]}
        page.select_option("#within", HOSTILE[3])
        expect(page.locator("img, main script")).to_have_count(0)


def test_the_page_stands_on_a_few_days_without_a_map(browser, tmp_path):
    with opened(browser, upswing.report(from_new(A=[1, 2, 3], B=[0, 0, 0]), tmp_path).as_uri()) as page:
        expect(page.locator("#map")).to_have_count(0)
        expect(page.locator("#facts")).to_contain_text("too little history")
        expect(page.locator("#about")).to_contain_text("--country")
        assert not re.search("NaN|undefined|null", page.inner_text("main"))


def test_a_chart_cuts_nothing_off(browser, tmp_path):
    counts = np.full(130, 100)
    counts[[-60, -112]] = 450, 9_000
    tops = "[...document.querySelectorAll('#course .chart :is(path, polygon)')].map((shape) => shape.getBBox().y)"
    with opened(browser, upswing.report(panel_of(counts, 7), tmp_path, weeks=1, trees=5).as_uri()) as page:
        expect(page.locator("#course .chart .year")).to_have_count(1)
        assert min(page.evaluate(tops)) >= 0
        expect(page.locator(".chart-legend")).to_contain_text("2 years ago: up to 9,000, too high to draw")


def test_sites_that_stopped_long_ago_give_way_to_the_live_ones(browser, tmp_path):
    values = np.random.default_rng(4).uniform(90, 110, (6, 30))
    values[:4, 10:] = np.nan
    panel = on_a_line(panel_of(values, 7, measure="level"))
    with opened(browser, upswing.report(panel, tmp_path, weeks=1, trees=5).as_uri()) as page:
        stopped, live = (page.locator(f'[data-area="{area}"]').bounding_box()["width"] for area in ("a0001", "a0004"))
        assert live > 2 * stopped
        page.get_by_role("button", name="Area", exact=True).click()
        assert page.locator("#table tbody th").all_inner_texts()[:3] == ["a0004", "a0005", "a0000"]


def test_the_page_has_every_alarm_and_missing_report_and_the_places_without_a_shape(browser, tmp_path):
    counts = np.random.default_rng(5).poisson(0.05, (30, 40))
    counts[0, -8:], counts[1, -1] = [40, 42, 38, 41, 39, 40, 44, 0], 15
    panel, number = panel_of(counts, 7), pl.int_range(pl.len())
    across, kind = pl.when(number > 1).then(number / 10), pl.when(number == 1).then(pl.lit("unassigned"))
    panel = replace(
        panel, areas=panel.areas.with_columns(latitude=across, longitude=across, kind=kind.otherwise("kind"))
    )
    judged = upswing.alarms(panel)
    assert (judged["area"][0], judged.filter(area="a0000")["status"][0]) == ("a0001", "not reported")
    with opened(browser, upswing.report(panel, tmp_path, weeks=1, trees=5).as_uri()) as page:
        expect(page.locator("#alarms button")).to_have_text(judged.filter("alarm")["area"].to_list())
        expect(page.locator("#top li").first).to_contain_text(re.compile("a0000.*No report in the last week"))
        expect(page.locator("#off-map")).to_contain_text(re.compile(r"a0001 1\d alarm.*a0000 123"))


def test_the_download_has_the_pages_numbers_and_no_others(browser, tmp_path):
    shares = np.random.default_rng(6).normal(4, 0.1, (3, 60)).round(1)
    shares[0, -1] = 11.9
    panel = panel_of(shares, 7, measure="share", label="% of visits")
    with opened(browser, upswing.report(panel, tmp_path, weeks=1, trees=5).as_uri()) as page:
        table, words = downloaded(page), page.inner_text("#alarms")
    alarmed = table.row(0, named=True)
    assert f"{alarmed['alarm_observed']}% in the week, against {float(alarmed['alarm_expected']):.1f}% exp" in words
    assert alarmed["reported_in_week"] == "11.9"
    assert not {"expected_in_week", "vaccinated_percent", "deaths_in_week", "daily_cases"} & set(table.columns)


def test_a_holidays_dip_is_named_and_is_no_fall(browser, tmp_path):
    ends = calendar_of(7).ends(np.arange(209)).astype("datetime64[D]").astype(object)
    is_low = [(end.month, end.day > 25) == (12, True) or (end.month, end.day) == (1, 1) for end in ends]
    counts = np.random.default_rng(7).poisson(np.where(is_low, 1_200, 2_000), (3, 209))
    panel = panel_of(counts, 7, holidays=Holidays("DE"))
    with opened(browser, upswing.report(panel, tmp_path, weeks=4, trees=5).as_uri()) as page:
        expect(page.locator("#notices")).to_contain_text(re.compile(r"Christmas Day \(25 Dec, about \u2212[34]\d%\)"))
        expect(page.locator("#facts")).to_contain_text("Unclear, because of a holiday")
        assert not re.search("down|declin|fall", page.inner_text("#brief"), re.IGNORECASE)
        page.locator("#period").fill("0")
        expect(page.locator("#brief")).not_to_contain_text("Christmas")


def test_a_fall_that_a_missing_report_or_an_unknown_holiday_may_explain_has_a_notice(browser, tmp_path):
    counts = np.full((3, 52), 500.0)  # to the week that holds Christmas
    counts[0, -1] = np.nan
    with opened(browser, upswing.report(panel_of(counts, 7), tmp_path, weeks=2, trees=5).as_uri()) as page:
        expect(page.locator("#notices")).to_contain_text(re.compile("Christmas.*--country.*lacks a report from a0000,"))
        page.locator("#period").fill("0")
        expect(page.locator(".notice")).to_have_text(["This is an earlier week, as it was known on 20 Dec 2021."])


def months(per_day, size=50):
    """Counts at a steady daily rate for each area. The 50th month is February 2025."""
    days = calendar_of(30).relative_lengths(np.arange(size)) * Period.MONTH.days
    return np.rint(np.outer(per_day, days))


def test_a_monthly_page_speaks_of_months_and_a_short_one_is_no_decline(browser, tmp_path):
    counts = months([100, 200, 300, 10])
    counts[3, -5:] *= 1.5 ** np.arange(1, 6)
    index = upswing.report(on_a_line(panel_of(counts.round(), 30)), tmp_path, weeks=4, trees=5)
    with opened(browser, f"{index.as_uri()}#area=a0000") as page:
        expect(page.locator("#scope")).to_have_text("All areas · February 2025")
        facts = page.inner_text("#detail .facts")
        assert re.search(r"2,800 cases in February 2025.*the same\s+From 3,100 in January to 2,800", facts, re.DOTALL)
        assert not re.search("declin|down", facts, re.IGNORECASE)
        expect(page.locator("#detail .forecast")).to_contain_text(re.compile("in March 2025 .* in May 2025"))
        table = downloaded(page)
        assert table.filter(area="a0000").select("reported_in_month", "daily_cases").row(0) == ("2800", "100")
        growth = np.expm1(Period.MONTH.days * float(table.filter(area="a0003")["growth_rate"][0]))
        expect(page.locator("#top li").first).to_contain_text(re.compile(rf"a0003.*\+{100 * growth:.0f}% a month"))
        expect(page.locator("#forecast-record tbody th")).to_have_text(["1 month", "2 months", "3 months"])
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 2
        page.hover('[data-area="a0001"]')
        seen = [page.inner_text("#tooltip"), *table.columns]
        for button in page.locator("#views button").all():
            button.click()
            seen.append(page.inner_html("body"))
        page.locator("#period").fill("0")
        expect(page.locator("#period-date")).to_have_text("November 2024")
        assert not re.findall(".{0,30}(?:[Ww]eek|NaN|undefined).{0,30}", " ".join([*seen, page.inner_html("body")]))


def test_months_have_late_reports_and_clusters(browser, tmp_path):
    final, rare = months([10, 20, 30]), np.random.default_rng(8).poisson(0.1, (20, 50))
    rare[4:6, -2:] = 6
    late = released([np.column_stack([final[:, : end - 1], final[:, end - 1] // 2]) for end in range(30, 51)], 30, 5)
    panels = upswing.Panels("disease", {"Malaria": late, "Yaws": on_a_line(panel_of(rare, 30))})
    with opened(browser, upswing.report(panels, tmp_path, weeks=2, trees=5).as_uri()) as page:
        expect(page.locator("#overview")).to_contain_text(re.compile(r"About 1,[67]\d0 cases in February 2025"))
        page.locator("#diseases").get_by_text("Yaws").click()
        expect(page.locator("#headline")).to_contain_text("in the last 3 months")
        expect(page.locator("#clusters li").first).to_contain_text("24 cases since January 2025")


def test_ethiopian_months_keep_their_names_when_rounded(browser, tmp_path):
    calendar = Calendar.spanning(
        Period.MONTH, day_number(dt.date(2022, 10, 1)), day_number(dt.date(2023, 10, 1)), ETHIOPIAN
    )
    panel = replace(panel_of(np.full((2, 13), 44), 30), dates=calendar.dates, calendar_system=ETHIOPIAN)
    with opened(browser, upswing.report(panel, tmp_path, weeks=1, trees=5, suppress_below=5).as_uri()) as page:
        expect(page.locator("#scope")).to_contain_text("Meskerem 2016 in the Ethiopian calendar (12 Sep 2023 to 11 Oct")
        expect(page.locator("#facts")).to_contain_text("From 80 in Nehase to 80.")


@pytest.mark.parametrize(("weeks", "since"), [(300, "above the usual range"), (70, "far above its earlier level")])
def test_a_long_epidemic_leads_the_page_though_it_raises_no_alarm(browser, tmp_path, weeks, since):
    panel = panel_of(np.random.default_rng(0).poisson(np.r_[np.full(weeks - 40, 20), np.full(40, 150)]), 7)
    with opened(browser, upswing.report(panel, tmp_path, weeks=1, trees=4).as_uri()) as page:
        began = panel.dates[-40].item()
        expect(page.locator("#headline")).to_contain_text("Cases: an epidemic")
        expect(page.locator("#unusual-body")).to_contain_text(f"{since} since {began.day} {began:%b %Y}")
        expect(page.locator("#unusual-body")).to_contain_text(re.compile("^An epidemic.*No alarm. An alarm is for"))
        corners = page.locator("#course .chart polygon.usual").get_attribute("points")
        assert bool(corners) == (weeks > 100)


def test_a_name_that_begins_like_a_formula_stays_text_in_the_download(browser, site):
    cells = ["=1+1", "+1", "-1", "@A1", " =1", -1, "a=b"]
    with opened(browser, site) as page:
        written = page.evaluate("(cells) => cells.map(csvCell)", cells)
    assert written == ["'=1+1", "'+1", "'-1", "'@A1", "' =1", "-1", "a=b"]


def image_by_keyboard(page, part):
    """Its name, the words on it, and its colours."""
    page.evaluate("""() => {
        const serialise = XMLSerializer.prototype.serializeToString;
        XMLSerializer.prototype.serializeToString = function (svg) {
            window.lettering = [...svg.querySelectorAll("text")].map((text) => text.textContent).join(" ");
            return serialise.call(this, svg);
        };
    }""")
    page.locator(part).get_by_role("button", name="Download image").first.focus()
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    pixels = np.rint(255 * imread(download.value.path(), "png")[::2, ::2, :3]).astype(int) @ [65536, 256, 1]
    return download.value.suggested_filename, page.evaluate("lettering"), {f"#{own:06x}" for own in np.unique(pixels)}


def test_a_chart_and_the_map_download_as_images_that_stand_alone(browser, diseases):
    with opened(browser, f"{diseases}#show=Flu&area=34021") as page:
        name, words, colours = image_by_keyboard(page, "#detail")
        assert name == "upswing-simulated-admissions-per-week-flu-mercer-nj-2025-01-14.png"
        assert re.match("Admissions per week .*Flu · Mercer, NJ · week to 14 Jan 2025 .* Reported Expected once", words)
        assert re.search("Simulated data.*Source: ", words)
        assert {"#ffffff", "#c25e00", "#14538a"} <= colours  # the paper, the nowcast and the forecast
        painted = page.eval_on_selector_all(
            "#map-areas path", "(paths) => paths.map((own) => own.getAttribute('fill'))"
        )
        _, words, colours = image_by_keyboard(page, "#map-card")
        assert re.match("Admissions · Trend .* declining likely declining .* Source: .* US Census Bureau", words)
        assert {fill for fill in painted if fill.startswith("#")} <= colours


def test_each_signal_has_its_own_map_unit_and_date(browser, tmp_path):
    generator = np.random.default_rng(9)
    signals = {
        "Visits": on_a_line(panel_of(generator.poisson(50, (3, 20)), 7, label="visits")),
        "Sewage": panel_of(generator.uniform(90, 110, (2, 19)), 7, measure="level", label="copies"),
        "Beds": on_a_line(panel_of(generator.poisson(50, (5, 20)), 7, label="admissions")),
    }
    index = upswing.report(signals, tmp_path, weeks=2, trees=5, note="Stay <b>calm</b>.")
    with opened(browser, index.as_uri()) as page:
        expect(page.locator("#note")).to_have_text("Stay <b>calm</b>.")
        expect(page.locator("#overview .chart svg")).to_have_count(3)
        expect(page.locator("#print")).to_be_visible()
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 1
        for name, shapes, date in (("Visits", 3, 17), ("Sewage", 0, 10), ("Beds", 5, 17)):
            page.locator("#diseases").get_by_text(name).click()
            expect(page.locator("#map-areas path:visible")).to_have_count(shapes)
            expect(page.locator("#dated")).to_contain_text(f"Data to {date} May 2021")
        page.locator("#period").fill("0")
        expect(page.locator("#note")).to_be_hidden()


@pytest.fixture(scope="module")
def pseudo_russian(tmp_path_factory):
    """A catalogue without a Latin letter, in a language whose dates have none."""
    folder, catalogue = tmp_path_factory.mktemp("own") / "ru", Language("es", "report").catalogue

    def masked(text):
        return re.sub(r"(\{\w+\})|[^\W\d]", lambda found: found[1] or "\N{CYRILLIC SMALL LETTER ZHE}", text)

    for message in list(catalogue)[1:]:
        message.string = tuple(map(masked, message.string)) if message.pluralizable else masked(message.string)
    folder.mkdir()
    with (folder / "report.po").open("wb") as file:
        write_po(file, catalogue)
    return Language(folder, "report")


EVERY_TEXT = """() => {
    const seen = new Set();
    const read = () => {
        const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
        while (texts.nextNode())
            if (!texts.currentNode.parentElement.closest("noscript")) seen.add(texts.currentNode.data);
        for (const name of ["aria-label", "aria-valuetext", "title", "placeholder"])
            for (const node of document.querySelectorAll(`[${name}]`)) seen.add(node.getAttribute(name));
    };
    for (const report of REPORTS)
        for (const period of report.periods) {
            change({ report, period, overview: false, area: null });
            for (const button of document.querySelectorAll("#views button")) read(button.click());
            for (const row of report.rows(period).slice(-6)) {
                read(change({ area: report.areas[row.index] }));
                tooltipLines(report, row, period).forEach((line) => seen.add(line));
            }
        }
    return [...seen];
}"""


def test_no_english_is_left_on_a_translated_page(browser, diseases, pseudo_russian, tmp_path):
    content = site_data(Path(url2pathname(urlparse(diseases).path)))
    content |= {"language": language_description(pseudo_russian), "title": "1", "credit": "2"}
    for number, report in enumerate(content["reports"]):
        report |= {"names": [str(number)], "credit": "2", "country": "3"}
        report["areas"]["name"] = [str(place) for place, _ in enumerate(report["areas"]["name"])]
        for holiday in (own for period in report["periods"] for own in (period["holidays"] or {}).get("near", ())):
            holiday["name"] = "4"
    with opened(browser, write_site(tmp_path, content, pseudo_russian).as_uri()) as page:
        assert page.get_attribute("html", "lang") == "ru"
        texts = page.evaluate(EVERY_TEXT)
    assert len(texts) > 200
    assert set(re.findall("[A-Za-z]+", " ".join(texts))) == {"NJ", "New", "Jersey"}


def test_a_translated_page_is_accessible_and_says_what_the_brief_says(browser, tmp_path):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    panel = on_a_line(panel_of(months([100, 200, 300]), 30))
    index = upswing.report(panel, tmp_path, weeks=3, trees=5, language="fr", note="Une remarque.")
    brief = brief_of(index)
    with opened(browser, index.as_uri(), width=360) as page:
        expect(page.locator("#headline")).to_have_text(brief["reports"][0]["headline"])
        expect(page.locator(".fact p:last-child")).to_have_text([fact["text"] for fact in brief["reports"][0]["facts"]])
        expect(page.locator("footer")).to_contain_text("faite par un modèle de langage")
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        faults = axe.run(page, options={"preload": False}).response["violations"]
        assert [fault["id"] for fault in faults if fault["impact"] != "minor"] == []
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="Letter"))) == 2
