"""The growth rates of the papers' estimators on past dates, which `backtest growth` and `backtest ranking` share."""

import numpy as np
import polars as pl

from upswing.backtest.loop import Backtest, Origin, every_nth, scorable_dates
from upswing.backtest.store import Tables
from upswing.data.calendar import Period
from upswing.data.dates import DateLike
from upswing.data.panel import Panel
from upswing.data.quality.incidence import incidence
from upswing.papers.growth.noncounts import warn_unless_counts
from upswing.papers.growth.registry import Method, find_method
from upswing.papers.growth.result import ForestFit, Growth, per_area
from upswing.papers.growth.table import growth_columns
from upswing.papers.growth.tlgrf import combine_days, delta_dates
from upswing.settings import HORIZON_DAYS, Settings
from upswing.support.errors import UpswingError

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


def _rows_of(earlier: Panel, later: Panel) -> np.ndarray:
    """The row of each of an earlier panel's areas in a later one."""
    return earlier.areas["area"].cast(pl.Enum(later.areas["area"])).to_physical().to_numpy().astype(np.int64)


def _estimate(origin: Origin, name: str) -> Tables:
    (panel, date, settings), known = origin, origin.known(repaired=True)
    growth = find_method(name).estimate(known, settings)
    tables = {ESTIMATES: known.areas.select("area").hstack(growth_columns(growth)).drop_nulls("growth_rate")}
    if growth.fit:
        horizon = panel.steps(HORIZON_DAYS)
        # With versions, the yardstick is the last release's.
        later = panel.until(min(date + horizon, len(panel.dates) - 1)) if panel.versions is None else panel
        realised = np.where(later.is_place, incidence(later, settings).realised()[:, date], np.nan)
        tables |= _diagnostics(growth.fit, realised[_rows_of(known, later)], settings.trees)
    return tables


def growth_dates(
    panel: Panel, settings: Settings, start: DateLike | None, end: DateLike | None, every: int
) -> np.ndarray:
    if panel.period is Period.MONTH:
        raise UpswingError("The papers' estimators look a week ahead, and the data are monthly. Use `backtest trend`.")
    warn_unless_counts(panel)
    settled = panel.steps(settings.window) + panel.steps(settings.smoothing)
    return every_nth(panel, scorable_dates(panel, start, end, settled, panel.steps(HORIZON_DAYS)), every)


def _write_rates(backtest: Backtest, name: str, dates: np.ndarray, rates: np.ndarray) -> None:
    panel, (column, area) = backtest.panel, np.nonzero(~np.isnan(rates.T))
    rows = pl.DataFrame({"date": panel.dates[dates[column]], "area": panel.areas["area"].gather(area)})
    rows = rows.hstack(growth_columns(Growth(rates[area, column])))
    backtest.store.write(name, panel.dates[dates], {ESTIMATES: rows})


def growth_rates(backtest: Backtest, names: list[str], dates: np.ndarray) -> dict[str, dict[str, np.ndarray]]:
    """The columns that each method has, as [areas, dates], after making whatever the folder lacks."""
    panel, methods = backtest.panel, {name: find_method(name) for name in names}
    # With versions, a shortcut would use one release for all dates.
    shortcuts = {name: own for name, own in methods.items() if (own.history or own.tlgrf_days) and not panel.versions}
    backtest.slide(_estimate, methods.keys() - shortcuts, dates)
    for name, method in shortcuts.items():
        if len(missing := backtest.pending(name, dates)):
            _write_rates(backtest, name, missing, _by_shortcut(backtest, method, missing))
    return {name: _grids(backtest, name, dates) for name in names}


def _by_shortcut(backtest: Backtest, method: Method, dates: np.ndarray) -> np.ndarray:
    if method.history:
        return method.history(backtest.panel, backtest.settings)[:, dates]
    spans = [delta_dates(backtest.panel, date, method.tlgrf_days) for date in dates]
    needed = np.unique(np.concatenate(spans))
    daily = dict(zip(needed, growth_rates(backtest, ["tlgrf"], needed)["tlgrf"]["growth_rate"].T, strict=True))
    return np.array([combine_days([daily[day] for day in span]) for span in spans]).T


def _grids(backtest: Backtest, name: str, dates: np.ndarray) -> dict[str, np.ndarray]:
    panel, rows = backtest.panel, backtest.read([name], dates)
    area = rows["area"].cast(pl.Enum(panel.areas["area"])).to_physical().to_numpy().astype(np.int64)
    cells = area * len(dates) + np.searchsorted(panel.days[dates], rows["date"].to_physical().to_numpy())
    return {
        column.name: per_area(len(panel.areas) * len(dates), cells, column.to_numpy()).reshape(-1, len(dates))
        for column in rows.drop("method", "date", "area")
        if column.name == "growth_rate" or column.count()
    }


def known_incidence(panel: Panel, settings: Settings, dates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """I, and whether it is estimated, as [areas, dates]. On `dates` they are as they were known at the time."""
    level = incidence(panel, settings)
    values, estimated = level.values.copy(), level.estimated()
    for date in dates if panel.versions is not None else ():
        known = panel.when_latest(date)
        then, rows = incidence(known, settings), _rows_of(known, panel)
        values[:, date], estimated[:, date] = 0, False
        values[rows, date], estimated[rows, date] = then.values[:, -1], then.estimated()[:, -1]
    return values, estimated
