"""The classes by which a map or heatmap is coloured."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from upswing.charts.choropleth import Fill
from upswing.charts.scales import number_text
from upswing.data.panel import COUNT, SHARE
from upswing.plots.request import RATE
from upswing.plots.strata import Stratum
from upswing.plots.words import Words
from upswing.questions.season.lines import INTENSITIES
from upswing.stats.direction import TRENDS
from upswing.support.errors import UpswingError
from upswing.support.figure_style import DIVERGING

_INTENSITY_COLOURS = ("#f3f7e8", "#fed976", "#fe9929", "#cc4c02", "#662506")
_ZERO = "#f4f2ec"
_LADDER = np.outer(10.0 ** np.arange(-9, 16), [1, 2, 5]).ravel()
_MOST_LIMITS, _NARROW = 5, 10  # Values that lie within so many times each other get even steps.
_MOST_WITHOUT_PEOPLE = 0.1


def intensity_words(words: Words) -> dict[str, str]:
    texts = (
        words.gettext("Baseline"),
        words.gettext("Low"),
        words.gettext("Moderate"),
        words.gettext("High"),
        words.gettext("Very high"),
    )
    return dict(zip(INTENSITIES, texts, strict=True))


def intensity_fills(words: Words) -> dict[str, Fill]:
    return {
        name: Fill(text, colour)
        for (name, text), colour in zip(intensity_words(words).items(), _INTENSITY_COLOURS, strict=True)
    }


def trend_fills(words: Words) -> dict[str, Fill]:
    """In grey the two ends would look alike, so declines are striped."""
    fills = (
        Fill(words.gettext("Growing"), DIVERGING[4]),
        Fill(words.gettext("Likely growing"), DIVERGING[3]),
        Fill(words.gettext("No clear direction"), DIVERGING[2]),
        Fill(words.gettext("Likely declining"), DIVERGING[1], "\\\\\\\\\\", "white"),
        Fill(words.gettext("Declining"), DIVERGING[0], "\\\\\\\\\\", "white"),
    )
    return dict(zip(TRENDS, fills, strict=True))


def shows_rates(strata: list[Stratum], chosen: list[np.ndarray], are_rare: bool) -> bool:
    """By default wherever there are populations, but for a rare disease, whose every case matters."""
    people = np.concatenate(
        [own.panel.areas["population"].to_numpy()[rows] for own, rows in zip(strata, chosen, strict=True)]
    )
    show, are_counts = strata[0].request.show, all(own.panel.measure == COUNT for own in strata)
    if show == RATE and not are_counts:
        raise UpswingError("--show rate is for counts, and these are shares or levels already. Leave it out.")
    if show == RATE and not (people > 0).any():
        raise UpswingError("--show rate needs populations. Add them with --population-column or --features.")
    have_people = bool(np.mean(people > 0) >= 1 - _MOST_WITHOUT_PEOPLE)
    return show == RATE if show else are_counts and have_people and not are_rare


def per_100k(values: np.ndarray, stratum: Stratum) -> np.ndarray:
    """Of [areas, periods]."""
    people = stratum.panel.areas["population"].to_numpy()
    return 100_000 * values / np.where(people > 0, people, np.nan)[:, np.newaxis]


def _limits(values: np.ndarray, are_whole: bool) -> np.ndarray:
    """Round numbers above the smallest value. The few most extreme values do not set them."""
    if not len(values):
        return np.empty(0)
    low, high, top = np.quantile(values, [0.05, 0.95, 0.99], method="nearest")
    if low < high < _NARROW * low:
        limits = np.array(MaxNLocator(_MOST_LIMITS + 1, steps=[1, 2, 5, 10], integer=are_whole).tick_values(low, high))
    else:
        limits = _LADDER[(low < _LADDER) & (top >= _LADDER)]
    limits = np.array([float(f"{limit:.6g}") for limit in limits])
    limits = limits[(limits > max(values.min(), low * 0.999)) & (limits <= top)]
    return (limits[::-2][::-1] if len(limits) > 2 * _MOST_LIMITS - 2 else limits)[-_MOST_LIMITS:]


@dataclass(frozen=True)
class Classes:
    """The first is for zero, and each of the others begins at its limit."""

    limits: np.ndarray
    fills: list[Fill]

    def numbers(self, values: np.ndarray) -> np.ndarray:
        """NaN stays NaN."""
        return np.where(np.isnan(values), np.nan, (values > 0) * (1 + np.searchsorted(self.limits, values, "right")))

    def legend(self, values: np.ndarray) -> list[Fill]:
        return self.fills[int(not (values <= 0).any()) : None if (values > 0).any() else 1]


def value_classes(values: np.ndarray, stratum: Stratum, words: Words, as_rate: bool) -> Classes:
    positive = values[values > 0]
    is_whole = stratum.panel.measure == COUNT and not as_rate and bool((positive % 1 == 0).all())
    limits = _limits(positive, is_whole)
    if is_whole:  # A class of rounded counts begins at one that can occur.
        limits = np.unique(np.ceil(limits / stratum.rounding) * stratum.rounding)

    def text(value: float) -> str:
        return number_text(value, words, stratum.panel.measure == SHARE)

    def between(low: float, high: float) -> str:
        if is_whole:
            return text(low) if high == low + 1 else f"{text(low)}\N{EN DASH}{text(high - 1)}"
        return words.gettext("{low} to <{high}", low=text(low), high=text(high)) if low else f"<{text(high)}"

    ends = [stratum.rounding * is_whole, *limits]
    last = words.gettext("{low} or more", low=text(ends[-1])) if ends[-1] else f">{text(0)}"
    labels = [*(between(low, high) for low, high in pairwise(ends)), last]
    shades = [to_hex(colour) for colour in colormaps["BuPu"](np.linspace(1, 0.24, len(labels))[::-1])]
    zero = text(0) if not (values < 0).any() else words.gettext("0, or corrected downwards")
    fills = [Fill(words.gettext("Too few to show") if stratum.rounding > 1 else zero, _ZERO)]
    return Classes(limits, fills + [Fill(label, shade) for label, shade in zip(labels, shades, strict=True)])
