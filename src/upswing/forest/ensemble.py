"""Steers the kernels: grows a forest on threads, and answers questions about it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from upswing.forest import predicting
from upswing.forest.design import Design
from upswing.forest.growing import LEAF, Rules, grow_trees
from upswing.forest.predicting import NO_LEAF, Trees
from upswing.forest.relabelling import Target, mean_target
from upswing.support.parallel import in_threads, spans

_ROWS_PER_TASK = 1_000_000
_CENTRING_LEAVES = 1_000


@dataclass(frozen=True)
class ForestSettings:
    """The defaults are grf's, but for the number of trees."""

    trees: int = 200
    min_leaf: int = 5
    mtry: int | None = None
    sample_fraction: float = 0.5
    min_child_share: float = 0.05
    seed: int = 0
    threads: int | None = None

    def rules(self, n_features: int, pruned: bool) -> Rules:
        mtry = min(n_features, self.mtry or math.ceil(math.sqrt(n_features)) + 20)
        share = max(1, round(256 * self.sample_fraction))
        return Rules(np.uint64(self.seed % 2**64), share, mtry, self.min_leaf, float(self.min_child_share), pruned)


def _row_numbers(rows: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(rows, np.uint32)


def _tree_mean(per_tree: np.ndarray) -> np.ndarray:
    known = ~np.isnan(per_tree)
    with np.errstate(invalid="ignore"):
        return np.where(known, per_tree, 0).sum(axis=0) / known.sum(axis=0)


@dataclass(frozen=True)
class Forest:
    """Grown trees. Methods that take `leaves` want the [trees, queries] array that `leaves()` gives."""

    trees: Trees
    rules: Rules
    n_features: int
    threads: int | None

    def leaves(self, design: Design, rows: np.ndarray) -> np.ndarray:
        rows = _row_numbers(rows)
        found = np.empty((len(self.trees.node_start) - 1, len(rows)), np.int64)
        in_threads(
            lambda span: predicting.find_leaves(self.trees, span.start, design, rows, found[span]),
            spans(len(found), max(1, 50_000 // max(len(rows), 1))),
            self.threads,
        )
        return found

    def tree_means(self, leaves: np.ndarray, *values: np.ndarray) -> np.ndarray:
        """[trees, queries, values]: the mean of each of `values` in each query's leaf."""
        return predicting.leaf_means(self.trees, np.column_stack(values).astype(np.float64, copy=False))[leaves]

    def mean(self, leaves: np.ndarray, outcome: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weighted mean of the outcome, and its standard error."""
        per_tree = self.tree_means(leaves, outcome)[..., 0]
        mean = _tree_mean(per_tree)
        return mean, np.sqrt(predicting.little_bags_variance(per_tree - mean))

    def effect(self, leaves: np.ndarray, outcome: np.ndarray, treatment: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weighted least-squares slope of the outcome on the treatment, and its standard error."""
        per_tree = self.tree_means(leaves, outcome, treatment, outcome * treatment, treatment**2)
        y, w, yw, ww = np.moveaxis(per_tree, -1, 0)
        y_mean, w_mean = _tree_mean(y), _tree_mean(w)
        covariance = yw - y * w_mean - w * y_mean + y_mean * w_mean
        variance = ww - 2 * w * w_mean + w_mean**2
        spread = _tree_mean(variance)
        spread[spread <= 1e-12 * _tree_mean(ww)] = np.nan
        effect = _tree_mean(covariance) / spread
        return effect, np.sqrt(predicting.little_bags_variance((covariance - effect * variance) / spread))

    def quantiles(self, leaves: np.ndarray, outcome: np.ndarray, levels: np.ndarray, grades: int) -> np.ndarray:
        """[queries, rising levels]. Outcomes are exact up to `grades` distinct values, then rounded to that many."""
        finite = np.flatnonzero(np.isfinite(outcome))
        values, inverse, counts = np.unique(outcome[finite], return_inverse=True, return_counts=True)
        if len(values) > grades:
            _, grade = np.unique((np.cumsum(counts) - counts / 2) * grades // len(finite), return_inverse=True)
            values, inverse = np.bincount(grade, values * counts) / np.bincount(grade, counts), grade[inverse]
        codes = np.zeros(len(outcome), np.uint16)
        codes[finite] = inverse
        member_codes, levels = codes[self.trees.members], np.array(levels, np.float64)
        parts = in_threads(
            lambda span: predicting.weighted_quantiles(self.trees, leaves[:, span], member_codes, values, levels),
            spans(leaves.shape[1], 512),
            self.threads,
        )
        return np.concatenate(parts)

    def weights(self, leaves: np.ndarray, n_rows: int) -> np.ndarray:
        """The weight of each row for one query, from its leaves [trees]. They sum to 1."""
        weights = np.zeros(n_rows)
        answering = np.flatnonzero(leaves != NO_LEAF)
        for tree in answering:
            node = self.trees.nodes[leaves[tree]]
            first = self.trees.member_start[tree] + node["first"]
            weights[self.trees.members[first : first + node["size"]]] += 1 / (node["size"] * len(answering))
        return weights

    def importance(self) -> np.ndarray:
        """Each feature's share of the splits, where a split at depth d counts 2^-d."""
        splits = self.trees.nodes[self.trees.nodes["feature"] >= 0]
        score = np.bincount(splits["feature"], 0.5 ** splits["depth"].astype(float), self.n_features)
        return score / (score.sum() or 1)

    def depths(self) -> np.ndarray:
        """The depth of each tree."""
        return np.maximum.reduceat(self.trees.nodes["depth"], self.trees.node_start[:-1]).astype(np.int64)

    def leaf_sizes(self) -> np.ndarray:
        return self.trees.nodes["size"][self.trees.nodes["feature"] == LEAF]


def grow(
    design: Design, target: Target, settings: ForestSettings, pool: np.ndarray, queries: np.ndarray | None = None
) -> Forest:
    """Grow a forest on the rows of `pool`. With `queries`, only the branches that those rows reach are grown."""
    rules = settings.rules(design.n_features, pruned=queries is not None)
    pool, queries = _row_numbers(pool), _row_numbers(np.empty(0) if queries is None else queries)
    per_task = max(1, _ROWS_PER_TASK * 128 // rules.share // max(len(pool), 1))
    parts = in_threads(
        lambda span: grow_trees(design, target, rules, span.start, span.stop - span.start, pool, queries),
        spans(settings.trees, per_task if settings.threads == 1 else min(per_task, 8)),
        settings.threads,
    )
    nodes, members, sizes = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    starts = np.zeros((2, len(sizes) + 1), np.int64)
    np.cumsum(sizes.T, axis=1, out=starts[:, 1:])
    return Forest(Trees(nodes, members, starts[0], starts[1]), rules, design.n_features, settings.threads)


def centred(design: Design, values: np.ndarray, settings: ForestSettings) -> np.ndarray:
    """`values` less their out-of-bag regression on the features: the local centring of a causal forest."""
    pool = _row_numbers(np.arange(design.n_rows))
    min_leaf = max(settings.min_leaf, len(pool) // (4 * _CENTRING_LEAVES))
    settings = replace(settings, trees=max(50, settings.trees // 4), min_leaf=min_leaf, seed=settings.seed + 1)
    forest = grow(design, mean_target(values), settings, pool)
    means = predicting.leaf_means(forest.trees, np.array(values, np.float64).reshape(-1, 1)).ravel()
    parts = in_threads(
        lambda span: predicting.out_of_bag_means(
            forest.trees, forest.rules, design, means, pool, span.start, span.stop
        ),
        spans(len(pool), 20_000),
        settings.threads,
    )
    expected = np.concatenate(parts)
    return values - np.where(np.isnan(expected), values.mean(), expected)
