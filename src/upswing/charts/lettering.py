"""Text of any script and length: the fonts that have its letters, its width, and its lines."""

import logging
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import text_to_path

FONT = "DejaVu Sans"  # comes with Matplotlib, so that a chart is the same on every computer
POINTS_IN_INCH = 72
_SLACK = 1.04  # Hinted letters are a little wider than their outlines.


@contextmanager
def without_font_warnings() -> Iterator[None]:
    """Matplotlib warns of each letter, each time. `unwritable` gives them once."""

    def is_news(record: logging.LogRecord) -> bool:
        return "font weight" not in str(record.msg)  # A font for a rare script may have no bold.

    logger = logging.getLogger("matplotlib.font_manager")
    logger.addFilter(is_news)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
            yield
    finally:
        logger.removeFilter(is_news)


@cache
def _letters_of(path: str) -> frozenset[int]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return frozenset()
    return frozenset(font.get_charmap() if font.scalable else ())


@cache
def _font_with(letter: str) -> str | None:
    if ord(letter) in _letters_of(fontManager.findfont(FONT)) or unicodedata.category(letter) in ("Cc", "Cf"):
        return FONT
    upright = [font for font in fontManager.ttflist if font.style == "normal" and not re.match("Last ?R", font.name)]
    upright.sort(key=lambda font: ("Sans" not in font.name, font.weight != 400, font.name))
    return next((font.name for font in upright if ord(letter) in _letters_of(font.fname)), None)


def fonts_for(text: str) -> list[str]:
    """The generic family is for whoever opens an SVG without the others."""
    others = {font for letter in set(text) if (font := _font_with(letter)) and font != FONT}
    return [FONT, *sorted(others), "sans-serif"]


def unwritable(text: str) -> str:
    """The letters that no font on this computer has."""
    return "".join(letter for letter in dict.fromkeys(text) if _font_with(letter) is None)


def width_of(text: str, size: float, bold: bool = False) -> float:
    """In inches, of the longest line."""
    font = FontProperties(family=fonts_for(text), size=size, weight="bold" if bold else "normal")
    with without_font_warnings():
        widths = [text_to_path.get_text_width_height_descent(line, font, False)[0] for line in text.split("\n") if line]
    return _SLACK * max(widths, default=0) / POINTS_IN_INCH


def _one_line(text: str) -> str:
    """Without control characters, which an SVG may not hold. A space that must not break is kept."""
    return re.sub(r"[\x00-\x20\x7f-\x9f\ufffe\uffff]+", " ", text).strip()


def _fitting(text: str, width: float, size: float, bold: bool) -> int:
    """How many of the first letters fit, and at least one."""
    if width_of(text, size, bold) <= width:
        return len(text)
    fits, too_many = 1, len(text)
    while too_many - fits > 1:
        middle = (fits + too_many) // 2
        fits, too_many = (middle, too_many) if width_of(text[:middle], size, bold) <= width else (fits, middle)
    return fits


def wrapped(text: str, width: float, size: float, bold: bool = False, most_lines: int | None = None) -> str:
    """In lines of at most `width` inches. What `most_lines` cannot hold gives way to an ellipsis."""
    lines: list[str] = []
    rest = _one_line(text)
    while rest:
        end = _fitting(rest, width, size, bold)
        if end < len(rest) and len(lines) + 1 == most_lines:
            lines.append(rest[: max(end - 2, 1)].rstrip() + "…")
            break
        if end < len(rest) and (space := rest.rfind(" ", 0, end + 1)) > 0:
            end = space
        lines.append(rest[:end])
        rest = rest[end:].lstrip(" ")
    return "\n".join(lines).replace("\N{NO-BREAK SPACE}", " ")  # which has done its job, and would foil a search
