"""An error in place of the hang that Polars causes in a forked process, which inherits none of its threads."""

import os
import sys
import threading
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

from upswing.support.errors import UpswingError

PATIENCE_SECONDS = 5.0  # for a query that takes about a millisecond
_NEED_NO_POLARS = ("fetch",)
_IMPORTED_IN = os.getpid()


def _small_query() -> None:
    import polars as pl

    pl.read_csv(b"a\n1\n").select(pl.col("a") + 1)


@cache
def _polars_hangs(process: int) -> bool:
    """Tried once in each process. Polars still works there if the parent had only imported it."""
    if process == _IMPORTED_IN or "polars" not in sys.modules:
        return False
    trial = threading.Thread(target=_small_query, daemon=True)
    trial.start()
    trial.join(PATIENCE_SECONDS)
    return trial.is_alive()


def guarded(function: Callable[..., Any], package: str) -> Callable[..., Any]:
    """A public function of `package` that refuses to start where it would never end."""
    if function.__name__ in _NEED_NO_POLARS:
        return function

    @wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        if _polars_hangs(os.getpid()):
            raise UpswingError(
                "This process was forked from one that had used Polars, which then hangs. Start your workers with "
                'multiprocessing.get_context("spawn"), or use threads.'
            )
        return function(*args, **kwargs)

    checked.__module__ = package  # where pickle will look for it
    return checked
