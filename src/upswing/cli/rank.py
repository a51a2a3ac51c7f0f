from typing import Annotated

import upswing
from upswing.cli.options import Counts, Input, Method, Out, Tuning, Within, grouped, option
from upswing.cli.output import brief, check_out, write

SHOWN = ("rank", "name", "parent", "incidence", "expected_increase", "doubling_days", "trend", "flags")


@grouped
def rank(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    capacity: Annotated[int | None, option("Pick the top K areas.", "K")] = None,
    threshold: Annotated[float | None, option("Pick all areas whose expected increase is above X.", "X")] = None,
    within: Within = None,
    exclude: Annotated[list[str] | None, option("Leave out this area, by code or name. Repeatable.", "AREA")] = None,
    investigations: Annotated[
        str | None, option("Leave out the areas that this outbreak list has open.", "FILE")
    ] = None,
    by: Annotated[str, option("increase, or per-100k so that small areas can surface.", "SCORE")] = "increase",
    method: Method = "outlook",
    out: Out = None,
) -> None:
    """Where to send the teams: the areas whose incidence is expected to rise most.

    Example: upswing rank counts.csv --capacity 2 --within CO --exclude Denver
    """
    from upswing.ranking.picks import check_ranking

    check_out(out, *sources, investigations)
    check_ranking(capacity, threshold, by)
    picks = upswing.rank(
        upswing.estimate(reading.read(sources), method, **tuning.options),
        capacity,
        threshold=threshold,
        within=within,
        exclude=exclude or (),
        investigations=investigations,
        by=by,
        date_order=reading.date_order,
    )
    write(picks, out, brief(picks, SHOWN if by == "increase" else (*SHOWN[:4], "increase_per_100k", *SHOWN[5:])))
