"""The options that might read a table whose columns are not recognised."""

import re
from collections import ChainMap
from itertools import product
from typing import Any, NoReturn

import polars as pl

from upswing.reading.advice import Choice, UnclearError
from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout.columns import (
    free_columns,
    holds_dates,
    holds_numbers,
    personal_columns,
    sample,
    tell_rows_apart,
    varies,
)
from upswing.reading.tables.marks import is_missing
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import (
    DISEASE,
    LESSER_AREAS,
    NAMES,
    NOT_ADDED,
    OUTCOME,
    STRATUM,
    is_total_stratum,
    main_stratum,
    names_no_places,
    words,
)
from upswing.support.errors import listing, plural
from upswing.support.text import fold

# Numbers that describe a row, and that nobody adds up.
_ATTRIBUTE = re.compile(
    r"\b(age|alter|edad|id|index|row|year|week|month|day|delay|zip|code|fips|sex|gender"
    r"|lat|latitude|long?|longitude|column \d+|cod|ano|anio|semana|mes|idade|sexo|pop|population)\b"
)
_QUANTITY = re.compile(
    r"\b(per|cases|casos|cas|count|avg|total|new|cumulative|ytd|(current|this) week|anzahl|jumlah)\b"
)
_OF_CASES = re.compile(r"\b(cases|casos|cas|positives?|confirmed)\b")
_COUNTED = re.compile(r"\b(cases|casos|count|conteo|total|number|anzahl|jumlah)\b")
_AGE = re.compile(r"age|age years|alter|edad|idade")
_KIND_OF_ROW = re.compile(
    r"\b(disease|pathogen|condition|diagnosis|organism|classification|status|result|case definition)\b"
)
_REPORT = re.compile(r"report|notif|melde|confirm|sample|publi|release|received")
_KIND_OF_AREA = re.compile(r"(health|org\w*|reporting|adm\w*|geo\w*) unit|level \d|commissioning group")
_CASE_IDS = ["caseid", "id", "patientid", "recordid"]
MOST_STRATA, _MOST_AGE_GROUPS = 60, 25
_MOST_TRIED, _MOST_COMPARED = 4, 8  # columns
_FEWEST_ROWS, _ROWS_EXAMINED = 20, 100_000
_ONE_AREA = "all cases are of one area, whatever their"
_MEANING = {"area": "areas", "date": "dates", "cases": "values"}


def may_be_places(table: RawTable, column: str) -> bool:
    header, names = words(column), table.text(column).head(_ROWS_EXAMINED).drop_nulls().unique().sort().to_list()
    header = _KIND_OF_AREA.sub("", header)
    is_flag = len(names) <= 3 and all(len(name) == 1 and name.isdigit() for name in names)
    return not (is_flag or STRATUM.search(header) or NOT_ADDED.search(header) or names_no_places(names))


def _main_strata(table: RawTable, columns: list[str]) -> dict[str, str]:
    """One value of each column, such that some rows have them all."""
    rows, chosen = pl.DataFrame([table.text(column).fill_null("") for column in columns]).unique(), {}
    for column in columns:
        chosen[column] = main_stratum(rows[column].unique().to_list())
        rows = rows.filter(rows[column] == chosen[column])
    return chosen


def strata_choices(table: RawTable, columns: list[str], summable: bool = True) -> list[Choice]:
    """The ways to deal with columns that split an area's date into several rows."""
    names = {column: table.text(column).fill_null("").unique().to_list() for column in columns}
    apart = [
        column
        for column in columns
        if not summable
        or NOT_ADDED.search(words(column))
        or any(OUTCOME.search(own) or DISEASE.search(own) for own in map(words, names[column]))
    ]
    choices = [] if apart else [Choice({"sum": columns}, "add them up with")]
    chosen = _main_strata(table, columns)
    if sum(not is_total_stratum(own) for own in chosen.values()) <= 2:  # A cell of a finer table is hardly wanted.
        choices.append(Choice({"where": chosen}, "choose one, as with"))
    for column in (apart or columns)[:1] if len(apart) == 1 or len(columns) == 1 else ():
        if len(names[column]) <= MOST_STRATA:
            others = [other for other in columns if other != column]
            choices.append(Choice({"each": column, "sum": others}, "run each apart with"))
    return choices


def _is_quantity(column: str) -> bool:
    return bool(_QUANTITY.search(words(column)) or re.search("^total|cases$", fold(column)))


def _says_cases(column: str) -> bool:
    return bool(_OF_CASES.search(words(column))) and not OUTCOME.search(words(column))


