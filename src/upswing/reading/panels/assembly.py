"""From tables to a panel, one step after another. Each step writes in the ledger what it assumed and left out."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from upswing.data.calendar import Calendar, Period
from upswing.data.dates import day_number, to_date
from upswing.data.panel import SUPPRESSED, Panel
from upswing.data.plan import NONE, Plan, flag
from upswing.reading import limits
from upswing.reading.ledger import Ledger
from upswing.reading.panels.areas.placing import place_records
from upswing.reading.panels.areas.populations import stated_populations
from upswing.reading.panels.areas.totals import with_totals_marked
from upswing.reading.panels.cells.archives import from_archive
from upswing.reading.panels.cells.grids import from_grids
from upswing.reading.panels.cells.revisions import refuse_before_first
from upswing.reading.panels.dates.calendars import refuse_as_of, settle_calendar
from upswing.reading.panels.dates.dating import Dated, Unfiltered, date_rows
from upswing.reading.panels.layout.columns import free_columns
from upswing.reading.panels.layout.layouts import TRIANGLE, Layout, find_layout, named_columns
from upswing.reading.panels.layout.outlines import filled_down
from upswing.reading.panels.layout.published import recognise
from upswing.reading.panels.numbers.restarts import without_restarts
from upswing.reading.panels.rows.corrections import corrected
from upswing.reading.panels.rows.records import Records, to_records
from upswing.reading.panels.rows.splits import refuse_overlapping_sheets, tell_of_mixed_series
from upswing.reading.panels.rows.strata import without_total_strata
from upswing.reading.tables.table import RawTable
from upswing.support.errors import UpswingError, listing, plural


def _laid_out(tables: list[RawTable], ledger: Ledger) -> list[tuple[RawTable, Layout]]:
    found = []
    for table in tables:
        skipped = [table.column(name, "--skip-column") for name in ledger.plan.skip_column or () if name != NONE]
        table, published = recognise(replace(table, frame=table.frame[free_columns(table, skipped)]), ledger)
        layout = find_layout(table, published, ledger, among_others=len(tables) > 1)
        found.append((filled_down(table, layout, ledger), layout))
    for role, column in named_columns(ledger.plan).items():
        if not any(role in layout.roles for _, layout in found):
            tables[0].column(column, flag(f"{role}_column"))
    return found


def _refuse_too_early(dated: list[Dated], as_of: int) -> None:
    first = min(dated, key=lambda own: own.span.first)
    if first.known is not None or first.layout.shape == TRIANGLE:
        refuse_before_first(min(own.span.first_known for own in dated), as_of)
    refuse_as_of(Calendar.spanning(Period.DAY, first.span.first, max(own.span.last for own in dated)), as_of)


def _records(tables: list[RawTable], source: str, ledger: Ledger, as_of: int | None) -> list[Records]:
    laid_out = _laid_out(tables, ledger)
    tables.clear()
    dated = [date_rows(*laid_out.pop(0), ledger, as_of) for _ in range(len(laid_out))]
    parts = [
        corrected(to_records(own, ledger, as_of), ledger).without_read_columns() for own in dated if not own.is_empty
    ]
    if not (parts := [part for part in parts if len(part)]):
        if as_of is not None:
            _refuse_too_early(dated, as_of)
        raise UpswingError(f"{source} has no counts: every cell is empty. Check --cases-column.")
    if not any("cases" in part.counts for part in parts):
        raise UpswingError(f"{source} has deaths but no cases. Give the file of cases beside it.")
    if len({(part.measure.name, part.measure.whole) for part in parts}) > 1:
        raise UpswingError(f"{source} do not all hold the same measure. Say which it is with --measure.")
    if ledger.plan.versions and parts[0].known is None:
        raise UpswingError(f"--versions needs releases, and {source} has none. Name them with --version-column.")
    for part in parts:
        if part.lists_cases:
            refuse_overlapping_sheets(part)
        else:
            tell_of_mixed_series(part, ledger)
    return parts


def _with_whole_span(parts: list[Records], unfiltered: Unfiltered, plan: Plan) -> list[Records]:
    wanted = parts[0].layout.shape != TRIANGLE and (plan.each or (plan.where and parts[0].lists_cases))
    span = unfiltered.span(parts[0].layout, plan) if wanted else None
    return parts if span is None else [replace(part, span=span) for part in parts]


def assemble(tables: list[RawTable], unfiltered: Unfiltered, ledger: Ledger) -> Panel:
    """Rows and releases after the as-of date are dropped before anything is inferred from the values.

    It empties `tables`, so that their memory is free before the panel's is taken.
    """
    as_of = None if ledger.plan.as_of is None else day_number(to_date(ledger.plan.as_of))
    source = listing(PurePath(table.source).name or table.source for table in tables)
    parts = _with_whole_span(_records(tables, source, ledger, as_of), unfiltered, ledger.plan)
    parts, calendar = settle_calendar(parts, source, ledger, as_of)
    parts, areas = place_records(parts, ledger)
    parts = [without_total_strata(part, ledger) for part in parts if len(part)]
    limits.check_limit(source, len(areas), limits.AREAS, "areas", "Check --area-column, or choose rows with --where.")
    shape = (len(areas), calendar.size)
    limits.check_limit(source, shape[0] * shape[1], limits.CELLS, "areas times dates", "Choose fewer with --where.")
    populations = stated_populations(parts, areas)
    parts = [replace(part, people=None) for part in parts]
    leading = next((part for part in parts if "cases" in part.counts), parts[0]).without_values()
    published = [own for part in parts if (own := part.layout.published.areas)]
    blank = Panel(
        areas,
        calendar.dates,
        calendar.period.step,
        cases=np.broadcast_to(np.nan, shape),
        deaths=None,
        first_rows=np.zeros(len(areas), np.int64),
        source=source,
        calendar_system=calendar.system,
        measure=leading.measure.name,
        label=leading.measure.label,
        whole=leading.measure.whole,
        counties={code: counties for own in published for code, counties in own.counties.items()},
        populations=populations,
    )
    if any(part.known is not None or (part.layout.strata and not part.lists_cases) for part in parts):
        panel = from_archive(parts, blank, calendar, ledger, as_of)
    else:
        panel = from_grids(parts, blank, calendar, ledger)
    if suppressed := len(panel.marks.get(SUPPRESSED, ())):
        ledger.assume(
            f"{plural(suppressed, 'suppressed count')} lie in the middle of their range, or are unreported",
            topic="suppressed",
            number=suppressed,
        )
    return with_totals_marked(without_restarts(panel, ledger), leading, ledger)
