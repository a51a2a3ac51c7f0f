from pathlib import Path
from typing import Annotated

import upswing
from upswing.cli.options import Counts, Input, grouped, option
from upswing.cli.output import check_out, emit, write
from upswing.support.text import printable


@grouped
def check(
    sources: Counts,
    reading: Input,
    out: Annotated[Path | None, option("Write every finding to a .csv, .parquet or .json file.", "PATH")] = None,
) -> None:
    """What was read, and what looks wrong in it.

    Example: upswing check counts.csv --out findings.csv
    """
    check_out(out, *sources)
    findings = upswing.check(reading.read(sources))
    emit(printable(f"{findings}\n"))
    if out:
        write(findings.table, out)
