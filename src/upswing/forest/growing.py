"""Honest trees: one half of a tree's subsample chooses the splits, and the other half fills the leaves."""

import math
from typing import NamedTuple

import numpy as np

from upswing.forest.design import Design
from upswing.forest.relabelling import Target
from upswing.support import kernels

LEAF, UNGROWN = -1, -2

# `feature` may be LEAF or UNGROWN. `first` is the left child (the right one follows it) or a leaf's first member,
# counted within the tree. `size` is the number of filling rows in the node.
NODE = np.dtype(
    [
        ("feature", np.int32),
        ("first", np.int32),
        ("size", np.int32),
        ("depth", np.uint16),
        ("threshold", np.uint8),
        ("missing_left", np.bool_),
    ]
)
_PENDING_WORDS = 10  # of a node on the stack of growing.c


class Rules(NamedTuple):
    seed: np.uint64
    share: int  # of the rows in a tree's subsample, in 256ths
    mtry: int
    min_leaf: int
    min_child_share: float
    pruned: bool  # grow only the branches that hold a query


def as_bytes(nodes: np.ndarray) -> np.ndarray:
    return nodes.view(np.uint8).reshape(len(nodes), NODE.itemsize)


def grow_trees(
    design: Design, target: Target, rules: Rules, first: int, count: int, pool: np.ndarray, queries: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Trees `first` to `first + count` on the rows of `pool`: nodes, leaf members, and how many of each per tree."""
    # Far more than a half of any subsample: the mean is at most a quarter of the pool.
    room = min(len(pool), len(pool) * rules.share // 512 + 16 * int(math.sqrt(len(pool))) + 64)
    most_leaves, tables, groups = room // rules.min_leaf + 2, len(design.groups), design.most_groups
    rows = *np.empty((2, 2, room), np.uint32), np.empty((2, len(queries)), np.uint32)
    labels = np.empty((2, room), np.int64), np.empty(room)
    stack = np.empty((most_leaves, _PENDING_WORDS), np.int64)
    features = np.arange(design.n_features), np.empty((2, rules.mtry), np.int64)
    by_group = (
        np.zeros(groups, np.int64),
        np.empty((tables, groups + 1), np.uint32),
        np.empty((tables, groups + 1), np.int64),
        np.empty(tables, np.int64),
    )
    nodes, members = np.empty(count * 2 * most_leaves, NODE), np.empty(count * room, np.uint32)
    work, sizes = (*rows, *labels, stack, *features, *by_group), np.empty((count, 2), np.int64)
    kernels.grow_trees(*design, *target, *rules, first, pool, queries, *work, as_bytes(nodes), members, sizes)
    n_nodes, n_members = sizes.sum(axis=0)
    return nodes[:n_nodes].copy(), members[:n_members].copy(), sizes
