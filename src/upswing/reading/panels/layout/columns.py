"""What a column holds, and which columns say what area a row is about."""

from collections.abc import Iterable

import polars as pl

from upswing.reading.tables.dates import is_written_date
from upswing.reading.tables.decimal_marks import Clues
from upswing.reading.tables.numbers import read_cells
from upswing.reading.tables.table import RawTable, tidy_text
from upswing.reading.vocabulary import FIPS, LESSER_AREAS, NAMES
from upswing.support.text import fold

AREA_ROLES = ("area", "name", "parent", "population", "latitude", "longitude")
_SAMPLE, _PAIRS_SAMPLE = 200, 100_000
_FEWEST_CASES = 20


def sample(table: RawTable, column: str) -> list[str]:
    """The first cells that are not empty."""
    cells = table.frame[column].head(_SAMPLE)
    if cells.null_count() > len(cells) / 2:
        cells = table.frame[column].drop_nulls().head(_SAMPLE)
    return tidy_text(cells).drop_nulls().to_list()


def holds_dates(table: RawTable, column: str, blank: str = "") -> bool:
    cells = [cell for cell in sample(table, column) if cell not in (blank, "NA")]
    return sum(map(is_written_date, cells)) > len(cells) / 2


def holds_numbers(table: RawTable, column: str) -> bool:
    cells = table.frame[column].drop_nulls().head(_SAMPLE)
    return len(read_cells(cells, Clues(table.source)).unreadable) <= len(cells) / 2


def varies(table: RawTable, column: str) -> bool:
    return table.frame[column].drop_nulls().n_unique() > 1


def free_columns(table: RawTable, taken: Iterable[str | None]) -> list[str]:
    used = set(taken)
    return [column for column in table.frame.columns if column not in used]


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
    elif column := table.find(LESSER_AREAS, roles.values()):
        roles["area"] = column
    return roles
