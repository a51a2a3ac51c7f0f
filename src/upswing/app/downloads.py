"""What is made from the data, each with the command that makes the same."""

import shutil
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import upswing
from upswing.app.attempts import noting
from upswing.app.choices import ReportOptions
from upswing.app.preview import by_stratum
from upswing.app.uploads import Upload
from upswing.data.panel import Panel
from upswing.data.plan import Plan, flag
from upswing.data.strata import Panels
from upswing.plots.request import KINDS, MAP
from upswing.support.text import shell_word
from upswing.writing.notes import Notes
from upswing.writing.rounding import rounded_copy
from upswing.writing.tables import write_table

SITE, _BRIEF = "report", "brief.docx"


@dataclass(frozen=True)
class Order:
    data: Panel | Panels
    counts: tuple[Upload, ...]
    populations: tuple[Upload, ...]
    boundaries: Upload | None
    plan: Plan
    options: ReportOptions

    @cached_property
    def publishable(self) -> Panel | Panels:
        """All that a table may see."""
        below = self.options.suppress_below
        return self.data if below is None else rounded_copy(self.data, below)

    def command(self, name: str, **options: Any) -> str:
        """To be run in the folder that has the files."""
        files = [shell_word(f"./{own}" if own.name.startswith("-") else own.name) for own in self.counts]
        plan = replace(self.plan, features=tuple(map(str, self.populations)) or None)
        given = [f"{flag(option)} {shell_word(str(value))}" for option, value in options.items() if value is not None]
        return " ".join(filter(None, ["upswing", name, *files, plan.flags(), *given]))


class Download(NamedTuple):
    file: str  # its name in the folder of results
    kind: str
    make: Callable[[Path], object]
    command: str = ""

    @property
    def suffix(self) -> str:
        return self.file.partition(".")[2]


def _site(order: Order) -> Download:
    options: dict[str, Any] = asdict(order.options) | {"boundaries": order.boundaries}

    def make(path: Path) -> None:
        upswing.report(order.data, path, brief=path.with_name(_BRIEF), **options)

    return Download(SITE, "site", make, order.command("report", **options, out=SITE, brief=_BRIEF))


def _zip(path: Path) -> None:
    shutil.make_archive(str(path.with_suffix("")), "zip", path.parent, SITE)


def _workbook(order: Order, question: str) -> Download:
    below, file = order.options.suppress_below, f"{question}.xlsx"
    command = order.command(question, suppress_below=below, out=file)

    def make(path: Path) -> None:
        notes = Notes(question, command, [order.publishable], below)
        with noting(notes.warnings):
            table = getattr(upswing, question)(order.publishable)
        write_table(table, path, notes)

    return Download(file, question, make, command)


def _plot(order: Order, kind: str) -> Download:
    options = {name: getattr(order.options, name) for name in ("language", "credit", "suppress_below")}
    options |= {"boundaries": order.boundaries if kind == MAP else None}
    file = f"{kind}.png"
    command = order.command("plot", kind=kind, **options, out=file)
    return Download(file, kind, lambda path: upswing.plot(order.data, kind, out=path, **options), command)


def downloads(order: Order) -> list[Download]:
    """In the order in which they are made. The site is the first."""
    has_releases = all(panel.versions is not None for panel in by_stratum(order.data).values())
    questions = ["trend", "alarms", "season", *["nowcast"] * has_releases, "forecast"]
    brief = Download(_BRIEF, "brief", Path.stat)  # It is made with the site.
    documents = [_site(order), brief, Download(f"{SITE}.zip", "zip", _zip)]
    return [*documents, *(_workbook(order, own) for own in questions), *(_plot(order, kind) for kind in KINDS)]
