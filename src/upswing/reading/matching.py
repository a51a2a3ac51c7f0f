"""Finds a panel's areas and parents from the codes and names that other tables, and people, use for them."""

from collections import defaultdict

import polars as pl

from upswing.geography import us
from upswing.support.errors import UpswingError, listing, suggestion
from upswing.support.text import fold


def area_labels(areas: pl.DataFrame) -> pl.Series:
    """`Mesa, CO`. A parent that the name ends with is not said again."""
    said = (pl.col("name") == pl.col("parent")) | pl.col("name").str.ends_with(", " + pl.col("parent"))
    parent = pl.when(~said.fill_null(False)).then("parent")
    return areas.select(pl.concat_str("name", parent, separator=", ", ignore_nulls=True)).to_series()


def _number_key(text: str) -> str:
    digits = us.fips_digits(text)
    return us.present_code(digits) if digits else fold(text)


class Matcher:
    """Over a frame with the columns `area`, `name` and `parent`."""

    def __init__(self, areas: pl.DataFrame) -> None:
        self._areas = areas
        self._rows = areas.select("area", "name", "parent").rows()
        self._exact = {code: row for row, (code, _, _) in enumerate(self._rows)}
        self._by_code, self._by_name = defaultdict(list), defaultdict(list)
        self._parents = {fold(parent): parent for _, _, parent in self._rows if parent}
        for row, (code, name, _) in enumerate(self._rows):
            self._by_code[_number_key(code)].append(row)
            for key in {fold(name or code), us.bare_name(name or code)}:
                self._by_name[key].append(row)

    def parent(self, text: str | None) -> str | None:
        if not text:
            return None
        state = us.find_state(text)
        return self._parents.get(fold(text)) or (self._parents.get(fold(state.state)) if state else None)

    def require_parent(self, text: str) -> str:
        if parent := self.parent(text):
            return parent
        known = sorted(self._parents.values())
        if not known:
            raise UpswingError(f"The areas have no parents, so --within {text} finds none. Give --parent-column.")
        names = [us.states()[parent].name for parent in known if parent in us.states()]
        raise UpswingError(
            f"No area lies within {text!r}. The parents are {listing(known, 12)}.{suggestion(text, known + names)}"
        )

    def candidates(self, text: str | None, within: str | None = None) -> list[int]:
        """The rows that a code, a name, or `name, parent` could mean. `within` narrows names only."""
        if not text:
            return []
        if text in self._exact:
            return [self._exact[text]]
        if by_code := self._by_code.get(_number_key(text)):
            return by_code
        state = us.find_state(text)
        for name in (text, state.name if state and not text.isdigit() else text):
            rows = self._by_name.get(fold(name)) or self._by_name.get(us.bare_name(name), [])
            if rows := [row for row in rows if within is None or self._rows[row][2] in (None, within)]:
                return rows
        name, _, parent_text = text.rpartition(",")
        parent = self.parent(parent_text)
        if not parent or within not in (None, parent):
            return []
        place = us.find_named(name, parent)
        return [self._exact[place.code]] if place and place.code in self._exact else self.candidates(name, parent)

    def area(self, text: str | None, within: str | None = None) -> int | None:
        rows = self.candidates(text, within)
        if len(rows) != 1 and within and text and not us.fips_digits(text):
            rows = self.candidates(f"{text}, {within}")
        return rows[0] if len(rows) == 1 else None

    def require_area(self, text: str, within: str | None = None) -> int:
        row = self.area(text.strip(), within)
        if row is not None:
            return row
        rows, labels = self.candidates(text.strip()), area_labels(self._areas)
        if len(rows) == 1:
            return rows[0]
        if rows:
            options = listing((f"{labels[row]!r} ({self._rows[row][0]})" for row in rows), 10)
            raise UpswingError(f"{text!r} could be {options}. Give the code, or the name with its parent.")
        raise UpswingError(f"There is no area {text!r}. Give its code or its name.{suggestion(text, labels)}")
