"""The forests in scikit-learn's manner, for use on any table."""

from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data

from upswing.forest.design import Design, Table, build_design
from upswing.forest.ensemble import ForestSettings, centred, grow
from upswing.forest.relabelling import Target, effect_target, mean_target, quantile_target
from upswing.support.errors import UpswingError
from upswing.support.parallel import spans

_QUERIES_AT_ONCE = 20_000
_QUANTILE_GRADES = 8_192


def _seed(random_state: object) -> int:
    """As in scikit-learn: a number gives the same forest at every fit, and None draws from NumPy's global state."""
    if isinstance(random_state, int | np.integer):
        return int(random_state)
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**32))
    if random_state is None or isinstance(random_state, np.random.RandomState):
        return int(check_random_state(random_state).randint(2**32, dtype=np.int64))
    raise UpswingError(f"random_state is {random_state!r}. Give a whole number, a RandomState, a Generator or None.")


class _BaseForest(BaseEstimator):
    def __init__(
        self,
        n_estimators: int = 200,
        *,
        min_samples_leaf: int = 5,
        max_features: int | None = None,
        max_samples: float = 0.5,
        min_child_share: float = 0.05,
        random_state: int | np.random.RandomState | np.random.Generator | None = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_estimators = n_estimators
        self.min_samples_leaf = min_samples_leaf
        self.max_features = max_features
        self.max_samples = max_samples
        self.min_child_share = min_child_share
        self.random_state = random_state
        self.n_jobs = n_jobs

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def _settings(self) -> ForestSettings:
        for name in ("n_estimators", "min_samples_leaf", "max_features"):
            value = getattr(self, name)
            if not (isinstance(value, int | np.integer) and value >= 1) and (name, value) != ("max_features", None):
                raise UpswingError(f"{name} is {value!r}. Give a whole number of 1 or more.")
        if not 0 < self.max_samples <= 0.5:
            raise UpswingError(f"max_samples is {self.max_samples}. Give a share above 0 and at most 0.5.")
        if not 0 <= self.min_child_share < 0.5:
            raise UpswingError(f"min_child_share is {self.min_child_share}. Give a share from 0 to below 0.5.")
        return ForestSettings(
            trees=int(self.n_estimators),
            min_leaf=int(self.min_samples_leaf),
            mtry=self.max_features and int(self.max_features),
            sample_fraction=self.max_samples,
            min_child_share=self.min_child_share,
            seed=_seed(self.random_state),
            threads=self.n_jobs if self.n_jobs and self.n_jobs > 0 else None,
        )

    def _training_set(self, features: ArrayLike, outcome: ArrayLike) -> tuple[Design, np.ndarray]:
        matrix, outcome = validate_data(
            self, features, outcome, dtype=np.float64, ensure_all_finite=False, y_numeric=True
        )
        self._chosen = self._settings()  # Once a fit, since it may draw a seed.
        design, self._edges = build_design([Table(list(matrix.T))], threads=self._chosen.threads)
        return design, np.array(outcome, np.float64)

    def _grow(self, design: Design, target: Target, outcome: np.ndarray) -> Self:
        self._outcome = outcome
        self._forest = grow(design, target, self._chosen, np.arange(design.n_rows))
        self.feature_importances_ = self._forest.importance()
        self.depths_ = self._forest.depths()
        self.leaf_sizes_ = self._forest.leaf_sizes()
        return self

    def _by_leaves(self, features: ArrayLike, answer: Callable[[np.ndarray], Any]) -> list[Any]:
        check_is_fitted(self)
        matrix = validate_data(self, features, dtype=np.float64, ensure_all_finite=False, reset=False)
        design, _ = build_design([Table(list(matrix.T))], self._edges, self._forest.threads)
        rows = np.arange(len(matrix))
        return [answer(self._forest.leaves(design, rows[span])) for span in spans(len(rows), _QUERIES_AT_ONCE)]

    def weights(self, X: ArrayLike) -> sparse.csr_array:
        """The forest weights, [rows of X, training rows]. Each row sums to 1."""

        def answer(leaves: np.ndarray) -> sparse.csr_array:
            rows = (self._forest.weights(query, len(self._outcome))[np.newaxis] for query in leaves.T)
            return sparse.vstack([sparse.csr_array(row) for row in rows])

        return sparse.csr_array(sparse.vstack(self._by_leaves(X, answer)))


class RegressionForest(RegressorMixin, _BaseForest):
    """An honest forest for the mean of y given X. Missing values in X are routed, not imputed."""

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        design, outcome = self._training_set(X, y)
        return self._grow(design, mean_target(outcome), outcome)

    def predict(self, X: ArrayLike, return_std: bool = False) -> Any:
        """The means, or with `return_std` the means and their standard errors."""
        mean, error = np.hstack(self._by_leaves(X, lambda leaves: self._forest.mean(leaves, self._outcome)))
        return (mean, error) if return_std else mean


class CausalForest(_BaseForest):
    """An honest forest for the effect of a treatment w (binary or not) on y given X, with local centring."""

    def fit(self, X: ArrayLike, y: ArrayLike, w: ArrayLike) -> Self:
        design, outcome = self._training_set(X, y)
        treatment = np.array(w, np.float64).ravel()
        if len(treatment) != len(outcome) or not np.isfinite(treatment).all() or np.ptp(treatment) == 0:
            raise UpswingError("w must have one finite number for each row of X, and not the same for all.")
        outcome, self._treatment = (centred(design, values, self._chosen) for values in (outcome, treatment))
        return self._grow(design, effect_target(outcome, self._treatment), outcome)

    def predict(self, X: ArrayLike, return_std: bool = False) -> Any:
        """The effects, or with `return_std` the effects and their standard errors."""
        parts = self._by_leaves(X, lambda leaves: self._forest.effect(leaves, self._outcome, self._treatment))
        effect, error = np.hstack(parts)
        return (effect, error) if return_std else effect


class QuantileForest(_BaseForest):
    """An honest forest for the quantiles of y given X. Its splits follow the spread as well as the centre."""

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        design, outcome = self._training_set(X, y)
        return self._grow(design, quantile_target(outcome, (0.1, 0.5, 0.9)), outcome)

    def predict(self, X: ArrayLike, quantiles: float | Sequence[float] = 0.5) -> np.ndarray:
        """One value per row for a single level, or [rows, levels] for several."""
        levels = np.atleast_1d(np.array(quantiles, np.float64))
        if not ((levels >= 0) & (levels <= 1)).all():
            raise UpswingError(f"quantiles is {quantiles}. Give levels from 0 to 1.")
        rising, place = np.unique(levels, return_inverse=True)
        parts = self._by_leaves(
            X, lambda leaves: self._forest.quantiles(leaves, self._outcome, rising, _QUANTILE_GRADES)
        )
        values = np.concatenate(parts)[:, place]
        return values if np.ndim(quantiles) else values[:, 0]

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """R² of the median, as for scikit-learn's regressors."""
        return float(r2_score(y, self.predict(X), sample_weight=sample_weight))
