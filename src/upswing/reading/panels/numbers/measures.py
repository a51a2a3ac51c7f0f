"""What the values are: counts, shares or levels; and what to call them."""

import re
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from upswing.data.panel import COUNT, LEVEL, SHARE
from upswing.reading.ledger import Ledger
from upswing.reading.panels.dates.dating import Dated
from upswing.reading.panels.layout.layouts import AREAS_ACROSS, LINE_LIST, Layout
from upswing.reading.panels.layout.wide import common_prefix
from upswing.reading.panels.numbers.derived import overlapping_window, without_logarithm
from upswing.reading.tables.numbers import Numbers
from upswing.reading.tables.table import RawTable, tidy_text
from upswing.reading.vocabulary import DATA_ELEMENTS, DESCRIPTORS, NAMES, shared_start, words
from upswing.support.errors import UpswingError
from upswing.support.text import fold

_PROPORTION = re.compile(r"\b(prop|proportion|fraction|share|ratio)\b")
_SHARE = re.compile(
    r"percent|\b(pct|perc|prop|proportion|fraction|share|positivity|anteil|prozent|p[oe]rcentaje|wili)\b"
)
_LEVEL = re.compile(
    r"(?<!accu)(?<!sepa)(?<!mode)rates?\b|\bper (100|10|1|million|capita|person)|100k|concentration"
    r"|\b(conc|copies|gc|gcl|load|viruslast|avg|average|mean|level|ptc|taux|tasa|taxa|inzidenz|incidencia|incidenza)\b"
)
_MAYBE_LEVEL = re.compile(r"\bincidence\b")  # Some call new cases that.
_OUTCOME = re.compile(r"admissions|hospitali[sz]ations|visits|consultations|deaths|notifications|calls|detections")
_FRACTIONAL_SHARE = 0.2  # of the values above zero; a few halves may be shared-out cases
_PLURALS = {COUNT: "counts", SHARE: "shares", LEVEL: "levels"}


class Measure(NamedTuple):
    name: str
    label: str
    whole: float = 100


def value_header(table: RawTable, layout: Layout) -> str:
    """What the table calls its values: their column, or the text of one such as `target`."""
    if layout.shape == AREAS_ACROSS:
        return common_prefix(layout.across).strip("_ :.")
    header = layout.roles.get("cases", "")
    column = table.find(DESCRIPTORS + DATA_ELEMENTS, layout.used) if fold(header or "value") in NAMES["value"] else None
    if column:
        texts = tidy_text(table.frame[column].unique()).drop_nulls().to_list()
        # `ED visits pct` is what `Flu ED visits pct` and `ILI ED visits pct` share.
        shared = shared_start(text.split()[::-1] for text in texts)
        return " ".join(reversed(shared)) or header
    return header


def by_header(header: str) -> str | None:
    text = words(header)
    if _SHARE.search(text):
        return SHARE
    if _LEVEL.search(text):
        return LEVEL
    counted = fold(header) in NAMES["cases"] or re.search(r"\b(cases|counts?|number|n|new|cumulative)\b", text)
    return COUNT if counted and not _MAYBE_LEVEL.search(text) else None


def stated_measure(layout: Layout, ledger: Ledger) -> str | None:
    """By the user or the publisher."""
    plan = ledger.plan
    if layout.shape == LINE_LIST and plan.measure not in (None, COUNT) and "denominator" not in layout.roles:
        raise UpswingError(f"A line list gives counts, not {_PLURALS[plan.measure]}. Drop --line-list or --measure.")
    if "denominator" in layout.roles:
        if plan.measure not in (None, SHARE):
            raise UpswingError(
                f"With --denominator-column the values are shares. Drop it, or --measure {plan.measure}."
            )
        return SHARE
    return COUNT if layout.shape == LINE_LIST else plan.measure or layout.published.defaults.measure


