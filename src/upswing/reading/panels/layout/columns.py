"""What a column holds, and which columns say what area a row is about."""

import re
from collections.abc import Iterable

import numpy as np
import polars as pl

from upswing.reading.tables.dates import is_date, is_period, is_written_date, plain
from upswing.reading.tables.decimal_marks import Clues
from upswing.reading.tables.long_arrays import gathered
from upswing.reading.tables.numbers import read_cells
from upswing.reading.tables.table import RawTable, distinct, tidy_text
from upswing.reading.vocabulary import FIPS, LESSER_AREAS, NAMES, words
from upswing.support.text import fold

AREA_ROLES = ("area", "name", "parent", "population", "latitude", "longitude")
_SAMPLE, _PAIRS_SAMPLE = 200, 100_000
_FEWEST_CASES = _FIRST_COLUMNS = 20
_START = re.compile(r"start(ing)?|begin(ning)?|commencing|debut|inicio|\bfrom\b")
_END = re.compile(r"end(ing)?\b|end(?=date)|\b(fi[nm]|to)\b")


def sample(table: RawTable, column: str) -> list[str]:
    """The first cells that are not empty."""
    cells = table.frame[column].head(_SAMPLE)
    if cells.null_count() > len(cells) / 2:
        cells = table.frame[column].drop_nulls().head(_SAMPLE)
    return tidy_text(cells).drop_nulls().to_list()


def holds_dates(table: RawTable, column: str, blank: str = "", *, months: bool = False) -> bool:
    cells = [cell for cell in sample(table, column) if cell not in (blank, "NA")]
    return sum(is_written_date(cell) or (months and is_period(plain(cell))) for cell in cells) > len(cells) / 2


def start_and_end(table: RawTable) -> tuple[str, str] | None:
    """Two columns of dates that are named alike, but for saying that they start and end a period."""
    ends = {_END.sub("", words(own)): own for own in table.frame.columns[:100] if _END.search(words(own))}
    starts = {_START.sub("", words(own)): own for own in table.frame.columns[:100] if _START.search(words(own))}
    pairs = [(starts[stem], ends[stem]) for stem in starts if stem in ends]
    return next((pair for pair in pairs if all(any(map(is_date, sample(table, own)[:3])) for own in pair)), None)


def holds_numbers(table: RawTable, column: str) -> bool:
    cells = table.frame[column].drop_nulls().head(_SAMPLE)
    return len(read_cells(cells, Clues(table.source)).unreadable) <= len(cells) / 2


def varies(table: RawTable, column: str) -> bool:
    return table.frame[column].drop_nulls().n_unique() > 1


def free_columns(table: RawTable, taken: Iterable[str | None]) -> list[str]:
    used = set(taken)
    return [column for column in table.frame.columns if column not in used]


def stratum_numbers(table: RawTable, column: str) -> tuple[np.ndarray, list[str]]:
    """Each row's number, and the text of each number. Letter case and padding make no stratum."""
    numbers, first_rows = distinct(table.frame[column])
    texts = tidy_text(gathered(table.frame[column], first_rows)).fill_null("")
    merged, firsts = distinct(texts.str.to_lowercase())
    return merged[numbers], texts.gather(firsts).to_list()


def tell_rows_apart(table: RawTable, columns: list[str]) -> bool:
    """Whether nearly every row differs from all others in these columns."""
    rows = table.frame.select(pl.selectors.by_name(columns)).head(_PAIRS_SAMPLE).drop_nulls()
    return rows.n_unique() > 0.9 * len(rows)


def personal_columns(table: RawTable) -> list[str]:
    """Of a line list, those that differ from case to case. A patient's name or address is no area's."""
    rows = table.frame.head(_PAIRS_SAMPLE)
    return [own.name for own in rows if own.n_unique() > max(_FEWEST_CASES, 0.8 * own.count())]


def _pairs(table: RawTable, area: str, other: str) -> pl.DataFrame:
    return table.frame[[area, other]].head(_PAIRS_SAMPLE).drop_nulls().unique()


def _name_is_parent(table: RawTable, area: str, name: str) -> bool:
    """A province beside health zones is no name of theirs. Namesakes, as among US counties, are fewer than this."""
    if area == name or fold(area) in FIPS or fold(name).endswith("name"):
        return False
    pairs = _pairs(table, area, name)
    worded = not tidy_text(pairs[area]).str.contains(r"\d").any()
    return pairs[name].n_unique() <= len(pairs) * (0.75 if worded or fold(name) in NAMES["parent"] else 1 / 3)


def _parent_is_name(table: RawTable, area: str, parent: str) -> bool:
    """`region` beside `region_id`, or `state` beside a state's `fips`, names the area."""
    if area == parent or fold(area).startswith(fold(parent)):
        return True
    pairs = _pairs(table, area, parent)
    return len(pairs) > 3 and all(column.n_unique() == len(pairs) for column in pairs) and fold(parent) != "parent"


def _are_codes(texts: list[str]) -> bool:
    return sum(bool(re.fullmatch(r"\S*\d\S*|[A-Z]{2,3}([-_.][A-Z]{1,3})*", text)) for text in texts) > 0.8 * len(texts)


def _names_of_codes(table: RawTable, roles: dict[str, str]) -> str | None:
    """A column of words, under any header, that has one text for each of the areas' codes."""
    area = roles["area"]
    if fold(area) in FIPS or not table.has(fold(area)) or not _are_codes(sample(table, area)):
        return None
    worded = [
        own for own in free_columns(table, roles.values())[:_FIRST_COLUMNS] if not table.frame[own].dtype.is_numeric()
    ]
    for column in sorted(worded, key=lambda own: not re.search("name|nom|label", fold(own))):
        texts = sample(table, column)
        if texts and not _are_codes(texts) and all(re.search(r"[^\W\d_]{2}", text) for text in texts):
            pairs = _pairs(table, area, column)
            n_areas = table.frame[area].head(_PAIRS_SAMPLE).n_unique()
            if pairs[area].n_unique() == len(pairs) and pairs[column].n_unique() >= max(2, 0.9 * n_areas):
                return column
    return None


def find_area_roles(table: RawTable, given: dict[str, str]) -> dict[str, str]:
    """With no code, the name serves as one, or else the parent."""
    roles = dict(given)
    for role in AREA_ROLES:
        if role not in roles and (column := table.find(NAMES[role], roles.values())):
            roles[role] = column
    if "area" in roles:
        guessed = roles.keys() - given.keys()
        if "name" in guessed and _name_is_parent(table, roles["area"], roles["name"]):
            roles.setdefault("parent", roles.pop("name"))
        elif "name" not in roles and "parent" in guessed and _parent_is_name(table, roles["area"], roles["parent"]):
            roles["name"] = roles.pop("parent")
    elif "name" in roles:
        roles["area"] = roles.pop("name")
    elif "parent" in roles:
        roles["area"] = roles.pop("parent")
        if column := table.find(NAMES["parent"], roles.values()):
            roles["parent"] = column
            if table.frame[column].n_unique() > table.frame[roles["area"]].n_unique():  # countries within regions
                roles["area"], roles["parent"] = column, roles["area"]
    elif column := table.find(LESSER_AREAS, roles.values()):
        roles["area"] = column
    if "area" in roles and "name" not in roles and (column := _names_of_codes(table, roles)):
        roles["name"] = column
    return roles
