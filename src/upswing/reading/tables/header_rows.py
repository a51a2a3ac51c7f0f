"""Headers that are not one row: two rows with merged cells, or none at all."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import PurePath
from typing import NamedTuple

from upswing.data.calendar import LEAP_WEEK, MONTHS_IN_YEAR, WEEKS_IN_YEAR
from upswing.reading.tables.date_columns import names_years
from upswing.reading.tables.dates import is_written_date, names_period, plain
from upswing.reading.tables.guesses import Guess
from upswing.reading.tables.headers import Row, column_names, header_row, is_number, known_names
from upswing.reading.tables.months import is_month_name
from upswing.reading.tables.weeks import is_lone_week

_FEWEST_PERIODS = 3
_WHOLE_YEARS = (MONTHS_IN_YEAR, WEEKS_IN_YEAR, LEAP_WEEK)


class Header(NamedTuple):
    first_data_row: int
    names: list[str]
    tiers: dict[str, tuple[str, str]]  # as in `RawTable`
    guesses: tuple[Guess, ...] = ()


def lone_periods(labels: Sequence[str]) -> tuple[str, list[str]]:
    """`week` or `month`, and those labels that are such without a year. Bare numbers must make up a whole year."""
    texts = {label: plain(label) for label in labels}
    months = [label for label, text in texts.items() if is_month_name(text)]
    weeks = [label for label, text in texts.items() if is_lone_week(text) and not is_number(text)]
    numbers = [label for label, text in texts.items() if text.isdecimal() and is_lone_week(text)]
    whole_year = (
        sorted(int(texts[label]) for label in numbers) == list(range(1, len(numbers) + 1))
        and len(numbers) in _WHOLE_YEARS
    )
    if whole_year:
        return "month" if len(numbers) == MONTHS_IN_YEAR else "week", numbers
    kind, found = ("month", months) if len(months) > len(weeks) else ("week", weeks)
    return kind, found if len(found) >= _FEWEST_PERIODS else []


def _kind(cell: str | None) -> str:
    text = plain(cell)
    if not text or is_number(text):
        return "number" if text else "empty"
    return "date" if is_written_date(text) or names_period(text) else "text"


def _absent(source: str, head: Sequence[Row], number: int, hints: frozenset[str]) -> Header | None:
    """If the row is like those below it, with a date among its cells."""
    kinds = [list(map(_kind, row)) for row in head[number : number + 4] if any(row)]
    alike = all(len(set(column) - {"empty"}) <= 1 for column in zip(*kinds, strict=False))
    if not alike or "date" not in kinds[0] or (len(kinds) == 1 and known_names(head[number], hints)):
        return None
    roles = {"date": "date", "text": "area", "number": "cases", "empty": "empty"}
    names = [roles[kind] if kinds[0].count(kind) == 1 else f"{kind} {place + 1}" for place, kind in enumerate(kinds[0])]
    note = f"{PurePath(source).name} has no header, so its columns are called {', '.join(names)}."
    return Header(number, names, {}, (Guess(None, None, note),))


def _under_years(source: str, tops: list[str], bottoms: list[str], first_data_row: int) -> Header | None:
    """Weeks or months take their year from the row above, even if that is a title."""
    years = [re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)(?![-/]\d)", top) for top in tops]
    kind, lone = lone_periods(list(dict.fromkeys(bottom for bottom, own in zip(bottoms, years, strict=True) if own)))
    dated = [place for place, bottom in enumerate(bottoms) if bottom in lone]
    if not dated or any(len(years[place]) != 1 for place in dated) or any(map(names_years, bottoms)):
        return None
    names = [bottom or top for top, bottom in zip(tops, bottoms, strict=True)]
    for place in dated:
        names[place] = f"{years[place][0]} {kind[0] if names[place].isdecimal() else ''}{names[place]}"
    title, guesses = tops[dated[0]], []
    if not is_number(title):
        guesses.append(Guess(None, None, f"Took the year of the {kind}s from the title {title[:60]!r}."))
    return Header(first_data_row, column_names(source, names), {}, tuple(guesses))


def _two_rows(source: str, head: Sequence[Row], upper: int) -> Header | None:
    """If the lower row has the same labels under several labels of the upper, whose empty cells repeat the last."""
    cells = [[" ".join((cell or "").split()) for cell in pair] for pair in zip_longest(head[upper], head[upper + 1])]
    tops, bottoms = [top for top, _ in cells], [bottom for _, bottom in cells]
    for place in range(1, len(tops)):
        tops[place] = tops[place] or tops[place - 1]
    if dated := _under_years(source, tops, bottoms, upper + 2):
        return dated
    pairs = [(top, bottom) for top, bottom in zip(tops, bottoms, strict=True) if top and bottom]
    under, over = Counter(bottom for _, bottom in pairs), Counter(top for top, _ in pairs)
    tiered = [(top, bottom) for top, bottom in pairs if under[bottom] > 1 and over[top] > 1]
    if len(set(tiered)) < max(4, len(tiered), len(cells) / 2) or any(is_number(bottom) for _, bottom in tiered):
        return None
    groups, repeated = {top for top, _ in tiered}, set(tiered)
    labels = list(zip(tops, bottoms, strict=True))
    names = column_names(source, [f"{top} {bottom}" if top in groups else bottom or top for top, bottom in labels])
    return Header(upper + 2, names, {name: own for name, own in zip(names, labels, strict=True) if own in repeated})


def find_header(source: str, head: Sequence[Row], hints: frozenset[str]) -> Header:
    number = header_row(source, head, hints)
    names = column_names(source, head[number])  # which refuses too many
    for upper in (number - 1, number):
        if 0 <= upper < len(head) - 2 and (header := _two_rows(source, head, upper)):
            return header
    return _absent(source, head, number, hints) or Header(number + 1, names, {})
