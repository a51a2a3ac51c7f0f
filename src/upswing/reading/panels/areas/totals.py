"""Which areas of a table are sums of its other areas."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data.panel import COUNT, TOTAL, Panel
from upswing.data.plan import NONE
from upswing.data.totals import carried_forward
from upswing.reading.ledger import Ledger
from upswing.reading.matching import Matcher
from upswing.reading.panels.areas.sums import is_sum, parts_of
from upswing.reading.panels.layout.columns import free_columns, stratum_numbers
from upswing.reading.panels.layout.layouts import AREAS_ACROSS
from upswing.reading.panels.rows.records import Records
from upswing.reading.vocabulary import words
from upswing.support.errors import listing, plural
from upswing.support.text import fold, shell_word

_MOST_LEVELS, _MOST_SEARCHED = 6, 100
# The names of levels, from the coarsest. Any other name is finer than these.
_LEVELS = (
    re.compile(r"overview|country|nation(al)?|pays|pais|bund|admin0"),
    re.compile(r"(nhs|hhs)?region(al)?|hhs"),
    re.compile(r"state|province|provincial|territory|bundesland|admin1"),
)
_LEVEL_HEADER = re.compile(r"level|type|scale|resolution|granularity|admin|ebene|nivel|niveau|maille")
_WHOLE = (
    r"^((total[est]?|sum)( \w+){1,2}|.+ total|all \w+s|national|nacional|(nation|state|county|city|country|world)wide"
    r"|world|global|(bundes|landes)weit|france enti[eè]re|全[国國])$"
)
# These are totals beside the world and its countries.
_PARTS_OF_WORLD = (
    r"^(africa|asia|europe|oceania|(north|south|latin) america|americas|european union.*|.+ income( countries)?"
    r"|(world|asia|europe) excl .+)$"
)
_MOSTLY_NUMBERED = 0.9
_FEWEST_COMPLETE = 10  # dates


def _rank(level: str) -> int:
    return next((rank for rank, names in enumerate(_LEVELS) if names.fullmatch(fold(level))), len(_LEVELS))


def _level_columns(part: Records, panel: Panel) -> dict[str, np.ndarray]:
    """Unused columns that give each area one of a few values, with the value of each of the panel's areas."""
    columns, rows = {}, part.entries["area"].search_sorted(panel.areas["area"]).to_numpy()
    for column in free_columns(part.table, part.layout.used):
        if part.table.frame[column].head(10_000).n_unique() <= _MOST_LEVELS:
            numbers, names = stratum_numbers(part.table, column)
            of_area = np.zeros(len(part.entries), np.int32)
            of_area[part.entry] = numbers[part.row]
            if 1 < len(names) <= _MOST_LEVELS and (of_area[part.entry] == numbers[part.row]).all():
                columns[column] = np.array(names)[of_area[rows]]
    return columns


def _of_coarser_levels(part: Records, panel: Panel, ledger: Ledger) -> np.ndarray:
    for column, levels in _level_columns(part, panel).items():
        names, sizes = np.unique(levels, return_counts=True)
        finest = max(zip(sizes, map(_rank, names), names, strict=True))[2]
        parts = np.nan_to_num(panel.new[levels == finest])
        coarser = [
            name
            for name in names[names != finest]
            if (_LEVEL_HEADER.search(words(column)) and _rank(name) < _rank(finest))
            or is_sum(np.nansum(panel.new[levels == name], axis=0), parts)
        ]
        if coarser:
            marked, choice = np.isin(levels, coarser), shell_word(f"{column}={finest}")
            ledger.assume(
                f"{plural(int(marked.sum()), 'area')} whose {column} is {' or '.join(coarser)} "
                f"({listing(panel.areas['name'].filter(marked), 3)}) are totals, and not ranked "
                f"(--where {choice} drops them)",
                topic="total_area",
            )
            return marked
    return np.zeros(len(panel.areas), bool)


def _is_half_from_the_start(cases: np.ndarray) -> np.ndarray:
    """An area that equals the sum of all others on the first dates, though it may part from them later."""
    early = carried_forward(cases[:, :60])
    sums = early.sum(axis=0)
    dates = np.flatnonzero(sums >= 100)[:8]
    if len(cases) < 4 or len(dates) < 3:
        return np.zeros(len(cases), bool)
    shares = early[:, dates] / sums[dates]
    # Steady shares could add up by chance.
    return (np.abs(2 * shares - 1) < 0.005).all(axis=1) & (np.count_nonzero(np.ptp(shares, axis=1) > 1e-4) >= 3)


