"""Values that a header shows to be derived from the ones wanted: sums over a moving window, logarithms, totals."""

import re

import numpy as np

from upswing.data.calendar import Period
from upswing.reading.ledger import Ledger
from upswing.reading.vocabulary import words
from upswing.support.errors import UpswingError

_WINDOW = re.compile(
    r"(?<![0-9])(7|14|28) ?(d|days?|t|tage?n?|j|jours|dias|giorni)\b|\b(?:last|past|previous) ([0-9]+) ?(day|week)s?\b"
)
_NO_WINDOW = re.compile(r"within|death|mortal|readmi")  # `deaths within 28 days` of a test
_LOGARITHM = re.compile(r"\b(log ?10|log ?2|ln|log)\b")
_CUMULATIVE = re.compile(r"\b(cum|cumul\w*|ytd)\b")
_CYCLE_THRESHOLD = re.compile(r"\bc[tq] (values?|mean)\b|^(mean |avg )?c[tq]$|cycle threshold")
_CHANGE = re.compile(r"\b(change|ptc)\b")
_BASES = {"log10": 10.0, "log2": 2.0, "ln": np.e}
_LARGEST_LEVEL = 1e20


def overlapping_window(header: str, days: np.ndarray) -> int | None:
    """The days that each value covers, if they are more than lie between the dates. Rows then share their cases."""
    text = words(header)
    if not (found := _WINDOW.search(text)) or _NO_WINDOW.search(text):
        return None
    window = int(found[1] or found[3]) * Period(found[4] or Period.DAY).step
    gaps = np.diff(np.unique(days))
    return window if len(gaps) and window > np.median(gaps) else None


def without_logarithm(header: str) -> str:
    """The name of the values once `undo_logarithm` is done with them."""
    found = _LOGARITHM.search(words(header))
    return " ".join(_LOGARITHM.sub("", words(header)).split()) if found and found[0] != "log" else header


def undo_logarithm(header: str, values: np.ndarray, nondetects: np.ndarray, ledger: Ledger) -> None:
    """In place, since the growth of a logarithm is not that of the level."""
    if not (found := _LOGARITHM.search(words(header))):
        return
    base = _BASES.get(found[0].replace(" ", ""))
    if base is None:
        ledger.warn(
            f"{header!r} seems to hold logarithms, whose growth understates the level's. Write log10, log2 or ln in "
            "the header, and they are turned back."
        )
        return
    if (largest := np.nanmax(values, initial=0)) * np.log(base) > np.log(_LARGEST_LEVEL):
        raise UpswingError(f"{header!r} is named for a logarithm, but {largest:g} is too large for one. Rename it.")
    measured = ~(nondetects & (values == 0))
    values[measured] = base ** values[measured]
    ledger.assume(f"{header!r} holds logarithms, which are turned back into levels; another header keeps them")


def warn_of_false_trend(header: str, ledger: Ledger) -> None:
    """Of shares and levels that do not rise and fall with the disease."""
    text = words(header)
    if _CUMULATIVE.search(text):
        fault = "seems to be cumulative, and so will always seem to grow. Choose each date's own values"
    elif _CYCLE_THRESHOLD.search(text):
        fault = "seems to hold cycle thresholds, which fall as the virus rises. Choose a concentration"
    elif _CHANGE.search(text):
        fault = "seems to hold changes, whose trend is not that of the disease. Choose the values themselves"
    else:
        return
    ledger.doubt(f"{header!r} {fault} with --value-column.")
