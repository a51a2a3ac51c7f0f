"""The one way in: sources of counts and features to a Panel."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple, overload

import numpy as np
import polars as pl

from upswing.data.account import ReadingWarning
from upswing.data.dates import DateLike, to_date
from upswing.data.holidays import Holidays, country_code
from upswing.data.panel import COUNT, Panel
from upswing.data.plan import Plan
from upswing.data.strata import Panels
from upswing.reading import opening
from upswing.reading.advice import Adviser, UnclearError
from upswing.reading.ledger import Ledger
from upswing.reading.opening import Sources
from upswing.reading.panels.areas.parents import with_totals
from upswing.reading.panels.areas.populations import history_of
from upswing.reading.panels.assembly import assemble
from upswing.reading.panels.dates.calendars import TooEarlyError
from upswing.reading.panels.dates.dating import Unfiltered
from upswing.reading.panels.dates.gathering import in_wanted_periods
from upswing.reading.remote.downloads import is_source_name
from upswing.reading.remote.sources import SOURCES
from upswing.reading.side.holiday_files import holiday_days
from upswing.reading.side.joining import with_features, with_places
from upswing.reading.tables.loading import Source
from upswing.reading.tables.table import RawTable, Where
from upswing.reading.vocabulary import DESCRIPTORS, names_no_places
from upswing.support.errors import UpswingError, listing, quietly, warn
from upswing.support.text import fold

Texts = str | Sequence[str]
_SMALL_CELLS = 5_000_000
_TRIES = 24  # of advice on a small file


class _Sides(NamedTuple):
    """What comes with the counts."""

    tables: list[RawTable]
    holidays: Holidays


def area_attributes(panel: Panel, source: Source | None) -> pl.DataFrame:
    """`area`, `population`, and the latest value of each feature in `source`."""
    columns = {"population": panel.areas["population"].to_numpy()}
    areas, days = np.arange(len(panel.areas)), np.full(len(panel.areas), panel.days[-1])
    ledger = Ledger(Plan(), takes_options=False)
    for table in with_features(replace(panel, features=()), opening.side_tables(source), ledger).features:
        records = table.records(panel.feature_keys(table.level), areas, days)
        columns |= dict(zip(table.labels, table.columns(records, days), strict=True))
    for sentence in ledger.assumed:
        warn(sentence)
    return pl.DataFrame(columns | {"area": panel.areas["area"]}, nan_to_null=True)


def _panel(tables: list[RawTable], unfiltered: Unfiltered, sides: _Sides, ledger: Ledger) -> Panel:
    plan = ledger.plan
    panel = with_places(assemble(tables, unfiltered, ledger), sides.tables, ledger)
    panel = replace(panel, populations=history_of(panel.areas, panel.populations))
    panel = in_wanted_periods(panel, ledger)
    if plan.totals:
        panel = with_totals(panel, ledger)
    if sides.tables:
        panel = with_features(panel, sides.tables, ledger)
    if plan.sources and is_source_name(plan.sources[0]):
        panel = replace(panel, source=SOURCES[plan.sources[0]].credit)
    counted = panel.measure == COUNT and not panel.given_cumulative and ledger.so_far("versions") != "replace"
    account, notes = ledger.close(counted)
    return replace(panel, account=account, notes=notes, holidays=sides.holidays).as_of(plan.as_of)


def _panels(tables: list[RawTable], unfiltered: Unfiltered, sides: _Sides, each: str, ledger: Ledger) -> Panels:
    """A stratum that begins after the as-of date is not there yet."""
    column, strata = opening.each_stratum(tables, each, ledger)
    panels, too_early = {}, []
    for stratum, (own, own_ledger) in strata.items():
        try:
            panels[stratum] = _panel(list(own), unfiltered, sides, own_ledger)
        except TooEarlyError as error:
            too_early.append(error)
        except UpswingError as error:
            error.args = (f"For {column} {stratum}: {error}",)
            raise
    if not panels:
        raise too_early[0]
    return Panels(column, panels)


def _from_tables(tables: list[RawTable], sides: _Sides, ledger: Ledger) -> Panel | Panels:
    """It empties `tables`."""
    plan = ledger.plan
    unfiltered, wanted = (
        Unfiltered(list(tables) if plan.each or plan.where else []),
        opening.wanted_rows(tables, ledger),
    )
    tables.clear()
    return (
        _panels(wanted, unfiltered, sides, plan.each, ledger)
        if plan.each
        else _panel(wanted, unfiltered, sides, ledger)
    )


def _try(tables: list[RawTable], sides: _Sides, plan: Plan) -> None:
    result = _from_tables(
        list(tables), sides if plan.totals else sides._replace(tables=[]), Ledger(plan, on_trial=True)
    )
    for panel in result.values() if isinstance(result, Panels) else [result]:
        if names_no_places(names := panel.areas["name"].to_list()):
            raise UpswingError(f"The areas would be {listing(names, 4)}, which are no places.")


def _overridden(saved: Plan, options: dict[str, Any]) -> Plan:
    """What was saved about one column or target does not hold of another."""
    plan = saved.overridden(**options)
    before, now = saved.where or {}, plan.where or {}
    other_target = any(fold(column) in DESCRIPTORS and now.get(column) != own for column, own in before.items())
    if other_target or (saved.cases_column and plan.cases_column != saved.cases_column):
        return replace(saved, label=None, measure=None, out_of=None, counts=None).overridden(**options)
    return plan


def _holidays(sources: list[Source], plan: Plan) -> Holidays:
    days = {day: name for table in opening.side_tables(sources) for day, name in holiday_days(table, plan.date_order)}
    return Holidays(plan.country and country_code(plan.country), tuple(sorted(days.items())))


def _read(source: Sources, features: Sources, holidays: Sources, plan: Plan) -> Panel | Panels:
    sources = opening.as_list(source) or list(plan.sources or ())
    extras = opening.as_list(features) or list(plan.features or ())
    days_off = opening.as_list(holidays) or list(plan.holidays or ())
    counts_at, features_at, holidays_at = map(opening.addresses, (sources, extras, days_off))
    ledger = Ledger(replace(plan, sources=counts_at, features=features_at, holidays=holidays_at))
    sides = _Sides(opening.side_tables(extras), _holidays(days_off, plan))
    tables, anomalies = opening.count_tables(sources, ledger)
    sides.tables.extend(anomalies)
    # Large tables are let go of as they are read, and opened again only if advice is needed.
    small = sum(table.frame.height * table.frame.width for table in tables) <= _SMALL_CELLS
    kept = list(tables) if small or "-" in (counts_at or ()) else None
    try:
        result = _from_tables(tables, sides, ledger)
    except UnclearError as error:
        opened = cache(lambda: kept or opening.count_tables(sources, Ledger(ledger.plan))[0])
        adviser = Adviser(ledger.plan, lambda plan: _try(opened(), sides, plan), _TRIES if small else _TRIES // 4)
        with quietly():
            raise adviser.advised(error, list(map(str, sources)) if counts_at else []) from None
    if not result.account.routine:
        warnings.warn(" ".join(result.account.lines()), ReadingWarning, stacklevel=3)
    return result


@overload
def read(source: Sources = None, features: Sources = None, *, each: str, **options: Any) -> Panels: ...
@overload
def read(source: Sources = None, features: Sources = None, **options: Any) -> Panel: ...
def read(  # type: ignore[misc]
    source: Sources = None,
    features: Sources = None,
    *,
    counts: str | None = None,
    where: Where | None = None,
    as_of: DateLike | None = None,
    date_order: str | None = None,
    area_column: str | None = None,
    date_column: str | None = None,
    cases_column: str | None = None,
    deaths_column: str | None = None,
    name_column: str | None = None,
    parent_column: str | None = None,
    population_column: str | None = None,
    value_column: str | None = None,
    denominator_column: str | None = None,
    year_column: str | None = None,
    version_column: str | None = None,
    skip_column: Texts | None = None,
    measure: str | None = None,
    label: str | None = None,
    out_of: int | str | None = None,
    line_list: bool | None = None,
    versions: str | None = None,
    version_from_name: bool | None = None,
    sum: Texts | None = None,
    each: str | None = None,
    totals: bool | None = None,
    total_area: Texts | None = None,
    weekly: bool | None = None,
    monthly: bool | None = None,
    calendar: str | None = None,
    country: str | None = None,
    holidays: Sources = None,
    week_system: str | None = None,
    season_start: int | str | None = None,
    week_dates: str | None = None,
    absent: str | None = None,
    duplicates: str | None = None,
    keep_strays: bool | None = None,
    exact_names: bool | None = None,
    sheet: Texts | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    missing: Texts | None = None,
    config: str | os.PathLike[str] | Plan | None = None,
) -> Panel | Panels:
    """Read counts, shares or levels by area and date. With `each`, the result is a panel for each stratum.

    `source` is a path, a folder, a source name such as "jhu", a Polars or pandas frame, or a list of these, and so are
    `features` and `holidays`. `where` keeps the rows whose column has the given value, or one of the given values. The
    other options are those of the commands. What is not given is taken from `config`, a saved plan, or else inferred
    where the data allow. `notes` then lists what was inferred, and `plan` holds it for the next time.
    """
    options = dict(locals())
    if value_column and cases_column and value_column != cases_column:
        raise UpswingError("--value-column is another name for --cases-column. Give only one of them.")
    for name in ("source", "features", "holidays", "config", "value_column"):
        del options[name]
    options |= {"cases_column": cases_column or value_column, "as_of": None if as_of is None else to_date(as_of)}
    saved = config if isinstance(config, Plan) else Plan() if config is None else Plan.load(config)
    return _read(source, features, holidays, _overridden(saved, options))
