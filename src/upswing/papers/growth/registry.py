"""Every growth method by name. A method is handed a panel that ends on the as-of date."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from upswing.data.calendar import Period
from upswing.data.panel import Panel
from upswing.papers.growth.classical import classical_grf
from upswing.papers.growth.kmeans import kmeans_window
from upswing.papers.growth.noncounts import as_if_counts
from upswing.papers.growth.outlook import outlook
from upswing.papers.growth.result import Growth
from upswing.papers.growth.steady import steady
from upswing.papers.growth.tlgrf import tlgrf, tlgrf_delta, tlgrf_time_only
from upswing.papers.growth.windows import ctcv, fixed_window, tcv
from upswing.settings import Settings
from upswing.support.errors import UpswingError, suggestion


@dataclass(frozen=True)
class Method:
    estimate: Callable[[Panel, Settings], Growth]
    # Two faster paths for backtests: all dates at once, or a blend of the last so many days of `tlgrf`.
    history: Callable[[Panel, Settings], np.ndarray] | None = None
    tlgrf_days: int = 0


def _from_history(history: Callable[[Panel, Settings], np.ndarray]) -> Method:
    return Method(lambda panel, settings: Growth(history(panel, settings)[:, -1]), history)


# A name that ends in N or K takes a number there, and maps to (the least number, a maker of the method).
METHODS: dict[str, Method | tuple[int, Callable[[int], Method]]] = {
    "outlook": Method(as_if_counts(outlook)),
    "steady": _from_history(as_if_counts(steady)),
    "tlgrf": Method(tlgrf),
    "tlgrf-delta-N": (2, lambda days: Method(partial(tlgrf_delta, days=days), tlgrf_days=days)),
    "tlgrf-time-only": Method(tlgrf_time_only),
    "grf": Method(partial(classical_grf, time_varying=False)),
    "grf-time-varying": Method(partial(classical_grf, time_varying=True)),
    "window-N": (2, lambda days: _from_history(partial(fixed_window, days=days))),
    "tcv": _from_history(tcv),
    "ctcv": _from_history(ctcv),
    "kmeans-K": (1, lambda count: Method(partial(kmeans_window, count=count))),
}


def find_method(name: str, panel: Panel | None = None) -> Method:
    """With a panel, it must suit that panel."""
    method = _named(name)
    if panel is not None and panel.period is Period.MONTH:
        raise UpswingError(
            f"{name} measures growth over days, and these data are monthly. Use `upswing trend`, or --method trend."
        )
    return method


def _named(name: str) -> Method:
    entry = METHODS.get(name)
    if isinstance(entry, Method):
        return entry
    numbered = re.fullmatch(r"(.+-)(0|[1-9][0-9]{0,5})", name)
    for pattern, entry in METHODS.items():
        if isinstance(entry, tuple) and numbered and numbered[1] == pattern[:-1]:
            least, make = entry
            if int(numbered[2]) < least:
                raise UpswingError(f"There is no method {name!r}: in {pattern}, the number must be {least} or more.")
            return make(int(numbered[2]))
    raise UpswingError(
        f"There is no method {name!r}. Choose from {', '.join(METHODS)}, with a number for N or "
        f"K.{suggestion(name, METHODS)}"
    )


def name_list(names: str | Sequence[str], option: str) -> list[str]:
    """From `a,b` or a list, without repeats."""
    parts = (part.strip() for text in ([names] if isinstance(names, str) else names) for part in text.split(","))
    if distinct := list(dict.fromkeys(filter(None, parts))):
        return distinct
    raise UpswingError(f"{option} is empty. Name one or more, with commas between them.")
