"""Progress: one line on a terminal, little in a log, or calls to whoever listens."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from datetime import timedelta

Advance = Callable[[int], None]
Listener = Callable[[str, int, int | None], None]  # a stage's label, how much of it is done, and out of how much

SHOWN: ContextVar[bool] = ContextVar("progress is shown", default=False)
_LISTENER: ContextVar[Listener | None] = ContextVar("who is told of progress", default=None)
_IN_STAGE: ContextVar[bool] = ContextVar("a stage is under way", default=False)
_SECONDS_BETWEEN_LINES = 60


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """For the stages that this thread starts. It replaces standard error, and what it raises ends the work."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def _in_lines() -> Listener:
    """For a log, where a bar cannot redraw itself. Only a long stage says that it is alive."""
    started = last_line = time.monotonic()

    def tell(label: str, done: int, total: int | None) -> None:
        nonlocal last_line
        now = time.monotonic()
        if total and 0 < done < total and now - last_line >= _SECONDS_BETWEEN_LINES:
            left = timedelta(seconds=round((now - started) * (total - done) / done))
            print(f"{label}: {done:,} of {total:,}, {left} left", file=sys.stderr, flush=True)
            last_line = now

    return tell


@contextmanager
def _in_a_bar() -> Iterator[Listener]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, speed_estimate_period=600) as bar:
        task = bar.add_task("", total=None)
        yield lambda label, done, total: bar.update(task, description=escape(label), completed=done, total=total)


@contextmanager
def progress(label: str, total: int | None) -> Iterator[Advance]:
    """A stage within another is part of that one's progress, and shows none of its own."""
    listener, done = _LISTENER.get(), 0
    if total == 0 or _IN_STAGE.get() or not (listener or SHOWN.get()):
        yield lambda amount: None
        return
    with ExitStack() as stack:
        stack.callback(_IN_STAGE.reset, _IN_STAGE.set(True))
        tell = listener or (stack.enter_context(_in_a_bar()) if sys.stderr.isatty() else _in_lines())

        def advance(amount: int) -> None:
            nonlocal done
            done += amount
            tell(label, done, total)

        advance(0)
        yield advance
