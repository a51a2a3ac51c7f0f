from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

import upswing
from upswing.cli.backtest import End, Run, every_option, finish
from upswing.cli.correction import Correcting
from upswing.cli.options import Counts, Input, Out, grouped, option
from upswing.cli.output import brief, check_out, publishable, say, say_holidays, write
from upswing.settings import Settings

if TYPE_CHECKING:
    import polars as pl

SHOWN = ("name", "parent", "value", "usual_range", "excess_since", "phase", "intensity", "peak", "flags")


@dataclass(frozen=True)
class Years:
    season_weeks: Annotated[
        str | None, option("The season's first and last week, such as 40-20; by default it is found.", "N-N")
    ] = None
    exclude_years: Annotated[
        str | None, option("Years or seasons that were not usual, such as 2010,2020-2022,2016/17.", "YEARS")
    ] = None


def for_people(table: "pl.DataFrame", in_months: bool) -> "pl.DataFrame":
    """The last date, with the areas in excess and the most intense first, and a status in place of a missing word."""
    import polars as pl

    from upswing.questions.season.lines import INTENSITIES
    from upswing.questions.season.words import date_text, latest, usual_text

    step = pl.col("intensity").replace_strict(INTENSITIES, range(len(INTENSITIES)), default=-1)
    ranked = latest(table).sort("excess", step, "value", descending=True, nulls_last=True, maintain_order=True)
    first, last = (pl.col(f"peak_{end}").dt.strftime("%b" if in_months else "%b %-d") for end in ("earliest", "latest"))
    span = pl.when(pl.col("peak_earliest") == pl.col("peak_latest")).then(first).otherwise(first + " to " + last)
    shown = ranked.with_columns(
        usual_range=usual_text(),
        excess_since=date_text("excess_since", in_months),
        intensity=pl.coalesce("intensity", pl.when(pl.col("status") != "ok").then("status")),
        peak=pl.when(pl.col("p_peak_passed") >= 0.9).then(pl.lit("passed")).otherwise(span),
    )
    return brief(shown, SHOWN)


@grouped
def season(
    sources: Counts,
    reading: Input,
    years: Years,
    correcting: Correcting,
    method: Annotated[str, option("default, mem, channel, bortman, mean-2sd or c-sum.", "NAME")] = "default",
    start: Annotated[str | None, option("Also judge each date from this one, as on that date.", "DATE")] = None,
    thresholds: Annotated[str | None, option("An agency's own lines, as values or rates.", "FILE")] = None,
    peak_areas: Annotated[
        int, option("The most areas whose peak is given; 0 for none. Over 500, peaks can move.", "N")
    ] = 500,
    seed: Annotated[int, option("The same seed gives the same result.", "N", "Settings")] = Settings.seed,
    threads: Annotated[int | None, option("Threads to use; all cores by default.", "N", "Settings")] = None,
    out: Out = None,
) -> None:
    """Is this above the usual, has the season begun, how bad is it, and when will it peak?

    Example: upswing season dengue.csv --exclude-years 2019 --out season.csv
    """
    from upswing.questions.season.request import CHANNELS, season_request
    from upswing.questions.season.words import has_named_months, headline

    check_out(out, *sources, thresholds)
    season_request(method, **asdict(years))  # Refuse a wrong value before the input is read.
    panel = reading.read(sources)
    table = upswing.season(
        panel,
        method,
        start=start,
        thresholds=thresholds,
        peak_areas=peak_areas,
        seed=seed,
        threads=threads,
        **asdict(years),
        **correcting.arguments,
    )
    table, in_months = publishable(table), has_named_months(panel)
    if method in CHANNELS:
        say(f"The usual range by {method} is {CHANNELS[method].about} it.")
    for line in headline(table, in_months):
        say(line)
    say_holidays(panel, 1, 0)
    write(table, out, for_people(table, in_months))


@grouped
def backtest(
    sources: Counts,
    reading: Input,
    years: Years,
    correcting: Correcting,
    run: Run,
    method: Annotated[str | None, option("Methods, with commas between them; by default all that suit.", "A,B")] = None,
    end: End = None,
    every: Annotated[int | None, every_option("four weeks, or a month")] = None,
) -> None:
    """How well each method's lines held on past dates: the usual range, the intensity levels and the onset.

    Example: upswing backtest season dengue.csv --method default,channel,mem
    """
    tables = upswing.backtest_season(
        reading.read(sources), method, end=end, every=every, **asdict(years), **correcting.arguments, **asdict(run)
    )
    finish(run, tables["summary"], brief(tables["summary"], tables["summary"].columns))
