"""The options that several commands share. A command takes a whole group as one argument."""

import inspect
import sys
import threading
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields, is_dataclass
from functools import wraps
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any, cast

import typer

import upswing
from upswing.cli.output import NOTES
from upswing.cli.tables import check_rounding, command_line, rounded, taking_notes
from upswing.data.account import ReadingWarning
from upswing.data.plan import Plan
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError
from upswing.support.text import printable


def option(help: str, metavar: str | None = None, panel: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel)


Counts = Annotated[
    list[str],
    typer.Argument(
        metavar="COUNTS",
        help="Files of counts, a folder, a source such as jhu, or - for standard input. --config can name them.",
        show_default=False,
    ),
]
Out = Annotated[Path | None, option("Write the table to a .csv, .xlsx, .parquet or .json file.", "PATH")]
SuppressBelow = Annotated[
    int | None, option("Publish no count from 1 to N - 1: round all down to multiples of N.", "N")
]
Method = Annotated[
    str,
    option(
        "outlook, tlgrf, tlgrf-delta-N, tlgrf-time-only, grf, grf-time-varying, window-N, tcv, ctcv, kmeans-K or "
        "steady.",
        "NAME",
    ),
]
Within = Annotated[str | None, option("Only the areas of this state or other parent.", "PARENT")]


# The groups of --help, in their order. A command's own come after the everyday options, which have no group.
_INPUT, LATE_REPORTS, _CALENDAR = "Input", "Late reports", "Calendar"
_COLUMNS, _GUESSES = "Columns, where they are not recognised", "In place of a guess"
_SETTINGS, _FORESTS = "Settings", "The forests and the papers' methods"
_PANELS = (_INPUT, LATE_REPORTS, _CALENDAR, _COLUMNS, _GUESSES, _SETTINGS, "Autoregression", _FORESTS)


def place_in_help(parameter: Any) -> int:
    panel = getattr(parameter, "rich_help_panel", None)
    return _PANELS.index(panel) if panel in _PANELS else -1 if panel else -2


def _input(help: str, metavar: str) -> Any:
    return option(help, metavar, _INPUT)


def _switch(help: str, name: str, panel: str = _INPUT) -> Any:
    """Its opposite is there to override a --config."""
    return option(help, None, panel, f"{name}/--no-{name[2:]}")


def _column(holds: str, *names: str) -> Any:
    return option(f"The column of {holds}.", "NAME", _COLUMNS, *names)


def _guess(help: str, metavar: str) -> Any:
    return option(help, metavar, _GUESSES)


def _warm_up() -> None:
    """SciPy loads while the file is read."""
    import scipy.special  # noqa: F401


Text = str | None
Texts = list[str] | None
Switch = bool | None