def _only_describes(table: RawTable, column: str, others: list[str]) -> bool:
    """It numbers the rows, or one of the `others` fixes it, as a date does its week and an area its population."""
    rows = table.frame.head(_ROWS_EXAMINED)
    numbers = rows[column].cast(pl.String).cast(pl.Float64, strict=False)
    if len(rows) < _FEWEST_ROWS:
        return False
    return (numbers.diff() == 1).sum() > 0.9 * len(rows) or any(
        rows[[own, column]].n_unique() == rows[own].n_unique() <= len(rows) / 3 for own in others
    )


def _value_columns(table: RawTable, numeric: list[str], others: list[str]) -> list[str]:
    """Those named as cases come first, and those named for other outcomes last."""
    values = [
        column
        for column in numeric
        if _is_quantity(column)
        or not (_ATTRIBUTE.search(words(column)) or _only_describes(table, column, others[:_MOST_COMPARED]))
    ]
    return sorted(
        values, key=lambda own: (not _says_cases(own), bool(OUTCOME.search(words(own))), not _is_quantity(own))
    )


def _names_a_place(column: str) -> bool:
    return not {*NAMES["name"][2:], *NAMES["parent"], *LESSER_AREAS}.isdisjoint(words(column).split())


def _candidates(table: RawTable, roles: dict[str, str], strata: tuple[str, ...]) -> dict[str, list[str]]:
    """For each role the columns that could have it, the likeliest first; and those that could be `strata`."""
    taken = [*roles.values(), *strata, table.sheet_column]
    free = [column for column in free_columns(table, taken) if not all(map(is_missing, sample(table, column)))]
    dated = [column for column in free if holds_dates(table, column)]
    numeric = [column for column in free if column not in dated and holds_numbers(table, column)]
    keys = [roles[role] for role in ("date", "year", "version") if role in roles]
    values = _value_columns(table, numeric, [*keys, *(own for own in free if own not in numeric)])
    labels = [own for own in free if own not in (*dated, *values) and varies(table, own)]
    labels = [own for own in labels if own not in numeric or re.search(r"\b(id|code?|zip)\b", words(own))]
    areas = [column for column in labels if may_be_places(table, column)]
    kinds = [own for own in labels if own not in (*areas, *numeric) and table.frame[own].n_unique() <= MOST_STRATA]
    areas.sort(key=lambda column: (column in numeric, not _names_a_place(column), -table.frame[column].n_unique()))
    if keys and not _describes_persons(table, dated):
        areas = [own for own in areas if tell_rows_apart(table, [own, *keys, *strata, *kinds])] or areas
    return {"area": areas, "date": dated, "cases": values, "strata": kinds}


def _describes_persons(table: RawTable, dated: list[str]) -> bool:
    """Exact ages beside several dates, and nothing named as a count: its many numbers are codes."""
    headers = {column: words(column) for column in table.frame.columns}
    ages = [column for column, own in headers.items() if _AGE.fullmatch(own) and holds_numbers(table, column)]
    exact = any(table.frame[column].n_unique() > _MOST_AGE_GROUPS for column in ages)
    return exact and len(dated) > 1 and not any(map(_COUNTED.search, headers.values()))


def _looks_like_line_list(table: RawTable, roles: dict[str, str], candidates: dict[str, list[str]]) -> bool:
    """Dates repeat within an area, and no number could be a count."""
    if _describes_persons(table, candidates["date"]):
        return True
    dates = [roles["date"]] if "date" in roles else candidates["date"][:1]
    keys = [*dates, *(roles[role] for role in ("area", "year") if role in roles)]
    if not dates or candidates["cases"] or tell_rows_apart(table, keys):
        return False
    unnamed = [] if "area" in roles else set(candidates["area"]) - set(personal_columns(table))
    return not any(tell_rows_apart(table, [*keys, column]) for column in unnamed)


def _event_and_report(dated: list[str]) -> list[str]:
    """Two columns of dates, of which only the second is named for a report or a test."""
    later = [column for column in dated if _REPORT.search(words(column))]
    return [*(column for column in dated if column not in later), *later] if (len(dated), len(later)) == (2, 1) else []


def _may_be_counts(table: RawTable, roles: dict[str, str], candidates: dict[str, list[str]]) -> bool:
    """Where rows repeat, a lone column of numbers may be a patient's weight."""
    keys = [column for role, column in roles.items() if role in ("area", "date", "year", "version")]
    keys += candidates["date"][: "date" not in roles] + candidates["strata"]
    keys += [column for column in candidates["area"] if column not in personal_columns(table)][:1]
    return any(map(_is_quantity, candidates["cases"])) or bool(keys and tell_rows_apart(table, keys))


