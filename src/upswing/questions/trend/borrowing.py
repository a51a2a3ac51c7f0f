"""How much of an area's estimate comes from others, and how far it may take their direction for its own."""

import numpy as np

from upswing.questions.trend import filtering
from upswing.questions.trend.periods import recent
from upswing.questions.trend.tiers import OWN, Tier

# Where one area has all its surroundings' cases, this many of its own give an area half of their direction.
_CASES_TO_JOIN = 15


def source_weights(tiers: dict[str, Tier]) -> dict[str, np.ndarray]:
    """[areas] for each tier: how far a surprise in its latest counts moves the area's level. They add up to 1.

    Each tier leaves to the one above it what its own counts cannot tell. The area's part of a group counts as its own.
    """
    own_size = recent(tiers[OWN].counts)[:, -1]
    weights, left = {OWN: np.zeros(len(own_size))}, np.ones(len(own_size))
    for number, (name, tier) in reversed(list(enumerate(tiers.items()))):
        gain = np.clip(tier.states[tier.of_area, -2:, filtering.GAIN].mean(axis=1), 0, 1) if number else 1
        own_part = 1 if name == OWN else np.minimum(own_size / (recent(tier.counts)[tier.of_area, -1] + 0.1), 1)
        weights[name] = weights.get(name, 0) + left * gain * (1 - own_part)
        weights[OWN] += left * gain * own_part
        left = left * (1 - gain)
    return weights


def participation(tiers: dict[str, Tier], weights: dict[str, np.ndarray], cases: np.ndarray) -> np.ndarray:
    """[areas], from 0 to 1, given their recent `cases`. An area without any has no direction.

    A wave over many areas reaches those with few cases too. One town's outbreak says nothing of a stray case elsewhere.
    """
    concentration, borrowed, column = np.zeros(len(cases)), 1e-9, cases[:, np.newaxis]
    for name, tier in tiers.items():
        if name != OWN:
            herfindahl = tier.summed(column**2) / np.maximum(tier.summed(column), 1e-9) ** 2
            concentration += weights[name] * herfindahl[tier.of_area, 0]
            borrowed = borrowed + weights[name]
    return cases / (cases + _CASES_TO_JOIN * (1 - weights[OWN]) * (concentration / borrowed) ** 2 + 1e-6)
