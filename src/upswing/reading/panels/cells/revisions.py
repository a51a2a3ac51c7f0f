"""The releases of a table: their dates, where each ends, and whether a later row replaces a value or adds to it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from upswing.data.calendar import Calendar, Period, end_of_month, later
from upswing.data.panel import COUNT
from upswing.data.versions import Versions
from upswing.reading import limits
from upswing.reading.advice import either
from upswing.reading.ledger import Ledger
from upswing.reading.panels.dates.calendars import TooEarlyError, iso, positions
from upswing.reading.panels.layout.layouts import TRIANGLE
from upswing.reading.panels.rows.records import Records
from upswing.reading.tables.long_arrays import looked_up, pieces, unique
from upswing.reading.tables.spacing import monthly_system
from upswing.support.errors import UpswingError, plural

_EXTRACT_COVERS = 0.8  # of all the cells, for the last release of a line list to be a whole extract
_LATE_END_DAYS = 28
_FEWEST_REVISIONS = 10


class Releases(NamedTuple):
    parts: list[Records]
    days: np.ndarray
    ends: np.ndarray
    adding: bool


def refuse_before_first(first_known: int, as_of: int) -> None:
    raise TooEarlyError(
        f"Nothing was known on {iso(as_of)}: the first release is that of {iso(first_known)}. Choose a later date."
    )


def _known(part: Records) -> np.ndarray:
    assert part.known is not None
    return part.known


def _are_extracts(part: Records) -> bool:
    """Whether each release of a line list lists the earlier cases again."""
    known, cells = _known(part), part.entry.astype(np.int64) << 32 | part.day.astype(np.uint32)
    last = known == known.max()
    if last.all() or last.sum() * len(np.unique(known[:: max(1, len(known) // 10_000)])) < len(known) / 2:
        return False
    earlier = pl.Series(cells[~last]).unique()
    return len(earlier) > _FEWEST_REVISIONS and earlier.is_in(
        pl.Series(cells[last]).implode()
    ).sum() >= _EXTRACT_COVERS * len(earlier)


def _mode(part: Records, ledger: Ledger) -> str:
    if stated := ledger.plan.versions or ledger.so_far("versions"):
        return stated
    if part.lists_cases and _are_extracts(part):
        ledger.assume("each release lists all the cases again (--versions)")
        return "replace"
    return "add" if part.lists_cases or part.layout.shape == TRIANGLE else "replace"


def _known_from_their_dates(part: Records, ledger: Ledger, as_of: int | None, calendar: Calendar) -> Records:
    """A case cannot count before its date."""
    if calendar.period is Period.MONTH and monthly_system(np.unique(_known(part)), of_events=True):
        part = replace(part, known=end_of_month(_known(part), calendar.system).astype(np.int32))
    if early := int((_known(part) <= later(part.day, -1, calendar.period, calendar.system)).sum()):
        ledger.assume(f"{plural(early, 'row')} reported before the date of the case became known on that date")
    part = replace(part, known=np.maximum(_known(part), part.day))
    return part if as_of is None else part.only(_known(part) <= as_of)


def _taken_back(part: Records, releases: np.ndarray) -> Records:
    """The cases of each extract, to be taken away when the next one comes."""
    following = release_numbers(part, releases) + 1
    earlier = part.only(following < len(releases))
    counts = {target: -values for target, values in earlier.counts.items()}
    return replace(earlier, known=releases[following[following < len(releases)]], counts=counts)


def _every_date(parts: list[Records], calendar: Calendar, ledger: Ledger, as_of: int | None) -> np.ndarray:
    """Reports come in at any time, so a date without one is a release too."""
    first = min(int(_known(part).min()) for part in parts)
    last = max(max(part.span.last_known, int(_known(part).max())) for part in parts)
    last = last if as_of is None else min(last, as_of)
    limits.check_limit(
        parts[0].table.source, last - first, limits.DATES, "days of reports", "Look for a mistyped year."
    )
    if last - calendar.days[-1] > _LATE_END_DAYS and parts[0].lists_cases and as_of is None:
        ledger.assume(
            f"there was no case from {iso(calendar.days[-1] + 1)} to the last report, on {iso(last)} (--as-of)"
        )
    # Reports that all come a whole number of periods apart have no releases in between.
    days = Calendar.spanning(calendar.period, first, last, calendar.system).days
    return (
        days[days <= last] if all(np.isin(_known(part), days).all() for part in parts) else np.arange(first, last + 1)
    )


def release_numbers(part: Records, releases: np.ndarray) -> np.ndarray:
    """Each record's place in `releases`, by a table of days, which is faster than a search for each."""
    if part.known is None:
        return np.zeros(len(part), np.int32)
    first = int(part.known.min())
    table = np.searchsorted(releases, np.arange(first, part.known.max() + 1)).astype(np.int32)
    return looked_up(table, part.known, first)


