from pathlib import Path
from typing import Annotated

import upswing
from upswing.cli.options import Counts, Input, Method, Tuning, grouped, option
from upswing.cli.output import check_out, emit, write
from upswing.support.text import printable


@grouped
def explain(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    area: Annotated[str, option('A code, or a name such as "Mesa, CO".', "AREA", None, "--area")],
    method: Method = "outlook",
    out: Annotated[Path | None, option("Write all the weights to a .csv, .parquet or .json file.", "PATH")] = None,
) -> None:
    """Why an area got its estimate.

    Example: upswing explain counts.csv --area "Mesa, CO"
    """
    check_out(out, *sources)
    explanation = upswing.explain(reading.read(sources), area, method, **tuning.options)
    emit(printable(f"{explanation}\n"))
    if out:
        write(explanation.weights, out)
