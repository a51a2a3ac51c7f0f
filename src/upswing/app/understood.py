"""What was read and what is in doubt, told from the reader's facts in the user's language."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from upswing.app.preview import Curve, by_stratum, members
from upswing.app.words import described, quoted
from upswing.data.account import Fact
from upswing.data.calendar import GREGORIAN, Period
from upswing.data.panel import COUNT, Panel
from upswing.data.plan import Plan
from upswing.data.strata import Panels
from upswing.reading.advice import Choice
from upswing.support.language import Language

_ALWAYS_TOLD = ("line_list", "date_column", "area_column", "cases_column", "version_column", "counts", "total_area")
_MOST_DOUBTS = 8


class Doubt(NamedTuple):
    stratum: str  # empty if it holds of all
    text: str
    is_english: bool = False


def headline(data: Panel | Panels, say: Language) -> str:
    panels = list(by_stratum(data).values())
    n_areas = len({area for one in panels for area in one.areas["area"].filter(one.is_place)})
    areas = say.ngettext("{number} area", "{number} areas", n_areas)
    first, last = min(one.dates[0].item() for one in panels), max(one.last_date for one in panels)
    parts = "yMMM" if panels[0].period is Period.MONTH and panels[0].calendar_system == GREGORIAN else "yMMMd"
    told = {"areas": areas, "first": say.date(first, parts), "last": say.date(last, parts)}
    return {
        Period.DAY: say.gettext("Daily data for {areas}, from {first} to {last}", **told),
        Period.WEEK: say.gettext("Weekly data for {areas}, from {first} to {last}", **told),
        Period.MONTH: say.gettext("Monthly data for {areas}, from {first} to {last}", **told),
    }[panels[0].period]


def summary(data: Panel | Panels, chosen: Plan, say: Language) -> list[str]:
    """What the user chose, and what has to be settled of any file."""
    panels, lines = by_stratum(data), []
    if isinstance(data, Panel) and data.measure == COUNT:
        total = round(float(np.nansum(data.new[members(data)])))
        cases = say.ngettext("There is {number} case in all.", "There are {number} cases in all.", total)
        lines.append(
            cases if data.label == "cases" else say.gettext("The counts add up to {number}.", number=say.number(total))
        )
    if places := sorted({name for one in panels.values() for name in one.areas["name"].filter(one.is_place) if name}):
        lines.append(say.gettext("Areas: {names}.", names=quoted(places, say)))
    if any(one.versions is not None for one in panels.values()):
        lines.append(say.gettext("The last bars may still lack late reports."))
    plan = data.plan
    if plan.line_list or any(one.measure != COUNT for one in panels.values()):
        plan = replace(plan, counts=None)
    return lines + described(
        {name: plan.options[name] for name in _ALWAYS_TOLD if name in plan.options} | chosen.options, say
    )


def _translated(fact: Fact, plan: Plan, say: Language) -> str | None:
    _, ngettext, n, columns = say.gettext, say.ngettext, fact.number, quoted(fact.columns, say)
    if fact.topic in plan.options:
        return _("{sentence} This is a guess.", sentence=described({fact.topic: plan.options[fact.topic]}, say)[0])
    return {
        "undated": ngettext(
            "{number} row has no date, and is left out.", "{number} rows have no date, and are left out.", n
        ),
        "copies": ngettext(
            "{number} row only repeats another, and is left out.",
            "{number} rows only repeat others, and are left out.",
            n,
        ),
        "strays": ngettext(
            "{number} row is dated far from the others, and is left out.",
            "{number} rows are dated far from the others, and are left out.",
            n,
        ),
        "notes": ngettext(
            "{number} row of headers, notes or totals is left out.",
            "{number} rows of headers, notes or totals are left out.",
            n,
        ),
        "total rows": ngettext(
            "{number} row is a total of other rows, and is left out.",
            "{number} rows are totals of other rows, and are left out.",
            n,
        ),
        "suppressed": ngettext(
            "{number} count is hidden in the file. It is taken as the middle of its range, or as not reported.",
            "{number} counts are hidden in the file. Each is taken as the middle of its range, or as not reported.",
            n,
        ),
        "non-detects": ngettext(
            "{number} sample detected nothing. It counts as 0, or as the value written.",
            "{number} samples detected nothing. Each counts as 0, or as the value written.",
            n,
        ),
        "spellings": ngettext(
            "{number} name is taken for another spelling of the same area.",
            "{number} names are taken for other spellings of the same areas.",
            n,
        ),
        "part periods": _("Days that do not make a whole week or month are left out."),
        "empty dates": _("The last dates have no value yet, and are left out."),
        "repeated cases": ngettext(
            "{columns} repeats in {number} row. Each row still counts as a case.",
            "{columns} repeats in {number} rows. Each row still counts as a case.",
            n,
            columns=columns,
        ),
        "unused counts": _("Each row counts as one case, whatever {columns} says.", columns=columns),
        "mixed rows": _(
            "All rows count, whatever they have in {columns}. You can choose which to use.", columns=columns
        ),
        "other dates": _("The file also has dates in {columns}. Check that the right ones are used.", columns=columns),
        "other areas": _("The areas could be in {columns}. Check that the right column is used.", columns=columns),
    }.get(fact.topic)


def _doubt(fact: Fact, plan: Plan, say: Language) -> Doubt:
    text, lost = _translated(fact, plan, say), round(fact.amount) if fact.topic != "total rows" else 0
    if text is None:
        return Doubt("", fact.sentence, is_english=True)
    cases = say.ngettext("That is {number} case.", "That is {number} cases.", lost)
    return Doubt("", f"{text} {cases}" if lost else text)


def _open_facts(panel: Panel) -> Iterator[Fact]:
    """Rows that are mixed in a column are no doubt once the user has chosen among them."""
    for fact in panel.account.facts:
        if fact.topic == "mixed rows":
            fact = fact._replace(columns=tuple(own for own in fact.columns if own not in (panel.plan.where or {})))
        if not fact.routine and (fact.columns or fact.topic != "mixed rows"):
            yield fact


def doubts(data: Panel | Panels, warnings: Iterable[str], say: Language) -> list[Doubt]:
    """The guesses that could well be wrong, and what was left out."""
    panels, strata = by_stratum(data), dict[Doubt, list[str]]()
    for stratum, panel in panels.items():
        for doubt in dict.fromkeys(_doubt(fact, panel.plan, say) for fact in _open_facts(panel)):
            strata.setdefault(doubt, []).append(stratum)
    found = [Doubt("", warning, is_english=True) for warning in warnings]
    found += [
        doubt if len(own) == len(panels) else doubt._replace(stratum=quoted(own, say)) for doubt, own in strata.items()
    ]
    if (rest := len(found) - _MOST_DOUBTS) > 0:
        more = say.ngettext(
            "{number} more is in Upswing's own notes.", "{number} more are in Upswing's own notes.", rest
        )
        return [*found[:_MOST_DOUBTS], Doubt("", more)]
    return found


def question(choices: list[Choice], say: Language) -> str:
    """What these choices are the answers to."""
    _, asked = say.gettext, {option for choice in choices for option in choice.options}
    questions = [
        (
            {"line_list"},
            _("Is each row one case?")
            if len(choices) == 1
            else _("Each row seems to be one case. Which columns should be read?"),
        ),
        ({"versions"}, _("An area and date were reported more than once. What does a later report mean?")),
        ({"cases_column", "date_column"}, _("Which columns should be read?")),
        ({"sum", "where", "each", "sheet"}, _("Some rows have the same area and date. What should be done with them?")),
        ({"date_order"}, _("Does the day or the month come first in the dates?")),
        ({"counts"}, _("Are these new counts or running totals?")),
        ({"decimal"}, _("Which mark stands before the decimals?")),
    ]
    return next((text for options, text in questions if options & asked), _("Which columns should be read?"))


def caption(curve: Curve, say: Language) -> str:
    _ = say.gettext
    return {
        (Period.DAY, True): _("All areas together, by day"),
        (Period.WEEK, True): _("All areas together, by week"),
        (Period.MONTH, True): _("All areas together, by month"),
        (Period.DAY, False): _("Mean of the areas, by day"),
        (Period.WEEK, False): _("Mean of the areas, by week"),
        (Period.MONTH, False): _("Mean of the areas, by month"),
    }[curve.period, curve.is_sum]
