"""The lists from which any guess can be changed. A page can only pick from them, so it can name no file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from holidays.registry import COUNTRIES

from upswing.app.outline import Outline
from upswing.app.words import country_name, labels, meanings, quoted
from upswing.data.calendar import WEEKS_IN_YEAR
from upswing.data.plan import NONE, Plan, flag
from upswing.reading.advice import followed
from upswing.reading.panels.layout.published import DISEASE
from upswing.support.language import Language
from upswing.support.text import fold

_MAIN = ("line_list", "sheet", "date_column", "area_column", "cases_column", "period", "country")
_TYPED = {"label": "text", "missing": "text", "as_of": "date"}
_ENCODINGS = (
    "utf-8",
    *(f"cp{page}" for page in (*range(1250, 1259), 850, 874)),
    "gb18030",
    "big5",
    "shift_jis",
    "euc-kr",
)
_MOST_EXCLUDED = 8


@dataclass(frozen=True)
class Entry:
    text: str
    plan: Plan = field(default_factory=Plan)  # the options that it sets

    @cached_property
    def key(self) -> str:
        return self.plan.flags()


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    chosen: Plan  # the part of the user's plan that is this field's
    entries: list[Entry] = field(default_factory=list)
    kind: str = "list"  # or the type of an input

    @cached_property
    def value(self) -> str:
        if self.kind == "list":
            return self.chosen.flags()
        typed = self.chosen.options.get(self.name, "")
        return typed if isinstance(typed, str) else typed[0]

    @property
    def flags(self) -> str:
        """By which the library's messages name it."""
        return " ".join(dict.fromkeys(flag(own) for entry in self.entries for own in entry.plan.options)) or flag(
            self.name
        )

    def applied(self, plan: Plan, value: str) -> Plan:
        """A value that is not in the list changes nothing."""
        if value == self.value:
            return plan
        offered = {entry.key: entry.plan.options for entry in self.entries}
        options = offered.get(value) if self.kind == "list" else {self.name: value.strip() or None}
        return plan if options is None else followed(_without(plan, self.chosen), options)


class Fields(NamedTuple):
    main: list[Field]
    groups: list[Field]  # for each column that sorts the rows into groups
    others: list[Field]

    def applied(self, plan: Plan, posted: Mapping[str, str]) -> Plan:
        for own in (*self.main, *self.groups, *self.others):
            plan = own.applied(plan, posted.get(own.name, own.value))
        return plan


def _without(plan: Plan, part: Plan) -> Plan:
    where = {column: own for column, own in (plan.where or {}).items() if column not in (part.where or {})}
    summed = tuple(column for column in plan.sum or () if column not in (part.sum or ()))
    gone: dict[str, Any] = {name: None for name, own in part.options.items() if getattr(plan, name) == own}
    return replace(replace(plan, **gone), where=where or None, sum=summed or None)


def _entry(text: str, **options: Any) -> Entry:
    return Entry(text, Plan().overridden(**options))


def _list(name: str, label: str, chosen: Plan, entries: Iterable[Entry]) -> Field:
    """A saved choice is listed even if this file has no such column or value, so that it can be changed."""
    by_key = {entry.key: entry for entry in entries}
    by_key.setdefault(chosen.flags(), Entry(chosen.flags(), chosen))
    return Field(name, label, chosen, list(by_key.values()))


@lru_cache(maxsize=32)
def _countries(say: Language) -> dict[str, Entry]:
    """Kept, since they would be most of the work of showing a page."""
    names = {own[1]: country_name(own[1], say) for own in COUNTRIES.values()}
    return {code: _entry(name, country=code) for code, name in sorted(names.items(), key=lambda item: fold(item[1]))}


