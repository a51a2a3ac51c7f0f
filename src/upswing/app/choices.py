"""What the user chose, and how it is kept for the next file of the same layout."""

import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path

import tomli_w
from platformdirs import user_config_path

from upswing.data.plan import Plan
from upswing.support.errors import UpswingError
from upswing.support.files import write_text

FORMAT_VERSION = 1  # of the file of a report's options
_KEPT = {"title": str, "credit": str, "language": str, "suppress_below": int}  # A note may tell of cases.


@dataclass(frozen=True)
class ReportOptions:
    title: str | None = None
    credit: str | None = None
    note: str | None = None
    language: str | None = None  # None follows the app's
    suppress_below: int | None = None


@dataclass(frozen=True)
class Choices:
    """Guesses are no part of them, since another file with the same columns may need other guesses."""

    plan: Plan = field(default_factory=Plan)
    report: ReportOptions = field(default_factory=ReportOptions)


def _paths(layout: str) -> tuple[Path, Path]:
    folder = user_config_path("upswing", appauthor=False) / "layouts"
    return folder / f"{layout}.toml", folder / f"{layout}.report.toml"


def _for_any_week(plan: Plan) -> Plan:
    """Nor does it name any file, so that the app reads only what was dropped."""
    return replace(plan, sources=None, features=None, holidays=None, as_of=None)


def _report_options(path: Path) -> ReportOptions:
    try:
        options = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise UpswingError(f"{path} cannot be read: {error}. Choose the report's options again.") from None
    if options.pop("format", None) != FORMAT_VERSION or any(
        type(own) is not _KEPT.get(name) for name, own in options.items()
    ):
        raise UpswingError(f"{path} is not of format {FORMAT_VERSION}. Upgrade Upswing, or choose the options again.")
    return ReportOptions(**options)


def recalled(layout: str) -> Choices | None:
    plan, report = _paths(layout)
    if not plan.exists():
        return None
    return Choices(_for_any_week(Plan.load(plan)), _report_options(report) if report.exists() else ReportOptions())


def remember(layout: str, choices: Choices) -> bool:
    """Whether there was anything to keep. The plan's file serves `--config` too."""
    plan = _for_any_week(choices.plan)
    options = {name: value for name in _KEPT if (value := getattr(choices.report, name)) is not None}
    if not plan.options and not options:
        forget(layout)
        return False
    plan_path, report_path = _paths(layout)
    write_text(report_path, tomli_w.dumps({"format": FORMAT_VERSION} | options))
    plan.save(plan_path)
    return True


def forget(layout: str) -> None:
    for path in _paths(layout):
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise UpswingError(f"{path} cannot be removed: {error.strerror}. Delete it yourself.") from None
