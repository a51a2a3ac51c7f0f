"""How the network's past errors in a panel went together, over areas and over horizons."""

from typing import NamedTuple

import numpy as np

from upswing.data.panel import Panel
from upswing.questions.forecast.network import model
from upswing.questions.forecast.network.curves import curves_of
from upswing.questions.forecast.network.inputs import Inputs
from upswing.questions.forecast.network.record import past_cells, replay
from upswing.questions.forecast.request import USUAL_HORIZON
from upswing.settings import Settings
from upswing.stats.calibration import credibility

_YEARS, _CELLS, _HALF_TRUST_DATES = 4, 2_000, 12


class Dependence(NamedTuple):
    """The defaults are what is assumed without a record."""

    common: float = 0.4  # the share of the lasting error's variance that all areas have in common
    of_parent: float = 0.1  # and that those of a parent have besides
    noise: float = 0.35  # the share of the first horizon's variance that does not last


def _correlation(errors: np.ndarray, groups: np.ndarray, otherwise: float) -> float:
    """The intraclass one, about 0."""
    sizes, squares = np.bincount(groups), np.bincount(groups, errors**2)
    possible = squares @ (sizes - 1.0)
    return float((np.sum(np.bincount(groups, errors) ** 2) - squares.sum()) / possible) if possible > 0 else otherwise


def dependence(panel: Panel, target: str, settings: Settings) -> Dependence:
    inputs, prior = Inputs(curves_of(panel, target, 0, settings.threads, _YEARS)[0]), Dependence()
    cells = past_cells(inputs, settings.seed, _CELLS)
    (past,) = replay([model.pretrained()[model.GENERAL][:1]], inputs, *cells, USUAL_HORIZON[inputs.period])
    rows = ~np.isnan(past.errors).any(axis=1)
    errors, dates, parents = past.errors[rows].clip(-4, 4), past.dates[rows], inputs.curves.parents[past.areas[rows]]
    if not rows.any() or not errors[:, [0, -1]].any(axis=0).all():
        return prior
    first, last = errors[:, 0], errors[:, -1]
    # Today's forecast also starts from today's noise, but only that of the target is new at each horizon.
    lasting = first @ errors[:, 1] / np.sqrt((first @ first) * (errors[:, 1] @ errors[:, 1]) + 1e-9)
    noise = float(np.clip(1 - lasting / 0.85, 0.05, 0.9))
    undiluted = 1 - noise * np.median(past.spread[rows, 0] / past.spread[rows, -1]).clip(max=1) ** 2
    common = _correlation(last, dates, prior.common) / undiluted
    families = np.unique(dates * (parents.max() + 1) + parents, return_inverse=True)[1]
    of_parent = _correlation(last, families, 0) / undiluted - common if parents.any() else 0
    found = np.clip([common, of_parent, noise], [0.05, 0, 0], [0.9, 0.5, 1])
    trust = credibility(len(np.unique(dates)), _HALF_TRUST_DATES)
    return Dependence(*(trust * found + (1 - trust) * np.array(prior)).tolist())
