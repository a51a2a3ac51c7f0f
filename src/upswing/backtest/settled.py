"""The values that nowcasts are scored against, and the dates that have settled enough to have one."""

from dataclasses import replace

import numpy as np

from upswing.data.panel import Panel
from upswing.data.quality.triangle import Triangle, pooled_areas
from upswing.data.totals import running_totals
from upswing.data.versions import Versions
from upswing.questions.nowcast.history import learn
from upswing.questions.nowcast.request import NowcastRequest

SETTLED_SHARE = 0.02  # A date can be scored once less than this is expected to change.


def dates_to_settle(panel: Panel, versions: Versions, request: NowcastRequest) -> int:
    """How many of the last dates are too unsettled to score against. At most half of the releases are given up."""
    triangle = Triangle(panel, versions, request.target)
    if request.max_delay:
        return max(panel.steps(request.max_delay) - triangle.lag, 1)
    today, pooled = learn(triangle).estimates[0], pooled_areas(panel)
    counted = np.isfinite(today.reported[pooled])
    to_come, final = (
        (each[pooled] * counted).sum(axis=0) for each in (today.final - np.nan_to_num(today.reported), today.final)
    )
    unsettled = np.flatnonzero(np.abs(to_come) > SETTLED_SHARE * np.abs(final))
    return int(np.clip(unsettled.max(initial=0) + 1 - triangle.lag, 1, max(len(triangle.release_at) // 2, 1)))


def as_settled(panel: Panel, versions: Versions, max_delay: int | None) -> Panel:
    """Each date as the last release has it, or as it stood `max_delay` days after it."""
    if max_delay is None:
        return panel
    triangle = Triangle(panel, versions)
    in_time = (triangle.ages_at_change() <= panel.steps(max_delay)) | (versions.release == 0)
    early = versions.only(in_time)
    grids = {name: early.snapshot(name, len(panel.areas)) for name in versions.values}
    if triangle.absent_is_zero:
        grids = {name: np.nan_to_num(grid) for name, grid in grids.items()}
    deaths = running_totals(grids["deaths"]) if "deaths" in grids else None
    return replace(
        panel,
        cases=running_totals(grids["cases"]),
        deaths=deaths,
        denominators=grids.get("denominators"),
        versions=None,
    )
