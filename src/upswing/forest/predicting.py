"""From grown trees to leaves, and from leaves to means, quantiles and variances."""

from typing import NamedTuple

import numpy as np

from upswing.forest.design import Design
from upswing.forest.growing import Rules, as_bytes
from upswing.support import kernels

NO_LEAF = -1


class Trees(NamedTuple):
    nodes: np.ndarray
    members: np.ndarray
    node_start: np.ndarray  # [trees + 1]
    member_start: np.ndarray  # [trees + 1]

    def arguments(self) -> tuple[np.ndarray, ...]:
        return as_bytes(self.nodes), *self[1:]


def find_leaves(trees: Trees, first: int, design: Design, rows: np.ndarray, leaves: np.ndarray) -> None:
    """Fill `leaves` [trees from `first`, rows] with node numbers, or NO_LEAF where a tree has nothing to say."""
    kernels.find_leaves(*trees.arguments(), *design, first, rows, leaves)


def leaf_means(trees: Trees, values: np.ndarray) -> np.ndarray:
    """The mean of `values` [rows, k] in each leaf. The extra last line is NaN, which is where NO_LEAF points."""
    means = np.full((len(trees.nodes) + 1, values.shape[1]), np.nan)
    kernels.leaf_means(*trees.arguments(), values, means)
    return means


def out_of_bag_means(
    trees: Trees, rules: Rules, design: Design, means: np.ndarray, pool: np.ndarray, first: int, last: int
) -> np.ndarray:
    """For rows `first` to `last` of the pool, the mean over the trees whose subsample left the row out."""
    total, count = np.zeros((2, last - first))
    kernels.add_out_of_bag(*trees.arguments(), *design, rules.seed, rules.share, means, pool, first, total, count)
    with np.errstate(invalid="ignore"):
        return total / count


def weighted_quantiles(
    trees: Trees, leaves: np.ndarray, member_codes: np.ndarray, code_values: np.ndarray, levels: np.ndarray
) -> np.ndarray:
    """[queries, rising levels]: the smallest value whose cumulative forest weight reaches each level.

    `member_codes` runs beside `trees.members` and points into the rising `code_values`, so nothing is sorted here.
    """
    result, weights = np.full((leaves.shape[1], len(levels)), np.nan), np.zeros(len(code_values))
    kernels.fill_quantiles(*trees.arguments(), leaves, member_codes, code_values, levels, weights, result)
    return result


def little_bags_variance(scores: np.ndarray) -> np.ndarray:
    """The sampling variance of a forest estimate, from each tree's score [trees, queries] (NaN for none)."""
    variance = np.full(scores.shape[1], np.nan)
    kernels.little_bags_variance(scores, variance)
    return variance