def _values(option: str, outline: Outline, settled: Plan, say: Language) -> dict[Any, str]:
    several = {
        "sheet": outline.sheets,
        "skip_column": outline.columns,
        "total_area": outline.groups.get(settled.area_column or "", []),
    }
    if option in several:
        return meanings(say).get(option, {}) | {(name,): name for name in several[option] if name}
    if option.endswith("_column"):
        needed = option in ("date_column", "cases_column")
        return {column: column for column in outline.columns} | ({} if needed else {NONE: say.gettext("None")})
    if option == "country":
        return {code: entry.text for code, entry in _countries(say).items()}
    plain = {"encoding": _ENCODINGS, "season_start": [str(week + 1) for week in range(WEEKS_IN_YEAR)]}
    return {own: own for own in plain[option]} if option in plain else meanings(say)[option]


def _option_field(option: str, outline: Outline, chosen: Plan, settled: Plan, say: Language) -> Field:
    _, label, own = (
        say.gettext,
        labels(say)[option],
        Plan(**{option: chosen.options.get(option)} if option != "period" else {}),
    )
    if option in _TYPED:
        return Field(option, label, own, kind=_TYPED[option])
    if option == "period":
        gathered = [_entry(meanings(say)[name][True], **{name: True}) for name in ("weekly", "monthly")]
        return _list(
            option, label, Plan(weekly=chosen.weekly, monthly=chosen.monthly), [Entry(_("As in the file")), *gathered]
        )
    values, guess = _values(option, outline, settled, say), None if own.options else settled.options.get(option)
    automatic = _("Not given") if option == "country" else _("Automatic")
    if guess:
        automatic = _("{guess} (automatic)", guess=values.get(guess) or quoted(guess, say))
    if option == "country":
        return _list(option, label, own, [Entry(automatic), *_countries(say).values()])
    entries = [Entry(automatic), *(_entry(text, **{option: value}) for value, text in values.items())]
    if option == "cases_column" and outline.has_diseases:
        entries.insert(1, _entry(_("Each disease apart"), each=DISEASE))
        own = replace(own, each=DISEASE if chosen.each == DISEASE else None)
    return _list(option, label, own, entries)


def _part_about(column: str, plan: Plan) -> Plan:
    wanted = (plan.where or {}).get(column)
    return Plan(
        where={column: wanted} if wanted else None,
        sum=(column,) if column in (plan.sum or ()) else None,
        each=column if plan.each == column else None,
    )


def _group_field(column: str, values: list[str], chosen: Plan, is_read: bool, say: Language) -> Field:
    _, own = say.gettext, _part_about(column, chosen)
    entries = [Entry(_("All rows")), *[_entry(_("Add them up"), sum=column)] * (not is_read)]
    entries.append(_entry(_("Report each apart"), each=column))
    entries += [_entry(_("Only {values}", values=quoted(value, say)), where={column: [value]}) for value in values]
    for value in values if 2 < len(values) <= _MOST_EXCLUDED else ():
        others = [other for other in values if other != value]
        entries.append(_entry(_("All but {value}", value=quoted(value, say)), where={column: others}))
    if own.where and own.flags() not in [entry.key for entry in entries]:
        entries.append(Entry(_("Only {values}", values=quoted(own.where[column], say)), own))
    return _list(f"rows:{column}", column, own, entries)


def fields(outline: Outline, chosen: Plan, settled: Plan, say: Language) -> Fields:
    """`settled` has what the reader guessed."""
    options = [option for option in labels(say) if option != "sheet" or len(outline.sheets) > 1]
    made = {option: _option_field(option, outline, chosen, settled, say) for option in options}
    main = [
        option
        for option in made
        if option in _MAIN or (option == "date_order" and (settled.date_order or chosen.date_order))
    ]
    read = {own for name, own in settled.options.items() if name.endswith("_column")}
    places = {settled.area_column, settled.name_column, settled.parent_column}
    named = [
        *(chosen.where or {}),
        *(chosen.sum or ()),
        *([chosen.each] if chosen.each and not outline.has_diseases else []),
    ]
    columns = dict.fromkeys([*(own for own in outline.groups if own not in read - places), *named])
    groups = [_group_field(column, outline.groups.get(column, []), chosen, column in places, say) for column in columns]
    return Fields([made[own] for own in main], groups, [made[own] for own in made if own not in main])
