"""The commands, gathered."""

from collections.abc import Callable
from typing import Annotated

import typer

from upswing.cli import backtest, check, demo, estimate, explain, fetch, forecast, rank, report, score
from upswing.cli.output import emit
from upswing.version import __version__

app = typer.Typer(
    help="Growth rates, forecasts and priorities for small-area epidemic surveillance.",
    epilog="Example: upswing demo",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
backtests = typer.Typer(
    help="See which method or model works on your data. A run that is stopped resumes in its folder.",
    epilog="Example: upswing backtest growth counts.csv --method outlook,steady --every 7",
    no_args_is_help=True,
)


def _add(group: typer.Typer, command: Callable[..., None]) -> None:
    """The docstring's last paragraph, the example, goes below the options."""
    text, _, example = (command.__doc__ or "").partition("Example:")
    group.command(help=text.strip(), epilog=f"Example: {' '.join(example.split())}")(command)


for module in (demo, estimate, rank, explain, forecast, report, check, score, fetch):
    _add(app, getattr(module, module.__name__.rpartition(".")[2]))
for kind in (backtest.growth, backtest.forecast, backtest.sensitivity, backtest.ranking):
    _add(backtests, kind)
app.add_typer(backtests, name="backtest")


def _show_version(wanted: bool) -> None:
    if wanted:
        emit(f"upswing {__version__}\n")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    pass
