"""Generalized random forests: honest, subsampled and threaded, with native missing values."""

from typing import TYPE_CHECKING

from upswing.support.lazy import lazy_names

if TYPE_CHECKING:
    from upswing.forest.estimators import CausalForest, QuantileForest, RegressionForest

__all__ = ["CausalForest", "QuantileForest", "RegressionForest"]
__getattr__ = lazy_names(__name__, dict.fromkeys(__all__, "estimators"))
