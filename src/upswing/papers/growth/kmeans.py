"""`kmeans-K`: a cross-validated window for each cluster of like areas (Appendix A.2.3)."""

import warnings
from functools import lru_cache

import numpy as np

from upswing.data.panel import Panel
from upswing.papers.growth.result import Growth
from upswing.papers.growth.windows import validated_window
from upswing.settings import Settings
from upswing.stats.learning.covariates import fixed_area_features
from upswing.support.errors import UpswingError


@lru_cache(maxsize=16)
def _clusters(packed: bytes, n_areas: int, count: int, seed: int) -> np.ndarray:
    """Cached, since a backtest asks for the same areas on most dates."""
    from sklearn.cluster import KMeans
    from sklearn.exceptions import ConvergenceWarning

    features = np.frombuffer(packed).reshape(n_areas, -1)
    scaled = np.nan_to_num((features - np.nanmean(features, axis=0)) / np.nanstd(features, axis=0))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # Fewer distinct areas than clusters is harmless.
        return KMeans(count, init="k-means++", n_init=1, max_iter=10_000, random_state=seed).fit_predict(scaled)


def kmeans_window(panel: Panel, settings: Settings, count: int) -> Growth:
    n_areas = len(panel.areas)
    if count == 1 or count >= n_areas:
        clusters = np.arange(n_areas) * (count > 1)
    elif features := fixed_area_features(panel):
        clusters = _clusters(np.column_stack(list(features.values())).tobytes(), n_areas, count, settings.seed)
    else:
        raise UpswingError(
            f"kmeans-{count} groups areas by their fixed features, and these areas have none. "
            "Give --features or --population-column, or use tcv or ctcv."
        )
    return Growth(validated_window(panel, settings, clusters)[:, -1])
