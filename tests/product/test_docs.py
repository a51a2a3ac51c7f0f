"""The docs' examples run, in order, in one folder. A block that needs the outside world is marked as `text`."""

import re
import shlex

import pytest
import typer

from helpers import ROOT
from upswing.cli.commands import make_app

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.S | re.M)


@pytest.mark.parametrize(
    "page", [page for page in PAGES[1:] if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_the_examples_run(page, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(code, names)
            continue
        for line in code.replace("\\\n", "").splitlines():
            program, *arguments = shlex.split(line, comments=True)
            done = command(*arguments)
            assert (program, done.code) == ("upswing", 0), done.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_every_flag_is_documented():
    def flags(group):
        own = {flag for each in group.params for flag in each.opts if flag.startswith("--")}
        return own.union(*map(flags, getattr(group, "commands", {}).values()))

    documented = set(re.findall(r"--[a-z-]+", " ".join(page.read_text() for page in PAGES)))
    assert flags(typer.main.get_command(make_app())) <= documented
