"""What to tell a user whose columns are not recognised. A command is offered only if it has one possible reading."""

import re
from dataclasses import replace
from typing import NoReturn

from upswing.data.plan import Plan
from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout.columns import (
    free_columns,
    holds_dates,
    holds_numbers,
    personal_columns,
    tell_rows_apart,
    varies,
)
from upswing.reading.tables.table import RawTable
from upswing.reading.vocabulary import DESCRIPTORS, NAMES, words
from upswing.support.errors import UpswingError, listing, plural
from upswing.support.text import fold, shell_word

# Numbers that describe a row, and that nobody adds up.
_ATTRIBUTE = re.compile(
    r"\b(age|alter|edad|id|index|row|year|week|month|day|delay|zip|code|fips|sex|gender"
    r"|lat|latitude|long?|longitude|column \d+)\b"
)
_QUANTITY = re.compile(r"\b(per|cases|count|avg|total|new|cumulative|ytd|(current|this) week)\b")
_KIND_OF_ROW = re.compile(
    r"\b(disease|pathogen|condition|diagnosis|organism|classification|status|result|case definition)\b"
)
_REPORT = re.compile(r"report|notif|melde|confirm|sample|publi|release|received")
_CASE_IDS = ["caseid", "id", "patientid", "recordid"]
_MEANING = {"area": "areas", "date": "dates", "cases": "values"}


def command(table: RawTable, plan: Plan, more: str) -> str:
    """The user's own command with further options."""
    sources = table.source if len(plan.sources or ()) == 1 and not plan.version_from_name else "COUNTS"
    typed = replace(plan, features=None).flags()
    return " ".join(filter(None, ["upswing check", shell_word(sources), typed, more]))


def _candidates(table: RawTable, roles: dict[str, str], strata: tuple[str, ...]) -> dict[str, list[str]]:
    free = [
        column
        for column in free_columns(table, [*roles.values(), *strata, table.sheet_column])
        if table.frame[column].count()
    ]
    dated = [column for column in free if holds_dates(table, column)]
    numeric = [column for column in free if column not in dated and holds_numbers(table, column)]
    values = [column for column in numeric if _QUANTITY.search(words(column)) or not _ATTRIBUTE.search(words(column))]
    areas = [
        column
        for column in free
        if column not in (*dated, *values) and fold(column) not in DESCRIPTORS and varies(table, column)
    ]
    areas = [column for column in areas if column not in numeric or re.search(r"\b(id|code|zip)\b", words(column))]
    if keys := [roles[role] for role in ("date", "year", "version") if role in roles]:
        areas = [column for column in areas if tell_rows_apart(table, [column, *keys, *strata])] or areas
    return {"area": areas, "date": dated, "cases": values}


def _looks_like_line_list(table: RawTable, roles: dict[str, str], candidates: dict[str, list[str]]) -> bool:
    """Dates repeat within an area, and no number could be a count."""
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


def refuse(
    table: RawTable, roles: dict[str, str], missing: list[str], plan: Plan, strata: tuple[str, ...] = ()
) -> NoReturn:
    candidates = _candidates(table, roles, strata)
    options, lines = [], []
    if "cases" in missing and _looks_like_line_list(table, roles, candidates):
        lines.append("It looks like a line list, with a row for each case.")
        options.append("--line-list")
    lacking = "cases" if options else " or the ".join(missing)
    lines.insert(
        0,
        f"{table.source} has no column that Upswing recognises as the {lacking}. Its columns are "
        f"{listing(table.frame.columns, 20)}.",
    )
    missing = [role for role in missing if role == "date" or not options]
    if "date" in missing and (pair := _event_and_report(candidates["date"])):
        options.append(f"--date-column {shell_word(pair[0])} --version-column {shell_word(pair[1])}")
        missing.remove("date")
    if "date" in roles and not plan.date_column and fold(roles["date"]) not in NAMES["date"]:
        options.append(f"--date-column {shell_word(roles['date'])}")
    keys = [column for role, column in roles.items() if role in ("area", "date", "year", "version")]
    keys += [column for role in ("area", "date") if role in missing for column in candidates[role][:1]]
    # Where rows repeat, a lone column of numbers may be a patient's weight.
    maybe_cases = "cases" in missing and not (keys and tell_rows_apart(table, [*dict.fromkeys(keys), *strata]))
    for role in missing:
        own = candidates[role]
        certain = len(own) == 1 and not (role == "cases" and maybe_cases and not _QUANTITY.search(words(own[0])))
        options.append(f"--{role}-column {shell_word(own[0]) if certain else 'NAME'}")
        if own and not certain:
            lines.append(f"The {_MEANING[role]} could be in {listing(own, 12)}.")
    if "date" in missing and len(candidates["date"]) > 1 and "version" not in roles:
        lines.append("Name the one on which a row became known with --version-column.")
    if maybe_cases:
        lines.append("If instead each row is one case, give --line-list.")
    raise UpswingError(f"{' '.join(lines)} Try:\n  {command(table, plan, ' '.join(options))}")


def about_line_list(table: RawTable, roles: dict[str, str], unused: list[str], ledger: Ledger) -> None:
    """A line list has no repeats to betray a wrong reading, so the other readings are named."""
    plan, dated = ledger.plan, [column for column in unused if holds_dates(table, column) and varies(table, column)]
    if dated and not plan.date_column:
        ledger.assume(f"cases are dated by {roles['date']!r}, not by {listing(dated, 3)} (--date-column)")
    counted = table.find(NAMES["cases"] + NAMES["value"], roles.values())
    if counted and "cases" not in roles and (table.text(counted) != "1").any():
        ledger.assume(f"each row is one case, whatever {counted!r} says (--value-column)")
    if (key := table.find(_CASE_IDS)) and (
        again := table.frame[key].count() - table.frame[key].drop_nulls().n_unique()
    ):
        ledger.assume(f"every row is a case of its own, though {key!r} repeats in {plural(again, 'row')}")
    kinds = [column for column in unused if _KIND_OF_ROW.search(words(column)) and varies(table, column)]
    if kinds:
        ledger.assume(f"all rows count, whatever their {listing(kinds, 3)} (--where, --each or --sum)")
    if "area" not in roles and not plan.area_column:
        personal = personal_columns(table)
        if areas := [column for column in _candidates(table, roles, ())["area"] if column not in personal]:
            ledger.assume(f"all cases are of one area, whatever their {listing(areas, 4)} (--area-column)")
