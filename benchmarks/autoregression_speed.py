"""The autoregression's whole fit beside a plain loop of numpy.linalg.lstsq, scaled from a sample of counties."""

import sys

import numpy as np

import upswing
from harness import NYT, ROOT, seconds, show
from upswing.papers.autoregression.grids import grid_for
from upswing.papers.autoregression.model import VALIDATION_DAYS
from upswing.questions.forecast.registry import fit_autoregression
from upswing.questions.forecast.request import make_request
from upswing.settings import Settings

sys.path.insert(0, str(ROOT / "tests"))
from plain_autoregression import death_increases

SAMPLE = 8  # counties of each tier
panel = upswing.read(NYT, as_of="2020-09-01")
request = make_request(panel, ["autoregression"], None, "day", 14, None)
model = fit_autoregression(panel, request, Settings(threads=2))
model.quantiles(request.quantiles)
ours = seconds(lambda: fit_autoregression(panel, request, Settings(threads=2)).quantiles(request.quantiles), 3)


def plain(tier):
    sample = np.random.default_rng(0).permutation(tier.areas)[:SAMPLE]
    counties, points = model.totals[sample, :, :-VALIDATION_DAYS], grid_for(tier.least_deaths)
    return (
        seconds(lambda: [death_increases(own, point, VALIDATION_DAYS) for own in counties for point in points])
        * len(tier.areas)
        / len(sample)
    )


loop = sum(map(plain, model.tiers))
show("All counties, NYT as of 2020-09-01", [{"seconds": ours, "plain loop": loop, "times as fast": loop / ours}], 1)
