import sys
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import upswing
from upswing.cli.backtest import Run, finish
from upswing.cli.correction import Correcting
from upswing.cli.options import Counts, Input, Out, grouped, numbers, option
from upswing.cli.output import check_out, publishable, say, write
from upswing.settings import Settings

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class Testing:
    alpha: Annotated[float, option("The chance of a false alarm, for each area and date.", "P")] = 0.01
    min_cases: Annotated[
        int | None, option("The fewest cases that can be an alarm: 2 for adaptive and clusters, otherwise any.", "N")
    ] = None
    seed: Annotated[int, option("The same seed gives the same result.", "N", "Settings")] = Settings.seed
    threads: Annotated[int | None, option("Threads to use; all cores by default.", "N", "Settings")] = None


@dataclass(frozen=True)
class Scanning:
    clusters: Annotated[
        bool, option("Look for clusters of neighbouring areas instead.", None, "Clusters", "--clusters")
    ] = False
    max_radius: Annotated[
        float | None, option("The largest radius; by default that of the 50 nearest areas.", "KM", "Clusters")
    ] = None
    max_days: Annotated[
        int | None, option("The longest cluster: 14 days; 28 in weekly data, and 90 in monthly.", "DAYS", "Clusters")
    ] = None
    history_days: Annotated[
        int | None, option("How far back cases are compared; by default 12 times --max-days.", "DAYS", "Clusters")
    ] = None
    permutations: Annotated[int, option("Shuffles behind each p-value.", "N", "Clusters")] = 999


def _show(table: "pl.DataFrame", out: Path | None, for_people: "pl.DataFrame") -> None:
    if out is not None or len(for_people) or not sys.stdout.isatty():
        write(table, out, for_people)


def _point_to_excess(panel: "upswing.Panel | upswing.Panels", correcting: Correcting) -> None:
    """A detector learns a lasting rise as the new usual, so "no alarm" alone would mislead."""
    from upswing.questions.season.words import excess_lines, has_named_months
    from upswing.support.errors import quietly

    with quietly(), suppress(upswing.UpswingError):  # as with less than a week of data
        levels = publishable(upswing.season(panel, peak_areas=0, **correcting.arguments))
        for line in excess_lines(levels, has_named_months(panel)):
            say(line)


@grouped
def alarms(
    sources: Counts,
    reading: Input,
    testing: Testing,
    scanning: Scanning,
    correcting: Correcting,
    method: Annotated[str, option("adaptive, farrington, ears-c1, ears-c2 or ears-c3.", "NAME")] = "adaptive",
    start: Annotated[str | None, option("Also judge each date from this one, as on that date.", "DATE")] = None,
    out: Out = None,
) -> None:
    """Is anything unusual? The areas with more cases than expected, the most unusual first.

    Example: upswing alarms notifications.csv --each disease
    """
    from upswing.questions.alarms import shortlist, words
    from upswing.questions.alarms.registry import DEFAULT, find_detector
    from upswing.questions.alarms.table import check_test
    from upswing.stats.holidays import holiday_lines

    check_out(out, *sources)
    check_test(testing.alpha, testing.min_cases)
    detector = find_detector(method)
    panel = reading.read(sources)
    panels = list(panel.values()) if isinstance(panel, upswing.Panels) else [panel]
    table = upswing.alarms(panel, method, start=start, **asdict(testing), **asdict(scanning), **correcting.arguments)
    if scanning.clusters:
        say(words.cluster_headline(table, testing.alpha, len(panels)))
        _show(table, out, shortlist.of_clusters(table))
        return
    table = publishable(table)
    if method != DEFAULT:
        say(f"{method}, after {detector.paper}: {detector.defaults}.")
    for line in words.headline(table, panels[0].period):
        say(line)
    _show(table, out, shortlist.of_alarms(table, panels[0].period))
    if any(own.denominators is not None for own in panels):
        say("Observed, expected and upper are counts, given each date's denominator.")
    _point_to_excess(panel, correcting)
    holidays = [line for own in panels if method == DEFAULT for line in holiday_lines(own, 1, 0)]
    for line in [*words.cautions(table), *dict.fromkeys(holidays)]:
        say(line)


@grouped
def backtest(
    sources: Counts,
    reading: Input,
    testing: Testing,
    run: Run,
    method: Annotated[str | None, option("Methods, with commas between them; by default all that suit.", "A,B")] = None,
    end: Annotated[str | None, option("The last date to judge.", "DATE")] = None,
    sizes: Annotated[
        str, option("Sizes of outbreaks, in standard deviations of a week's or month's count.", "X,X")
    ] = "1,2,3,4,5,6,7,8,9,10",
    repeats: Annotated[int | None, option("Draws of outbreaks; by default enough for about 2,000.", "N")] = None,
) -> None:
    """Outbreaks found against false alarms, with made-up outbreaks added to your counts.

    Example: upswing backtest alarms weekly.csv --method adaptive,farrington,ears-c2
    """
    from upswing.backtest.kinds.alarms import in_percent

    tables = upswing.backtest_alarms(
        reading.read(sources),
        method,
        end=end,
        sizes=numbers(sizes, "--sizes"),
        repeats=repeats,
        **asdict(testing),
        **asdict(run),
    )
    finish(run, tables["summary"], in_percent(tables["summary"]).drop("alpha", "matched_alpha", "matched_delay_days"))
    say(f"`matched` is with alpha set so that each method has {100 * testing.alpha:g}% false alarms.")
