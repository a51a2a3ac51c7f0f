"""Each period's value against the lines of its own time."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from upswing.data.calendar import MONTHS_IN_QUARTER
from upswing.questions.season import spells
from upswing.questions.season.fit import SeasonFit
from upswing.questions.season.intensity import FEWEST_CASES
from upswing.questions.season.lines import Range, Thresholds, reaches
from upswing.questions.season.request import CHANNELS, MEM, SeasonRequest
from upswing.questions.season.seasons import HALF_YEAR, stretch_holding
from upswing.questions.season.series import UnitSeries
from upswing.reading.side.thresholds import END, STEPS, UPPER

NONE = -1  # in place of a phase or an intensity
Grids = dict[str, np.ndarray]  # each [areas, periods], or what broadcasts to that


@dataclass(frozen=True, eq=False)
class Judge:
    series: UnitSeries
    request: SeasonRequest
    agency: Mapping[str, np.ndarray] = field(default_factory=dict)  # its own lines, which overrule the method's
    # The latest few, since each holds copies of the past. Judges with one request may share them.
    fits: deque[SeasonFit] = field(default_factory=lambda: deque(maxlen=2), repr=False)

    def _fit_at(self, position: int, months: int) -> SeasonFit:
        start = stretch_holding(self.series.calendar, position, self.request.weeks, months).start
        fit = next((fit for fit in tuple(self.fits) if fit.serves(self.series, start)), None)
        if fit is None:
            self.fits.append(fit := SeasonFit(self.series, start, self.request))
        return fit

    def season_fit(self, position: int) -> SeasonFit:
        """Seasons begin with a quarter, so their lines are drawn anew in each."""
        return self._fit_at(position, MONTHS_IN_QUARTER)

    def usual_fit(self, position: int) -> SeasonFit:
        """The usual range takes most of the time, and gains little from a fit in every quarter."""
        return self._fit_at(position, HALF_YEAR)

    def _stated(self, *lines: str) -> np.ndarray:
        """[areas]: whether the agency gives any of those."""
        given = [~np.isnan(self.agency[line]) for line in lines if line in self.agency]
        return np.any([np.zeros(len(self.series.values), bool), *given], axis=0)

    def _thresholds(self, fit: SeasonFit) -> Thresholds:
        """The agency's levels of intensity are never mixed with the method's."""
        own, lacking = fit.thresholds, np.full(len(self.series.values), np.nan)
        has_onset, has_levels = self._stated("onset"), self._stated(*STEPS[1:])
        onset = np.where(has_onset, self.agency.get("onset", lacking), own.onset)
        end = np.where(self._stated(END), self.agency.get(END, lacking), np.where(has_onset, onset, own.end))
        levels = [np.where(has_levels, self.agency.get(line, lacking), getattr(own, line)) for line in STEPS[1:]]
        onset = np.where(has_levels & ~has_onset & (onset > np.fmin.reduce(levels)), np.fmin.reduce(levels), onset)
        return Thresholds(onset, end, *levels)

    def _excess(self, positions: np.ndarray) -> Grids:
        fit = self.usual_fit(positions[0])
        values, usual = self.series.at(positions), Range(*(own[:, positions - fit.start] for own in fit.usual))
        is_stated = self._stated(UPPER)[:, np.newaxis]
        upper = np.where(is_stated, self.agency[UPPER][:, np.newaxis] if is_stated.any() else 0, usual.usual_upper)
        # Rounding keeps a line that is a mean of equal values from lying just below them.
        is_above = values > upper * (1 + 1e-9)
        if self.series.are_counts and self.request.method not in CHANNELS:
            is_above &= values.round() >= FEWEST_CASES
        return usual._replace(usual_upper=upper)._asdict() | {
            "value": values,
            "excess": np.where(is_stated, reaches(values, upper), is_above),
            "is_judged": ~np.isnan(values + upper),
        }

    def _course(self, positions: np.ndarray, excess: Grids) -> Grids:
        """The season so far."""
        fit = self.season_fit(positions[0])
        seasons, lines, unit = fit.seasons, self._thresholds(fit), self.series.calendar.period
        first, last = seasons.first[:, :1], seasons.last[:, :1]
        so_far = self.series.between(first, np.minimum(last, positions[-1]))[:, 0]
        offsets, values = np.minimum(positions, last) - first, excess["value"]

        def at_positions(grid: np.ndarray) -> np.ndarray:
            return np.take_along_axis(grid, np.minimum(offsets, grid.shape[1] - 1), axis=1)

        phase, onsets = map(at_positions, spells.phases(so_far, lines.onset, lines.end, unit))
        is_imposed = self._stated("onset") | (self.request.weeks is not None or self.request.method == MEM)
        onset = np.where((fit.pattern.per_year > 0) | is_imposed, lines.onset, np.nan)[:, np.newaxis]
        levels = [reaches(values, line[:, np.newaxis]) for line in (lines.very_high, lines.high, lines.moderate)]
        # Without an onset threshold, the baseline is the usual range.
        is_baseline = np.where(np.isnan(onset), ~excess["excess"] & ~np.any(levels, axis=0), ~reaches(values, onset))
        has_levels = ~np.isnan(np.fmin.reduce(lines[2:]))[:, np.newaxis]
        total = at_positions(np.where(np.isnan(so_far).cumprod(axis=1), np.nan, np.nancumsum(so_far, axis=1)))
        return {
            "season": seasons.labels[:, np.newaxis],
            "season_start": first,
            "season_end": last,
            "season_total": total,
            "usual_total": at_positions(fit.usual_totals),
            "onset_threshold": onset,
            "onset": np.where(np.isnan(onset) | (onsets == spells.NEVER), spells.NEVER, first + onsets),
            "phase": np.select(
                [np.isnan(onset + total), positions > last], [NONE, spells.PHASES.index(spells.OVER)], phase
            ),
            "intensity": np.select([np.isnan(values) | ~has_levels, is_baseline, *levels], [NONE, 0, 4, 3, 2], 1),
            **{name: getattr(lines, name)[:, np.newaxis] for name in STEPS[1:]},
            "per_year": fit.pattern.per_year[:, np.newaxis],
            "seasons": fit.n_seasons[:, np.newaxis],
            "is_stated": self._stated(UPPER, *STEPS)[:, np.newaxis],
        }

    def judged(self, first: int) -> Grids:
        """From that position to the last, each period from its own past."""
        parts = []
        while first < self.series.size:
            quarter = stretch_holding(self.series.calendar, first, self.request.weeks, MONTHS_IN_QUARTER)
            positions, first = np.arange(first, min(quarter.stop, self.series.size)), quarter.stop
            excess = self._excess(positions)
            grids = excess | self._course(positions, excess)
            parts.append({name: np.broadcast_to(grid, excess["value"].shape) for name, grid in grids.items()})
        return {name: np.hstack([part[name] for part in parts]) for name in parts[0]}

    def usual_from(self, first: int, ahead: int) -> Range:
        """The method's range from that position to `ahead` periods after the last."""
        parts, size = [], self.series.size
        while first < size:
            fit, end = (
                self.usual_fit(first),
                stretch_holding(self.series.calendar, first, self.request.weeks, HALF_YEAR).stop,
            )
            end = end if end < size else size + ahead
            parts.append([line[:, first - fit.start : end - fit.start] for line in fit.usual])
            first = end
        return Range(*np.concatenate(parts, axis=-1))

    def excess_since(self, first: int, excess: np.ndarray, is_judged: np.ndarray) -> np.ndarray:
        """Positions, for the grids that begin at `first`. Earlier dates are judged while a run goes back."""
        unit, n_asked = self.series.calendar.period, excess.shape[1]
        while True:
            since = spells.excess_since(excess, is_judged, unit)[:, -n_asked:]
            began = np.where(since == spells.NEVER, excess.shape[1], since).min(axis=1)
            earlier = np.arange(excess.shape[1]) < began[:, np.newaxis]
            if (
                first <= 0
                or not spells.could_be_longer(excess & earlier, is_judged & earlier, unit)[
                    began < excess.shape[1]
                ].any()
            ):
                return np.where(since == spells.NEVER, since, since + first)
            first, end = max(self.usual_fit(first - 1).start, 0), first
            more = self._excess(np.arange(first, end))
            excess, is_judged = np.hstack([more["excess"], excess]), np.hstack([more["is_judged"], is_judged])
