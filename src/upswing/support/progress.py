"""Progress bars on standard error, for the command line to switch on."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta

SHOWN: ContextVar[bool] = ContextVar("progress is shown", default=False)
_SECONDS_BETWEEN_LINES = 15

Advance = Callable[[int], None]


def _in_lines(label: str, total: int | None) -> Advance:
    """For a log file, where a bar cannot redraw itself."""
    started, last_line, done = time.monotonic(), None, 0

    def advance(amount: int) -> None:
        nonlocal last_line, done
        done += amount
        now = time.monotonic()
        if total and done and (last_line is None or now - last_line > _SECONDS_BETWEEN_LINES or done == total):
            left = timedelta(seconds=round((now - started) * max(total - done, 0) / done))
            print(f"{label}: {done:,} of {total:,}, {left} left", file=sys.stderr, flush=True)
            last_line = now

    return advance


@contextmanager
def progress(label: str, total: int | None) -> Iterator[Advance]:
    if not SHOWN.get() or total == 0:
        yield lambda amount: None
    elif not sys.stderr.isatty():
        yield _in_lines(label, total)
    else:
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, speed_estimate_period=600) as bar:
            task = bar.add_task(label, total=total)
            yield lambda amount: bar.advance(task, amount)
