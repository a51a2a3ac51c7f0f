"""The app in real Chromium, by mouse and by keyboard."""

import zipfile

import pytest

from app_files import WEB_PAGE, boundaries, dhis2_export, line_list

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
PATIENCE = 120_000
DROP = """([name, bytes]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
  const drop = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
  document.querySelector("main").dispatchEvent(drop);
}"""


@pytest.fixture
def page(browser, few_downloads, app):
    """Fails on any error in the console, such as a breach of the policy, and on any request to elsewhere."""
    with browser.new_context(
        locale="en-GB", reduced_motion="reduce", viewport={"width": 360, "height": 700}
    ) as context:
        trouble, here = [], (app.address, "blob:", "data:")
        context.set_default_timeout(PATIENCE)
        context.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        context.on("weberror", lambda error: trouble.append(error.error))
        context.on("request", lambda request: request.url.startswith(here) or trouble.append(request.url))
        page = context.new_page()
        page.goto(app.address)
        yield page
        assert trouble == []


class User:
    def __init__(self, page):
        self.page = page

    def sees(self, heading):
        self.page.locator("html:not(.busy) h1", has_text=heading).wait_for()


class Mouse(User):
    def sees(self, heading):
        """And the screen is accessible, and fits a phone. The keyboard's screens are the same."""
        super().sees(heading)
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(pytest.importorskip("axe_playwright_python.sync_playwright").Axe().axe_script)
        faults = self.page.evaluate(
            "axe.run({ preload: false, resultTypes: ['violations'] }).then(own => own.violations)"
        )
        assert [(fault["id"], fault["nodes"][0]["html"]) for fault in faults] == []
        assert self.page.evaluate("document.documentElement.scrollWidth") == 360

    def press(self, target):
        self.page.locator(target).click()

    def give(self, name, content):
        self.page.evaluate(DROP, [name, list(content)])

    def pick(self, label, text):
        self.page.get_by_label(label, exact=True).select_option(label=text)

    def take_second_answer(self):
        self.press(".answer >> nth=1")


class Keyboard(User):
    def reach(self, target):
        element = target.element_handle()
        for _ in range(80):
            if element.evaluate("element => element === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {target}")

    def press(self, target, key="Enter"):
        self.reach(self.page.locator(target))
        self.page.keyboard.press(key)

    def give(self, name, content):
        with self.page.expect_file_chooser() as chooser:
            self.press("#counts", "Space")
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})

    def pick(self, label, text):
        self.reach(field := self.page.get_by_label(label, exact=True))
        for _ in range(field.locator("option").all_text_contents().index(text)):
            self.page.keyboard.press("ArrowDown")
        self.page.wait_for_selector("html:not(.busy)")
        expect(field).to_be_focused()

    def take_second_answer(self):
        self.press("[name=answer] >> nth=0", "ArrowDown")


@pytest.fixture(params=[Mouse, Keyboard])
def user(request, page):
    return request.param(page)


def to_the_report(user, page):
    user.press("#make")
    page.locator("#progress, #report").wait_for()
    user.sees("report")
    page.wait_for_selector("#report:not([data-changing]) img")
    user.sees("Your report is ready")
    expect(page.locator("h1")).to_be_focused()
    with page.expect_download() as download:
        user.press("a[href$='.zip']")
    assert "report/index.html" in zipfile.ZipFile(download.value.path()).namelist()
    with page.context.expect_page() as opened:
        user.press("#open")
    opened.value.locator(".chart svg:visible").first.wait_for()
    return opened.value


def test_a_bad_file_and_then_a_messy_line_list(user, page):
    user.sees("From your file of cases")
    user.give("export.csv", WEB_PAGE)
    user.sees("This file cannot be read")
    expect(page.locator("#refusal")).to_contain_text("export.csv is a web page or XML, not a table. Get it as CSV")

    user.give("dengue.csv", line_list())
    user.sees("Is each row one case?")
    user.press("#answer")
    user.sees("Daily data for 4 areas, from 1 Jan 2024 to 24 Mar 2024")
    expect(page.locator("#doubts")).to_contain_text("2 rows have no date")
    expect(page.locator("#rows tbody tr").first).to_contain_text("01/01/2024")
    user.pick("classification", "Only “confirmed”")
    page.locator("#summary", has_text=f"There are {line_list().count(b'confirmed')} cases").wait_for()
    user.give("districts.geojson", boundaries())
    page.wait_for_selector("#with-boundaries")
    expect(to_the_report(user, page).locator("#map")).to_be_visible()

    user.give("next week.csv", line_list(13))
    user.sees("to 31 Mar 2024")
    user.press("#forget")
    user.sees("Is each row one case?")


def test_a_dhis2_export(user, page):
    user.give("dhis2.csv", dhis2_export())
    user.sees("Some rows have the same area and date")
    user.take_second_answer()
    user.press("#answer")
    user.sees("Monthly data for 4 areas, from Jan 2022 to Aug 2023")
    expect(page.locator("figcaption strong")).to_have_text(["Malaria", "Measles"])
    user.pick("Dates", "dataname")
    user.sees("cannot read the file this way")
    user.press("#undo")
    user.sees("Monthly data")
    expect(to_the_report(user, page).locator("body")).to_contain_text("Measles")


def test_a_file_too_large_every_option_another_language_and_the_end(page):
    user = Mouse(page)
    user.give("large.csv", b"0" * 200_001)
    expect(page.locator("#alert")).to_contain_text("more than 0.2 MB")
    user.give("dengue.csv", line_list())
    page.dblclick("#answer")
    user.sees("Daily data")
    for summary in page.locator("details:not([open]) > summary").element_handles():
        summary.click()
    page.get_by_label("Title").press_sequentially("Dengue in the north", delay=30)
    page.locator("#commands", has_text="--title 'Dengue in the north'").wait_for()
    user.pick("Language", "Português")
    user.sees("Dados diários")
    expect(page.locator("html[lang=pt] footer")).to_contain_text("modelo")
    user.press("#quit")
    user.sees("O Upswing foi encerrado")
