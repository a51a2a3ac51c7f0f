"""Records from one or more tables, laid out on one grid of areas and dates."""

from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np
import polars as pl

from upswing.data.panel import AREA_SCHEMA, PLACE, TOTAL, DateLike, Panel, carried_forward, date_index
from upswing.inputs import limits
from upswing.inputs.panels.absences import omits_zeros, to_cumulative
from upswing.inputs.panels.identity import identify
from upswing.inputs.panels.kinds import settle_kind
from upswing.inputs.panels.records import Records
from upswing.inputs.panels.repeats import merge_repeats, refuse_strata, repeated
from upswing.support.errors import UpswingError, listing, plural, warn

_STRAY_GAP_DAYS = 3 * 366


@dataclass(frozen=True)
class _Grid:
    areas: pl.DataFrame
    days: np.ndarray
    step: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.areas), len(self.days)

    @property
    def n_cells(self) -> int:
        return len(self.areas) * len(self.days)


def _calendar(parts: list[Records], source: str) -> tuple[np.ndarray, int]:
    first = min(int(part.day.min()) for part in parts)
    days = first + np.unique(np.concatenate([np.flatnonzero(np.bincount(part.day - first)) for part in parts]))
    gaps = np.diff(days)
    if len(gaps) and gaps.max() > _STRAY_GAP_DAYS:
        before = int(gaps.argmax()) + 1
        stray = days[before - 1] if before <= len(days) - before else days[before]
        if min(before, len(days) - before) <= 3:
            part = next(part for part in parts if (part.day == stray).any())
            problem = f"the date {np.datetime64(int(stray), 'D')} lies years from all the others. Correct its year."
            part.table.fail(int(part.row[(part.day == stray).argmax()]), problem)
    if len(gaps) > 1 and gaps.min() >= 28:
        raise UpswingError(f"The dates in {source} are a month or more apart. Upswing needs daily or weekly counts.")
    step = 7 if len(gaps) and not (gaps % 7).any() else 1
    limits.check_limit(source, (days[-1] - first) // step + 1, limits.DATES, "dates", "Look for a mistyped year.")
    return np.arange(first, days[-1] + 1, step), step


def _until(part: Records, last_day: int) -> Records:
    if part.day.max() <= last_day:
        return part
    part = part.only(part.day <= last_day)
    used = np.bincount(part.entry, minlength=len(part.entries)) > 0
    return replace(part, entries=part.entries.filter(used), entry=(np.cumsum(used, dtype=np.int32) - 1)[part.entry])


def _merge_areas(identified: list[pl.DataFrame]) -> pl.DataFrame:
    everything = pl.concat(identified).drop_nulls("area").sort("by_name", maintain_order=True)
    merged = everything.group_by("area").agg(pl.all().drop_nulls().first())
    return merged.sort("area").select(AREA_SCHEMA.names())


def _place_records(part: Records, identified: pl.DataFrame, grid: _Grid) -> tuple[Records, np.ndarray]:
    """The records that count, and the flat cell of each."""
    numbers = {code: row for row, code in enumerate(grid.areas["area"])}
    area = np.array([numbers.get(code, -1) for code in identified["area"]])
    if (area < 0).any():
        part = part.only(area[part.entry] >= 0)
        part.notes.append(f"Left out the totals in {part.table.source}.")
    cells = area[part.entry] * len(grid.days) + (part.day - grid.days[0]) // grid.step
    by_name = identified["by_name"].to_numpy()
    if by_name.any() and not by_name.all():
        has_code = np.zeros(grid.n_cells, bool)
        uncoded = by_name[part.entry]
        has_code[cells[~uncoded]] = True
        kept = ~(uncoded & has_code[cells])
        if not kept.all():
            part, cells = part.only(kept), cells[kept]
            part.notes.append(
                f"Left out {plural(int((~kept).sum()), 'row')} that lacked a code and repeated a row with one."
            )
    return part, cells


def _overlay(whole: np.ndarray, values: np.ndarray, part: Records, target: str, grid: _Grid) -> None:
    clashes = np.argwhere(np.abs(whole - values) > 0)
    if len(clashes):
        area, date = clashes[0]
        raise UpswingError(
            f"{part.table.source} and an earlier file give different {target} for area {grid.areas['area'][int(area)]} "
            f"on {np.datetime64(int(grid.days[date]), 'D')}. If one of them holds deaths, put 'deaths' in its name; "
            "otherwise remove the overlap."
        )
    np.copyto(whole, values, where=~np.isnan(values))


def _with_totals_marked(areas: pl.DataFrame, cases: np.ndarray) -> pl.DataFrame:
    """An area that equals the sum of all others from the start is their total, whatever its name."""
    early = carried_forward(cases[:, :60])
    sums = early.sum(axis=0)
    dates = np.flatnonzero(sums >= 100)[:8]
    if len(areas) < 4 or len(dates) < 3:
        return areas
    is_total = (np.abs(2 * early[:, dates] / sums[dates] - 1) < 0.005).all(axis=1)
    # Steady shares could add up by chance.
    is_total &= np.count_nonzero(np.ptp(early[:, dates] / sums[dates], axis=1) > 1e-4) >= 3
    return areas.with_columns(kind=pl.when(pl.Series(is_total)).then(pl.lit(TOTAL)).otherwise("kind"))


def assemble(parts: list[Records], kind: str | None, as_of: DateLike | None) -> Panel:
    """`kind` is what the user said the counts are, if anything. Rows after `as_of` are dropped before any inference."""
    source = listing(PurePath(part.table.source).name for part in parts)
    days, step = _calendar(parts, source)
    # A file of deaths may run on after the file of cases, whose silence would then look like a decline.
    days = days[days <= max((part.day.max() for part in parts if "cases" in part.counts), default=days[-1])]
    days = days if as_of is None else days[: date_index(days, step, as_of) + 1]
    parts = [_until(part, days[-1]) for part in parts if part.day.min() <= days[-1]]
    schemes = [identify(part.entries, part.layout.roles.get("area", "")) for part in parts]
    grid = _Grid(_merge_areas([identified for identified, _ in schemes]), days, step)
    limits.check_limit(
        source, grid.shape[0], limits.AREAS, "areas", "Check --area-column, or choose rows with --where."
    )
    limits.check_limit(source, grid.n_cells, limits.CELLS, "areas times dates", "Choose fewer with --where.")
    values: dict[str, np.ndarray] = {}
    has_row: dict[str, np.ndarray] = {}
    kinds: dict[str, str] = {}
    notes: list[str] = []
    suppressed = []
    for part, (identified, _) in zip(parts, schemes, strict=True):
        part, cells = _place_records(part, identified, grid)
        notes += part.notes
        suppressed.append(cells[part.suppressed])
        repeats = repeated(cells, grid.n_cells)
        if len(repeats):
            refuse_strata(part, cells, repeats)
        for target, counts in part.counts.items():
            own = np.full(grid.shape, np.nan)
            own.reshape(-1)[cells] = counts
            if target not in kinds:
                kinds[target], note = settle_kind(part, target, own, kind, kinds.get("cases"))
                notes.append(note)
            if len(repeats):
                notes.append(merge_repeats(part, target, kinds[target], cells, repeats, own.reshape(-1)))
            if target in values:
                _overlay(values[target], own, part, target, grid)
            values.setdefault(target, own)
            has_row.setdefault(target, np.zeros(grid.shape, bool)).reshape(-1)[cells] = True
    if "cases" not in values:
        raise UpswingError(f"{source} has deaths but no cases. Give the file of cases beside it.")
    if np.isnan(values["cases"]).all():
        raise UpswingError(f"{source} has no counts: every cell is empty. Check --cases-column.")
    listed = np.logical_or.reduce(list(has_row.values()))
    sparse = kinds["cases"] == "new" and omits_zeros(parts, values["cases"], listed)
    if sparse:
        notes.append("No row has a zero and many dates have no row, so a missing row counts as zero new cases.")
    cumulative = {
        target: to_cumulative(values[target], has_row[target], kinds[target], sparse, step) for target in values
    }
    marked = np.column_stack(np.divmod(np.concatenate(suppressed), len(grid.days)))
    if len(marked):
        notes.append(f"Took {plural(len(marked), 'suppressed count')}: <N as N/2, and a star as unreported.")
        warn(notes[-1])
    notes += _geography_notes(grid.areas, {scheme for _, scheme in schemes})
    return Panel(
        _with_totals_marked(grid.areas, cumulative["cases"]),
        grid.days.astype("datetime64[D]"),
        grid.step,
        cumulative["cases"],
        cumulative.get("deaths"),
        listed.argmax(axis=1),
        given_cumulative=kinds["cases"] == "cumulative",
        marks={"suppressed": marked} if len(marked) else {},
        notes=tuple(notes),
        source=source,
    )


def _geography_notes(areas: pl.DataFrame, schemes: set[str | None]) -> list[str]:
    notes = [f"The areas are US {scheme}." for scheme in sorted(filter(None, schemes))]
    unknown = areas.filter(pl.col("place").is_null(), pl.col("kind") == PLACE)["area"]
    if notes and len(unknown):
        notes.append(f"The built-in map lacks {plural(len(unknown), 'area')}: {listing(unknown)}.")
    return notes
