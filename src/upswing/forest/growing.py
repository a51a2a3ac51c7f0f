"""Honest trees: one half of a tree's subsample chooses the splits, and the other half fills the leaves."""

import math
from typing import NamedTuple

import numpy as np

from upswing.forest.design import Design
from upswing.forest.draws import LEFT, RIGHT, ROOT, derive, draw_features, draw_halves
from upswing.forest.relabelling import MEAN, QUANTILE_SAMPLE, Target, relabel
from upswing.forest.splitting import NO_SPLIT, Scratch, best_split, new_scratch, partition
from upswing.support.compiled import inlined, inner_kernel, lean_kernel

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

# A pending node on the stack: the ranges that its three sets of rows take up, and which of two buffers holds them.
_NODE, _DEPTH, _SIDE, _KEY, _SPLITTING, _FILLING, _QUERIES = 0, 1, 2, 3, 4, 6, 8


class Rules(NamedTuple):
    seed: np.uint64
    share: int  # of the rows in a tree's subsample, in 256ths
    mtry: int
    min_leaf: int
    min_child_share: float
    pruned: bool  # grow only the branches that hold a query


class _Buffers(NamedTuple):
    splitting: np.ndarray  # [2, rows]: a split moves rows from one side to the other
    labels: np.ndarray
    filling: np.ndarray
    queries: np.ndarray
    gradient: np.ndarray
    stack: np.ndarray
    deck: np.ndarray
    drawn: np.ndarray
    swaps: np.ndarray


@inlined
def _range(buffer: np.ndarray, side: int, pending: np.ndarray, field: int) -> np.ndarray:
    return buffer[side][pending[field] : pending[field + 1]]


@inner_kernel
def _split_node(
    design: Design, target: Target, rules: Rules, pending: np.ndarray, count_bits: int, work: _Buffers, scratch: Scratch
) -> tuple[int, int, bool]:
    side, key = pending[_SIDE], np.uint64(pending[_KEY])
    rows = _range(work.splitting, side, pending, _SPLITTING)
    labels = _range(work.labels, side, pending, _SPLITTING)
    if len(rows) < 2 * rules.min_leaf or pending[_FILLING + 1] - pending[_FILLING] < 2:
        return NO_SPLIT, 0, False
    # Labels for a mean do not depend on the node, so the root's travel down with the rows.
    if target.kind != MEAN or pending[_DEPTH] == 0:
        relabel(target, key, rows, count_bits, work.gradient, labels)
    draw_features(key, work.deck, work.drawn, work.swaps)
    least = max(rules.min_leaf, math.ceil(rules.min_child_share * len(rows)))
    return best_split(design, work.drawn, rows, labels, count_bits, least, scratch)


@inner_kernel
def _move_rows(
    design: Design, split: tuple[int, int, bool], left: np.ndarray, right: np.ndarray, work: _Buffers
) -> None:
    """Turn the pending node in `left` into its left child, and write its right child into `right`."""
    side, key = left[_SIDE], np.uint64(left[_KEY])
    for field in range(len(left)):
        right[field] = left[field]
    for field, buffer in ((_SPLITTING, work.splitting), (_FILLING, work.filling), (_QUERIES, work.queries)):
        rows, moved = _range(buffer, side, left, field), _range(buffer, 1 - side, left, field)
        if field == _SPLITTING:
            labels = _range(work.labels, side, left, field)
            n_left = partition(design, split, rows, moved, labels, _range(work.labels, 1 - side, left, field))
        else:
            n_left = partition(design, split, rows, moved, None, None)
        left[field + 1] = right[field] = left[field] + n_left
    left[_SIDE] = right[_SIDE] = 1 - side
    left[_KEY], right[_KEY] = derive(key, LEFT), derive(key, RIGHT)


@inner_kernel
def _bypass(kept: np.ndarray, dropped: np.ndarray) -> None:
    """Give all the parent's queries to the child `kept`, and copy it over its sibling."""
    first, last = min(kept[_QUERIES], dropped[_QUERIES]), max(kept[_QUERIES + 1], dropped[_QUERIES + 1])
    kept[_QUERIES], kept[_QUERIES + 1] = first, last
    for field in range(len(kept)):
        dropped[field] = kept[field]


