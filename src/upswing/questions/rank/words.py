"""An estimate in plain words."""

import math
from collections.abc import Mapping
from typing import Any

from upswing.data.calendar import Period
from upswing.data.quality.status import FLAG_SEPARATOR, OK, STALE_STATUS, TOO_FEW
from upswing.questions.nowcast.completion import NOWCAST
from upswing.questions.trend.recent import FELL, ROSE, STEADY
from upswing.stats.direction import NO_DIRECTION, NOT_CHANGING

FLAG_MEANINGS = {
    "backlog": "An unusually large report arrived lately. It may be old cases.",
    "catch-up": "One report made up for a long silence.",
    "break": "The running total fell by half or more, as when an area is split.",
    "revised down": "The running total was lowered lately.",
    "gaps": "Some recent dates were not reported.",
    "batched": "Reports come in batches, about weekly.",
    "suppressed": "Some small counts were withheld.",
    "non-detect": "Nothing was detected in some recent samples.",
    "partial": "Some of the areas or strata in this sum did not report.",
    "reported elsewhere": "Its cases are reported as part of a larger unit.",
    "short history": "There is little history to learn from, so the interval is wide.",
    "mostly borrowed": "Its own counts say little, so the trend is mostly that of its surroundings.",
    "no recent cases": "There has been no case for four weeks.",
    "none detected": "Every value of the last four weeks was zero.",
    "nowcast": "The latest dates are incomplete, and reports still to come are allowed for.",
    "incomplete": "The last dates are probably incomplete, so the estimate rests on those before.",
    "few releases": "There are too few releases to know the delays well.",
    "unassigned": "These cases belong to no one area.",
    "total": "This is the total of other areas.",
}
RECENT_SPANS = {Period.WEEK: "the last four weeks", Period.MONTH: "the last three months"}
_YEAR = 365


def flag_meaning(flag: str, unit: Period) -> str:
    return FLAG_MEANINGS[flag].replace("weeks", f"{unit}s")


def flag_lines(flags: str, unit: Period = Period.WEEK) -> list[str]:
    return [f"Flag, {flag}: {flag_meaning(flag, unit)}" for flag in flags.split(FLAG_SEPARATOR) if flag]


def _days(rate: float) -> str:
    days = math.log(2) / max(abs(rate), 1e-9)
    return f"over {_YEAR}" if days > _YEAR else f"{days:.1f}" if days < 3 else f"{days:.0f}"


def _verb(rate: float) -> str:
    return "doubling" if rate > 0 else "halving"


def _percent(chance: float) -> str:
    return "over 99" if chance > 0.99 else "under 1" if chance < 0.01 else f"{100 * chance:.0f}"


def interval_words(lower: float, upper: float) -> str:
    """A doubling time passes through infinity where the rate passes through 0, so that case gets two bounds."""
    if lower > 0 or upper < 0:
        fast, slow = (upper, lower) if lower > 0 else (lower, upper)
        return f"{_verb(fast)} in {_days(fast)} to {_days(slow)} days"
    doubling, halving = (_days(rate).removeprefix("over ") for rate in (upper, lower))
    return f"doubling in {doubling} days or more, or halving in {halving} or more"


def estimate_words(row: Mapping[str, Any]) -> str:
    """From a row of `estimate`."""
    if row["status"] == STALE_STATUS:
        since = f" since {row['last_report']}" if row["last_report"] else ""
        return f"No estimate: the area has not reported{since}."
    if row["status"] != OK:
        why = "there are too few cases" if row["status"] == TOO_FEW else "there is too little unbroken history"
        return f"No estimate: {why}."
    rate, chance = row["growth_rate"], row["p_growing"]
    pace = "about flat" if abs(rate) < math.log(2) / _YEAR else f"{_verb(rate)} in about {_days(rate)} days"
    if chance is None:
        return f"{pace.capitalize()}."
    percent = _percent(chance)
    interval = interval_words(row["growth_lower"], row["growth_upper"])
    return f"{row['trend'].capitalize()} ({percent}% chance of growth). Best estimate: {pace}. 95% range: {interval}."


def percent_change(rate: float, unit: Period) -> str:
    percent = round(100 * math.expm1(unit.days * rate))
    return f"{percent:+,}%" if percent else "0%"


def recent_words(row: Mapping[str, Any], unit: Period) -> str:
    """What has happened, from a row of `trend` that has an estimate."""
    span = RECENT_SPANS[unit]
    if row["recent_rate"] is None:
        return f"Too few reports to say what happened over {span}."
    if row["recent"] == STEADY:
        return f"Steady over {span}."
    lower, upper = (percent_change(row[f"recent_{end}"], unit) for end in ("lower", "upper"))
    if row["recent"] in (ROSE, FELL):
        pace = percent_change(row["recent_rate"], unit).lstrip("+-")
        return f"{row['recent'].capitalize()} about {pace} a {unit} over {span} (95% range: {lower} to {upper})."
    return f"No clear rise or fall over {span} (95% range: {lower} to {upper} a {unit})."


def trend_words(row: Mapping[str, Any], unit: Period) -> str:
    """From a row of `trend`: what has happened, and what is happening. An open direction gets a range and no pace."""
    if row["status"] == STALE_STATUS:
        return "No estimate: the area has stopped reporting."
    if row["status"] != OK:
        return f"No estimate: it needs two whole {unit}s of reports."
    word = NO_DIRECTION if row["trend"] == NOT_CHANGING else row["trend"]
    lead = f"{recent_words(row, unit)}\nNow: {word} ({_percent(row['p_growing'])}% chance of growth)."
    lower, upper = (percent_change(row[f"growth_{end}"], unit) for end in ("lower", "upper"))
    interval = f"95% range: {lower} to {upper} a {unit}."
    if row["doubling_days"] is None:
        late = f" Reports for the latest {unit} are still coming in." if NOWCAST in row["flags"] else ""
        return f"{lead} {interval}{late}"
    rate = row["growth_rate"]
    slow = abs(rate) < math.log(2) / _YEAR
    pace = "" if slow else f", {_verb(rate)} in about {_days(rate)} days if that lasts"
    return f"{lead} Best estimate: {percent_change(rate, unit)} a {unit}{pace}. {interval}"
