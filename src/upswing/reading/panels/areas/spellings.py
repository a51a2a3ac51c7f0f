"""Names that are written in more than one way: `Kent`, `KENT` and `Kent.`."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import replace

import numpy as np
import polars as pl

from upswing.reading.ledger import Ledger
from upswing.reading.panels.rows.records import Records
from upswing.support.errors import listing

_LATIN_ACCENTS = re.compile("[\u0300-\u036f]")
_DISTINCT_OVERLAP = 0.5  # Two spellings that both have most of the dates are two areas.


def _key(text: str) -> str:
    """In a code, punctuation counts: 1.11 is not 11.1. Leading zeros do not, since spreadsheets drop them."""
    if text.isdecimal():
        return text.lstrip("0")
    if re.search(r"\d", text):
        return text.casefold() if len(text) > 4 else text
    plain = _LATIN_ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold()))
    return "".join(letter for letter in plain if unicodedata.category(letter)[0] not in "PZC") or text


def _days_of(parts: list[Records], role: str, text: str) -> set[int]:
    chosen = ((part.entries[role] == text).fill_null(False).to_numpy()[part.entry] for part in parts)
    return {day for part, own in zip(parts, chosen, strict=True) for day in np.unique(part.day[own]).tolist()}


def _are_two(parts: list[Records], role: str, usual: str, other: str) -> bool:
    if role == "parent" or parts[0].lists_cases or (usual.casefold() == other.casefold() and len(usual) > 4):
        return False
    days = _days_of(parts, role, usual)
    return len(days & _days_of(parts, role, other)) > _DISTINCT_OVERLAP * len(days)


def _preference(text: str, rows: int) -> tuple[int, int, bool, str]:
    """Least for the spelling to keep: a code with its zeros, or else the commonest."""
    return -len(text) if text.isdecimal() else 0, -rows, text.isupper() or text.islower(), text


def _corrections(parts: list[Records], role: str) -> dict[str, str]:
    """Each rarer spelling, and the usual one."""
    texts = pl.concat(part.entries[role] for part in parts).drop_nulls().unique()
    if not texts.str.starts_with("0").any():
        texts = texts.filter(~texts.str.contains(r"^\d+$"))
    if len(set(map(_key, texts))) == len(texts):
        return {}
    rows: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for part in parts:
        counted = part.entries.select(role, rows=np.bincount(part.entry, minlength=len(part.entries)))
        for text, count in counted.drop_nulls().group_by(role, maintain_order=True).sum().rows():
            rows[_key(text)][text] += count
    corrections: dict[str, str] = {}
    for counts in rows.values():
        usual, *others = sorted(counts, key=lambda text: _preference(text, counts[text]))
        corrections |= {other: usual for other in others if not _are_two(parts, role, usual, other)}
    return corrections


def respelt(parts: list[Records], ledger: Ledger) -> list[Records]:
    if ledger.plan.exact_names:
        return parts
    for role in ("area", "parent"):
        if corrections := _corrections(parts, role):
            parts = [
                replace(part, entries=part.entries.with_columns(pl.col(role).replace(corrections))) for part in parts
            ]
            pairs = listing((f"{other!r} is {usual!r}" for other, usual in corrections.items()), 3)
            ledger.assume(f"{pairs} (--exact-names)", topic="spellings", number=len(corrections))
    return parts
