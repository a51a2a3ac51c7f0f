"""Forests that learn from the panel's own history: quantiles relative to each area's recent level."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from upswing.data.calendar import DAYS_IN_WEEK, Period
from upswing.data.panel import PLACE, TOTAL, Panel
from upswing.data.periods import period_values
from upswing.data.quality.repair import repair
from upswing.questions.forecast.daily import about_the_mean, bears_a_regression, lumpiness
from upswing.questions.forecast.leading import leading_signals
from upswing.questions.forecast.request import ForecastRequest
from upswing.questions.forecast.series import as_counts
from upswing.settings import Settings
from upswing.stats.learning import engine
from upswing.stats.learning.covariates import covariate_tables
from upswing.stats.learning.signals import Signals, Surroundings, count_signals, log_ratio, season_signals

WEEKLY = engine.Recipe(min_leaf=100, mtry=5, ridge=8, carried=0.85, least_stretch=1)
SPARSE = engine.Recipe(linear=False, min_leaf=100, mtry=8, least_stretch=1)
DAILY = engine.Recipe(linear=False, min_leaf=20, mtry=12, trust=0)
MOST_ROWS = {Period.WEEK: 28_000, Period.DAY: 120_000}  # By week, four times as many forecast no better.
SIZE_POWER = {Period.WEEK: 0.5, Period.DAY: 1.0}  # larger areas, which dominate the scores, are drawn more often
PSEUDOCOUNT = {Period.WEEK: 3.0, Period.DAY: 0.5}
_MANY_ROWS = 20_000
_CAUTIOUS_SPREAD = 0.4
_LEAST_REACH = 2.0  # a log ratio
_SPARSE = 0.4  # from this share of zeros, a linear guess has too little to go on


@dataclass(frozen=True)
class _Cells:
    """Examples and then today's rows, with what is the same for every horizon."""

    areas: np.ndarray
    dates: np.ndarray
    level: np.ndarray  # a week's count if nothing changes
    signals: Signals


def _death_level(
    deaths: Surroundings, cases: Surroundings, areas: np.ndarray, dates: np.ndarray
) -> tuple[np.ndarray, Signals]:
    """Deaths are few and follow cases, so their level draws on three weeks of deaths and on recent cases."""
    week, own, own_cases = deaths.week, deaths.rows(areas, dates), cases.rows(areas, dates)
    fatality = (deaths.rows(areas, dates, "parent").total(3 * week) + 1) / (
        cases.rows(areas, dates, "parent").total(3 * week, week) + 50
    )
    implied = fatality * own_cases.total(2 * week) / 2
    level = 0.4 * own.level() + 0.3 * own.total(3 * week) / 3 + 0.3 * implied
    of_cases = count_signals(cases, areas, dates)
    return level, {
        f"Cases: {label}": values for label, values in of_cases.items() if label.startswith(("Growth", "Week"))
    } | {
        "Deaths that recent cases imply, against the level": log_ratio(implied, level, 0.5),
        "Deaths that earlier cases imply, against the level": log_ratio(
            fatality * own_cases.total(2 * week, 2 * week) / 2, level, 0.5
        ),
        "Last week's deaths against the level": log_ratio(own.level(), level, 0.5),
        "Level of deaths": np.log(level + 0.1),
    }


def _rows(panel: Panel, around: Surroundings, request: ForecastRequest, settings: Settings) -> _Cells:
    last, n_areas = len(panel.dates) - 1, len(panel.areas)
    known = np.arange(around.first, last)
    size = around.own.level[:, -1 - len(known) : -1]
    chance = (size + 0.3) ** SIZE_POWER[request.per]
    chance *= panel.is_place[:, np.newaxis] & (known >= panel.first_rows[:, np.newaxis])
    areas, dates = engine.sample_rows(chance, MOST_ROWS[request.per], settings.seed)
    areas, dates = (
        np.concatenate([areas, np.arange(n_areas)]),
        np.concatenate([dates + around.first, np.full(n_areas, last)]),
    )
    level, signals = around.rows(areas, dates).level(), count_signals(around, areas, dates)
    if request.target == "deaths":
        cases = Surroundings(panel, repair(panel, "cases", settings.threads), around.first)
        level, more = _death_level(around, cases, areas, dates)
        signals |= more
    return _Cells(areas, dates, level, signals | leading_signals(panel, areas, dates))


