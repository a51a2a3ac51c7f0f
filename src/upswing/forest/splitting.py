"""The best split of one node, from histograms of its labels, and the moving of rows to its children."""

from typing import NamedTuple

import numpy as np

from upswing.forest.binning import MISSING, MOST_BINS
from upswing.forest.bits import WORD, lowest_bit, nonzero_bits, rarely
from upswing.forest.design import UNGROUPED, Design
from upswing.support.compiled import inlined, inner_kernel

NO_SPLIT = -1


class Scratch(NamedTuple):
    """Working memory of one thread. `histogram` and `by_group` are all zero between uses."""

    histogram: np.ndarray
    by_group: np.ndarray
    present: np.ndarray  # [tables, groups]: the groups that occur in the node
    sums: np.ndarray  # [tables, groups]: their summed labels
    n_present: np.ndarray  # [tables]: how many; 0 until a feature of the table is tried


def new_scratch(design: Design) -> Scratch:
    shape = (len(design.groups), design.most_groups + 1)
    return Scratch(
        np.zeros(MOST_BINS, np.int64),
        np.zeros(design.most_groups, np.int64),
        np.empty(shape, np.uint32),
        np.empty(shape, np.int64),
        np.zeros(len(design.groups), np.int64),
    )


@inner_kernel
def _sum_by_group(groups: np.ndarray, rows: np.ndarray, labels: np.ndarray, scratch: Scratch, table: int) -> None:
    by_group, present, sums = scratch.by_group, scratch.present[table], scratch.sums[table]
    count = np.uint64(0)
    for place in range(len(rows)):
        group = groups[rows[place]]
        before = by_group[group]
        by_group[group] = before + labels[place]
        present[count] = group
        count += np.uint64(before == 0)
    for place in range(np.int64(count)):
        sums[place] = by_group[present[place]]
        by_group[present[place]] = 0
    scratch.n_present[table] = count


@inner_kernel
def _fill(column: np.ndarray, items: np.ndarray, labels: np.ndarray, histogram: np.ndarray) -> None:
    for place in range(len(items)):
        histogram[column[items[place]]] += labels[place]


@inlined
def _gain(left: int, total: int, count_bits: int, least: int) -> tuple[float, float]:
    """n times the fall in squared error if `left` is cut from `total`, as a fraction; 0 if a side is too small.

    Few cuts beat the best so far, and the others are turned down without a division.
    """
    mask = (1 << count_bits) - 1
    n_left, n = left & mask, total & mask
    gap = float(left >> count_bits) * n - float(total >> count_bits) * n_left
    allowed = (least <= n_left) & (n_left <= n - least)
    return gap * gap * allowed, float(n_left * (n - n_left))


@inner_kernel
def _scan(
    histogram: np.ndarray, words: int, total: int, count_bits: int, least: int, best: float
) -> tuple[float, int, bool]:
    """The cut that beats `best`, as (gain, last bin on the left, missing go left). Empties the histogram.

    Only occupied bins are visited. A cut lies midway between two of them, and where the node has no missing
    value, later ones go to the larger side.
    """
    missing = histogram[MISSING]
    histogram[MISSING] = 0
    mask = (1 << count_bits) - 1
    threshold, missing_left = NO_SPLIT, False
    left = previous = 0
    for word in range(words):
        base = np.uint64(word * WORD)
        occupied = nonzero_bits(histogram, base)
        while occupied:
            slot = base + lowest_bit(occupied)
            occupied &= occupied - np.uint64(1)
            current = int(np.int64(slot))
            gain, sizes = _gain(left, total, count_bits, least)
            if rarely(gain > best * sizes) and gain / sizes > best:
                best, threshold = gain / sizes, (previous + current - 1) // 2
                missing_left = missing == 0 and 2 * (left & mask) >= total & mask
            if missing:
                gain, sizes = _gain(left + missing, total, count_bits, least)
                if rarely(gain > best * sizes) and gain / sizes > best:
                    best, threshold = gain / sizes, (previous + current - 1) // 2 if left else MISSING
                    missing_left = True
            left += histogram[slot]
            histogram[slot] = 0
            previous = current
    return best, threshold, missing_left


@inner_kernel
def best_split(
    design: Design,
    features: np.ndarray,
    rows: np.ndarray,
    labels: np.ndarray,
    count_bits: int,
    least: int,
    scratch: Scratch,
) -> tuple[int, int, bool]:
    """(feature, threshold, missing go left) with `least` rows or more on each side; the feature may be NO_SPLIT."""
    total = differing = 0
    for place in range(len(labels)):
        total += labels[place]
        differing |= labels[place] ^ labels[0]
    best, chosen = 0.0, (NO_SPLIT, 0, False)
    if not differing:
        return chosen
    for table in range(len(scratch.n_present)):
        scratch.n_present[table] = 0
    for feature in features:
        column, table = design.bins[design.start[feature] :], design.table[feature]
        if table == UNGROUPED:
            _fill(column, rows, labels, scratch.histogram)
        else:
            if not scratch.n_present[table]:
                _sum_by_group(design.groups[table], rows, labels, scratch, table)
            count = scratch.n_present[table]
            if count == 1:
                continue
            _fill(column, scratch.present[table, :count], scratch.sums[table], scratch.histogram)
        best, threshold, missing_left = _scan(scratch.histogram, design.words[feature], total, count_bits, least, best)
        if threshold != NO_SPLIT:
            chosen = (feature, threshold, missing_left)
    return chosen


@inner_kernel
def goes_left(value_bin: int, threshold: int, missing_left: bool) -> bool:
    # Subtracting 1 wraps the missing bin round to the far right, without a branch.
    shift = 0 if missing_left else 1
    return (np.int64(value_bin) - shift) & 255 <= np.int64(threshold) - shift  # type: ignore[return-value]


@inner_kernel
def partition(
    design: Design,
    split: tuple[int, int, bool],
    rows: np.ndarray,
    moved: np.ndarray,
    labels: np.ndarray | None,
    moved_labels: np.ndarray | None,
) -> int:
    """Copy the rows that go left to the front of `moved`, and the others to its back. Returns how many go left."""
    feature, threshold, missing_left = split
    column, table = design.bins[design.start[feature] :], design.table[feature]
    groups = rows if table == UNGROUPED else design.groups[table]
    front, back = np.uint64(0), np.uint64(len(rows) - 1)
    for place in range(len(rows)):
        row = rows[place]
        left = np.uint64(goes_left(column[row if table == UNGROUPED else groups[row]], threshold, missing_left))
        # Writing to both ends costs less than a branch that no processor can predict.
        moved[front] = moved[back] = row
        if labels is not None and moved_labels is not None:
            moved_labels[front] = moved_labels[back] = labels[place]
        front += left
        back -= np.uint64(1) - left
    return np.int64(front)  # type: ignore[return-value]