def _options(table: RawTable, role: str, candidates: list[str]) -> list[dict[str, Any]]:
    if role == "date" and (pair := _event_and_report(candidates)):
        return [{"date_column": pair[0], "version_column": pair[1]}]
    if role == "area":  # A code and its name are one choice.
        sizes = [table.frame[own].n_unique() for own in candidates]
        candidates = [candidates[sizes.index(size)] for size in dict.fromkeys(sizes)]
    if role == "cases" and (
        named := [own for own in candidates if _is_quantity(own) and not OUTCOME.search(words(own))]
    ):
        likely = [own for own in candidates if own in named or _says_cases(own)]
        candidates = [own for own in likely if varies(table, own)] or likely
    return [{f"{role}_column": column} for column in candidates[:_MOST_TRIED]]


def refuse(table: RawTable, roles: dict[str, str], missing: list[str], strata: tuple[str, ...] = ()) -> NoReturn:
    problem = (
        f"{table.source} has no column that Upswing recognises as the {' or the '.join(missing)}. Its columns are "
        f"{listing(table.frame.columns, 20)}."
    )
    candidates, lines = _candidates(table, roles, strata), []
    if candidates["area"] and "area" in roles and not may_be_places(table, roles["area"]):
        missing = ["area", *missing]
    options = {role: _options(table, role, candidates[role]) for role in missing}
    if "cases" in missing and _looks_like_line_list(table, roles, candidates):
        lines.append("It looks like a line list, with a row for each case.")
    elif "cases" in missing and not _may_be_counts(
        table, roles, candidates | {"strata": [*candidates["strata"], *strata]}
    ):
        lines.append("Its rows repeat, so each may be one case. If instead they have counts, give --cases-column NAME.")
    if lines:
        areas = [column for column in candidates["area"] if column not in personal_columns(table)]
        options |= {
            "cases": [{"line_list": True}],
            "area": ("area" in missing and _options(table, "area", areas)) or [{}],
        }
        missing = [role for role in missing if role == "date"]
    elif "area" in missing and not options["area"] and candidates["strata"]:
        # The rows are strata of one area, or else the columns are the areas.
        options["area"] = [choice.options for choice in strata_choices(table, candidates["strata"])]
        options.pop("cases", None)
        lines.append(f"Its rows differ in {listing(candidates['strata'])}, which names no place.")
        missing = [role for role in missing if role == "date"]
    for role in missing:
        if not candidates[role]:
            lines.append(f"If it has the {_MEANING[role]}, name their column with --{role}-column.")
        elif len(candidates[role]) > 1 or not all(options.values()):
            lines.append(f"The {_MEANING[role]} could be in {listing(candidates[role], 12)} (--{role}-column).")
    if len(options.get("date", ())) > 1 and "version" not in roles:
        lines.append("Name the one on which a row became known with --version-column.")
    raise UnclearError(problem, [Choice(dict(ChainMap(*own))) for own in product(*options.values())], " ".join(lines))


def about_line_list(table: RawTable, roles: dict[str, str], unused: list[str], ledger: Ledger) -> None:
    """A line list has no repeats to betray a wrong reading, so the other readings are named."""
    plan, dated = ledger.plan, [column for column in unused if holds_dates(table, column) and varies(table, column)]
    if dated and not plan.date_column:
        ledger.assume(
            f"cases are dated by {roles['date']!r}, not by {listing(dated, 3)} (--date-column)",
            topic="other dates",
            columns=dated,
        )
    counted = table.find(NAMES["cases"] + NAMES["value"], roles.values())
    if counted and "cases" not in roles and (table.text(counted) != "1").any():
        ledger.assume(
            f"each row is one case, whatever {counted!r} says (--value-column)",
            topic="unused counts",
            columns=[counted],
        )
    if (key := table.find(_CASE_IDS)) and (
        again := table.frame[key].count() - table.frame[key].drop_nulls().n_unique()
    ):
        ledger.assume(
            f"every row is a case of its own, though {key!r} repeats in {plural(again, 'row')}",
            topic="repeated cases",
            columns=[key],
            number=again,
        )
    kinds = [column for column in unused if _KIND_OF_ROW.search(words(column)) and varies(table, column)]
    if kinds:
        ledger.assume(
            f"all rows count, whatever their {listing(kinds, 3)} (--where, --each or --sum)",
            topic="mixed rows",
            columns=kinds,
        )
    if not plan.area_column and not ("area" in roles and may_be_places(table, roles["area"])):
        personal = personal_columns(table)
        if areas := [column for column in _candidates(table, roles, ())["area"] if column not in personal]:
            taken = f"the areas are in {roles['area']!r}, not in" if "area" in roles else _ONE_AREA
            ledger.assume(f"{taken} {listing(areas, 4)} (--area-column)", topic="other areas", columns=areas)
