from typing import Annotated

import upswing
from upswing.cli.correction import Correcting
from upswing.cli.options import Counts, Input, Out, Tuning, grouped, option
from upswing.cli.output import check_out, emit, write
from upswing.cli.trend import RankedBy, offer_trend
from upswing.support.text import printable


@grouped
def explain(
    sources: Counts,
    reading: Input,
    correcting: Correcting,
    tuning: Tuning,
    area: Annotated[str, option('A code, or a name such as "Mesa, CO".', "AREA", None, "--area")],
    method: RankedBy = None,
    out: Out = None,
) -> None:
    """Why an area got its estimate. --out has all the weights.

    Example: upswing explain counts.csv --area "Mesa, CO" --method trend
    """
    check_out(out, *sources)
    panel = reading.read(sources)

    def explain_in(one: upswing.Panel) -> upswing.Explanation:
        return upswing.explain(one, area, method, **correcting.arguments, **tuning.options)

    if isinstance(panel, upswing.Panels):
        found = panel.answers(lambda _, one: explain_in(one))
        text = "\n\n".join(f"{panel.column} {stratum}: {explanation}" for stratum, explanation in found.items())
        weights = panel.stacked({stratum: explanation.weights for stratum, explanation in found.items()})
    else:
        explanation = explain_in(panel)
        text, weights = str(explanation), explanation.weights
    emit(printable(f"{text}\n"))
    offer_trend(panel, method)
    if out:
        write(weights, out)
