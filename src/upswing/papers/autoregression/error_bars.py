"""Point predictions to quantiles, by the validation errors of counties with like predictions (section 2.2.3)."""

import numpy as np

CLUSTERS = 10
SMALL_CLUSTER = 5
STRETCH = 1.2
NOTHING = 1e-6  # A smaller prediction is rounding error.


def deflation(horizon: int) -> np.ndarray:
    """Equation 1 as it was meant: 1 before day 7, then 1 - day/40, held at day 14's value."""
    day = np.arange(1, horizon + 1)
    return np.where(day < 7, 1, 1 - np.minimum(day, 14) / 40)


def cluster_offsets(errors: np.ndarray, levels: np.ndarray) -> np.ndarray:
    if len(errors) <= SMALL_CLUSTER:
        errors = np.concatenate([errors, errors / 2, -errors / 2, -errors, [0]])
    median = np.median(errors)
    return median + STRETCH * (np.quantile(errors, levels) - median)


def with_error_bars(
    predicted: np.ndarray, validated: np.ndarray, errors: np.ndarray, levels: np.ndarray, seed: int
) -> np.ndarray:
    """[counties, periods, levels] for `predicted` [counties, periods], from one validation period's results."""
    from sklearn.cluster import KMeans

    count = min(CLUSTERS, len(np.unique(validated.round(3))))
    labels = KMeans(count, n_init=1, random_state=seed).fit_predict(validated.round(3).reshape(-1, 1))
    members = [labels == label for label in np.unique(labels)]
    centres = np.array([validated[own].mean() for own in members])
    offsets = np.array([cluster_offsets(errors[own], levels) for own in members])
    predicted = predicted[..., np.newaxis]
    quantiles = np.maximum(predicted + offsets[np.abs(predicted - centres).argmin(axis=-1)], 0)
    return np.where(predicted > NOTHING, quantiles, 0)