def _by_day(rows: _Cells, shares: np.ndarray, n_areas: int, days: int, seed: int) -> tuple[_Cells, np.ndarray]:
    """Each example gets one day of the week ahead, and each of today's rows gets all `days`. Also gives those days."""
    n_examples = len(rows.areas) - n_areas
    row = np.concatenate([np.arange(n_examples), np.repeat(np.arange(n_areas) + n_examples, days)])
    day = np.concatenate(
        [np.random.default_rng(seed).integers(DAYS_IN_WEEK, size=n_examples), np.tile(np.arange(days), n_areas)]
    )
    share = shares[day, row]
    level = rows.level[row] * share
    signals = {label: values[row] for label, values in rows.signals.items()}
    signals |= {"Days ahead": day, "That weekday's share": np.log(share), "Expected on that day": np.log(level + 0.02)}
    return _Cells(rows.areas[row], rows.dates[row], level, signals), day + 1


def _recipe(request: ForecastRequest, examples: engine.Examples, counts: np.ndarray) -> engine.Recipe:
    if request.per is Period.DAY:
        return DAILY
    recipe = SPARSE if np.mean(counts[examples.training] == 0) > _SPARSE else WEEKLY
    if len(examples.training) < _MANY_ROWS:
        return recipe
    # Fewer rows in smaller leaves give as many leaves, and as good a forest, in less time.
    return replace(recipe, rows_per_tree=recipe.rows_per_tree // 4, min_leaf=recipe.min_leaf // 4)


def _totals_as_places(panel: Panel) -> Panel:
    """Each its own parent, since a total has no other surroundings to draw on."""
    is_total = pl.col("kind") == TOTAL
    if not (panel.areas["kind"] == TOTAL).any():
        return panel
    parent = pl.when(is_total).then(pl.col("area") + " (total)").otherwise("parent")
    return replace(panel, areas=panel.areas.with_columns(parent=parent, kind=pl.col("kind").replace(TOTAL, PLACE)))


def own_forest(given: Panel, request: ForecastRequest, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """One forest for each week ahead. Gives [areas, horizons, levels], and how far each forest is trusted."""
    panel, per_unit = as_counts(given, request.target, request.per)
    if request.per is Period.DAY:
        panel = _totals_as_places(panel)
    last, n_areas, week = len(panel.dates) - 1, len(panel.areas), panel.period.per_unit
    first = min(last, max(week, last - settings.lookback))
    around = Surroundings(panel, repair(panel, request.target, settings.threads), first)
    common = _rows(panel, around, request, settings)
    truth = period_values(given, request.target, request.per)
    shares = around.weekday_shares(common.areas, common.dates) if request.per is Period.DAY else None
    binned = engine.binned(common.signals, settings.threads) if shares is None else {}
    pseudocount, weeks, trusts = PSEUDOCOUNT[request.per], [], []
    for weeks_before, days_before in enumerate(range(0, request.horizon * request.per.step, DAYS_IN_WEEK)):
        rows, ahead = common, np.array(week)
        if shares is not None:
            rows, ahead = _by_day(
                common, shares, n_areas, min(DAYS_IN_WEEK, request.horizon - days_before), settings.seed + weeks_before
            )
        ends, n_queries = rows.dates + weeks_before * week + ahead, int(np.count_nonzero(rows.dates == last))
        counts = per_unit * truth[rows.areas, np.minimum(ends, last)]
        counts = np.where((ends <= last) & (counts >= 0), counts, np.nan)
        examples = engine.Examples(
            rows.signals | season_signals(around, rows.dates, weeks_before + 1),
            log_ratio(counts, rows.level, pseudocount),
            panel.days[rows.dates],
            n_queries,
            days_before + DAYS_IN_WEEK,
            covariate_tables(panel, rows.areas, rows.dates) if panel.features else ([], []),
            binned,
        )
        trust, expected = engine.trust_in_forest(examples), rows.level
        if request.per is Period.DAY and trust == 1 and bears_a_regression(examples, counts):
            more = lumpiness(around, rows.areas, rows.dates, ahead, expected)
            examples, expected = about_the_mean(examples, more, counts, expected, pseudocount)
        level = expected[-n_queries:] + pseudocount
        fitted = engine.fit(examples, _recipe(request, examples, counts), settings) if trust else None
        cautious_spread = np.sqrt(_CAUTIOUS_SPREAD**2 * (weeks_before + 1) + (level - pseudocount + 0.1) / level**2)
        ratios = engine.blended(fitted, trust, cautious_spread, request.quantiles)
        # A linear guess at the spread can run away, so no rise may be far beyond the largest yet seen.
        ratios = np.minimum(ratios, np.nanmax(examples.outcome, initial=_LEAST_REACH) + 1)
        weeks.append((level[:, np.newaxis] * np.exp(ratios) - pseudocount).reshape(n_areas, -1, len(request.levels)))
        trusts.append(trust)
    return np.maximum(np.concatenate(weeks, axis=1), 0) / per_unit, np.array(trusts)
