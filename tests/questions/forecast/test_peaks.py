import numpy as np

from upswing.questions.forecast.peaks import season_peaks


def test_what_was_reported_counts_towards_the_peak():
    paths = np.array([[[5, 20, 9, 1], [4, 30, 12, 1]]])
    peaks = season_peaks(np.array([[3, 12, np.nan]]), paths)
    assert peaks.sizes.tolist() == [[12, 30, 12, 12]]
    assert peaks.probabilities.tolist() == [[0, 2.5 / 4, 0, 0, 1.5 / 4]]


def test_a_season_may_be_all_past_or_all_to_come():
    values = np.array([[[1.0, 7], [4, 2]]])
    for peaks in (season_peaks(values, values[:, :0]), season_peaks(np.empty((1, 0)), values)):
        assert (peaks.sizes.tolist(), peaks.probabilities.tolist()) == ([[4, 7]], [[0.5, 0.5]])


def test_an_area_without_any_value_has_no_peak():
    peaks = season_peaks(np.full((1, 2), np.nan), np.empty((1, 0, 3)))
    assert np.isnan(peaks.sizes).all()
    assert np.isnan(peaks.probabilities).all()
