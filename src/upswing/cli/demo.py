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
    """The whole job on a simulated line list, with a seasonal disease and a rare one. It needs no network.

    Example: upswing demo --out demo/
    """
    from upswing.simulation.demo import SEASONAL, demo_line_list, demo_panels

    cases = demo_line_list(tuning.seed)
    panels = demo_panels(cases)
    say(f"Simulated a line list of {len(cases):,} cases of {' and '.join(panels)}, with late reports.")
    picks = upswing.rank(upswing.trend(panels[SEASONAL], **tuning.options), 5)
    emit(f"Where five teams would go for {SEASONAL}:\n")
    print_table(picks_for_people(picks))
    page = upswing.report(panels, out, **tuning.options)
    with replacing(out / COUNTS_FILE) as partial:
        upswing.simulate(seed=tuning.seed).panel.to_frame().write_parquet(partial)
    emit(f"To try the other commands on a national epidemic: upswing trend {out / COUNTS_FILE}\n")
    emit(f"Open {page.resolve()}\n")
