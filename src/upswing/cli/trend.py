import shlex
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import upswing
from upswing.cli.backtest import End, EveryUnit, Run, finish
from upswing.cli.correction import Correcting
from upswing.cli.options import Counts, Input, Out, Tuning, grouped, option
from upswing.cli.output import brief, check_out, publishable, say, say_holidays, write

if TYPE_CHECKING:
    import polars as pl

CHANGES = ("weekly_change", "monthly_change")
SHOWN = ("name", "parent", "level", "recent", "now", *CHANGES, "95%_range", "R", "flags")
_MOST_LEADS = 6  # More strata than this are told of together.
BACKTEST_SHOWN = ("method", "error", "growing_wrong", "rises_caught", "coverage_95", "days_after_turn", "rows")
MethodOrTrend = Annotated[str, option("trend, outlook, tlgrf or another method of `estimate`.", "NAME")]
RankedBy = Annotated[
    str | None, option("trend, or a method of `estimate`. By default outlook, but trend on months.", "NAME")
]


def for_people(table: "pl.DataFrame") -> "pl.DataFrame":
    """With growth as percentages a week or month, and under `now` the trend or a status other than ok."""
    import polars as pl

    from upswing.questions.rank.picks import unit_of
    from upswing.questions.trend.recent import FELL, ROSE
    from upswing.stats.direction import NO_DIRECTION, NOT_CHANGING

    unit = unit_of(table)

    def percent(column: str) -> pl.Expr:
        number = (100 * ((unit.days * pl.col(column)).exp() - 1)).round().cast(pl.Int64, strict=False)
        return pl.format("{}{}%", pl.when(number > 0).then(pl.lit("+")).otherwise(pl.lit("")), number)

    shown = {
        "recent": pl.when(pl.col("recent").is_in([ROSE, FELL]))
        .then(pl.format("{} {}", "recent", percent("recent_rate")))
        .otherwise("recent"),
        "now": pl.coalesce("trend", "status").replace(NOT_CHANGING, NO_DIRECTION),
        f"{unit.adjective}_change": percent("growth_rate"),
        "95%_range": pl.format("{} to {}", percent("growth_lower"), percent("growth_upper")),
    }
    if "reproduction_number" in table.columns:
        bounds = (pl.col(f"reproduction_{name}").round(2) for name in ("number", "lower", "upper"))
        shown["R"] = pl.format("{} ({} to {})", *bounds)
    return table.with_columns(**shown)


def _tally(words: "pl.Series", names: dict[str | None, str]) -> str:
    counts = dict(words.value_counts().rows())
    return ", ".join(f"{counts[word]:,} {name}" for word, name in names.items() if word in counts)


def _lead(table: "pl.DataFrame") -> list[str]:
    """What has happened and what is happening: in words for a single series or the whole, and as tallies of areas."""
    from upswing.data.quality.status import TOO_FEW
    from upswing.questions.rank.picks import unit_of
    from upswing.questions.rank.words import RECENT_SPANS, trend_words
    from upswing.questions.trend.recent import WORDS
    from upswing.stats.direction import NO_DIRECTION, NOT_CHANGING, TRENDS

    unit, date, is_total = unit_of(table), str(table["date"].max()), table["flags"].str.contains("total")
    places = table.filter(~table["flags"].str.contains("total|unassigned"))
    whole = table if len(table) == 1 else table.filter(is_total & table["parent"].is_null())
    whole = whole.filter(whole["status"] != TOO_FEW)  # as rounded counts can be
    lines = [f"{whole['name'][0]}, on {date}", trend_words(whole.row(0, named=True), unit)] if len(whole) == 1 else []
    if len(table) > 1 and len(places):
        if recent := _tally(places["recent"], {word: word for word in WORDS}):
            lines.append(f"Areas over {RECENT_SPANS[unit]}: {recent}.")
        names: dict[str | None, str] = {word: word for word in TRENDS}
        names |= {NOT_CHANGING: f"with {NO_DIRECTION}", None: "without an estimate"}
        lines.append(f"On {date}: {_tally(places['trend'], names)}.")
    return lines


def _areas(read: "upswing.Panel | upswing.Panels") -> "pl.DataFrame":
    import polars as pl

    panels = read.values() if isinstance(read, upswing.Panels) else [read]
    return pl.concat(panel.areas for panel in panels).unique("area", keep="first", maintain_order=True)


