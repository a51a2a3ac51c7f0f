from pathlib import Path
from typing import Annotated

import upswing
from upswing.cli.options import Tuning, grouped, option
from upswing.cli.output import emit, print_table, say
from upswing.cli.rank import picks_for_people
from upswing.support.files import replacing

COUNTS_FILE = "simulated-counts.parquet"


@grouped
def demo(
    tuning: Tuning,
    out: Annotated[Path, option("The folder for the site and the counts.", "FOLDER")] = Path("upswing-demo"),
) -> None:
    """The whole job on a simulated epidemic over the real US counties. It needs no network.

    Example: upswing demo --out demo/
    """
    panel = upswing.simulate(seed=tuning.seed).panel
    say(f"Simulated {panel.summary()}.")
    picks = upswing.rank(upswing.trend(panel, **tuning.options), 5)
    emit("Where five teams would go in this simulated epidemic:\n")
    print_table(picks_for_people(picks))
    page = upswing.report(panel, out, **tuning.options)
    with replacing(out / COUNTS_FILE) as partial:
        panel.to_frame().write_parquet(partial)
    emit(f"To try the other commands: upswing trend {out / COUNTS_FILE}\nOpen {page.resolve()}\n")
