"""What the commands that give a table share: the notes that go with it, and `--suppress-below`."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from upswing.cli.output import NOTES, say
from upswing.data.plan import flag
from upswing.support.errors import UpswingError, warn
from upswing.support.text import shell_word
from upswing.writing.notes import Notes

if TYPE_CHECKING:
    from upswing import Panel, Panels

_CANNOT_ROUND = {
    "check": "its findings quote the data as they are",
    "score": "scores against rounded counts would be wrong",
    "explain": "it would explain the rounding as if it were the disease",
    "--clusters": "the scan needs single cases",
    "--hub": "a hub's forecasts are scored against the counts as they are",
    "--format": "a hub's or CHAP's file has no place to say that the counts were rounded",
    "--learn-from": "that series would not be rounded",
    "--investigations": "the list tells which areas have cases, however few",
}


def command_line(question: str, arguments: list[str], given: Mapping[str, Any]) -> str:
    words = ["upswing", question, *arguments]
    for name, value in given.items():
        if isinstance(value, bool):
            words.append(flag(name if value else f"no_{name}"))
        else:
            words += [word for own in (value if isinstance(value, list) else [value]) for word in (flag(name), own)]
    return " ".join(shell_word(str(word)) for word in words)


@contextmanager
def taking_notes(question: str, command: str) -> Iterator[None]:
    notes, show = Notes(question, command), warnings.showwarning

    def show_and_note(message: Warning | str, *details: Any, **named: Any) -> None:
        notes.warnings.append(str(message))
        show(message, *details, **named)

    token, warnings.showwarning = NOTES.set(notes), show_and_note
    try:
        yield
    finally:
        warnings.showwarning = show
        NOTES.reset(token)


def check_rounding(question: str, given: Mapping[str, Any]) -> None:
    for name in (question, *map(flag, given)):
        if name in _CANNOT_ROUND:
            raise UpswingError(
                f"--suppress-below cannot hold with {name}: {_CANNOT_ROUND[name]}. Leave one of them out, and without "
                "--suppress-below do not publish the result."
            )


def rounded(read: "Panel | Panels", below: int, given: Mapping[str, Any]) -> "Panel | Panels":
    """From here on the command sees only the copy, and the notes forget all that was said of the data themselves."""
    from upswing.questions.nowcast.correction import Correction
    from upswing.questions.nowcast.tail import warn_of_tail
    from upswing.writing.rounding import rounded_copy, rounding_words

    copy = rounded_copy(read, below)
    for panel in read.values() if isinstance(read, Mapping) else [read]:
        if panel.period is panel.period.unit:
            continue
        if in_days := [name for name in ("incomplete", "back") if name in given] + ["per"] * (
            given.get("per") == "day"
        ):
            raise UpswingError(
                f"--suppress-below gives whole weeks only, and {flag(in_days[0])} is in days here. Add --weekly, and "
                "give it in weeks."
            )
        warn_of_tail(panel, Correction(not given.get("no_nowcast"), given.get("delay")))  # The copy lacks the days.
    if "features" in given:
        warn("With --suppress-below no model sees the features, since they may hold counts.")
    say(rounding_words(below))
    if notes := NOTES.get():
        notes.rounding, notes.read = below, [copy]
        notes.summary.clear()
        notes.warnings.clear()
    return copy
