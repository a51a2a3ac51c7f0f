"""From grown trees to leaves, and from leaves to means, quantiles and variances."""

import math
from typing import NamedTuple

import numpy as np

from upswing.forest.bits import WORD
from upswing.forest.design import Design, bin_of
from upswing.forest.draws import sample_word
from upswing.forest.growing import LEAF, Rules
from upswing.forest.splitting import goes_left
from upswing.support.compiled import inlined, inner_kernel, kernel, lean_kernel

NO_LEAF = -1


class Trees(NamedTuple):
    nodes: np.ndarray
    members: np.ndarray
    node_start: np.ndarray  # [trees + 1]
    member_start: np.ndarray  # [trees + 1]


@inner_kernel
def _descend(trees: Trees, tree: int, design: Design, row: int) -> int:
    root = place = trees.node_start[tree]
    while trees.nodes[place]["feature"] >= 0:
        node = trees.nodes[place]
        left = goes_left(bin_of(design, node["feature"], row), node["threshold"], node["missing_left"])
        place = root + node["first"] + 1 - left
    return place if trees.nodes[place]["feature"] == LEAF and trees.nodes[place]["size"] else NO_LEAF


@inlined
def _members(trees: Trees, tree: int, leaf: int) -> np.ndarray:
    first = trees.member_start[tree] + trees.nodes[leaf]["first"]
    return trees.members[first : first + trees.nodes[leaf]["size"]]


@lean_kernel
def find_leaves(trees: Trees, first: int, design: Design, rows: np.ndarray, leaves: np.ndarray) -> None:
    """Fill `leaves` [trees from `first`, rows] with node numbers, or NO_LEAF where a tree has nothing to say."""
    for tree in range(len(leaves)):
        for place in range(len(rows)):
            leaves[tree, place] = _descend(trees, first + tree, design, rows[place])


@kernel
def leaf_means(trees: Trees, values: np.ndarray) -> np.ndarray:
    """The mean of `values` [rows, k] in each leaf. The extra last line is NaN, which is where NO_LEAF points."""
    means = np.full((len(trees.nodes) + 1, values.shape[1]), np.nan)
    for tree in range(len(trees.node_start) - 1):
        for leaf in range(trees.node_start[tree], trees.node_start[tree + 1]):
            if trees.nodes[leaf]["feature"] == LEAF:
                members = _members(trees, tree, leaf)
                for column in range(values.shape[1]):
                    total = 0.0
                    for row in members:
                        total += values[row, column]
                    means[leaf, column] = total / len(members)
    return means


@kernel
def out_of_bag_means(
    trees: Trees, rules: Rules, design: Design, means: np.ndarray, pool: np.ndarray, first: int, last: int
) -> np.ndarray:
    """For rows `first` to `last` of the pool, the mean over the trees whose subsample left the row out."""
    total, count = np.zeros(last - first), np.zeros(last - first)
    for tree in range(len(trees.node_start) - 1):
        for place in range(first, last):
            if not sample_word(rules.seed, tree, place // WORD, rules.share) >> np.uint64(place % WORD) & np.uint64(1):
                leaf = _descend(trees, tree, design, pool[place])
                if leaf != NO_LEAF:
                    total[place - first] += means[leaf]
                    count[place - first] += 1
    return total / count


@lean_kernel
def _fill_quantiles(
    trees: Trees,
    leaves: np.ndarray,
    member_codes: np.ndarray,
    code_values: np.ndarray,
    levels: np.ndarray,
    weights: np.ndarray,
    result: np.ndarray,
) -> None:
    for query in range(leaves.shape[1]):
        total = 0
        for tree in range(len(leaves)):
            if leaves[tree, query] != NO_LEAF:
                node = trees.nodes[leaves[tree, query]]
                first, weight = trees.member_start[tree] + node["first"], 1 / node["size"]
                for place in range(first, first + node["size"]):
                    weights[member_codes[np.uint64(place)]] += weight
                total += 1
        level, reached = 0, 0.0
        for code in range(len(weights)):
            reached += weights[code]
            weights[code] = 0
            while level < len(levels) and reached > 0 and reached >= levels[level] * total - 1e-9:
                result[query, level] = code_values[code]
                level += 1


def weighted_quantiles(
    trees: Trees, leaves: np.ndarray, member_codes: np.ndarray, code_values: np.ndarray, levels: np.ndarray
) -> np.ndarray:
    """[queries, rising levels]: the smallest value whose cumulative forest weight reaches each level.

    `member_codes` runs beside `trees.members` and points into the rising `code_values`, so nothing is sorted here.
    """
    result = np.full((leaves.shape[1], len(levels)), np.nan)
    _fill_quantiles(trees, leaves, member_codes, code_values, levels, np.zeros(len(code_values)), result)
    return result


@kernel
def little_bags_variance(scores: np.ndarray) -> np.ndarray:
    """The sampling variance of a forest estimate, from each tree's score [trees, queries] (NaN for none).

    The spread between pairs of trees, less the part that is noise within pairs, can come out negative. It is
    replaced by its posterior mean under a flat prior on the positive numbers (Athey et al. 2019, section 4.1).
    """
    variance = np.full(scores.shape[1], np.nan)
    for query in range(scores.shape[1]):
        between = within = 0.0
        pairs = 0
        for tree in range(0, len(scores) - 1, 2):
            one, other = scores[tree, query], scores[tree + 1, query]
            if not np.isnan(one + other):
                between += ((one + other) / 2) ** 2
                within += ((one - other) / 2) ** 2
                pairs += 1
        if pairs > 1:
            excess, error = (between - within) / pairs, max(between, within) / pairs * math.sqrt(2 / pairs)
            z = max(excess / error, -30.0) if error > 0 else 0.0
            mills_ratio = math.exp(-z * z / 2) * math.sqrt(2 / math.pi) / math.erfc(-z / math.sqrt(2))
            variance[query] = error * (z + mills_ratio)
    return variance
