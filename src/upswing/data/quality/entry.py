"""Whether an area had no cases before its first row, or was not yet reporting."""

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.data.totals import own_values
from upswing.support.parallel import spans

# Where this share of all counts so far are zeros, an area without rows had no cases. Elsewhere it was not reporting.
SPARSE_SHARE = 0.25
_AREAS_AT_ONCE = 256


def before_reporting(panel: Panel) -> np.ndarray:
    """[areas, dates]: the dates before an area joined a table in which the others were reporting all along."""
    listed = np.arange(len(panel.dates)) >= panel.first_rows[:, np.newaxis]
    if listed[:, 0].all() or (panel.measure != COUNT and panel.denominators is None):
        return ~listed
    by_areas = ((own_values(panel.cases[areas]) == 0) & listed[areas] for areas in spans(len(listed), _AREAS_AT_ONCE))
    zeros, cells = np.sum([each.sum(axis=0) for each in by_areas], axis=0).cumsum(), listed.sum(axis=0).cumsum()
    sparse = (zeros >= SPARSE_SHARE * cells)[np.maximum(panel.first_rows - 1, 0)]
    return ~listed & ~sparse[:, np.newaxis]
