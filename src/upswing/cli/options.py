"""The options that several commands share. A command takes a whole group as one argument."""

import inspect
import sys
import threading
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

import upswing
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError
from upswing.support.text import printable

if TYPE_CHECKING:
    from upswing.data.panel import Panel


def option(help: str, metavar: str | None = None, panel: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel)


def _column(holds: str) -> Any:
    return option(f"The column of {holds}, if it is not recognised.", "NAME", "Input")


Counts = Annotated[
    list[str],
    typer.Argument(
        metavar="COUNTS...", help="Files of counts, a source such as jhu, or - for standard input.", show_default=False
    ),
]
Out = Annotated[Path | None, option("Write to a .csv, .parquet or .json file.", "PATH")]
Method = Annotated[
    str,
    option(
        "outlook, tlgrf, tlgrf-delta-N, tlgrf-time-only, grf, grf-time-varying, window-N, tcv, ctcv, kmeans-K or "
        "steady.",
        "NAME",
    ),
]
Within = Annotated[str | None, option("Only the areas of this state or other parent.", "PARENT")]


def _warm_up() -> None:
    """Loading Numba takes nearly as long as reading a national file, and the two can overlap."""
    from upswing.support.compiled import start_compiler

    start_compiler()


@dataclass(frozen=True)
class Input:
    features: Annotated[
        list[str] | None, option("A file of features, or a folder of them. Repeatable.", "PATH", "Input")
    ] = None
    as_of: Annotated[str | None, option("Use nothing later than this date.", "DATE", "Input")] = None
    counts: Annotated[str | None, option("cumulative or new, if it cannot be inferred.", "KIND", "Input")] = None
    where: Annotated[list[str] | None, option("Keep the matching rows. Repeatable.", "COLUMN=VALUE", "Input")] = None
    date_order: Annotated[str | None, option("dmy or mdy, if the dates could be either.", "ORDER", "Input")] = None
    area_column: Annotated[str | None, _column("area codes")] = None
    date_column: Annotated[str | None, _column("dates")] = None
    cases_column: Annotated[str | None, _column("cases")] = None
    deaths_column: Annotated[str | None, _column("deaths")] = None
    name_column: Annotated[str | None, _column("area names")] = None
    parent_column: Annotated[str | None, _column("states or regions")] = None
    population_column: Annotated[str | None, _column("populations")] = None

    def _conditions(self) -> dict[str, list[str]]:
        conditions: dict[str, list[str]] = {}
        for condition in self.where or ():
            column, equals, value = condition.partition("=")
            if not equals:
                raise UpswingError(f"--where is {condition!r}. Write it as COLUMN=VALUE.")
            conditions.setdefault(column, []).append(value)
        return conditions

    def read(self, sources: list[str]) -> "Panel":
        arguments: dict[str, Any] = asdict(self) | {"where": self._conditions()}
        read = upswing.read  # Imports the readers now, so that two threads never import the same library.
        warming = threading.Thread(target=_warm_up, daemon=True)
        warming.start()
        panel = read(sources, **arguments)
        warming.join()
        kind = "cumulative" if panel.given_cumulative else "new"
        print(printable(f"Read {panel.summary()}, as {kind} counts."), file=sys.stderr)
        return panel


@dataclass(frozen=True)
class Tuning:
    window: Annotated[int, option("Days of cases that make up incidence.", "DAYS", "Settings")] = Settings.window
    smoothing: Annotated[int, option("Days over which incidence is averaged.", "DAYS", "Settings")] = Settings.smoothing
    min_incidence: Annotated[float, option("The least incidence that is estimated.", "N", "Settings")] = (
        Settings.min_incidence
    )
    lookback: Annotated[int, option("Days of history that the forests learn from.", "DAYS", "Settings")] = (
        Settings.lookback
    )
    trees: Annotated[int, option("Trees in a forest.", "N", "Settings")] = Settings.trees
    seed: Annotated[int, option("The same seed gives the same result.", "N", "Settings")] = Settings.seed
    threads: Annotated[int | None, option("Threads to use; all cores by default.", "N", "Settings")] = None

    def __post_init__(self) -> None:
        Settings(**self.options)  # Refuse a wrong value before the input is read.

    @property
    def options(self) -> Options:
        return cast(Options, asdict(self))


def numbers(text: str, name: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise UpswingError(f"{name} is {text!r}. Give numbers with commas between them.") from None


@dataclass(frozen=True)
class Aim:
    target: Annotated[
        str | None, option("cases or deaths. By default cases, but deaths for the autoregression.", "NAME")
    ] = None
    per: Annotated[str, option("week or day.", "PERIOD")] = "week"
    horizon: Annotated[int | None, option("Periods ahead; four weeks by default.", "N")] = None
    quantiles: Annotated[str | None, option("Levels such as 0.1,0.5,0.9; the hubs' 23 by default.", "LEVELS")] = None
    tiers: Annotated[
        list[str] | None,
        option(
            "Tiers of deaths, such as 5000,1000,250,40,10,0. Repeat it to average schemes.", "DEATHS", "Autoregression"
        ),
    ] = None
    loss: Annotated[str, option("The validation loss: mse or mae.", "NAME", "Autoregression")] = "mse"

    @property
    def arguments(self) -> dict[str, Any]:
        return asdict(self) | {
            "quantiles": None if self.quantiles is None else numbers(self.quantiles, "--quantiles"),
            "tiers": [numbers(scheme, "--tiers") for scheme in self.tiers or ()],
        }


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass argument as options of their own."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: each.annotation for name, each in own.items() if is_dataclass(each.annotation)}
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def regrouped(**values: Any) -> None:
        made = {name: group(**{field: values.pop(field) for field in fields[name]}) for name, group in groups.items()}
        command(**values, **made)

    flat = [each for name, each in own.items() if name not in groups] + [
        each for group in fields.values() for each in group.values()
    ]
    regrouped.__dict__["__signature__"] = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])
    regrouped.__annotations__ = {each.name: each.annotation for each in flat}
    return regrouped
