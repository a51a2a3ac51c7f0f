import sys
from typing import Annotated

import upswing
from upswing.cli.options import Counts, Input, Method, Out, Tuning, grouped, option
from upswing.cli.output import TERMINAL_ROWS, brief, check_out, publishable, say, write

SHOWN = ("area", "name", "parent", "incidence", "growth_rate", "doubling_days", "trend", "reproduction_number", "flags")


@grouped
def estimate(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    method: Method = "outlook",
    infectious_days: Annotated[float | None, option("Also give R, by the SIR model with this period.", "DAYS")] = None,
    latent_days: Annotated[float | None, option("Use SEIR for R, with this latent period.", "DAYS")] = None,
    out: Out = None,
) -> None:
    """The papers' growth rate: that of the last 22 days' cases, which turns later than `trend`.

    Example: upswing estimate counts.csv --as-of 2021-12-31 --out growth.csv
    """
    check_out(out, *sources)
    panel = reading.read(sources)
    table = upswing.estimate(panel, method, infectious_days=infectious_days, latent_days=latent_days, **tuning.options)
    table = publishable(table)
    fastest = table.sort("growth_rate", descending=True, nulls_last=True, maintain_order=True)
    write(
        table,
        out,
        brief(fastest, (*SHOWN, "status") if fastest["growth_rate"].head(TERMINAL_ROWS).has_nulls() else SHOWN),
    )
    if sys.stdout.isatty():
        say(
            f"This is the growth of the last {tuning.window} days' total, which goes on rising for a week or two after "
            "a peak. For whether it is rising now, run `upswing trend`."
        )
