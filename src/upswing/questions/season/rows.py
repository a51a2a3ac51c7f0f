"""Judgements as rows."""

import numpy as np
import polars as pl

from upswing.data.calendar import Calendar, as_dates
from upswing.data.panel import PARTIAL, PLACE, SUPPRESSED, Panel
from upswing.data.quality.status import FLAG_SEPARATOR, OK, TOO_SHORT, UNREPORTED
from upswing.questions.season.judging import NONE, Grids, Judge
from upswing.questions.season.lines import INTENSITIES, Range
from upswing.questions.season.request import BORTMAN, MEM
from upswing.questions.season.spells import NEVER, PHASES

NO_SEASON, TWO_SEASONS, FEW_YEARS, OWN_LINES = "no season", "two seasons", "few years", "own thresholds"
NO_POPULATION = "no population"
_FEW_SEASONS = 3
_LINES = (*Range._fields, "usual_total", "onset_threshold", "moderate", "high", "very_high")


def dates_of(calendar: Calendar, positions: np.ndarray) -> pl.Series:
    known = positions != NEVER
    return pl.Series(np.where(known, as_dates(calendar.ends(positions * known)), np.datetime64("NaT", "D")))


def _words(words: tuple[str, ...], places: np.ndarray) -> pl.Series:
    return pl.Series([*words, None]).gather(np.where(places == NONE, len(words), places))


def _has_history(judge: Judge, grids: Grids) -> np.ndarray:
    """Whether the lines that were asked for could be drawn."""
    return grids["is_stated"] | ~np.isnan(grids["moderate" if judge.request.method == MEM else "usual_upper"])


def _marked(panel: Panel, mark: str, ends: np.ndarray) -> np.ndarray:
    """[areas, periods]: on the dates that end those periods."""
    marked = np.zeros(panel.cases.shape, bool)
    marked[tuple(panel.marks.get(mark, np.empty((0, 2), int)).T)] = True
    return marked[:, ends]


def _flags(panel: Panel, late: Grids, grids: Grids, ends: np.ndarray, has_history: np.ndarray) -> Grids:
    kinds = panel.areas["kind"].to_numpy()[:, np.newaxis]
    return {
        NO_SEASON: has_history & (grids["per_year"] == 0),
        TWO_SEASONS: has_history & (grids["per_year"] == 2),
        FEW_YEARS: has_history & (grids["seasons"] < _FEW_SEASONS) & ~grids["is_stated"],
        OWN_LINES: grids["is_stated"],
        **{name: where[:, np.newaxis] & (ends == len(panel.dates) - 1) for name, where in late.items()},
        **{mark: _marked(panel, mark, ends) for mark in (SUPPRESSED, PARTIAL)},
        **{kind: kinds == kind for kind in sorted(set(kinds.ravel()) - {PLACE})},
    }


def season_rows(
    panel: Panel, judge: Judge, first: int, late: Grids | None = None, with_since: bool = True
) -> pl.DataFrame:
    """For the whole weeks or months from position `first`, by date and then by area. `late` are the nowcast's flags."""
    calendar, grids = judge.series.calendar, judge.judged(first)
    ends, shape = panel.calendar.unit_ends()[first:], grids["value"].shape
    has_history = _has_history(judge, grids)
    since = judge.excess_since(first, grids["excess"], grids["is_judged"]) if with_since else np.full(shape, NEVER)
    is_listed = (ends >= panel.first_rows[:, np.newaxis]).T

    def flat(grid: np.ndarray) -> np.ndarray:
        return np.broadcast_to(grid, shape).T[is_listed]

    def known(name: str, otherwise: float) -> np.ndarray:
        return flat(np.where(has_history, grids[name], otherwise))

    lacks_people = np.isnan(judge.series.rate_factor)[:, np.newaxis] & (judge.request.method == BORTMAN)
    status = np.select([np.isnan(grids["value"]), has_history, lacks_people], [0, 1, 2], 3)
    flags = _flags(panel, late or {}, grids, ends, has_history)
    names = [pl.when(pl.Series(flat(where))).then(pl.lit(name)) for name, where in flags.items()]
    labels, places = np.unique(flat(grids["season"]), return_inverse=True)
    columns: dict[str, pl.Series | pl.Expr] = {
        "date": pl.Series(flat(panel.dates[ends])),
        "season": _words(tuple(labels.tolist()), places),
        **{name: pl.Series(flat(grids[name]), nan_to_null=True) for name in ("value", "season_total")},
        **{name: pl.Series(known(name, np.nan), dtype=pl.Float64, nan_to_null=True) for name in _LINES},
        "status": _words((UNREPORTED, OK, NO_POPULATION, TOO_SHORT), flat(status)),
        "flags": pl.concat_str(names, separator=FLAG_SEPARATOR, ignore_nulls=True),
        "excess": pl.when(pl.Series(flat(grids["is_judged"] & has_history))).then(pl.Series(flat(grids["excess"]))),
        "excess_since": dates_of(calendar, flat(np.where(has_history, since, NEVER))),
        "onset_date": dates_of(calendar, known("onset", NEVER)),
        "phase": _words(PHASES, known("phase", NONE)),
        "intensity": _words(INTENSITIES, known("intensity", NONE)),
        **{name: dates_of(calendar, flat(grids[name])) for name in ("season_start", "season_end")},
        "seasons": pl.Series(flat(grids["seasons"]), dtype=pl.Int64),
        "method": pl.lit(judge.request.method),
    }
    areas = panel.areas.select("area", "name", "parent")
    return areas[flat(np.arange(len(areas))[:, np.newaxis])].with_columns(**columns)
