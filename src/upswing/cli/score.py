from typing import Annotated

import typer

import upswing
from upswing.cli.options import Input, Out, grouped, option
from upswing.cli.output import brief, check_out, write

_GROUPS = ("model", "target", "output_type", "horizon", "size", "as_of", "area")
SHOWN = (*_GROUPS, "wis", "relative_wis", "pairwise_relative_wis", "rmse", "coverage_50", "coverage_95", "forecasts")
SHOWN_OF_ALL = (*_GROUPS, "wis", "rps", "energy_score", "relative_score", "coverage_95", "forecasts")


@grouped
def score(
    forecasts: Annotated[
        list[str],
        typer.Argument(
            metavar="FORECASTS...", help="Files in the tidy, hubverse or older hub format, or a hub's folder."
        ),
    ],
    reading: Input,
    truth: Annotated[list[str], option("The values that came. Repeatable.", "COUNTS")],
    by: Annotated[str | None, option("Also by horizon, size, as_of or area.", "NAME")] = None,
    target_name: Annotated[str | None, option("The target to score, where a file has several.", "TEXT")] = None,
    baseline: Annotated[
        str | None, option("The model that relative scores are against; by default Upswing's baseline.", "MODEL")
    ] = None,
    scale: Annotated[str, option("natural, or log to score the logs of forecasts and truth.", "NAME")] = "natural",
    all_targets: Annotated[
        bool, option("Score samples, rate changes and peaks too.", None, None, "--all-targets")
    ] = False,
    out: Out = None,
) -> None:
    """Scores of anyone's forecasts.

    Example: upswing score forecasts.csv --truth counts.csv --by horizon
    """
    check_out(out, *forecasts, *truth)
    table = upswing.score(
        forecasts,
        reading.read(truth),
        by=by,
        target_name=target_name,
        date_order=reading.date_order,
        baseline=baseline,
        scale=scale,
        all_targets=all_targets,
    )
    write(table, out, brief(table, SHOWN_OF_ALL if all_targets else SHOWN))
