"""The one validated noun: counts by area and date."""

import datetime as dt
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import polars as pl

from upswing.data.features import FeatureTable, Level
from upswing.geography import us
from upswing.support.errors import UpswingError

DateLike = str | dt.date | np.datetime64

# Kinds of area. Only a place is ranked, mapped and scored.
PLACE, UNASSIGNED, TOTAL = "place", "unassigned", "total"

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


def to_date(value: DateLike, option: str = "as-of") -> dt.date:
    try:
        return dt.date.fromisoformat(str(value).strip()[:10])
    except ValueError:
        raise UpswingError(f"The {option} date {value!r} is not a date. Write it as YYYY-MM-DD.") from None


def day_number(date: dt.date) -> int:
    return (date - dt.date(1970, 1, 1)).days


def date_index(days: np.ndarray, step: int, date: DateLike, option: str = "as-of") -> int:
    """The last of `days` that is not after `date`."""
    index = (day_number(to_date(date, option)) - int(days[0])) // step
    if not 0 <= index < len(days):
        first, last = days[[0, -1]].astype("datetime64[D]")
        raise UpswingError(
            f"The {option} date {to_date(date, option)} is outside the data, which run from {first} to {last}. "
            "Choose a date in that span."
        )
    return index


def carried_forward(cumulative: np.ndarray) -> np.ndarray:
    """Each gap filled with the last count before it, or with 0."""
    filled = cumulative.copy()
    gappy = np.flatnonzero(np.isnan(filled).any(axis=1))
    rows = filled[gappy]
    latest = np.maximum.accumulate(np.where(np.isnan(rows), 0, np.arange(rows.shape[1])), axis=1)
    filled[gappy] = np.nan_to_num(np.take_along_axis(rows, latest, axis=1))
    return filled


@dataclass(frozen=True, repr=False, eq=False)
class Panel:
    """Counts by area and date, as reported. Make one with `upswing.read` or `upswing.simulate`.

    `areas` has a row per area. `cases` and `deaths` are cumulative, [areas, dates], and NaN where nothing was
    reported. `dates` are `step` days apart. `notes` lists what was inferred while reading.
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

    def __post_init__(self) -> None:
        shape = (len(self.areas), len(self.dates))
        if self.areas.schema != AREA_SCHEMA or self.areas["area"].n_unique() != shape[0]:
            raise UpswingError("A panel needs one row for each area. Make it with upswing.read.")
        if 0 in shape or any(counts is not None and counts.shape != shape for counts in (self.cases, self.deaths)):
            raise UpswingError("A panel needs a count for each area and date. Make it with upswing.read.")
        if self.step not in (1, 7) or (np.diff(self.days) != self.step).any():
            raise UpswingError("A panel's dates must be a day or a week apart. Make it with upswing.read.")

    def __repr__(self) -> str:
        return f"<Panel: {self.summary()}>"

    def summary(self) -> str:
        return (
            f"{len(self.areas):,} area{'s' * (len(self.areas) > 1)}, {'daily' if self.step == 1 else 'weekly'} from "
            f"{self.dates[0]} to {self.dates[-1]}, cases{'' if self.deaths is None else ' and deaths'}"
        )

    @cached_property
    def derived(self) -> dict[Any, Any]:
        """Arrays made from these counts, kept so that a method and the table of its results need make them once."""
        return {}

    @property
    def days(self) -> np.ndarray:
        return self.dates.astype(np.int64)

    @property
    def last_date(self) -> dt.date:
        return self.dates[-1].item()

    @property
    def is_place(self) -> np.ndarray:
        return (self.areas["kind"] == PLACE).to_numpy()

    def steps(self, days: int) -> int:
        """A span of days as a whole number of dates, at least one."""
        return max(1, round(days / self.step))

    def index_of(self, date: DateLike, option: str = "as-of") -> int:
        return date_index(self.days, self.step, date, option)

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
        """The panel as it would have been read on that date: no later counts, areas or features."""
        length = len(self.dates) if date is None else self.index_of(date) + 1
        features = tuple(table.known_on(int(self.days[length - 1])) for table in self.features)
        if length == len(self.dates):
            return replace(self, features=features)
        kept = self.first_rows < length
        renumbered = np.cumsum(kept) - 1
        marks = {name: cells[(cells[:, 1] < length) & kept[cells[:, 0]]] for name, cells in self.marks.items()}
        return replace(
            self,
            areas=self.areas.filter(kept),
            dates=self.dates[:length],
            cases=self.cases[kept, :length],
            deaths=None if self.deaths is None else self.deaths[kept, :length],
            first_rows=self.first_rows[kept],
            features=features,
            marks={name: np.column_stack([renumbered[cells[:, 0]], cells[:, 1]]) for name, cells in marks.items()},
        )

    def feature_keys(self, level: Level) -> np.ndarray:
        """Each area's key in a feature table of that level."""
        if level == "region":
            parents = self.areas.select(pl.coalesce("parent", "place")).to_series()
            states = (us.find_state(parent) for parent in parents)
            return np.array([str(us.hhs_region(state.state if state else None)) for state in states], str)
        return np.full(len(self.areas), "") if level == "all" else np.array(self.areas[level].fill_null(""), str)

    def unjoined(self, table: FeatureTable) -> np.ndarray:
        """The places for which a feature table has no record."""
        return np.flatnonzero(~np.isin(self.feature_keys(table.level), table.keys) & self.is_place)

    def parent_numbers(self) -> np.ndarray:
        """A number from 0 for each area's parent; areas without one share a number."""
        return np.unique(self.feature_keys("parent"), return_inverse=True)[1]

    def to_frame(self) -> pl.DataFrame:
        """A long table of `area, name, parent, population, date, cases` and `deaths`, with cumulative counts."""
        rows, columns = np.nonzero(np.arange(len(self.dates)) >= self.first_rows[:, np.newaxis])
        counts = {"cases": self.cases} | ({} if self.deaths is None else {"deaths": self.deaths})
        return self.areas.select("area", "name", "parent", "population")[rows].with_columns(
            pl.Series("date", self.dates[columns]),
            *(pl.Series(name, values[rows, columns], nan_to_null=True) for name, values in counts.items()),
        )


def require_panel(panel: object) -> Panel:
    if not isinstance(panel, Panel):
        raise UpswingError(f"Expected a Panel, not a {type(panel).__name__}. Make one with upswing.read(...).")
    return panel
