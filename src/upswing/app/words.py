"""The reader's options, in plain words."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from babel.lists import format_list

from upswing.data.plan import NONE, YEAR_TO_DATE, flag
from upswing.support.language import Language

_MOST_LISTED = 5


def quoted(texts: Any, say: Language, either: bool = False) -> str:
    """One text of the file, or several, with `and` before the last, or with `or`."""
    texts = [texts] if isinstance(texts, str) else list(texts)
    shown = [say.gettext("“{text}”", text=text) if text else say.gettext("(empty)") for text in texts[:_MOST_LISTED]]
    rest = len(texts) - len(shown)
    shown += [say.ngettext("{number} other", "{number} others", rest)] * (rest > 0)
    return format_list(shown, "or", say.locale) if either else say.listed(shown)


@cache
def labels(say: Language) -> dict[str, str]:
    """What each option is called."""
    _ = say.gettext
    return {
        "line_list": _("Kind of table"),
        "date_column": _("Dates"),
        "area_column": _("Areas"),
        "cases_column": _("Counts or values"),
        "date_order": _("Order of day and month"),
        "country": _("Country, for its public holidays"),
        "sheet": _("Sheet"),
        "period": _("Period"),
        "label": _("What is counted"),
        "as_of": _("Use only what was known on"),
        "version_column": _("Dates of report"),
        "year_column": _("Years"),
        "name_column": _("Names of the areas"),
        "parent_column": _("Regions"),
        "population_column": _("Populations"),
        "deaths_column": _("Deaths"),
        "denominator_column": _("Denominators"),
        "skip_column": _("Columns to leave out"),
        "measure": _("Kind of values"),
        "counts": _("New or cumulative"),
        "out_of": _("Scale of shares"),
        "versions": _("Later reports"),
        "version_from_name": _("Several files"),
        "absent": _("Dates without a value"),
        "duplicates": _("Rows with the same area and date"),
        "total_area": _("Totals among the areas"),
        "exact_names": _("Spelling of areas"),
        "keep_strays": _("Stray dates"),
        "week_system": _("Numbering of weeks"),
        "week_dates": _("Date of a week"),
        "season_start": _("First week of a season"),
        "calendar": _("Calendar"),
        "decimal": _("Decimal mark"),
        "missing": _("Mark for a missing value"),
        "encoding": _("Text encoding"),
    }


@cache
def meanings(say: Language) -> dict[str, dict[Any, str]]:
    """Of each value of the options that have only a few. A switch that is off is None."""
    _ = say.gettext
    return {
        "line_list": {None: _("The table has counts or values"), True: _("Each row is one case")},
        "date_order": {"dmy": _("The day comes first, as in 31/12"), "mdy": _("The month comes first, as in 12/31")},
        "weekly": {True: _("Days are gathered into weeks")},
        "monthly": {True: _("Days are gathered into months")},
        "measure": {
            "count": _("The values are counts"),
            "share": _("The values are percentages or proportions"),
            "level": _("The values are rates or concentrations"),
        },
        "counts": {
            "new": _("Each count is of new cases"),
            "cumulative": _("The counts are running totals"),
            YEAR_TO_DATE: _("The counts are running totals that restart each year"),
        },
        "out_of": {"100": _("Shares are out of 100"), "1": _("Shares are out of 1")},
        "versions": {
            "replace": _("A later report replaces the earlier value"),
            "add": _("A later report adds further cases"),
        },
        "version_from_name": {
            None: _("The files are parts of one table"),
            True: _("Each file is a release, dated by its name"),
        },
        "absent": {
            "zero": _("A date without a value had no cases"),
            "unreported": _("A date without a value was not reported"),
        },
        "duplicates": {
            "sum": _("Rows with the same area and date are added up"),
            "drop": _("Exact copies of a row are left out"),
            "mean": _("Rows with the same area and date are averaged"),
        },
        "skip_column": {(NONE,): _("No column is left out")},
        "total_area": {(NONE,): _("No area is a total of others")},
        "exact_names": {None: _("Kent and KENT are one area"), True: _("Kent and KENT are two areas")},
        "keep_strays": {None: _("Stray dates are left out or moved"), True: _("Every date is kept as written")},
        "week_system": {"mmwr": _("Weeks end on Saturday (MMWR)"), "iso": _("Weeks end on Sunday (ISO)")},
        "week_dates": {
            "start": _("Each date is the first day of its week"),
            "end": _("Each date is the last day of its week"),
        },
        "calendar": {"gregorian": _("The months are Gregorian"), "ethiopian": _("The months are Ethiopian")},
        "decimal": {"point": _("A point marks decimals, as in 1.5"), "comma": _("A comma marks decimals, as in 1,5")},
    }


def country_name(code: str, say: Language) -> str:
    return str(say.locale.territories.get(code, code))


def _sentence(option: str, value: Any, say: Language) -> str | None:
    _, column = say.gettext, quoted(value, say)
    return {
        "date_column": _("The dates are in the column {column}", column=column),
        "area_column": _("The areas are in the column {column}", column=column),
        "cases_column": _("The values are in the column {column}", column=column),
        "version_column": _("The dates of report are in the column {column}", column=column),
        "sum": _("Rows that differ in {column} are added up", column=column),
        "each": _("Each value of {column} is reported apart", column=column),
        "skip_column": _("Columns that are left out: {column}", column=column),
        "encoding": _("The text is read as {encoding}", encoding=value),
    }.get(option)


def _sentences(option: str, value: Any, say: Language) -> list[str]:
    _ = say.gettext
    if option == "where":
        return [
            _(
                "Only rows where {column} is {values} are used",
                column=quoted(column, say),
                values=quoted(wanted, say, True),
            )
            for column, wanted in value.items()
        ]
    if meaning := meanings(say).get(option, {}).get(value):
        return [meaning]
    if isinstance(value, bool):
        return [flag(option)] * value
    if value != NONE and (sentence := _sentence(option, value, say)):
        return [sentence]
    told = _("None") if value == NONE else country_name(value, say) if option == "country" else quoted(value, say)
    return [_("{name}: {value}", name=labels(say).get(option, flag(option)), value=told)]


def described(options: Mapping[str, Any], say: Language) -> list[str]:
    """A sentence for each option of a plan."""
    return [f"{own}." for option, value in options.items() for own in _sentences(option, value, say)]
