"""The findings of `check` that rest on the values: faults in counts, and how shares and levels come in."""

from dataclasses import replace

import numpy as np
import polars as pl

from upswing.data.calendar import Period
from upswing.data.panel import SHARE, SUPPRESSED, Panel
from upswing.data.quality.repair import BACKLOG, BREAK, CATCH_UP, FALL, MISSING, STALE, Repaired, repair
from upswing.data.quality.sampling import sampling
from upswing.data.quality.status import is_batched, reported_elsewhere
from upswing.data.totals import own_values
from upswing.reading.matching import area_labels

RHYTHM_UNITS = 8  # weeks, or months
_SPIKES = {
    "revised down": (FALL, "the models take it as no new count"),
    "break": (BREAK, "the models rescale the history before it"),
    "backlog": (BACKLOG, "the models cap it"),
    "catch-up": (CATCH_UP, "the models spread it over the time before"),
}
# A leap in a weekly table of new counts is what that table is kept to find. Nothing says that its cases came late.
_LEAP = "a week far above those before, as in an outbreak; trends and forecasts cap it"
_SPELLS = {"gap": "unreported, which is not zero", "stale": "no report, though some were due"}


def finding_rows(panel: Panel, finding: str, areas: np.ndarray, **columns: object) -> pl.DataFrame:
    rows = pl.DataFrame({"area": panel.areas["area"].gather(areas), "name": area_labels(panel.areas).gather(areas)})
    given = (
        pl.Series(name, values) if isinstance(values, np.ndarray) else pl.lit(values).alias(name)
        for name, values in columns.items()
    )
    return rows.with_columns(*given, finding=pl.lit(finding))


def _spells(panel: Panel, finding: str, during: np.ndarray, silence: np.ndarray | None = None) -> pl.DataFrame:
    """With `silence`, a spell began after the last report, well before it could be told."""
    edges = np.diff(np.pad(during, ((0, 0), (1, 1))).view(np.int8))
    (areas, starts), (_, ends) = np.nonzero(edges > 0), np.nonzero(edges < 0)
    if silence is not None:
        starts = starts - silence[areas, starts] + 1
    span = {"date": panel.dates[starts], "end_date": panel.dates[ends - 1]}
    return finding_rows(panel, finding, areas, value=ends - starts, detail=_SPELLS[finding], **span)


def _marked(panel: Panel, mark: str) -> np.ndarray:
    marked = np.zeros(panel.cases.shape, bool)
    marked[tuple(panel.marks.get(mark, np.empty((0, 2), int)).T)] = True
    return marked


def _faults(panel: Panel, target: str, repaired: Repaired) -> list[pl.DataFrame]:
    changes, found = own_values(panel.counts(target)), []
    spikes = {finding: (repaired.events & bit > 0, detail) for finding, (bit, detail) in _SPIKES.items()}
    if panel.period is Period.WEEK and not panel.given_cumulative:
        leaps = spikes["backlog"][0] & ~_marked(panel, f"backlog of {target}")
        spikes |= {"backlog": (spikes["backlog"][0] & ~leaps, spikes["backlog"][1]), "leap": (leaps, _LEAP)}
    for finding, (cells, detail) in spikes.items():
        areas, dates = np.nonzero(cells)
        found.append(
            finding_rows(
                panel,
                finding,
                areas,
                target=target,
                date=panel.dates[dates],
                value=changes[areas, dates],
                detail=detail,
            )
        )
    reported = _marked(panel, SUPPRESSED)  # A hidden count is a report all the same.
    gaps = _spells(panel, "gap", (repaired.events & MISSING > 0) & ~reported)
    stale = _spells(panel, "stale", (repaired.events & STALE > 0) & ~reported, repaired.silence)
    return [*found, *(rows.with_columns(target=pl.lit(target)) for rows in (gaps, stale))]


def _rhythms(panel: Panel, repaired: Repaired) -> np.ndarray:
    """How each area has reported in the last weeks or months."""
    recent = repaired.silence[:, -RHYTHM_UNITS * panel.period.per_unit :] == 0
    per_unit = recent.mean(axis=1) * panel.period.per_unit
    busy = repaired.new[:, -recent.shape[1] :].mean(axis=1) >= 5  # Enough that a date without a case is no chance.
    in_batches = (np.abs(per_unit - 1.1) < 0.4) & is_batched(panel, repaired)
    choices = {
        "silent": per_unit == 0,
        panel.period.unit.adjective: in_batches if panel.period is Period.DAY else per_unit >= 0.8,
        "in some months": (busy | (not panel.given_cumulative)) & (panel.period is Period.MONTH),
        "in some weeks": (busy | (not panel.given_cumulative)) & (panel.period is Period.WEEK),
        "daily": per_unit > 6,
        "on some days": busy | (per_unit > 3.5),
    }
    return np.select(list(choices.values()), list(choices), "too few cases to tell")


def about_counts(panel: Panel) -> list[pl.DataFrame]:
    # A copy of the panel keeps the deaths' repair, and frees it before that of the cases is made.
    of_deaths = [] if panel.deaths is None else _faults(panel, "deaths", repair(replace(panel), "deaths"))
    cases = repair(panel)
    found = _faults(panel, "cases", cases) + of_deaths
    elsewhere = np.flatnonzero(reported_elsewhere(panel, cases))
    return [
        *found,
        finding_rows(panel, "rhythm", np.arange(len(panel.areas)), detail=_rhythms(panel, cases)),
        finding_rows(panel, "reported elsewhere", elsewhere, detail="part of a larger unit"),
    ]


def about_measurements(panel: Panel) -> list[pl.DataFrame]:
    """Of shares and levels, which have no backlogs or falls."""
    sampled, values, everyone = sampling(panel), panel.values, np.arange(len(panel.areas))
    per_unit = (~np.isnan(values[:, -RHYTHM_UNITS * panel.period.per_unit :])).mean(axis=1) * panel.period.per_unit
    rhythms = np.select(
        [per_unit == 0, per_unit < 0.7, per_unit < 1.4, per_unit < 6],
        ["silent", f"less than {panel.period.unit.adjective}", panel.period.unit.adjective, "on some days"],
        "daily",
    )
    stale = np.flatnonzero(sampled.stale)
    since = np.maximum(sampled.last + 1, panel.first_rows)[stale]
    span = {
        "date": panel.dates[since],
        "end_date": np.full(len(stale), panel.dates[-1]),
        "value": len(panel.dates) - since,
    }
    areas, dates = np.nonzero((values < 0) | (values > (panel.whole if panel.measure == SHARE else np.inf)))
    found = [
        finding_rows(panel, "rhythm", everyone, detail=rhythms),
        finding_rows(panel, "stale", stale, detail=_SPELLS["stale"], **span),
        finding_rows(
            panel, "out of range", areas, date=panel.dates[dates], value=values[areas, dates], detail="kept as written"
        ),
    ]
    if panel.period is not Period.DAY or np.median(sampled.interval) <= 1:  # Days between samples are no gaps.
        begun = np.logical_or.accumulate(~np.isnan(values), axis=1)
        between = begun & (np.arange(len(panel.dates)) < sampled.last[:, np.newaxis])
        found.append(_spells(panel, "gap", np.isnan(values) & between))
    return found
