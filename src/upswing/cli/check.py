import sys
from pathlib import Path
from typing import Annotated

import upswing
from upswing.cli.options import Counts, Input, Out, grouped, option
from upswing.cli.output import check_out, emit, say, write
from upswing.support.errors import UpswingError
from upswing.support.files import check_writable
from upswing.support.text import printable, shell_word


@grouped
def check(
    sources: Counts,
    reading: Input,
    out: Out = None,
    save: Annotated[Path | None, option("Write the options and all that was inferred, for --config.", "FILE")] = None,
) -> None:
    """What was read, and what looks wrong in it. --out has every finding.

    Example: upswing check counts.csv --out findings.csv --save upswing.toml
    """
    check_out(out, *sources)
    if save:
        check_writable("--save", save)
        if save.suffix.lower() != ".toml" or save.is_dir():
            raise UpswingError(f"--save is {save}. Give a file name that ends in .toml.")
    panel = reading.read(sources, quietly=sys.stdout.isatty())  # The summary says it all, if it is seen.
    findings = upswing.check(panel)
    emit(printable(f"{findings}\n"))
    if out:
        write(findings.table, out)
    if save:
        panel.plan.save(save)
        undated = " It leaves out --as-of, so that later runs see the newest data." if reading.as_of else ""
        say(f"Wrote {save}. Give it to any command with --config {shell_word(str(save))}.{undated}")
