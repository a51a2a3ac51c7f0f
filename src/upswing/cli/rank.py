from typing import TYPE_CHECKING, Annotated

import upswing
from upswing.cli.correction import Correcting
from upswing.cli.options import Counts, Input, Out, Tuning, Within, grouped, option
from upswing.cli.output import brief, check_out, publishable, write
from upswing.cli.trend import CHANGES, RankedBy, for_people, offer_trend

if TYPE_CHECKING:
    import polars as pl


def picks_for_people(picks: "pl.DataFrame", by: str = "increase") -> "pl.DataFrame":
    score = "expected_increase" if by == "increase" else "increase_per_100k"
    if "level" in picks.columns:
        return brief(for_people(picks), ("rank", "name", "parent", "level", score, "recent", "now", *CHANGES, "flags"))
    return brief(picks, ("rank", "name", "parent", "incidence", score, "doubling_days", "trend", "flags"))


@grouped
def rank(
    sources: Counts,
    reading: Input,
    correcting: Correcting,
    tuning: Tuning,
    capacity: Annotated[int | None, option("Pick the top K areas.", "K")] = None,
    threshold: Annotated[float | None, option("Pick all areas whose expected increase is above X.", "X")] = None,
    within: Within = None,
    exclude: Annotated[list[str] | None, option("Leave out this area, by code or name. Repeatable.", "AREA")] = None,
    investigations: Annotated[
        str | None, option("Leave out the areas that this outbreak list has open.", "FILE")
    ] = None,
    by: Annotated[str, option("increase, or per-100k so that small areas can surface.", "SCORE")] = "increase",
    method: RankedBy = None,
    out: Out = None,
) -> None:
    """Where to send the teams: the areas whose cases are expected to rise most.

    Example: upswing rank counts.csv --capacity 2 --within CO --exclude Denver --method trend
    """
    from upswing.questions.nowcast.correction import Correction
    from upswing.questions.rank.picks import check_ranking, growth_to_rank

    check_out(out, *sources, investigations)
    check_ranking(capacity, threshold, by)
    panel = reading.read(sources)
    picks = upswing.rank(
        publishable(growth_to_rank(panel, method, Correction(**correcting.arguments), tuning.options)),
        capacity,
        threshold=threshold,
        within=within,
        exclude=exclude or (),
        investigations=investigations,
        by=by,
        date_order=reading.date_order,
    )
    write(picks, out, picks_for_people(picks, by))
    offer_trend(panel, method)
