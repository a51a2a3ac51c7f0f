"""`--thresholds`: an agency's own lines, with a row for each area or one for all, and perhaps for each disease."""

import re

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.reading.matching import Matcher
from upswing.reading.tables.side_numbers import SideNumbers
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import words
from upswing.support.errors import UpswingError, listing, plural, warn
from upswing.support.text import fold

STEPS = ("onset", "moderate", "high", "very_high")  # in rising order
UPPER, END = "upper", "end"
# A header is the first of these that it matches.
_PATTERNS = {
    "very_high": r"very ?high|extraordinary",
    "high": r"\bhigh\b",
    "moderate": r"\b(moderate|medium)\b",
    END: r"\b(end|post)\b",
    "onset": r"\b(onset|alert|seasonal|pre)\b|(?<!very )\blow\b",
    UPPER: r"\b(upper|excess|epidemic|outbreak|action)\b|^(threshold|value|count|cases|rate)( per .*)?$",
}
_PER = re.compile(r"per([0-9]+)(k?)$")
_STRATA = ["disease", "pathogen", "condition", "stratum", "virus", "syndrome"]
_FOR_ALL = ("", "all", "default")


def _line_columns(table: RawTable) -> dict[str, str]:
    found: dict[str, list[str]] = {}
    for column in table.frame.columns:
        if line := next((line for line, pattern in _PATTERNS.items() if re.search(pattern, words(column))), None):
            found.setdefault(line, []).append(column)
    # Beside intensity levels, the "epidemic threshold" is the Moving Epidemic Method's name for the onset.
    if "onset" not in found and "moderate" in found and "epidemic" in fold(found.get(UPPER, [""])[0]):
        found["onset"] = found.pop(UPPER)
    if twice := next((columns for columns in found.values() if len(columns) > 1), None):
        raise UpswingError(f"--thresholds {table.source} has {listing(twice)}, which name the same line. Keep one.")
    if not found.keys() - {END}:
        raise UpswingError(
            f"--thresholds {table.source} has no line that Upswing knows: its columns are "
            f"{listing(table.frame.columns, 12)}. Call them upper, onset, moderate, high or very_high."
        )
    return {line: columns[0] for line, columns in found.items()}


def _of_stratum(table: RawTable, column: str, panel: Panel, stratum: str | None) -> RawTable:
    """A single panel is known by its label, its column of values or its --where."""
    cells = table.text(column).fill_null("")
    names = {name: fold(name) for name in cells.unique(maintain_order=True) if fold(name) not in _FOR_ALL}
    own = [stratum] if stratum else [panel.label, *map(str, panel.plan.options.values())]
    spoken = f" {' '.join(words(text) for text in own)} "
    matched = [name for name, folded in names.items() if folded in map(fold, own)]
    matched = matched or [name for name in names if f" {words(name)} " in spoken]
    if not stratum and len(names) == 1 and not matched:
        return table
    if len(matched) > 1 or (names and not stratum and not matched):
        raise UpswingError(
            f"--thresholds {table.source} has lines for {listing(names)}, and it is not clear which these data are. "
            "Name it with --label, or use --each."
        )
    return table.rows((cells.is_in(matched) if matched else ~cells.is_in(list(names))).to_numpy())


