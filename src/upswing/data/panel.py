"""The one validated noun: counts, shares or levels by area and date."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from upswing.data.account import Account
from upswing.data.calendar import GREGORIAN, Calendar, Period, as_dates
from upswing.data.dates import DateLike, date_index, day_number, to_date
from upswing.data.features import FeatureTable, Level
from upswing.data.frames import long_table
from upswing.data.holidays import Holidays
from upswing.data.plan import Plan
from upswing.data.populations import known_on
from upswing.data.totals import own_values, running_totals
from upswing.data.versions import Versions
from upswing.geography import us
from upswing.support.errors import UpswingError, plural

# Kinds of area. Only a place is ranked, mapped and scored.
PLACE, UNASSIGNED, TOTAL = "place", "unassigned", "total"
# What the values are: numbers of events; percentages or proportions; rates or concentrations.
COUNT, SHARE, LEVEL = MEASURES = ("count", "share", "level")
# Marks on single values.
SUPPRESSED, NON_DETECT, PARTIAL = "suppressed", "non-detect", "partial"
CATEGORY = "category: "  # begins the name of a mark that holds the publisher's own word for a value's level

AREA_SCHEMA = pl.Schema(
    {
        "area": pl.String,
        "name": pl.String,
        "parent": pl.String,
        "population": pl.Float64,
        "latitude": pl.Float64,
        "longitude": pl.Float64,
        "kind": pl.String,
        "place": pl.String,  # its code in the built-in geography
    }
)


@dataclass(frozen=True, repr=False, eq=False)
class Panel:
    """Values by area and date, as reported. Make one with `upswing.read` or `upswing.simulate`.

    `areas` has a row per area. `dates` are the last days of each `period`: a day, a week or a month, for which `step`
    is 1, 7 or 30. `values` has each date's own count, share or level, as `measure` says, and `label` names it. `cases`
    and `deaths` are running totals. All are [areas, dates], and NaN where nothing was reported. `notes` lists what was
    inferred while reading, and `plan` is how to read the same again.
    """

    areas: pl.DataFrame
    dates: np.ndarray
    step: int
    cases: np.ndarray
    deaths: np.ndarray | None
    first_rows: np.ndarray  # [areas]: the date at which each area enters the input
    given_cumulative: bool = True  # if so, the report after a gap includes the gap's counts
    features: tuple[FeatureTable, ...] = ()
    marks: dict[str, np.ndarray] = field(default_factory=dict)  # name -> [n, 2] of (area, date)
    notes: tuple[str, ...] = ()
    source: str = ""
    simulated: bool = False
    measure: str = COUNT
    label: str = "cases"
    denominators: np.ndarray | None = None  # each date's own. With them, `cases` sums the numerators of a share
    whole: float = 100  # a share's upper bound: 100 for percentages, 1 for proportions
    versions: Versions | None = None  # the arrays above are then those of its last release
    counties: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of each area that is a group of US counties
    account: Account = field(default_factory=lambda: Account(Plan()))
    calendar_system: str = GREGORIAN  # of its months. The dates themselves are always Gregorian
    holidays: Holidays = field(default_factory=Holidays)
    populations: pl.DataFrame | None = None  # their history, if they change. `areas` has the latest

    def __post_init__(self) -> None:
        shape, grids = (len(self.areas), len(self.dates)), (self.cases, self.deaths, self.denominators)
        if self.areas.schema != AREA_SCHEMA or self.areas["area"].n_unique() != shape[0]:
            raise UpswingError("A panel needs one row for each area. Make it with upswing.read.")
        if 0 in shape or any(grid is not None and grid.shape != shape for grid in grids):
            raise UpswingError("A panel needs a count for each area and date. Make it with upswing.read.")
        if self.step not in [period.step for period in Period] or (self.days != self.calendar.days).any():
            raise UpswingError("A panel's dates must be a day, a week or a month apart. Make it with upswing.read.")

    def __repr__(self) -> str:
        return f"<Panel: {self.summary()}>"

    def summary(self) -> str:
        return (
            f"{len(self.areas):,} area{'s' * (len(self.areas) > 1)}, {self.period.adjective} from "
            f"{self.dates[0]} to {self.dates[-1]}, {self.label}{'' if self.deaths is None else ' and deaths'}"
        )

    def description(self) -> str:
        """The summary, and how the values were given."""
        given = (
            f"{'cumulative' if self.given_cumulative else 'new'} counts"
            if self.measure == COUNT
            else f"{self.measure}s"
        )
        releases = (
            ""
            if self.versions is None
            else f", in {plural(len(self.versions.releases), 'release')} up to {self.known_on}"
        )
        return f"{self.summary()}, as {given}{releases}"

    @property
    def period(self) -> Period:
        return Period.of_step(self.step)

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.period, int(self.dates[0].astype(np.int64)), len(self.dates), self.calendar_system)

    @property
    def plan(self) -> Plan:
        return self.account.plan

    @cached_property
    def derived(self) -> dict[Any, Any]:
        """Arrays made from these counts, kept so that a method and the table of its results need make them once."""
        return {}

    @cached_property
    def new(self) -> np.ndarray:
        """What each date added to `cases`."""
        return own_values(self.cases)

    @cached_property
    def values(self) -> np.ndarray:
        if self.denominators is None:
            return self.new
        return self.whole * self.new / np.where(self.denominators > 0, self.denominators, np.nan)

    @property
    def known_on(self) -> dt.date:
        """The date of the last release, or without versions the last date."""
        return self.last_date if self.versions is None else np.datetime64(int(self.versions.releases[-1]), "D").item()

    @property
    def days(self) -> np.ndarray:
        return self.dates.astype(np.int64)

    @property
    def last_date(self) -> dt.date:
        return self.dates[-1].item()

    @property
    def is_place(self) -> np.ndarray:
        return (self.areas["kind"] == PLACE).to_numpy()

    def steps(self, days: float) -> int:
        """A span of days as a whole number of dates, at least one."""
        return self.period.periods_in(days)

    def index_of(self, date: DateLike, option: str = "as-of") -> int:
        return date_index(self.calendar, date, option)

    def counts(self, target: str) -> np.ndarray:
        if target not in ("cases", "deaths"):
            raise UpswingError(f"There is no target {target!r}. Choose cases or deaths.")
        if target == "cases":
            return self.cases
        if self.deaths is None:
            raise UpswingError(
                f"{self.source or 'The input'} has no deaths. Add the file that has them, or name their column "
                "with --deaths-column."
            )
        return self.deaths

    def as_of(self, date: DateLike | None) -> Self:
        """As it would have been read on that date: no later values, releases, areas, populations or features."""
        if self.versions is None:
            return self.until(len(self.dates) - 1 if date is None else self.index_of(date))
        releases = self.versions.releases
        day = int(releases[-1]) if date is None else day_number(to_date(date))
        if day < releases[0]:
            raise UpswingError(
                f"Nothing was known on {to_date(date or '')}: the first release is that of "
                f"{np.datetime64(int(releases[0]), 'D')}. Choose a later date."
            )
        return self._at_release(self.versions, int(np.searchsorted(releases, day, side="right")) - 1)

    def until(self, last: int) -> Self:
        """The dates up to that position as they stand now, without versions."""
        known = self._described_on(int(self.days[last]))
        if last == len(self.dates) - 1:
            return replace(known, versions=None)
        kept = self.first_rows <= last
        rows = slice(None) if kept.all() else kept  # A slice copies nothing.
        return replace(
            known,
            areas=known.areas.filter(kept),
            dates=self.dates[: last + 1],
            cases=self.cases[rows, : last + 1],
            deaths=None if self.deaths is None else self.deaths[rows, : last + 1],
            denominators=None if self.denominators is None else self.denominators[rows, : last + 1],
            first_rows=self.first_rows[kept],
            marks=self._marks_within(kept, 0, last),
            versions=None,
        )

    def only(self, kept: np.ndarray) -> Self:
        """The areas where `kept` is true, as they stand now, without versions."""
        return replace(
            self,
            areas=self.areas.filter(kept),
            cases=self.cases[kept],
            deaths=None if self.deaths is None else self.deaths[kept],
            denominators=None if self.denominators is None else self.denominators[kept],
            first_rows=self.first_rows[kept],
            marks=self._marks_within(kept, 0, len(self.dates) - 1),
            versions=None,
        )

    @property
    def was_latest(self) -> np.ndarray:
        """[dates]: whether the data ever ended on that date, as they must have for it to be replayed."""
        if self.versions is None:
            return np.ones(len(self.dates), bool)
        return np.isin(np.arange(len(self.dates)), self.versions.ends)

    def when_latest(self, date: int) -> Self:
        """The panel as it was known when the date at that position first came in."""
        if self.versions is None:
            return self.until(date)
        return self._at_release(self.versions, int(np.flatnonzero(self.versions.ends == date)[0]))

    def _at_release(self, versions: Versions, release: int) -> Self:
        known = self._described_on(int(versions.releases[release]))
        return known if release == len(versions.releases) - 1 else known.with_versions(versions.up_to(release))

    def _described_on(self, day: int) -> Self:
        """With the features and populations that were known on that day."""
        history = None if self.populations is None else self.populations.filter(pl.col("day") <= day)
        features = tuple(table.known_on(day) for table in self.features)
        return replace(self, areas=known_on(self.areas, history, day), features=features, populations=history)

    def with_versions(self, versions: Versions) -> Self:
        """As the last of these releases left it. Areas and early dates that no release has named are left out."""
        last, changes = int(versions.ends[-1]), versions.last_changes(len(self.areas))
        kept, first = changes.max(axis=1) >= 0, int((changes.max(axis=0) >= 0).argmax())
        changes = changes[kept, first:]
        listed = changes >= 0
        zero = ~listed if versions.absent_is_zero else ~np.logical_or.accumulate(listed, axis=1)
        unlisted = np.where(zero & (self.measure == COUNT), 0, np.nan)
        grids = {name: np.where(listed, values[changes], unlisted) for name, values in versions.values.items()}
        marks = self._marks_within(kept, first, last)
        marks |= {name: np.argwhere(listed & marked[changes]) for name, marked in versions.marks.items()}
        return replace(
            self,
            areas=self.areas.filter(kept),
            dates=as_dates(self.calendar.ends(np.arange(first, last + 1))),
            cases=running_totals(grids["cases"]),
            deaths=running_totals(grids["deaths"]) if "deaths" in grids else None,
            denominators=grids.get("denominators"),
            first_rows=listed.argmax(axis=1),
            marks=marks,
            versions=versions.within(kept, first),
        )

    def _marks_within(self, kept: np.ndarray, first: int, last: int) -> dict[str, np.ndarray]:
        renumbered, marks = np.cumsum(kept) - 1, {}
        for name, cells in self.marks.items():
            areas, dates = cells[kept[cells[:, 0]] & (cells[:, 1] >= first) & (cells[:, 1] <= last)].T
            marks[name] = np.column_stack([renumbered[areas], dates - first])
        return marks

    def feature_keys(self, level: Level) -> np.ndarray:
        """Each area's key in a feature table of that level."""
        if level == "region":
            parents = self.areas.select(pl.coalesce("parent", "place")).to_series()
            states = (us.find_state(parent) for parent in parents)
            return np.array([str(us.hhs_region(state.state if state else None)) for state in states], str)
        return (
            np.full(len(self.areas), "") if level == "all" else np.array(self.areas[level].fill_null("").to_list(), str)
        )

    def unjoined(self, table: FeatureTable) -> np.ndarray:
        """The places for which a feature table has no record."""
        return np.flatnonzero(~np.isin(self.feature_keys(table.level), table.keys) & self.is_place)

    def parent_numbers(self) -> np.ndarray:
        """A number from 0 for each area's parent; areas without one share a number."""
        return np.unique(self.feature_keys("parent"), return_inverse=True)[1]

    def to_frame(self) -> pl.DataFrame:
        """A long table of `area, name, parent, population, date` and the latest values, which `read` takes back.

        Counts are the cumulative `cases` and `deaths`, and a share or level is `value`. Where these would not bring
        back the areas, the measure or the label, further columns follow. Releases and marks are left out.
        """
        return long_table(self)


def require_panel(panel: object) -> Panel:
    if isinstance(panel, Mapping) and hasattr(panel, "column"):
        raise UpswingError(f"This takes one {panel.column} at a time. Choose it with --where, in place of --each.")
    if not isinstance(panel, Panel):
        raise UpswingError(f"Expected a Panel, not a {type(panel).__name__}. Make one with upswing.read(...).")
    return panel