@dataclass(frozen=True)
class Input:
    config: Annotated[Text, _input("Sources and options from a file that `check --save` wrote.", "FILE")] = None
    features: Annotated[Texts, _input("A file of features or of places, or a folder. Repeatable.", "PATH")] = None
    as_of: Annotated[Text, option("Use only what was known on this date.", "DATE")] = None
    counts: Annotated[Text, _guess("cumulative, new or year-to-date, if it cannot be inferred.", "KIND")] = None
    where: Annotated[Texts, _input("Keep the matching rows. Repeatable.", "COLUMN=VALUE")] = None
    date_order: Annotated[Text, _guess("dmy or mdy, if the dates could be either.", "ORDER")] = None
    sum: Annotated[Texts, _input("Add up the strata of this column. Repeatable.", "COLUMN")] = None
    each: Annotated[Text, _input("Run once for each disease or stratum in this column.", "COLUMN")] = None
    totals: Annotated[Switch, _switch("Add each parent, and the whole, as areas.", "--totals")] = None
    weekly: Annotated[
        Switch, _switch("Gather daily counts or irregular samples into weeks.", "--weekly", _CALENDAR)
    ] = None
    monthly: Annotated[Switch, _switch("Gather days or a line list into whole months.", "--monthly", _CALENDAR)] = None
    country: Annotated[Text, option("Whose public holidays apply, such as VN or DE-BY.", "CODE", _CALENDAR)] = None
    holidays: Annotated[
        Texts, option("Further days of low reporting, such as a strike. Repeatable.", "FILE", _CALENDAR)
    ] = None
    line_list: Annotated[Switch, _switch("Each row is one case.", "--line-list")] = None
    version_from_name: Annotated[
        Switch, _switch("Each file is a release, dated by its name.", "--version-from-name")
    ] = None
    label: Annotated[Text, _input("What is counted, such as admissions.", "TEXT")] = None
    area_column: Annotated[Text, _column("area codes")] = None
    date_column: Annotated[Text, _column("dates")] = None
    cases_column: Annotated[Text, _column("cases or other values", "--value-column", "--cases-column")] = None
    deaths_column: Annotated[Text, _column("deaths")] = None
    denominator_column: Annotated[Text, _column("what the counts are a share of")] = None
    version_column: Annotated[Text, _column("the dates on which rows became known")] = None
    year_column: Annotated[Text, _column("the years of weeks or months")] = None
    name_column: Annotated[Text, _column("area names")] = None
    parent_column: Annotated[Text, _column("states or regions")] = None
    population_column: Annotated[Text, _column("populations")] = None
    skip_column: Annotated[Texts, _guess("A column not to read. Repeatable.", "NAME")] = None
    measure: Annotated[Text, _guess("count, share or level.", "KIND")] = None
    out_of: Annotated[Text, _guess("100 for percentages, 1 for proportions.", "N")] = None
    versions: Annotated[Text, _guess("replace or add: what a later release's row does to a value.", "HOW")] = None
    absent: Annotated[Text, _guess("zero or unreported: a date without a row.", "MEANING")] = None
    duplicates: Annotated[Text, _guess("sum, drop or mean: rows of the same area and date.", "HOW")] = None
    total_area: Annotated[Texts, _guess("An area that is a total of others, or none. Repeatable.", "AREA")] = None
    exact_names: Annotated[Switch, _switch("Kent and KENT are two areas.", "--exact-names", _GUESSES)] = None
    keep_strays: Annotated[
        Switch, _switch("Keep dates that lie far from the others or off their weekday.", "--keep-strays", _GUESSES)
    ] = None
    week_system: Annotated[Text, _guess("mmwr or iso.", "SYSTEM")] = None
    week_dates: Annotated[Text, _guess("start or end: which day of its week a date is.", "DAY")] = None
    calendar: Annotated[Text, _guess("gregorian or ethiopian: whose months these are.", "NAME")] = None
    season_start: Annotated[Text, _guess("The week in which a season such as 2024-25 starts.", "WEEK")] = None
    sheet: Annotated[Texts, _guess("A workbook's sheet. Repeatable.", "NAME")] = None
    encoding: Annotated[Text, _guess("Such as cp1251 or shift_jis.", "NAME")] = None
    decimal: Annotated[Text, _guess("point or comma.", "MARK")] = None
    missing: Annotated[Texts, _guess("A further mark for no value, or none. Repeatable.", "TEXT")] = None

    def _conditions(self) -> dict[str, list[str]]:
        conditions: dict[str, list[str]] = {}
        for condition in self.where or ():
            column, equals, value = condition.partition("=")
            if not equals:
                raise UpswingError(f"--where is {condition!r}. Write it as COLUMN=VALUE.")
            conditions.setdefault(column, []).append(value)
        return conditions

    def saved_sources(self) -> list[str]:
        if self.config and (sources := Plan.load(self.config).sources):
            return list(sources)
        raise UpswingError("No counts were given. Name a file or a source such as jhu, or a --config that has one.")

    def read(self, sources: list[str], *, quietly: bool = False) -> Any:
        """A Panel, or with --each a Panels, which a command that cannot take one refuses by `require_panel`."""
        for word in sources:
            if str(word).lower() in ("true", "false", "yes", "no") and not Path(word).exists():
                raise UpswingError(
                    f"A switch takes no value such as {word!r}. Write --weekly or --no-weekly, for example."
                )
        arguments = {each.name: getattr(self, each.name) for each in fields(Input)} | {"where": self._conditions()}
        read = upswing.read  # Imports the readers now, so that two threads never import the same library.
        warming = threading.Thread(target=_warm_up, daemon=True)
        warming.start()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ReadingWarning)
            panel = read(sources, **arguments)
        warming.join()
        if not quietly:
            print(printable("\n".join([f"Read {panel.description()}.", *panel.account.lines()])), file=sys.stderr)
        if notes := NOTES.get():
            notes.read.append(panel)
        return panel


