"""What Upswing raises and warns of when the trouble lies in the input, not in the program."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class UpswingError(ValueError):
    """Bad input or usage. The message names the cause and the cure."""


class UpswingWarning(UserWarning):
    """Something that was assumed, repaired or left out on the way to a result."""


_QUIET: ContextVar[bool] = ContextVar("warnings are dropped", default=False)


def warn(message: str) -> None:
    if not _QUIET.get():
        warnings.warn(message, UpswingWarning, stacklevel=3)


@contextmanager
def quietly() -> Iterator[None]:
    """Drop what `warn` says in this thread. Python's own filters would silence all threads."""
    token = _QUIET.set(True)
    try:
        yield
    finally:
        _QUIET.reset(token)


def listing(items: Iterable[object], most: int = 6) -> str:
    """The first few items for a message: `a, b, c and 4 more`."""
    texts = [str(item)[:80] for item in items]
    shown = ", ".join(texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggestion(wanted: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known spellings, or nothing if none is near."""
    by_folded = {text.casefold(): text for text in known}
    near = difflib.get_close_matches(wanted.casefold(), by_folded, n=3)
    return f" Did you mean {' or '.join(repr(by_folded[text]) for text in near)}?" if near else ""
