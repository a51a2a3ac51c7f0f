"""The report in real Chromium, opened from a file."""

import os
import shutil
from contextlib import contextmanager

import polars as pl
import pytest

import upswing
from helpers import exponential, from_new

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
HOSTILE = ["<script>alert(1)</script>", "=1+1", '<img src=x onerror="alert(1)">', "__proto__"]


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("UPSWING_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not installed; install it, or set UPSWING_CHROMIUM to its path")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--host-resolver-rules=MAP * ~NOTFOUND"])


@pytest.fixture(scope="module")
def site(panel, tmp_path_factory):
    return upswing.report(panel, tmp_path_factory.mktemp("site"), weeks=3, trees=20).as_uri()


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


def test_a_click_on_a_county_shows_it_and_the_address_shares_the_view(browser, site):
    with opened(browser, site) as page:
        expect(page.locator(".simulated")).to_be_in_viewport()
        expect(page.locator("#headline")).to_be_in_viewport()
        page.hover('[data-area="08077"]')
        expect(page.locator("#tooltip")).to_contain_text("Mesa, CO")
        page.click('[data-area="08077"]')
        expect(page.locator("#detail-words")).to_contain_text("95% range")
        expect(page.locator(".js-plotly-plot")).to_have_count(2)
        expect(page.locator(".js-plotly-plot").first).to_contain_text("Forecast")
        page.locator("#week").fill("0")
        words, address = page.inner_text("#detail-words"), page.url
    assert address.endswith("#date=2024-04-25&area=08077")
    with opened(browser, address) as page:
        expect(page.locator("#detail-words")).to_have_text(words)
        expect(page.locator("#week-date")).to_have_text("25 Apr 2024")


def test_the_slider_the_switch_and_the_zoom_change_the_map(browser, site):
    with opened(browser, site) as page:
        pictures = []
        for step in (
            lambda: None,
            lambda: page.locator("#week").fill("0"),
            *(page.get_by_role("button", name=name, exact=True).first.click for name in ("Trend", "Cases per 100,000")),
        ):
            step()
            pictures.append(page.inner_html("#map-areas"))
        assert len(set(pictures)) == 4
        width = page.locator('[data-area="08077"]').bounding_box()["width"]
        page.select_option("#zoom", "CO")
        assert page.locator('[data-area="08077"]').bounding_box()["width"] > 1.5 * width
        expect(page.locator("#page-note")).to_have_text("1 to 15 of 64 areas")


def test_search_and_slider_work_by_keyboard_alone(browser, site):
    with opened(browser, site) as page:
        page.keyboard.press("Tab")
        page.keyboard.press("Tab")
        page.keyboard.type("dona an")
        page.keyboard.press("Enter")
        expect(page.locator("#detail-name")).to_have_text("Doña Ana, NM")
        expect(page.locator("#detail-name")).to_be_focused()
        for key in ("Tab", "Enter", "Tab", "ArrowLeft"):
            page.keyboard.press(key)
        expect(page.locator("#detail")).to_be_hidden()
        expect(page.locator("#week-date")).to_have_text("2 May 2024")


def test_the_explorer_sorts_pages_filters_and_downloads(browser, site, panel):
    by_size = panel.areas.sort("population", descending=True)
    with opened(browser, site) as page:
        first = page.locator("#explorer tbody button").first
        page.get_by_role("button", name="Population").click()
        expect(first).to_have_text(by_size["name"][0])
        page.click("#next")
        expect(first).to_have_text(by_size["name"][15])
        page.fill("#filter-text", "lincoln")
        assert downloaded(page)["area"].to_list() == by_size.filter(name="Lincoln")["area"].to_list()
        expect(page.locator("#record tbody tr")).to_have_count(2)


def test_nothing_overflows_at_phone_width(browser, site):
    with opened(browser, f"{site}#area=08077", width=360) as page:
        expect(page.locator(".js-plotly-plot")).to_have_count(2)
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_names_stay_text_and_the_page_stands_without_a_map(browser, tmp_path):
    panel = from_new(**{name: exponential(0.03) for name in HOSTILE})
    with opened(
        browser, upswing.report(panel, tmp_path, weeks=2, title=HOSTILE[0], credit=HOSTILE[2]).as_uri()
    ) as page:
        expect(page.locator("#map")).to_have_count(0)
        expect(page.locator("h1")).to_have_text(HOSTILE[0])
        for name in HOSTILE:
            page.locator("#top").get_by_role("button", name=name).click()
            expect(page.locator("#detail-name")).to_have_text(name)
        assert set(downloaded(page)["name"]) == {HOSTILE[0], "'=1+1", *HOSTILE[2:]}