def _subtotals(new: np.ndarray) -> list[int]:
    """The rows that are exactly the sum of some smaller ones."""
    busy = np.flatnonzero(new.any(axis=1))
    if not 3 < len(busy) < 2 * new.shape[1] - 3 or np.linalg.matrix_rank(new[busy]) == len(busy):
        return []
    leaves: list[int] = []
    found: list[int] = []
    for row in busy[np.argsort(new[busy].sum(axis=1))]:
        parts = new[leaves][parts_of(new[row], new[leaves])] if len(leaves) > 1 else new[:0]
        (found if len(parts) and np.allclose(parts.sum(axis=0), new[row]) else leaves).append(row)
    return found


def _by_numbers(panel: Panel, others: np.ndarray) -> np.ndarray:
    """Among the areas `others`, which are not known to be totals."""
    marked = _is_half_from_the_start(panel.cases)
    rows = np.flatnonzero(others & ~marked)
    if len(rows) < 4:
        return marked
    sizes = np.fmax.reduce(panel.cases, axis=1, initial=0)[rows]
    if len(rows) <= _MOST_SEARCHED or sizes.max() > 0.3 * sizes.sum():
        # A total may go on to count members whose own rows have ended.
        complete = np.logical_and.accumulate(~np.isnan(panel.new[rows]).any(axis=0))
        new = panel.new[rows][:, complete] if complete.sum() >= _FEWEST_COMPLETE else np.nan_to_num(panel.new[rows])
        if len(rows) <= _MOST_SEARCHED:
            marked[rows[_subtotals(new)]] = True
        largest, rest = sizes.argmax(), ~marked[rows] & (np.arange(len(rows)) != sizes.argmax())
        marked[rows[largest]] |= rest.sum() >= 3 and is_sum(new[largest], new[rest])
    return marked


def _by_name(panel: Panel, part: Records) -> np.ndarray:
    """Rates have no sum to go by, but among columns that are postcodes the few words are larger units."""
    names = panel.areas["name"].str.to_lowercase().str.replace_all(r"[\W_]+", " ")
    marked = names.str.contains(_WHOLE).to_numpy() & panel.is_place
    continents = names.str.contains(_PARTS_OF_WORLD).to_numpy()
    if names.is_in(["world", "global"]).any() and continents.mean() < 0.5:
        marked |= continents
    numbered = panel.areas["area"].str.contains(r"^\d+$").to_numpy()
    if part.layout.shape == AREAS_ACROSS and panel.measure != COUNT and numbered.mean() >= _MOSTLY_NUMBERED:
        marked |= ~numbered
    return marked & ~marked.all()


def _doubt_counts(panel: Panel, by_name: np.ndarray, ledger: Ledger) -> None:
    """The whole cannot have fewer cases than one of its parts."""
    if panel.measure == COUNT and not ledger.plan.measure and by_name.sum() == 1 and len(by_name) > 3:
        both = ~np.isnan(panel.new) & ~np.isnan(panel.new[by_name])
        parts, whole = (np.sum(own, axis=1, where=both) for own in np.broadcast_arrays(panel.new, panel.new[by_name]))
        if np.count_nonzero(parts > 1.05 * whole) and whole.max() >= 0.5 * np.median(parts):
            ledger.doubt(
                f"{panel.areas['name'][int(by_name.argmax())]} is named as the whole, but has less than some of the "
                "areas, as a rate would. If the values are rates, give --measure level."
            )


def with_totals_marked(panel: Panel, part: Records, ledger: Ledger) -> Panel:
    given, known = ledger.plan.total_area, (panel.areas["kind"] == TOTAL).to_numpy()
    marked = np.zeros(len(known), bool)
    if given:
        matcher = Matcher(panel.areas)
        rows = {name: matcher.area(name) for name in given if name != NONE}
        marked[[row for row in rows.values() if row is not None]] = True
        if lacking := [name for name, row in rows.items() if row is None]:
            ledger.assume(f"no area is {listing(lacking, 3)}, so none is a total by that name (--total-area)")
    elif len(known) > 1 and not part.lists_cases and part.layout.published.areas is None:
        by_level = _of_coarser_levels(part, panel, ledger)
        marked = _by_name(panel, part)
        _doubt_counts(panel, marked, ledger)
        if panel.measure == COUNT or panel.denominators is not None:
            marked |= _by_numbers(panel, ~(known | by_level | marked))
        if len(names := panel.areas["area"].filter(marked & ~known & ~by_level)):
            verb = "is a total" if len(names) == 1 else "are totals"
            ledger.assume(f"{listing(names, 4)} {verb} of other areas, and not ranked (--total-area)", routine=True)
        marked |= by_level
        ledger.settle(total_area=tuple(panel.areas["area"].filter(marked & ~known)))
    if not marked.any():
        return panel
    kind = pl.when(pl.Series(marked)).then(pl.lit(TOTAL)).otherwise("kind")
    return replace(panel, areas=panel.areas.with_columns(kind=kind))
