"""The demo's line list: a seasonal disease on its way up, and a rare one with a local outbreak."""

import warnings
from dataclasses import replace

import polars as pl

from upswing.data.strata import Panels
from upswing.reading.reading import read
from upswing.simulation.outbreak import simulate
from upswing.support.errors import UpswingWarning

STATES = ("CO", "NM", "UT", "WY")
DAYS = 1_084  # to a Saturday in the third December, so that there is a usual range
SEASONAL = "Winter fever"
# Each one's kind, and what is added to the seed. With the default seed, the rare one then ends in mid-outbreak.
_DISEASES = {SEASONAL: ("seasonal", 0), "Spotted pox": ("rare", 400)}


def demo_line_list(seed: int) -> pl.DataFrame:
    """A row for each case: `disease, area, onset_date, report_date`."""
    return pl.concat(
        simulate(DAYS, states=STATES, seed=(seed + shift) % 2**32, disease=kind)
        .line_list(delay=4, seed=seed)
        .select(pl.lit(name).alias("disease"), pl.all())
        for name, (kind, shift) in _DISEASES.items()
    )


def demo_panels(cases: pl.DataFrame) -> Panels:
    """The line list as `read` gives it to anybody, but marked as simulated."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UpswingWarning)
        panels = read(
            cases, line_list=True, date_column="onset_date", version_column="report_date", each="disease", weekly=True
        )
    assert isinstance(panels, Panels)
    source = "a simulated line list"
    return Panels(panels.column, {name: replace(panels[name], simulated=True, source=source) for name in _DISEASES})
