"""What the name of a hub's target says: its units, its kind, and the disease and outcome that it is about."""

import re
from collections.abc import Iterable
from enum import StrEnum
from pathlib import PurePath
from typing import NamedTuple, Self

from upswing.data.panel import COUNT, LEVEL, SHARE, Panel
from upswing.reading.vocabulary import words


class Units(NamedTuple):
    measure: str | None  # None where the name does not say
    whole: float | None = None  # of a share: 100 or 1


class Kind(StrEnum):
    VALUE = "value"  # of a period
    RATE_CHANGE = "rate change"
    PEAK_WEEK = "peak week"
    PEAK_SIZE = "peak size"
    OTHER = "other"


_UNITS = (
    (r"%|\bpct\b|percent", Units(SHARE, 100)),
    (r"\bprop\b|proportion|fraction", Units(SHARE, 1)),
    (r"\bshares?\b|positivity", Units(SHARE)),
    (r"\brates?\b(?! change)|\bper\b|\blevels?\b|concentration", Units(LEVEL)),
    (r"\b(count|case|death|hosp|admission|hospitali[sz]ation)s?\b", Units(COUNT)),
)
_KINDS = (
    (r"\brate change\b", Kind.RATE_CHANGE),
    (r"\bpeak (week|wk|time|timing|date)\b", Kind.PEAK_WEEK),
    (r"\bpeak\b", Kind.PEAK_SIZE),
    (r"\b(cum|cumulative|onset)\b", Kind.OTHER),
)
_DISEASES = {
    "influenza": r"flu|influenza(?! like)|grippe|gripe",
    "ILI": r"w?ili|ilinet|influenza like",
    "COVID-19": r"covid(19)?|c19|sars ?co ?v ?2?",
    "RSV": r"rsv|vrs",
    "ARI": r"s?ari|acute respiratory",
} | {
    name: name.lower()
    for name in "chikungunya cholera dengue Ebola malaria measles mpox norovirus pertussis Zika".split()  # noqa: SIM905
}
_OUTCOMES = {
    "admissions": r"hosp|admissions?|hospitali[sz]ations?",
    "emergency visits": r"ed|emergency",
    "deaths": r"deaths?",
    "cases": r"cases?",
}


def units_in(name: str) -> Units:
    text = name.lower().replace("_", " ")
    return next((units for pattern, units in _UNITS if re.search(pattern, text)), Units(None))


def kind_of(name: str) -> Kind:
    return next((kind for pattern, kind in _KINDS if re.search(pattern, words(name))), Kind.VALUE)


def _first_named(patterns: dict[str, str], names: Iterable[str]) -> frozenset[str]:
    for name in names:
        if found := {key for key, pattern in patterns.items() if re.search(rf"\b({pattern})\b", words(name))}:
            return frozenset(found)
    return frozenset()


class Subject(NamedTuple):
    """Each is empty where nothing says."""

    diseases: frozenset[str]
    outcomes: frozenset[str]

    @classmethod
    def named(cls, *names: str) -> Self:
        """The earlier names have the last word."""
        return cls(_first_named(_DISEASES, names), _first_named(_OUTCOMES, names))

    def differs_from(self, other: Self) -> bool:
        return any(own and theirs and not own & theirs for own, theirs in zip(self, other, strict=True))

    def says_less_than(self, other: Self) -> bool:
        return any(theirs - {"cases"} and not own for own, theirs in zip(self, other, strict=True))

    def __str__(self) -> str:
        return " ".join(" or ".join(sorted(own)) for own in self if own)


def subject_of(panel: Panel, target: str, stratum: str = "") -> Subject:
    """By the label, the choice of rows and column, and last the files' names.

    Any count may be called `cases`, and a file of ILI is often called `flu`, so those rule nothing out.
    """
    plan = panel.plan
    chosen = " ".join(value for values in (plan.where or {}).values() for value in values)
    files = " ".join([panel.source, *(PurePath(source).name for source in plan.sources or ())])
    names = [panel.label, stratum, chosen, plan.cases_column or ""]
    diseases = _first_named(_DISEASES, names) or _first_named(_DISEASES, [files])
    if "influenza" in diseases and not _first_named(_DISEASES, names):
        diseases |= {"ILI"}
    outcomes = _first_named({key: own for key, own in _OUTCOMES.items() if key != "cases"}, names)
    return Subject(diseases, frozenset({"deaths"}) if target == "deaths" else outcomes)
