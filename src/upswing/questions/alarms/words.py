"""The tables of `alarms` in sentences."""

import polars as pl

from upswing.data.calendar import Period
from upswing.data.quality.status import OK
from upswing.questions.alarms.registry import DEFAULT
from upswing.questions.alarms.rows import BACKLOG_STATUS, FIRST_CASE
from upswing.support.errors import listing, plural
from upswing.support.text import cell_text


def stratum_column(table: pl.DataFrame) -> str | None:
    return None if table.columns[0] in ("area", "cluster") else table.columns[0]


def latest_rows(table: pl.DataFrame) -> pl.DataFrame:
    """Those of the last date, which may differ between strata."""
    return table.filter(pl.col("date") == pl.col("date").max().over(stratum_column(table) or pl.lit(0)))


def _named(rows: pl.DataFrame, with_count: bool = False) -> str:
    stratum, names = stratum_column(rows), []
    for row in rows.iter_rows(named=True):
        name = " ".join(filter(None, (row["name"], row["parent"])))
        details = [row[stratum]] if stratum else []
        if with_count:
            details.append(cell_text(row["observed"]))
        names.append(f"{name} ({', '.join(details)})" if details else name)
    return listing(names)


def _by_chance(rows: pl.DataFrame) -> str:
    number = float(rows["chance"].sum())
    size = f"{number:,.0f}" if number >= 10 else f"{number:.1f}" if number >= 0.095 else f"{number:.2g}"
    if rows["method"][0] == DEFAULT:
        return f"Chance alone would give up to {size}."
    return (
        f"Chance alone would give {size} if {rows['method'][0]} kept to its alpha, which `backtest alarms` can check."
    )


def headline(table: pl.DataFrame, period: Period) -> list[str]:
    """How many alarms there are on the last date, how many are new, and how many chance would give."""
    latest = latest_rows(table)
    judged, raised, new = (int(column.sum()) for column in (latest["status"] == OK, latest["alarm"], latest["new"]))
    tested = f"{judged:,} series" if stratum_column(table) else plural(judged, "area")
    when = " to ".join(str(date) for date in latest["date"].sort().gather([0, -1]).unique(maintain_order=True))
    when = f"The month to {when}" if period is Period.MONTH else when
    if not judged:
        lines = [f"{when}: nothing could be judged."]
    elif not raised:
        lines = [f"{when}: no alarm in {tested}."]
    else:
        lines = [f"{when}: {plural(raised, 'alarm')} in {tested}, {new or 'none'} of them new. {_by_chance(latest)}"]
    if len(table) > len(latest) and OK in table["status"]:
        alarms, runs = plural(int(table["alarm"].sum()), "alarm"), int(table["new"].sum())
        lines.append(f"From {table['date'].sort()[0]}: {alarms}, {runs:,} of them new. {_by_chance(table)}")
    return lines


def cautions(table: pl.DataFrame) -> list[str]:
    """What is no alarm on the last date, but should not pass unseen."""
    latest, lines = latest_rows(table), []
    backlogs = latest.filter(status=BACKLOG_STATUS).sort("observed", descending=True, maintain_order=True)
    if len(backlogs):
        lines.append(f"Taken for a backlog and not judged, so ask the reporter: {_named(backlogs, True)}.")
    if len(firsts := latest.filter(pl.col("flags").str.contains(FIRST_CASE) & ~pl.col("alarm"))):
        lines.append(f"First cases, too few for an alarm: {_named(firsts, True)}.")
    unjudged = latest.filter(~pl.col("status").is_in([OK, BACKLOG_STATUS])).sort("status", "name")
    for (status,), rows in unjudged.group_by("status", maintain_order=True):
        lines.append(f"Not judged, {status}: {_named(rows)}.")
    return lines


def cluster_headline(table: pl.DataFrame, alpha: float, scans: int = 1) -> str:
    raised, weaker = int(table["alarm"].sum()), int((~table["alarm"]).sum())
    if not raised:
        rest = " Those listed are the strongest, and could well be chance." if weaker else ""
        return f"No cluster has a p-value of {alpha:g} or less.{rest}"
    rest = " The others listed could be chance." if weaker else ""
    return (
        f"{plural(raised, 'cluster')} with a p-value of {alpha:g} or less. Chance alone would give one in about "
        f"{100 * (1 - (1 - alpha) ** scans):.2g}% of such runs.{rest}"
    )
