"""Makes, stores and reloads the growth estimates of a backtest."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from upswing.backtest.loop import Task, pending, run
from upswing.backtest.store import Store, Tables
from upswing.data.panel import Panel
from upswing.data.quality.incidence import incidence
from upswing.data.quality.repair import with_repair_when_latest
from upswing.papers.growth.registry import find_method
from upswing.papers.growth.result import ForestFit, Growth, per_area
from upswing.papers.growth.table import growth_columns
from upswing.papers.growth.tlgrf import combine_days, delta_dates
from upswing.settings import HORIZON_DAYS, Settings

ESTIMATES = "estimates"
_TREE_COUNTS = (2, 5, 10, 25, 50, 100, 200, 500, 1_000, 2_000)


def _diagnostics(fit: ForestFit, realised: np.ndarray, trees: int) -> Tables:
    scored = ~np.isnan(realised)
    counts = [count for count in _TREE_COUNTS if count < trees] + [trees] if scored.any() else []
    errors = [np.nanmean(np.abs(realised - HORIZON_DAYS * fit.rate_from(count))[scored]) for count in counts]
    depths, leaves = fit.forest.depths(), fit.forest.leaf_sizes()
    shape = {
        "mean_depth": depths.mean(),
        "median_depth": np.median(depths),
        "mean_leaf": leaves.mean(),
        "median_leaf": np.median(leaves),
    }
    return {
        "importance": pl.DataFrame({"feature": fit.labels, "importance": fit.forest.importance()}),
        "shape": pl.DataFrame({name: [float(value)] for name, value in shape.items()}),
        "trees": pl.DataFrame({"trees": counts, "mae": errors}, schema={"trees": pl.Int64, "mae": pl.Float64}),
    }


def rows_of(earlier: Panel, later: Panel) -> np.ndarray:
    """The row of each of an earlier panel's areas in a later one."""
    return earlier.areas["area"].cast(pl.Enum(later.areas["area"])).to_physical().to_numpy().astype(np.int64)


def _estimate_one_date(settings: Settings, panel: Panel, task: Task) -> Tables:
    known = with_repair_when_latest(panel, task.date, settings.threads)
    growth = find_method(task.name).estimate(known, settings)
    tables = {ESTIMATES: known.areas.select("area").hstack(growth_columns(growth)).drop_nulls("growth_rate")}
    if growth.fit:
        horizon = panel.steps(HORIZON_DAYS)
        # With versions, the yardstick is the last release's.
        later = panel.until(min(task.date + horizon, len(panel.dates) - 1)) if panel.versions is None else panel
        realised = np.where(later.is_place, incidence(later, settings).realised()[:, task.date], np.nan)
        tables |= _diagnostics(growth.fit, realised[rows_of(known, later)], settings.trees)
    return {
        name: rows.select(pl.lit(known.last_date).alias("date"), pl.all()).head(len(rows))
        for name, rows in tables.items()
    }


@dataclass(frozen=True)
class GrowthRuns:
    store: Store
    panel: Panel
    settings: Settings

    def _write_rates(self, name: str, dates: np.ndarray, rates: np.ndarray) -> None:
        column, area = np.nonzero(~np.isnan(rates.T))
        rows = pl.DataFrame({"date": self.panel.dates[dates[column]], "area": self.panel.areas["area"].gather(area)})
        self.store.write(
            name, self.panel.dates[dates], {ESTIMATES: rows.hstack(growth_columns(Growth(rates[area, column])))}
        )

    def complete(self, names: list[str], dates: np.ndarray, scheduler: str | None) -> None:
        """Make whatever the folder lacks of these methods on these dates."""
        methods = {name: find_method(name) for name in names}
        if self.panel.versions is not None:  # Both shortcuts would use one release for all dates.
            methods = {name: replace(method, history=None, tlgrf_days=0) for name, method in methods.items()}
        missing = {name: pending(self.store, self.panel, ESTIMATES, name, dates) for name in names}
        tasks: set[Task] = set()
        for name, method in methods.items():
            if method.history and len(missing[name]):
                self._write_rates(name, missing[name], method.history(self.panel, self.settings)[:, missing[name]])
            elif method.tlgrf_days and len(missing[name]):
                needed = self._delta_inputs(missing[name], method.tlgrf_days)
                tasks |= {
                    Task("tlgrf", int(date)) for date in pending(self.store, self.panel, ESTIMATES, "tlgrf", needed)
                }
            else:
                tasks |= {Task(name, int(date)) for date in missing[name]}
        run(self.store, self.panel, partial(_estimate_one_date, self.settings), tasks, scheduler)
        for name, method in methods.items():
            if method.tlgrf_days and len(missing[name]):
                needed = self._delta_inputs(missing[name], method.tlgrf_days)
                daily = dict(zip(needed, self.grids("tlgrf", needed)["growth_rate"].T, strict=True))
                spans = (delta_dates(self.panel, date, method.tlgrf_days) for date in missing[name])
                self._write_rates(
                    name, missing[name], np.array([combine_days([daily[day] for day in span]) for span in spans]).T
                )

    def known_incidence(self, dates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """I, and whether it is estimated, as [areas, dates]. On `dates` they are as they were known at the time."""
        level = incidence(self.panel, self.settings)
        values, estimated = level.values.copy(), level.estimated()
        for date in dates if self.panel.versions is not None else ():
            known = self.panel.when_latest(date)
            then, rows = incidence(known, self.settings), rows_of(known, self.panel)
            values[:, date], estimated[:, date] = 0, False
            values[rows, date], estimated[rows, date] = then.values[:, -1], then.estimated()[:, -1]
        return values, estimated

    def _delta_inputs(self, dates: np.ndarray, days: int) -> np.ndarray:
        return np.unique([earlier for date in dates for earlier in delta_dates(self.panel, date, days)])

    def grids(self, name: str, dates: np.ndarray) -> dict[str, np.ndarray]:
        """The stored columns that the method has, each as [areas, dates]."""
        rows = self.store.read(ESTIMATES, name, self.panel.dates[dates])
        assert rows is not None
        area = rows["area"].cast(pl.Enum(self.panel.areas["area"])).to_physical().to_numpy().astype(np.int64)
        cells = area * len(dates) + np.searchsorted(self.panel.days[dates], rows["date"].to_physical().to_numpy())
        shape = (len(self.panel.areas), len(dates))
        return {
            column: per_area(shape[0] * shape[1], cells, rows[column].to_numpy()).reshape(shape)
            for column in rows.columns[2:]
            if column == "growth_rate" or rows[column].count()
        }