def _last_dates(parts: list[Records], releases: np.ndarray, calendar: Calendar) -> np.ndarray:
    """For each release, the last date to which it or an earlier one gave a value."""
    ends = np.full(len(releases), -1, np.int32)
    for part in parts:
        dates = positions(calendar, part.day)
        dates[np.isnan(part.counts["cases"])] = -1
        np.maximum.at(ends, release_numbers(part, releases), dates)
    return np.maximum.accumulate(ends).astype(np.int64)


def settle_releases(parts: list[Records], calendar: Calendar, ledger: Ledger, as_of: int | None) -> Releases:
    """Without releases, all is one."""
    part = parts[0]
    if part.known is None:
        return Releases(parts, calendar.days[-1:], np.array([calendar.size - 1]), part.lists_cases)
    mode = _mode(part, ledger)
    ledger.settle(versions=mode)
    if mode == "add" and not part.adds_up:
        raise UpswingError(f"Reports of a {part.measure.name} cannot be added. Give --versions replace.")
    if mode == "add":
        parts = [_known_from_their_dates(own, ledger, as_of, calendar) for own in parts]
    elif as_of is not None:
        parts = [own.only(_known(own) <= as_of) for own in parts]
    if not (parts := [own for own in parts if len(own)]):
        refuse_before_first(max(part.span.first_known, int(calendar.days[0])), as_of or 0)
    if mode == "add":
        releases = _every_date(parts, calendar, ledger, as_of)
        ends = calendar.ended_by(releases)
        if part.layout.shape == TRIANGLE:  # Its late reports say nothing of the dates after its last row.
            ends = np.minimum(ends, calendar.ended_by(max(calendar.days[-1], *(own.span.last for own in parts))))
        return Releases(parts, releases, ends, True)
    releases = np.unique(np.concatenate([unique(_known(own)) for own in parts])).astype(np.int64)
    ends = _last_dates(parts, releases, calendar)
    if ends[-1] < 0:
        raise UpswingError(f"{part.table.source} has no counts: every cell is empty. Check --cases-column.")
    # Empty cells for the dates after a release's last are placeholders.
    parts = [
        own.only(positions(calendar, own.day) <= looked_up(ends.astype(np.int32), release_numbers(own, releases)))
        for own in parts
    ]
    releases, ends = releases[ends >= 0], ends[ends >= 0]
    if part.lists_cases:
        parts += [_taken_back(own, releases) for own in parts]
    return Releases([own for own in parts if len(own)], releases, ends, part.lists_cases)


def refuse_additions(part: Records, ordered: Versions, first: np.ndarray, ledger: Ledger) -> None:
    """Stop if the later rows of a cell look like late reports, which dwindle, and not like restatements."""
    if ledger.plan.versions or part.measure.name != COUNT:
        return
    revisions = falls = 0
    for piece in pieces(len(first) - 1):
        steps = np.diff(np.nan_to_num(ordered.values["cases"][piece.start : piece.stop + 1]))[~first[1:][piece]]
        revisions, falls = revisions + int((steps != 0).sum()), falls + int((steps < 0).sum())
    if revisions >= _FEWEST_REVISIONS and falls > 0.4 * revisions:
        values = np.nan_to_num(ordered.values["cases"])
        starts = np.flatnonzero(first)
        if values[np.append(starts[1:], len(values)) - 1].sum() < 0.75 * np.maximum.reduceat(values, starts).sum():
            raise either(
                f"In {part.table.source} the later rows of an area and date are mostly smaller. If they are late "
                "reports, give --versions add; if they restate the value, --versions replace.",
                "versions",
                ("add", "replace"),
            )