@inlined
def _grow_tree(
    design: Design,
    target: Target,
    rules: Rules,
    tree: int,
    pool: np.ndarray,
    n_queries: int,
    work: _Buffers,
    scratch: Scratch,
    nodes: np.ndarray,
    members: np.ndarray,
) -> tuple[int, int]:
    n_splitting, n_filling = draw_halves(rules.seed, tree, rules.share, pool, work.splitting[0], work.filling[0])
    count_bits = 1
    while n_splitting >> count_bits:
        count_bits += 1
    root = work.stack[0]
    for field in range(len(root)):
        root[field] = 0
    root[_KEY] = derive(derive(rules.seed, ROOT), tree)
    root[_SPLITTING + 1], root[_FILLING + 1], root[_QUERIES + 1] = n_splitting, n_filling, n_queries
    top, n_nodes, n_members = 0, 1, 0
    while top >= 0:
        pending, right = work.stack[top], work.stack[top + 1]
        node = nodes[pending[_NODE]]
        node["depth"], node["size"] = pending[_DEPTH], pending[_FILLING + 1] - pending[_FILLING]
        if rules.pruned and pending[_QUERIES] == pending[_QUERIES + 1]:
            node["feature"] = UNGROWN
            top -= 1
            continue
        split = _split_node(design, target, rules, pending, count_bits, work, scratch)
        if split[0] == NO_SPLIT:
            node["feature"], node["first"] = LEAF, n_members
            for row in _range(work.filling, pending[_SIDE], pending, _FILLING):
                members[n_members] = row
                n_members += 1
            top -= 1
            continue
        _move_rows(design, split, pending, right, work)
        # A child without filling rows could predict nothing, so its sibling takes the parent's place.
        if pending[_FILLING] == pending[_FILLING + 1]:
            _bypass(right, pending)
        elif right[_FILLING] == right[_FILLING + 1]:
            _bypass(pending, right)
        else:
            node["feature"], node["threshold"], node["missing_left"] = split
            node["first"] = pending[_NODE] = n_nodes
            right[_NODE] = n_nodes + 1
            pending[_DEPTH] = right[_DEPTH] = pending[_DEPTH] + 1
            n_nodes += 2
            top += 1
    return n_nodes, n_members


@lean_kernel
def _fill_trees(
    design: Design,
    target: Target,
    rules: Rules,
    first: int,
    pool: np.ndarray,
    queries: np.ndarray,
    work: _Buffers,
    scratch: Scratch,
    nodes: np.ndarray,
    members: np.ndarray,
    sizes: np.ndarray,
) -> None:
    n_nodes = n_members = 0
    for tree in range(len(sizes)):
        for place in range(len(queries)):
            work.queries[0, place] = queries[place]
        sizes[tree, 0], sizes[tree, 1] = _grow_tree(
            design, target, rules, first + tree, pool, len(queries), work, scratch, nodes[n_nodes:], members[n_members:]
        )
        n_nodes += sizes[tree, 0]
        n_members += sizes[tree, 1]


def grow_trees(
    design: Design, target: Target, rules: Rules, first: int, count: int, pool: np.ndarray, queries: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Trees `first` to `first + count` on the rows of `pool`: nodes, leaf members, and how many of each per tree."""
    # Far more than a half of any subsample: the mean is at most a quarter of the pool.
    room = min(len(pool), len(pool) * rules.share // 512 + 16 * int(math.sqrt(len(pool))) + 64)
    most_leaves = room // rules.min_leaf + 2
    work = _Buffers(
        np.empty((2, room), np.uint32),
        np.empty((2, room), np.int64),
        np.empty((2, room), np.uint32),
        np.empty((2, len(queries)), np.uint32),
        np.empty(max(room, QUANTILE_SAMPLE)),
        np.empty((most_leaves, _QUERIES + 2), np.int64),
        np.arange(len(design.table)),
        np.empty(rules.mtry, np.int64),
        np.empty(rules.mtry, np.int64),
    )
    nodes, members = np.empty(count * 2 * most_leaves, NODE), np.empty(count * room, np.uint32)
    sizes = np.empty((count, 2), np.int64)
    _fill_trees(design, target, rules, first, pool, queries, work, new_scratch(design), nodes, members, sizes)
    n_nodes, n_members = sizes.sum(axis=0)
    return nodes[:n_nodes].copy(), members[:n_members].copy(), sizes
