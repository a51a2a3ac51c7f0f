"""A slow twin of the forest's kernels: recursion over plain arrays, with no histogram, group or pruning."""

import math

import numpy as np

from upswing.forest.relabelling import EFFECT, MEAN

PAIR, HONESTY, ROOT, LEFT, RIGHT, LEVEL, FIRST_DRAW = range(7)
QUANTILE_SAMPLE = 63


def derive(key, counter):
    mixed = (key + (counter + 1) * 0x9E3779B97F4A7C15) % 2**64
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB % 2**64
    return mixed ^ mixed >> 31


def below(key, counter, bound):
    return (derive(key, counter) >> 32) * bound >> 32


def halves(seed, tree, n_rows):
    """For a sample fraction of one half."""
    pair, honesty = derive(derive(seed, PAIR), tree // 2), derive(derive(seed, HONESTY), tree)
    sample = [row for row in range(n_rows) if derive(pair, row // 64 * 8 + 7) >> row % 64 & 1]
    splitting = [row for row in sample if derive(honesty, row // 64) >> row % 64 & 1]
    return np.array(splitting, int), np.setdiff1d(sample, splitting).astype(int)


def features_of(key, n_features, mtry):
    deck = list(range(n_features))
    for place in range(mtry):
        other = place + below(key, FIRST_DRAW + place, n_features - place)
        deck[place], deck[other] = deck[other], deck[place]
    return deck[:mtry]


def gradient(target, key, rows):
    y = target.outcome[rows]
    if target.kind == MEAN:
        return y
    if target.kind == EFFECT:
        y, w = y - y.mean(), target.treatment[rows] - target.treatment[rows].mean()
        return w * (y - w * (w @ y) / (w @ w))
    size = min(len(rows), QUANTILE_SAMPLE)
    sample = np.sort(y[np.arange(size) * len(rows) // size])
    cut = sample[int(target.levels[below(key, LEVEL, len(target.levels))] * (size - 1))]
    return 1.0 * (y >= cut if cut == sample[-1] else y > cut)


def goes_left(bins, threshold, missing_left):
    return np.where(bins == 0, missing_left, bins <= threshold)


def best_split(bins, labels, features, least):
    best, chosen = 1e-12, None
    for feature in features:
        column = bins[:, feature]
        present = np.unique(column[column > 0])
        for before, after in zip([0, *present], present, strict=False):
            threshold = (before + after - 1) // 2 if before else 0
            for missing_left in (False, True) if (column == 0).any() else (2 * (column <= before).mean() >= 1,):
                left = goes_left(column, threshold, missing_left)
                if least <= left.sum() <= len(left) - least:
                    gain = left.sum() * (~left).sum() * (labels[left].mean() - labels[~left].mean()) ** 2
                    if gain > best * (1 + 1e-9):
                        best, chosen = gain, (feature, threshold, missing_left)
    return chosen


def leaf(bins, target, rules, key, splitting, filling, query):
    """The filling rows that share a leaf with the row `query`."""
    if len(splitting) < 2 * rules.min_leaf or len(filling) < 2:
        return filling
    least = max(rules.min_leaf, math.ceil(rules.min_child_share * len(splitting)))
    features = features_of(key, bins.shape[1], rules.mtry)
    split = best_split(bins[splitting], gradient(target, key, splitting), features, least)
    if split is None:
        return filling
    left = goes_left(bins[:, split[0]], *split[1:])
    side = left[query] if left[query] in left[filling] else not left[query]
    own = splitting[left[splitting] == side]
    key = derive(key, LEFT if side else RIGHT)
    return leaf(bins, target, rules, key, own if side else own[::-1], filling[left[filling] == side], query)


def weights(bins, target, rules, trees, query):
    total, seed = np.zeros(len(bins)), int(rules.seed)
    for tree in range(trees):
        members = leaf(bins, target, rules, derive(derive(seed, ROOT), tree), *halves(seed, tree, len(bins)), query)
        total[members] += 1 / max(len(members), 1)
    return total / total.sum()