def _rows_of_areas(table: RawTable, free: list[str], panel: Panel) -> np.ndarray:
    """[areas]: each one's row, or -1. A share, level or rate without its own takes its parent's."""
    matcher, rows = Matcher(panel.areas), np.full(len(panel.areas), -1)
    if len(table.frame) == 1 and not free:
        return rows + 1
    best: list[tuple[str, int | None]] = []
    hits = 0
    for column in free:
        found = [(text, matcher.area(text)) for text in table.text(column).fill_null("")]
        own = sum(area is not None or fold(text) in _FOR_ALL or bool(matcher.parent(text)) for text, area in found)
        best, hits = (found, own) if own > hits else (best, hits)
    if not hits:
        raise UpswingError(
            f"No column of --thresholds {table.source} names an area of the data. Add a column `area` with their "
            "codes or names, or give one row of nothing but lines for all of them."
        )
    keys = [area if area is not None else matcher.parent(text) or fold(text) for text, area in best]
    parents = panel.areas["parent"].fill_null("").to_numpy()
    first_rows: dict[object, int] = {}
    for row, ((text, area), key) in enumerate(zip(best, keys, strict=True)):
        if first_rows.setdefault(key, row) != row:
            table.fail(row, f"{text!r} has lines in an earlier row too. Keep one row for each area.")
        if fold(text) in _FOR_ALL and area is None:
            rows[rows < 0] = row
    for row, (text, area) in enumerate(best):
        if (parent := matcher.parent(text)) and (area is None or panel.measure != COUNT or _has_rates(table)):
            rows[parents == parent] = row
    for row, (_, area) in enumerate(best):
        if area is not None:
            rows[area] = row
    return rows


def _has_rates(table: RawTable) -> bool:
    return table.has("per") or any(_PER.search(fold(column)) for column in table.frame.columns)


def _numbers(table: RawTable, column: str) -> np.ndarray:
    numbers = SideNumbers(table).warned(column)
    if len(wrong := [*numbers.unreadable, *np.flatnonzero(numbers.values < 0)]):
        table.fail(int(wrong[0]), f"{column!r} must be a number, 0 or more. Correct it, or leave it empty.")
    return numbers.values


def _per_head(table: RawTable, column: str) -> np.ndarray:
    """[rows]: of how many people a line is a rate, and NaN where it is a plain value."""
    if stated := _PER.search(fold(column)):
        return np.full(len(table.frame), float(stated[1]) * (1_000 if stated[2] else 1))
    if table.has("per"):
        return _numbers(table, table.column("per"))
    return np.full(len(table.frame), np.nan)


def read_thresholds(table: RawTable, panel: Panel, stratum: str | None = None) -> dict[str, np.ndarray]:
    """Those of UPPER, END and STEPS that the table has, each as [areas] in the data's units. NaN for no line."""
    columns, strata = _line_columns(table), table.find(_STRATA)
    if strata and (table := _of_stratum(table, strata, panel, stratum)).frame.is_empty():
        warn(f"--thresholds {table.source} has no lines for {stratum}, so the method's own are used.")
        return {}
    given = {line: _numbers(table, column) for line, column in columns.items()}
    steps = np.array([given[line] for line in STEPS if line in given]).reshape(-1, len(table.frame))
    if (falls := (steps < np.fmax.accumulate(steps))[int("onset" in given) + 1 :].any(axis=0)).any():
        table.fail(int(falls.argmax()), "the lines must rise from moderate to very high. Correct them.")
    free = [column for column in table.frame.columns if column not in (*columns.values(), strata, table.find(["per"]))]
    rows, people = _rows_of_areas(table, free, panel), panel.areas["population"].to_numpy()
    lines = {}
    for line, values in given.items():
        per = _per_head(table, columns[line])
        if (per == 0).any():
            table.fail(int((per == 0).argmax()), "a rate cannot be per 0 people. Give a number such as 100000.")
        per = per[rows]
        # A level is a rate already, and taken to be in the same units.
        is_rate = (per > 0) & (rows >= 0) & (panel.measure == COUNT)
        if is_rate.any() and np.isnan(people[is_rate]).all():
            raise UpswingError(
                f"--thresholds {table.source} gives rates, and the areas have no population. Add it with "
                "--population-column or --features."
            )
        lines[line] = np.where(rows < 0, np.nan, np.where(is_rate, values[rows] * people / per, values[rows]))
    if len(lacking := panel.areas.filter(np.isnan(np.fmax.reduce(list(lines.values()))))["name"]):
        warn(
            f"--thresholds {table.source} gives no line for {plural(len(lacking), 'area')} ({listing(lacking, 3)}), "
            "so the method's own are used there."
        )
    return lines
