"""Late reports. A count stays as reported, and what is expected of it is scaled to the share that should be in."""

import numpy as np

from upswing.data.panel import COUNT, Panel
from upswing.questions.alarms.series import Observations, as_series
from upswing.questions.nowcast.completion import Completed, Correction, completed
from upswing.settings import Settings

EVIDENCE_UNITS = 3  # No test looks more weeks or months back.
MOST_DEVIATION = 1.5  # on the log scale. Beyond it a count says nothing anyway.


def _share_cv2(done: Completed) -> np.ndarray:
    """[areas, dates]: the variance of the log of the known share.

    It is the nowcast's own, less the chance variation of the cases to come, which a test of counts has already.
    """
    final, cv2 = np.abs(np.nan_to_num(done.panel.new)), np.zeros(done.known_share.shape)
    to_come = final * (1 - done.known_share) if done.panel.measure == COUNT else np.zeros(final.shape)
    floor = 1 if done.panel.measure == COUNT else 1e-12
    so_far = np.zeros(len(final))
    for length in range(1, min(EVIDENCE_UNITS * done.panel.period.per_unit, final.shape[1]) + 1):
        variance = np.nan_to_num(done.log_spread(length) * final[:, -length:].sum(axis=1)) ** 2
        deviation = np.maximum(so_far, np.sqrt(np.maximum(variance - to_come[:, -length:].sum(axis=1), 0)))
        cv2[:, -length] = np.minimum((deviation - so_far) / (final[:, -length] + floor), MOST_DEVIATION) ** 2
        so_far = deviation
    return cv2


def corrected_series(panel: Panel, settings: Settings, correction: Correction) -> Observations:
    # A denominator is as late as its count. And where the share is not known, an excess already in is still one.
    applies = correction.nowcast and (correction.delay or (panel.versions is not None and not correction.is_stated))
    if not applies or panel.denominators is not None:
        return as_series(panel, threads=settings.threads)
    done = completed(panel, settings, correction)
    if panel.measure == COUNT:
        return as_series(panel, np.clip(done.known_share, 0, 1), _share_cv2(done), settings.threads)
    return as_series(done.panel, 1, _share_cv2(done), settings.threads)
