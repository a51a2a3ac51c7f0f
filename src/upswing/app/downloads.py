"""What is made from the data, each with the commands that make the same."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import upswing
from upswing.app.attempts import noting
from upswing.app.choices import ReportOptions
from upswing.app.preview import by_stratum
from upswing.app.signals import Signal, command
from upswing.app.uploads import Upload
from upswing.plots.request import KINDS, MAP
from upswing.support.text import shell_word
from upswing.writing.notes import Notes
from upswing.writing.rounding import rounded_copy
from upswing.writing.tables import write_table

SITE, _BRIEF = "report", "brief.docx"


class Order(NamedTuple):
    signals: list[Signal]
    boundaries: Upload | None
    options: ReportOptions


class Download(NamedTuple):
    file: str  # its name in the folder of results
    kind: str
    make: Callable[[Path], object]
    commands: tuple[str, ...] = ()
    signal: str = ""  # if there are several

    @property
    def suffix(self) -> str:
        return self.file.partition(".")[2]


def _site_commands(signals: list[Signal], options: dict[str, Any]) -> Iterator[str]:
    """Files under one name are one table. Several signals each have their own options, which a plan's file holds."""
    first, plans = signals[0], [f"signal-{number + 1}.toml" for number in range(len(signals))]
    if len(signals) == 1:
        yield command("report", *first.arguments(f"{first.name}=" if len(first.counts) > 1 else ""), **options)
        return
    yield from (command("check", *own.arguments(), save=plan) for own, plan in zip(signals, plans, strict=True))
    named = (shell_word(f"{own.name}={plan}") for own, plan in zip(signals, plans, strict=True))
    yield command("report", *named, as_of=first.plan.as_of, **options)


def _site(order: Order) -> Download:
    options: dict[str, Any] = asdict(order.options) | {"boundaries": order.boundaries}
    subject = {own.name: own.data for own in order.signals} if len(order.signals) > 1 else order.signals[0].data

    def make(path: Path) -> None:
        upswing.report(subject, path, brief=path.with_name(_BRIEF), **options)

    return Download(SITE, "site", make, tuple(_site_commands(order.signals, options | {"out": SITE, "brief": _BRIEF})))


def _zip(path: Path) -> None:
    shutil.make_archive(str(path.with_suffix("")), "zip", path.parent, SITE)


def _workbooks(signal: Signal, below: int | None, ending: str) -> Iterator[Download]:
    publishable = cache(lambda: signal.data if below is None else rounded_copy(signal.data, below))

    def make(question: str, line: str, path: Path) -> None:
        notes = Notes(question, line, [publishable()], below)
        with noting(notes.warnings):
            table = getattr(upswing, question)(publishable())
        write_table(table, path, notes)

    has_releases = all(panel.versions is not None for panel in by_stratum(signal.data).values())
    for question in ("trend", "alarms", "season", *["nowcast"] * has_releases, "forecast"):
        file = f"{question}{ending}.xlsx"
        line = command(question, *signal.arguments(), suppress_below=below, out=file)
        yield Download(file, question, partial(make, question, line), (line,))


def _plot(order: Order, signal: Signal, kind: str, file: str) -> Download:
    options = {name: getattr(order.options, name) for name in ("language", "credit", "suppress_below")}
    options |= {"boundaries": order.boundaries if kind == MAP else None}
    line = command("plot", *signal.arguments(), kind=kind, **options, out=file)
    return Download(file, kind, lambda path: upswing.plot(signal.data, kind, out=path, **options), (line,))


def downloads(order: Order) -> list[Download]:
    """In the order in which they are made. The site is the first, and makes the brief too."""
    made = [_site(order), Download(_BRIEF, "brief", Path.stat), Download(f"{SITE}.zip", "zip", _zip)]
    for number, signal in enumerate(order.signals, 1):
        ending, name = (f"-{number}", signal.name) if len(order.signals) > 1 else ("", "")
        own = [*_workbooks(signal, order.options.suppress_below, ending)]
        own += [_plot(order, signal, kind, f"{kind}{ending}.png") for kind in KINDS]
        made += [download._replace(signal=name) for download in own]
    return made
