import sys
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

import upswing
from upswing.cli.backtest import End, EveryDate, Run, finish
from upswing.cli.correction import Delay, Incomplete
from upswing.cli.options import Counts, Input, Out, Tuning, grouped, numbers, option
from upswing.cli.output import brief, check_out, write
from upswing.questions.nowcast.correction import Correction

if TYPE_CHECKING:
    import polars as pl

    from upswing.data.panel import Panel
    from upswing.data.strata import Panels

_TERMINAL_DATES = 7


@dataclass(frozen=True)
class Asking:
    target: Annotated[str, option("cases or deaths.", "NAME")] = "cases"
    per: Annotated[
        str | None, option("day, week or month; by default as the data are. A week of days ends on each.", "PERIOD")
    ] = None
    back: Annotated[int | None, option("How many of the last dates; by default four weeks, or three months.", "N")] = (
        None
    )
    max_delay: Annotated[int | None, option("Wait for no report later than this; 182 by default.", "DAYS")] = None
    quantiles: Annotated[str | None, option("Levels such as 0.1,0.5,0.9; seven by default.", "LEVELS")] = None

    @property
    def arguments(self) -> dict[str, Any]:
        levels = None if self.quantiles is None else numbers(self.quantiles, "--quantiles")
        return asdict(self) | {"quantiles": levels}


def _for_people(rows: "pl.DataFrame", names: "pl.DataFrame") -> "pl.DataFrame":
    """A line for each area and date, with a few levels side by side. The largest areas' newest dates come first."""
    import polars as pl

    levels = rows["quantile"].unique().sort().to_list()
    shown = sorted({min(levels, key=lambda level: abs(level - wanted)) for wanted in (0.025, 0.5, 0.975)})
    series = rows.columns[: rows.columns.index("area") + 1]  # With --each, the stratum comes first.
    if rows.select(series).n_unique() > 1:
        rows = rows.filter(pl.col("horizon") > -_TERMINAL_DATES)
    wide = rows.filter(pl.col("quantile").is_in(shown)).pivot(
        "quantile", index=[*series, "target_date", "reported", "flags"], values="value"
    )
    size = pl.col(str(shown[len(shown) // 2])).max().over(series)
    wide = wide.join(names, on="area").sort(size, *series, "target_date", descending=True)
    wide = wide.with_columns(name=pl.when(pl.col("name") != pl.col("area")).then("name"))
    return brief(wide, [*series, "name", "target_date", "reported", *map(str, shown), "flags"])


@grouped
def nowcast(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    asking: Asking,
    delay: Delay = None,
    incomplete: Incomplete = None,
    out: Out = None,
) -> None:
    """What the last dates will come to, once late reports are in.

    Example: upswing nowcast cases.csv --line-list --version-column report_date --per week
    """
    check_out(out, *sources)
    Correction(delay=delay, incomplete=incomplete)  # Refuse a wrong value before the input is read.
    arguments, panel = asking.arguments, reading.read(sources)
    rows = upswing.nowcast(panel, delay=delay, incomplete=incomplete, **arguments, **tuning.options)
    write(rows, out, _for_people(rows, _names(panel)) if out is None and sys.stdout.isatty() else None)


def _names(read: "Panel | Panels") -> "pl.DataFrame":
    import polars as pl

    panels = read.values() if isinstance(read, upswing.Panels) else [read]
    return pl.concat(panel.areas.select("area", "name") for panel in panels).unique("area")


@grouped
def backtest(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    asking: Asking,
    run: Run,
    model: Annotated[
        str, option("From nowcast, chain-ladder, pooled-ladder and uncorrected, with commas between them.", "A,B")
    ] = "nowcast,chain-ladder,uncorrected",
    end: End = None,
    every: EveryDate = 1,
) -> None:
    """Scores of nowcasts on past releases, beside a plain chain ladder and the uncorrected values.

    Example: upswing backtest nowcast releases.csv --back 14 --every 3
    """
    arguments: dict[str, Any] = asking.arguments | asdict(run) | asdict(tuning)
    finish(run, upswing.backtest_nowcast(reading.read(sources), model, end=end, every=every, **arguments)["summary"])
