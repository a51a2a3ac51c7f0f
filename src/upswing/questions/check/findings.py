"""`check`: what was read, and everything that looks wrong in it."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from upswing.data.panel import COUNT, NON_DETECT, PARTIAL, PLACE, SUPPRESSED, Panel, require_panel
from upswing.data.strata import Panels
from upswing.questions.check.value_findings import RHYTHM_UNITS, about_counts, about_measurements, finding_rows
from upswing.questions.nowcast.delays import describe_delays
from upswing.questions.nowcast.tail import incomplete_tail
from upswing.reading.panels.areas.parents import added_totals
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
_MARKS = {
    SUPPRESSED: "taken as the middle of its range, or as unreported if it has none",
    NON_DETECT: "taken as 0, or as half of a stated limit",
    PARTIAL: "a sum that lacks some of its parts",
}
_RHYTHMS = {
    "silent": "no {}",
    "on some days": "{} on only some days of the week",
    "in some weeks": "{} in only some weeks",
    "in some months": "{} in only some months",
    "too few cases to tell": "too few cases to show a rhythm of reporting",
}


@dataclass(frozen=True, repr=False)
class Findings:
    """`table` has a row per finding, and `str()` gives a short summary."""

    summary: str
    table: pl.DataFrame

    def __str__(self) -> str:
        return self.summary

    __repr__ = __str__


def _about_areas(panel: Panel) -> list[pl.DataFrame]:
    areas = panel.areas
    unmatched = (areas["place"].is_null() & (areas["kind"] == PLACE)).to_numpy() & areas["place"].is_not_null().any()
    found = [
        finding_rows(
            panel, "unmatched code", np.flatnonzero(unmatched), detail="estimated and listed, but missing from the map"
        ),
        finding_rows(
            panel,
            "not an area",
            np.flatnonzero(~panel.is_place & ~added_totals(panel)),
            detail="left out of ranks, maps and scores",
        ),
    ]
    for mark, detail in _MARKS.items():
        rows, dates = panel.marks.get(mark, np.empty((0, 2), int)).T
        found.append(finding_rows(panel, mark, rows, date=panel.dates[dates], detail=detail))
    for source, table in {table.source: table for table in reversed(panel.features)}.items():
        found.append(finding_rows(panel, "no features", panel.unjoined(table), detail=source))
    return found


def _about_delays(panel: Panel) -> list[pl.DataFrame]:
    """Each has a row without an area, which the summary prints."""
    if tail := incomplete_tail(panel):
        return [pl.DataFrame({"finding": "incomplete tail", "detail": [tail.text]})]
    if not (delays := describe_delays(panel)):
        return []
    detail = f"the share known after {plural(delays.slow_days, 'day')}"
    return [
        pl.DataFrame({"finding": "delays", "detail": [str(delays)]}),
        finding_rows(panel, "slow to report", delays.slow_areas, value=delays.slow_shares, detail=detail),
    ]


def _rhythm_line(panel: Panel, table: pl.DataFrame) -> str:
    """A count of 0 looks like no report, so of counts it tells only when there were new ones."""
    rhythms = table.filter(finding="rhythm")["detail"].value_counts().sort("count", "detail", descending=True)
    news = "new counts" if panel.measure == COUNT else "values"
    told = [
        f"{plural(count, 'area')} had {_RHYTHMS.get(name, '{} ' + name).format(news)}" for name, count in rhythms.rows()
    ]
    return f"In the last {RHYTHM_UNITS} {panel.period.unit}s, {'; '.join(told)}."


def _summary(panel: Panel, table: pl.DataFrame) -> str:
    lines = [f"Read {panel.description()}.", *(f"  {note}" for note in panel.notes), ""]
    lines.append(_rhythm_line(panel, table))
    lines += table.filter(pl.col("finding").is_in(["delays", "incomplete tail"]))["detail"].to_list()
    faults = table.filter(pl.col("area").is_not_null(), pl.col("finding") != "rhythm")
    if len(faults):
        lines.append("Findings:")
    elif "incomplete tail" not in table["finding"]:
        lines.append("Nothing else looks wrong." if panel.account.left_out else "Nothing looks wrong.")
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
    if len(leaps := faults.filter(finding="leap")):
        lines.append(f"A leap is {leaps['detail'][0]}.")
    stale = faults.filter(pl.col("target").ne_missing("deaths"), finding="stale", end_date=panel.last_date)["area"]
    if len(stale):
        lines.append(f"Stale on {panel.last_date}: {listing(stale)}.")
    return "\n".join(lines)


def _check_each(panels: Panels) -> Findings:
    found = panels.answers(lambda _, panel: check(panel))
    summary = "\n\n".join(f"== {panels.column}: {stratum} ==\n{own}" for stratum, own in found.items())
    return Findings(summary, panels.stacked({stratum: own.table for stratum, own in found.items()}))


def check(panel: Panel | Panels) -> Findings:
    """Every inference that reading made, each area's reporting rhythm, and every fault in the values."""
    if isinstance(panel, Panels):
        return _check_each(panel)
    panel = require_panel(panel).as_of(None)
    found = [pl.DataFrame({"finding": "inferred", "detail": [panel.summary(), *panel.notes]})]
    found += about_counts(panel) if panel.measure == COUNT else about_measurements(panel)
    found += _about_areas(panel) + _about_delays(panel)
    table = pl.concat([pl.DataFrame(schema=_SCHEMA), *filter(len, found)], how="diagonal_relaxed").cast(_SCHEMA)
    return Findings(_summary(panel, table), table)
