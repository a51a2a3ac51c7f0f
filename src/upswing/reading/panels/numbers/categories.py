"""A publisher's own word for how high each value is, such as CDC's `Very High`, kept as marks on the values."""

import re

import numpy as np

from upswing.data.panel import CATEGORY
from upswing.reading.panels.layout.columns import free_columns
from upswing.reading.panels.layout.layouts import Layout
from upswing.reading.tables.long_arrays import gathered
from upswing.reading.tables.table import RawTable, distinct, tidy_text
from upswing.reading.vocabulary import words

_HEADER = re.compile(r"\b(classification|intensity|activity|(alert|transmission) level)\b|^(level|category)$")
_HEADER_WORDS = {"threshold", "classification", "intensity", "activity", "alert", "transmission", "level", "category"}
_LEVELS = ("minimal", "baseline", "very low", "low", "moderate", "medium", "high", "very high")


def category_marks(table: RawTable, layout: Layout, header: str) -> dict[str, np.ndarray]:
    """Any further word in the column's name, as in `rsv_threshold_classification`, must be in the values' `header`."""
    known = _HEADER_WORDS | set(words(header).split())
    for column in () if layout.across else free_columns(table, layout.used):
        if _HEADER.search(words(column)) and set(words(column).split()) <= known:
            numbers, first_rows = distinct(table.frame[column])
            texts = tidy_text(gathered(table.frame[column], first_rows)).fill_null("")
            levels = np.array([words(text) for text in texts])
            if found := [level for level in _LEVELS if level in levels]:
                return {CATEGORY + level: (levels == level)[numbers] for level in found}
    return {}
