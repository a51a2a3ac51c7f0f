"""One reading of dropped files, and the words that give the same on a command line."""

from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from upswing.app.uploads import Upload
from upswing.data.panel import Panel
from upswing.data.plan import Plan, flag
from upswing.data.strata import Panels
from upswing.support.text import shell_word


def command(name: str, *arguments: str, **options: Any) -> str:
    """To be run in the folder that has the files. The `arguments` are quoted already."""
    given = [f"{flag(option)} {shell_word(str(value))}" for option, value in options.items() if value is not None]
    return " ".join(filter(None, ["upswing", name, *arguments, *given]))


@dataclass(frozen=True)
class Signal:
    name: str
    data: Panel | Panels
    counts: tuple[Upload, ...]
    populations: tuple[Upload, ...]
    plan: Plan

    def arguments(self, prefix: str = "") -> list[str]:
        """The files, each after the `prefix`, and the options."""
        names = (f"./{own}" if own.name.startswith("-") else own.name for own in self.counts)
        plan = replace(self.plan, features=tuple(map(str, self.populations)) or None)
        return [*(shell_word(prefix + name) for name in names), plan.flags()]


def signal_name(upload: Upload, plan: Plan, taken: list[str]) -> str:
    """What is counted, or else the file's name. It must serve as the NAME of `report NAME=FILE`."""
    name = plan.label or PurePath(upload.name.removesuffix(".gz")).stem
    name = name.replace("=", " ").replace("://", " ").lstrip("- ").strip() or "?"
    return f"{name} ({len(taken) + 1})" if name in taken else name
