"""The commands, gathered."""

import errno
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from upswing.cli import (
    alarms,
    backtest,
    check,
    demo,
    estimate,
    explain,
    fetch,
    forecast,
    nowcast,
    plot,
    rank,
    report,
    score,
    season,
    trend,
)
from upswing.cli.app import app as in_browser
from upswing.cli.options import place_in_help
from upswing.cli.output import emit
from upswing.support.errors import UpswingError
from upswing.version import __version__

_OF_A_WRONG_PATH = (errno.ENAMETOOLONG, errno.EACCES, errno.ELOOP)


def _without_flag_types(parameters: list[Any]) -> list[Any]:
    """Typer would show `<bool>` after each, as if it took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_flag_types(sorted(super().get_params(ctx), key=place_in_help))

    def invoke(self, ctx: Any) -> Any:
        """Merely asking whether such a path exists raises an error, wherever that is first done."""
        try:
            return super().invoke(ctx)
        except OSError as error:
            if error.errno not in _OF_A_WRONG_PATH or error.filename is None:
                raise
            raise UpswingError(f"{error.filename} cannot be used: {error.strerror}. Check the path.") from None


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_flag_types(super().get_params(ctx))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Typer's own `no_args_is_help` adds an empty error in some versions."""
        return super().parse_args(ctx, args or ["--help"])


def _add(group: typer.Typer, name: str, command: Callable[..., None]) -> None:
    """The docstring's last paragraph, the example, goes below the options."""
    text, _, example = (command.__doc__ or "").partition("Example:")
    group.command(name, cls=_Command, help=text.strip(), epilog=f"Example: {' '.join(example.split())}")(command)


COMMANDS: dict[str, Callable[..., None]] = {
    "demo": demo.demo,
    "app": in_browser,
    "check": check.check,
    "trend": trend.trend,
    "season": season.season,
    "alarms": alarms.alarms,
    "nowcast": nowcast.nowcast,
    "forecast": forecast.forecast,
    "rank": rank.rank,
    "explain": explain.explain,
    "report": report.report,
    "plot": plot.plot,
    "estimate": estimate.estimate,
    "score": score.score,
    "fetch": fetch.fetch,
}
BACKTESTS: dict[str, Callable[..., None]] = {
    "trend": trend.backtest,
    "season": season.backtest,
    "alarms": alarms.backtest,
    "nowcast": nowcast.backtest,
    "forecast": backtest.forecast,
    "growth": backtest.growth,
    "sensitivity": backtest.sensitivity,
    "ranking": backtest.ranking,
}


def _show_version(wanted: bool) -> None:
    if wanted:
        emit(f"upswing {__version__}\n")
        raise typer.Exit


def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    pass


def make_app(first_argument: str = "") -> typer.Typer:
    """With only the command that is named, if any is, since Typer takes a while over all their options."""
    app = typer.Typer(
        help="Small-area epidemic surveillance: is it rising, is anything unusual, what is still to come, where to go?",
        epilog="Example: upswing demo",
        cls=_Group,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_before_any_command)
    if first_argument in COMMANDS:
        _add(app, first_argument, COMMANDS[first_argument])
        return app
    backtests = typer.Typer(
        help="See which method or model works on your data. A run that is stopped resumes in its folder.",
        epilog="Example: upswing backtest trend counts.csv --start 2021-01-02",
        cls=_Group,
    )
    for group, commands in ((app, COMMANDS), (backtests, BACKTESTS)):
        for name, command in commands.items():
            _add(group, name, command)
    app.add_typer(backtests, name="backtest")
    return app