def _shown(table: "pl.DataFrame", read: "upswing.Panel | upswing.Panels", wanted: list[str]) -> "pl.DataFrame":
    from upswing.reading.matching import Matcher

    areas, codes = _areas(read), []
    matcher = Matcher(areas)
    for text in wanted:
        if parent := matcher.parent(text):
            codes += areas.filter(parent=parent)["area"].to_list()
        else:
            codes.append(areas["area"][matcher.require_area(text)])
    return table.filter(table["area"].is_in(codes))


def _offer_all_areas(read: "upswing.Panel | upswing.Panels") -> None:
    """If --where chose places: the trend learns from the other areas, so that leaving them out changes it."""
    from upswing.reading.matching import Matcher

    if not read.plan.where:
        return
    matcher = Matcher(_areas(read))
    for column, values in read.plan.where.items():
        if any(matcher.parent(value) or matcher.candidates(value) for value in values):
            instead = " ".join(f"--area {shlex.quote(value)}" for value in values)
            say(f"Only the areas of --where {column} were learnt from. To learn from all, give {instead} in its place.")


def offer_trend(read: "upswing.Panel | upswing.Panels", method: str | None) -> None:
    """Where no method was chosen, and the default is not the trend."""
    from upswing.questions.rank.picks import default_method
    from upswing.questions.trend.table import TREND

    panels = read.values() if isinstance(read, upswing.Panels) else [read]
    if method is None and sys.stdout.isatty() and any(default_method(panel) != TREND for panel in panels):
        say("This is by `outlook`. For the next weeks, --method trend is the better guide.")


@grouped
def trend(
    sources: Counts,
    reading: Input,
    correcting: Correcting,
    tuning: Tuning,
    generation_time: Annotated[
        str | None, option("Also give R, from this generation time in days, such as 3.2,1.6.", "MEAN,SD")
    ] = None,
    history: Annotated[
        bool, option("Give the level, growth and R of every past date.", None, None, "--history")
    ] = False,
    infection_delay: Annotated[
        float | None, option("Date the history of R by infection, this long before the cases' dates.", "DAYS")
    ] = None,
    area: Annotated[
        list[str] | None,
        option("Show only this area, or this parent's, while learning from all. Repeatable.", "AREA", None, "--area"),
    ] = None,
    out: Out = None,
) -> None:
    """Has it risen, and is it rising now? Every area's growth over the last weeks, and into the next.

    Example: upswing trend counts.csv --generation-time 3.2,1.6 --out trends.csv
    """
    check_out(out, *sources)
    generation = None
    if generation_time is not None:
        from upswing.questions.trend.reproduction import check_generation_time

        generation = check_generation_time(generation_time)
    panel = reading.read(sources)
    table = upswing.trend(
        panel,
        generation_time=generation,
        history=history,
        infection_delay=infection_delay,
        **correcting.arguments,
        **tuning.options,
    )
    table = publishable(_shown(table, panel, area) if area else table)
    _offer_all_areas(panel)
    if history:
        return write(table, out, table.sort("date", descending=True, maintain_order=True).drop("area"))
    strata = table.partition_by(table.columns[0]) if isinstance(panel, upswing.Panels) else []
    leads = [line for own in strata[:_MOST_LEADS] for line in (f"For {own.columns[0]} {own[0, 0]}:", *_lead(own))]
    for line in leads if 0 < len(strata) <= _MOST_LEADS else _lead(table):
        say(line)
    say_holidays(panel, 2, 0)
    surest = table.sort("p_growing", descending=True, nulls_last=True, maintain_order=True)
    write(table, out, brief(for_people(surest), SHOWN))


@grouped
def backtest(
    sources: Counts,
    reading: Input,
    correcting: Correcting,
    tuning: Tuning,
    run: Run,
    method: Annotated[
        str | None, option("Methods; by default trend,no-change,last-week,parent, and outlook for counts.", "A,B")
    ] = None,
    end: End = None,
    every: EveryUnit = None,
    least: Annotated[
        float | None, option("Score the rows with this much in two weeks or months; by default 100 cases.", "N")
    ] = None,
) -> None:
    """How often the trend was right on past dates, beside simple rules.

    Example: upswing backtest trend counts.csv --start 2021-01-02
    """
    tables = upswing.backtest_trend(
        reading.read(sources),
        method,
        end=end,
        every=every,
        least=least,
        **correcting.arguments,
        **asdict(run),
        **tuning.options,
    )
    summary = tables["summary"]
    finish(run, summary, brief(summary, BACKTEST_SHOWN))
