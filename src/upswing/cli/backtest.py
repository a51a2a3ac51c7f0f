from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import upswing
from upswing.cli.forecast import LearnFrom
from upswing.cli.options import Aim, Counts, Input, Tuning, Within, grouped, numbers, option
from upswing.cli.output import brief, say, write
from upswing.cli.score import SHOWN

if TYPE_CHECKING:
    import polars as pl

Methods = Annotated[str, option("Methods, with commas between them.", "A,B")]
Models = Annotated[str, option("Models, with commas between them.", "A,B")]
End = Annotated[str | None, option("The last as-of date; by default the last that can be scored.", "DATE")]


def every_option(default: str) -> Any:
    return option(f"The step between as-of dates: N days, weeks or months, as the data are. By default {default}.", "N")


EveryDate = Annotated[int, every_option("1")]
EveryUnit = Annotated[int | None, every_option("a week, or a month")]


@dataclass(frozen=True)
class Run:
    start: Annotated[str | None, option("The first as-of date.", "DATE")] = None
    out: Annotated[Path, option("The folder for the results. A run resumes in it.", "FOLDER")] = Path(
        "upswing-backtest"
    )
    scheduler: Annotated[str | None, option("Spread the dates over the Dask cluster at this address.", "ADDRESS")] = (
        None
    )


def finish(run: Run, summary: "pl.DataFrame", on_terminal: "pl.DataFrame | None" = None) -> None:
    write(summary, None, on_terminal)
    say(f"Open {(run.out / 'index.html').resolve()}")


@grouped
def growth(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    run: Run,
    method: Methods = "outlook,steady",
    end: End = None,
    every: EveryDate = 1,
) -> None:
    """Errors of growth methods on past dates.

    Example: upswing backtest growth daily.csv --method outlook,tlgrf,window-7 --start 2021-01-01 --every 7
    """
    tables = upswing.backtest_growth(
        reading.read(sources), method, end=end, every=every, **asdict(run), **tuning.options
    )
    finish(run, tables["summary"])


@grouped
def forecast(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    run: Run,
    aim: Aim,
    model: Models = "forest,baseline",
    end: End = None,
    every: EveryUnit = None,
    learn_from: LearnFrom = None,
    no_nowcast: Annotated[bool, option("Take each release as it stood.", None, None, "--no-nowcast")] = False,
) -> None:
    """Scores of forecast models on past dates.

    Example: upswing backtest forecast counts.csv --model forest,baseline --start 2021-01-02
    """
    tables = upswing.backtest_forecast(
        reading.read(sources),
        model,
        end=end,
        every=every,
        learn_from=learn_from,
        nowcast=not no_nowcast,
        **aim.arguments,
        **asdict(run),
        **tuning.options,
    )
    finish(run, tables["summary"], brief(tables["summary"], SHOWN))


@grouped
def sensitivity(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    run: Run,
    aim: Aim,
    model: Models = "forest",
    perturb: Annotated[str | None, option("cases, deaths or both; by default the target.", "A,B")] = None,
    days: Annotated[str, option("How many of the last days get noise.", "N,N")] = "2,5",
    noise: Annotated[str, option("The amplitudes of the noise.", "X,X")] = "0,0.05,0.1,0.15,0.2,0.25,0.3",
    repeats: Annotated[int, option("Draws of each amplitude.", "N")] = 1,
) -> None:
    """How a forecast as of --start suffers from noise in the latest counts.

    Example: upswing backtest sensitivity counts.csv --model autoregression --per day --horizon 14
    """
    tables = upswing.backtest_sensitivity(
        reading.read(sources),
        model,
        perturb=perturb,
        days=numbers(days, "--days"),
        noise=numbers(noise, "--noise"),
        repeats=repeats,
        **aim.arguments,
        **asdict(run),
        **tuning.options,
    )
    finish(run, tables["summary"])


@grouped
def ranking(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    run: Run,
    investigations: Annotated[str, option("The agency's outbreak list: area, opened, closed.", "FILE")],
    within: Within = None,
    method: Annotated[
        str, option("Methods, with commas between them; largest picks by incidence.", "A,B")
    ] = "outlook,largest",
    end: End = None,
    thresholds: Annotated[str, option("Daily increases for the threshold policies.", "X,X")] = "10,30",
    attributes: Annotated[str | None, option("A table by area, for t-tests between the picks.", "FILE")] = None,
) -> None:
    """An agency's past picks against each method's.

    Example: upswing backtest ranking counts.csv --investigations outbreaks.csv --within CO --method outlook,tlgrf
    """
    tables = upswing.backtest_ranking(
        reading.read(sources),
        investigations,
        method,
        within=within,
        end=end,
        thresholds=numbers(thresholds, "--thresholds"),
        attributes=attributes,
        date_order=reading.date_order,
        **asdict(run),
        **tuning.options,
    )
    finish(run, tables["summary"])