@dataclass(frozen=True)
class _RoundedInput(Input):
    given: dict[str, Any] = field(default_factory=dict)  # the command's options that are not at their defaults

    def read(self, sources: list[str], *, quietly: bool = False) -> Any:
        return rounded(super().read(sources, quietly=quietly), self.given["suppress_below"], self.given)


@dataclass(frozen=True)
class Tuning:
    window: Annotated[int, option("Days of cases that make up incidence.", "DAYS", _FORESTS)] = Settings.window
    smoothing: Annotated[int, option("Days over which incidence is averaged.", "DAYS", _FORESTS)] = Settings.smoothing
    min_incidence: Annotated[float, option("The least incidence that is estimated.", "N", _FORESTS)] = (
        Settings.min_incidence
    )
    lookback: Annotated[
        int,
        option(
            "Dates of history to learn from: days, weeks or months, as the data are. The papers' methods count days.",
            "N",
            _SETTINGS,
        ),
    ] = Settings.lookback
    trees: Annotated[int, option("Trees in a forest.", "N", _FORESTS)] = Settings.trees
    seed: Annotated[int, option("The same seed gives the same result.", "N", _SETTINGS)] = Settings.seed
    threads: Annotated[int | None, option("Threads to use; all cores by default.", "N", _SETTINGS)] = None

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
    per: Annotated[str | None, option("day, week or month. By default the week, or the month.", "PERIOD")] = None
    horizon: Annotated[int | None, option("Periods ahead; four weeks or three months by default.", "N")] = None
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
    """Show Typer the fields of each dataclass argument as options of their own. --config may give the counts.

    A command that writes a table, by taking `Out`, gets --suppress-below and notes for its workbook.
    """
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: each.annotation for name, each in own.items() if is_dataclass(each.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    sources = [name for name, each in own.items() if each.annotation is Counts or name == "truth"]
    flat = [each.replace(default=None) if name in sources else each for name, each in own.items() if name not in groups]
    gives_table = any(each.annotation is Out for each in flat)
    if gives_table:
        flat.append(Parameter("suppress_below", Parameter.KEYWORD_ONLY, default=None, annotation=SuppressBelow))
    flat += [each for group in members.values() for each in group.values()]

    def call(values: dict[str, Any], rounding: dict[str, Any] | None = None) -> None:
        made = {name: group(**{each: values.pop(each) for each in members[name]}) for name, group in groups.items()}
        for name, reading in made.items():
            if isinstance(reading, Input):
                values |= {source: values[source] or reading.saved_sources() for source in sources}
                made[name] = _RoundedInput(**asdict(reading), given=rounding) if rounding else reading
        command(**values, **made)

    @wraps(command)
    def regrouped(**values: Any) -> None:
        if not gives_table:
            return call(values)
        given = {each.name: values[each.name] for each in flat if values[each.name] not in (each.default, [])}
        question, arguments = command.__name__, given.pop(flat[0].name, [])
        if is_rounded := values.pop("suppress_below") is not None:
            check_rounding(question, given)
        with taking_notes(question, command_line(question, arguments, given)):
            call(values, given if is_rounded else None)

    regrouped.__dict__["__signature__"] = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in flat])
    regrouped.__annotations__ = {each.name: each.annotation for each in flat}
    return regrouped
