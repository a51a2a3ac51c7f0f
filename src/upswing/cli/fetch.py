from typing import Annotated

import typer

import upswing
from upswing.cli.options import option
from upswing.cli.output import emit
from upswing.reading.remote.sources import SOURCES


def fetch(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help=f"One of {', '.join(SOURCES)}.")],
    refresh: Annotated[
        bool, option("Download again, even if the cache seems current.", None, None, "--refresh")
    ] = False,
) -> None:
    """Download a publisher's files into your cache, and print their paths.

    Example: upswing fetch jhu
    """
    emit("".join(f"{path}\n" for path in upswing.fetch(source, refresh=refresh)))