def _by_values(numbers: Numbers, ledger: Ledger) -> tuple[str, str]:
    if numbers.percent:
        return SHARE, "by their % signs"
    values = np.delete(numbers.values, numbers.suppressed)
    values = values[values > 0]
    if len(values) and (values % 1 > 0).mean() > _FRACTIONAL_SHARE and not ledger.plan.counts:
        return LEVEL, "since many are not whole"
    return COUNT, ""


def _label(header: str, measure: str) -> str:
    text = " ".join((without_logarithm(header) if measure == LEVEL else header).replace("_", " ").split())
    if measure == COUNT:
        if re.search(r"\bhosp\b", text):
            return "admissions"
        return found[0] if (found := _OUTCOME.search(text.lower())) and "case" not in text.lower() else "cases"
    return text if text and fold(text) not in (*NAMES["value"], *NAMES["cases"]) else measure


def _label_by_name(source: str, header: str, ledger: Ledger) -> str:
    """Of counts under a header that says nothing, such as `value`."""
    name = words(PurePath(source).name)
    found = _OUTCOME.search(name) if fold(header) in NAMES["value"] and "case" not in name else None
    if not found or found[0] == "deaths" or ledger.plan.label:
        return "cases"
    ledger.assume(f"the counts are {found[0]}, by the file's name (--label)", routine=True)
    return found[0]


def _share_in_name(source: str, header: str) -> str | None:
    """The file's name, if it says that the values are shares and their header, such as `value`, says nothing."""
    name = words(PurePath(source).name.partition(".")[0]).removeprefix("target ")
    return name if fold(header) in NAMES["value"] and by_header(name) == SHARE else None


def _whole(header: str, numbers: Numbers, layout: Layout, ledger: Ledger) -> float:
    largest, text = np.nanmax(numbers.values, initial=0), words(header)
    out_of = ledger.plan.out_of or layout.published.defaults.out_of
    if not out_of:
        percent = numbers.percent or largest > 1 or re.search("percent|pct|perc|prozent", text)
        out_of = "100" if percent else "1"
        if percent and largest <= 1 and not numbers.percent:
            ledger.assume("the shares are out of 100, by their name, though none is above 1 (--out-of)", routine=True)
        if not percent and not _PROPORTION.search(text):
            ledger.assume("the shares are out of 1, since none is above it (--out-of)", topic="out_of")
    ledger.settle(out_of=out_of)
    return float(out_of)


def settle_measure(source: str, header: str, numbers: Numbers, dated: Dated, ledger: Ledger) -> Measure:
    """`numbers` are the values as read before their measure was known."""
    layout = dated.layout
    measure = stated_measure(layout, ledger)
    if not measure:
        measure, why = by_header(header) or "", f"by the name {header!r}"
        if not measure or numbers.percent:
            measure, why = _by_values(numbers, ledger)
        if measure == LEVEL and (named := _share_in_name(source, header)):
            measure, header, why = SHARE, named, "by the file's name"
        if measure == SHARE and (numbers.values > 100).mean() > 0.01:
            measure, why = LEVEL, "since some are above 100"
        if measure == COUNT and not ledger.plan.counts and (window := overlapping_window(header, dated.days)):
            measure, why = LEVEL, f"since each covers {window} days, by the name {header!r}, and so overlaps the next"
        if measure != COUNT:
            ledger.assume(f"the values are {_PLURALS[measure]}, {why} (--measure)", topic="measure")
    if "denominator" in layout.roles:
        label, whole = f"% of {' '.join(layout.roles['denominator'].replace('_', ' ').split())}", 100.0
    else:
        label, whole = _label(header, measure), _whole(header, numbers, layout, ledger) if measure == SHARE else 100
    if label == "cases" and not layout.published.defaults.label:
        label = _label_by_name(source, header, ledger)
    label = ledger.plan.label or layout.published.defaults.label or label
    ledger.settle(measure=measure, label=label)
    return Measure(measure, label, whole)
