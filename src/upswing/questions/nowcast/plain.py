"""The textbook chain ladder, as a yardstick: no weekdays, no shrinkage, and every recent release counts alike."""

import numpy as np

from upswing.data.panel import Panel
from upswing.questions.nowcast.ladder import Shares, log_known, releases_ahead
from upswing.questions.nowcast.revisions import Revisions
from upswing.questions.nowcast.tuning import TUNED


class PlainLadder:
    def __init__(self, panel: Panel, revisions: Revisions, pooled: bool) -> None:
        self.revisions, self.pooled, self.window = revisions, pooled, TUNED[panel.period].plain_window
        self.ahead, self.learnt = releases_ahead(revisions, 1), list[int]()
        self.sums = np.zeros(revisions.at(0).shape)

    def learn(self, back: int, sums: np.ndarray) -> None:
        if sums[2].any():
            self.learnt.append(back)
            self.sums += sums
            if len(self.learnt) > self.window:
                self.sums -= self.revisions.at(self.learnt.pop(0))

    def shares(self, back: int) -> Shares:
        sums = (self.revisions.pooled @ self.sums)[:, np.newaxis] if self.pooled else self.sums
        net, gross, known = np.broadcast_to(sums, self.sums.shape)[:, np.newaxis]
        share, settled = (np.exp(log_known(each / np.maximum(known, 1e-3), self.ahead)) for each in (net, gross))
        return Shares(share, np.maximum(1 - settled, np.abs(1 - share)))
