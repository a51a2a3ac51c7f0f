"""`check`: what was read, and everything that looks wrong in it."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from upswing.data.panel import PLACE, Panel, carried_forward, require_panel
from upswing.inputs.matching import area_labels
from upswing.quality.repair import BACKLOG, BREAK, CATCH_UP, FALL, MISSING, STALE, Repaired, repair
from upswing.quality.status import is_batched, reported_elsewhere
from upswing.support.errors import listing, plural

_SCHEMA = pl.Schema(
    {
        "finding": pl.String,
        "area": pl.String,
        "name": pl.String,
        "target": pl.String,
        "date": pl.Date,
        "end_date": pl.Date,
        "value": pl.Float64,
        "detail": pl.String,
    }
)
_RHYTHM_WEEKS = 8
_SPIKES = {
    "revised down": (FALL, "the models take it as no new count"),
    "break": (BREAK, "the models rescale the history before it"),
    "backlog": (BACKLOG, "the models cap it"),
    "catch-up": (CATCH_UP, "the models spread it over the time before"),
}
_SPELLS = {"gap": (MISSING, "unreported, which is not zero"), "stale": (STALE, "no report, though some were due")}


@dataclass(frozen=True, repr=False)
class Findings:
    """`table` has a row per finding, and `str()` gives a short summary."""

    summary: str
    table: pl.DataFrame

    def __str__(self) -> str:
        return self.summary

    __repr__ = __str__


def _rows(panel: Panel, finding: str, areas: np.ndarray, **columns: object) -> pl.DataFrame:
    rows = pl.DataFrame({"area": panel.areas["area"].gather(areas), "name": area_labels(panel.areas).gather(areas)})
    given = (
        pl.Series(name, values) if isinstance(values, np.ndarray) else pl.lit(values).alias(name)
        for name, values in columns.items()
    )
    return rows.with_columns(*given, finding=pl.lit(finding))


def _faults(panel: Panel, target: str, repaired: Repaired) -> list[pl.DataFrame]:
    changes, found = np.diff(carried_forward(panel.counts(target)), prepend=0), []
    for finding, (bit, detail) in _SPIKES.items():
        areas, dates = np.nonzero(repaired.events & bit)
        found.append(
            _rows(
                panel,
                finding,
                areas,
                target=target,
                date=panel.dates[dates],
                value=changes[areas, dates],
                detail=detail,
            )
        )
    for finding, (bit, detail) in _SPELLS.items():
        edges = np.diff((repaired.events & bit > 0).astype(np.int8), prepend=0, append=0)
        (areas, starts), (_, ends) = np.nonzero(edges > 0), np.nonzero(edges < 0)
        if bit == STALE:  # The spell began after the last report, well before it could be told.
            starts = starts - repaired.silence[areas, starts] + 1
        span = {"date": panel.dates[starts], "end_date": panel.dates[ends - 1]}
        found.append(_rows(panel, finding, areas, target=target, value=ends - starts, detail=detail, **span))
    return found


def _rhythms(panel: Panel, repaired: Repaired) -> np.ndarray:
    """How each area has reported in the last weeks."""
    recent = repaired.silence[:, -panel.steps(7 * _RHYTHM_WEEKS) :] == 0
    per_week = recent.mean(axis=1) * panel.steps(7)
    busy = repaired.new[:, -recent.shape[1] :].mean(axis=1) >= 5  # Enough that a date without a case is no chance.
    choices = {
        "silent": per_week == 0,
        "weekly": (per_week >= 0.8)
        if panel.step == 7
        else (np.abs(per_week - 1.1) < 0.4) & is_batched(panel, repaired),
        "daily": per_week > 6,
        "on some days": busy | (per_week > 3.5),
    }
    return np.select(list(choices.values()), list(choices), "too few cases to tell")


def _about_areas(panel: Panel, repaired: Repaired) -> list[pl.DataFrame]:
    areas = panel.areas
    unmatched = (areas["place"].is_null() & (areas["kind"] == PLACE)).to_numpy() & areas["place"].is_not_null().any()
    suppressed = panel.marks.get("suppressed", np.empty((0, 2), int))
    found = [
        _rows(panel, "rhythm", np.arange(len(areas)), detail=_rhythms(panel, repaired)),
        _rows(
            panel, "unmatched code", np.flatnonzero(unmatched), detail="estimated and listed, but missing from the map"
        ),
        _rows(panel, "not an area", np.flatnonzero(~panel.is_place), detail="left out of ranks, maps and scores"),
        _rows(
            panel,
            "reported elsewhere",
            np.flatnonzero(reported_elsewhere(panel, repaired)),
            detail="part of a larger unit",
        ),
        _rows(panel, "suppressed", suppressed[:, 0], date=panel.dates[suppressed[:, 1]], detail="<N is taken as N/2"),
    ]
    for source, table in {table.source: table for table in reversed(panel.features)}.items():
        found.append(_rows(panel, "no features", panel.unjoined(table), detail=source))
    return found


def _summary(panel: Panel, table: pl.DataFrame) -> str:
    rhythms = table.filter(finding="rhythm")["detail"].value_counts().sort("count", "detail", descending=True)
    lines = [f"Read {panel.summary()}.", *(f"  {note}" for note in panel.notes), ""]
    lines.append(
        f"Reporting in the last {_RHYTHM_WEEKS} weeks: "
        + ", ".join(f"{count:,} {name}" for name, count in rhythms.rows())
        + "."
    )
    faults = table.filter(~pl.col("finding").is_in(["inferred", "rhythm"]))
    lines.append("Findings:" if len(faults) else "Nothing looks wrong.")
    for (finding, target), rows in faults.group_by("finding", "target", maintain_order=True):
        rows = rows.sort(pl.col("value").abs(), descending=True, maintain_order=True)
        examples = [
            name + (f" ({date})" if date else "")
            for name, date in rows.unique("area", keep="first", maintain_order=True)
            .select("name", "date")
            .head(2)
            .rows()
        ]
        title = f"{finding}{f', {target}' if target else ''}"
        lines.append(
            f"  {title}: {len(rows):,} in {plural(rows['area'].n_unique(), 'area')}, such as {'; '.join(examples)}"
        )
    stale = faults.filter(finding="stale", target="cases", end_date=panel.last_date)["area"]
    if len(stale):
        lines.append(f"Stale on {panel.last_date}: {listing(stale)}.")
    return "\n".join(lines)


def check(panel: Panel) -> Findings:
    """Every inference that reading made, each area's reporting rhythm, and every fault in the counts."""
    panel = require_panel(panel).as_of(None)
    cases = repair(panel)
    found = [pl.DataFrame({"finding": "inferred", "detail": [panel.summary(), *panel.notes]})]
    found += _faults(panel, "cases", cases)
    if panel.deaths is not None:
        found += _faults(panel, "deaths", repair(panel, "deaths"))
    found += _about_areas(panel, cases)
    table = pl.concat([pl.DataFrame(schema=_SCHEMA), *filter(len, found)], how="diagonal_relaxed").cast(_SCHEMA)
    return Findings(_summary(panel, table), table)
