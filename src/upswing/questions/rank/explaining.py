"""`explain`: why an area got its estimate."""

from typing import Unpack

from upswing.data.dates import DateLike
from upswing.data.panel import Panel, require_panel
from upswing.papers.growth.registry import find_method
from upswing.questions.nowcast.completion import Correction, completed
from upswing.questions.nowcast.tail import warn_of_tail
from upswing.questions.rank.explanation import Explanation, explain_estimate
from upswing.questions.rank.picks import default_method
from upswing.questions.rank.trend_explanation import explain_trend
from upswing.questions.trend.table import TREND
from upswing.reading.matching import Matcher
from upswing.settings import Options, Settings


def explain(
    panel: Panel,
    area: str,
    method: str | None = None,
    *,
    as_of: DateLike | None = None,
    nowcast: bool = True,
    delay: float | None = None,
    incomplete: int | None = None,
    **options: Unpack[Options],
) -> Explanation:
    """`area` is a code, a name, or a name with its parent, such as "Mesa, CO".

    `method` is "trend" or a method of `estimate`: by default "outlook", but on monthly data "trend". Late reports are
    allowed for as in `trend`.
    """
    settings, correction = Settings(**options), Correction(nowcast, delay, incomplete)
    panel = require_panel(panel).as_of(as_of)
    method = method or default_method(panel)
    if method != TREND:
        find_method(method, panel)
    row = Matcher(panel.areas).require_area(str(area))
    warn_of_tail(panel, correction)
    if method == TREND:
        return explain_trend(panel, row, settings, correction)
    return explain_estimate(completed(panel, settings, correction).panel, row, method, settings)
