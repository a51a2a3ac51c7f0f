"""Nowcasts of counts that add up: top-down from the sum of all areas, and then bottom-up to each listed total.

The sum has the least chance in it, so it shows a wave, or a change in the delays, before any one area does.
"""

import numpy as np
from scipy import sparse

from upswing.data.panel import COUNT, TOTAL, Panel
from upswing.data.quality.triangle import pooled_areas, series_values
from upswing.questions.nowcast.credibility import expected_final
from upswing.questions.nowcast.ladder import Shares
from upswing.reading.panels.areas.sums import parts_of

MOST_MISSING = 0.02  # the share of a total that its parts may lack
COMPARED_DATES = 200


def _members(panel: Panel, series: str, parts: np.ndarray, totals: np.ndarray) -> sparse.csr_array:
    """[totals, areas]: 1 for the areas that each is the sum of, if it is the sum of any."""
    values = np.nan_to_num(series_values(panel, series)[:, -COMPARED_DATES:])
    parents, members = panel.parent_numbers(), np.zeros((len(totals), len(parts)), np.float32)
    for own, total in zip(members, totals, strict=True):
        for rows in (parts & (parents == parents[total]), parts):
            if np.abs(values[total] - values[rows].sum(axis=0)).sum() <= MOST_MISSING * values[total].sum():
                own[rows] = 1
                break
        else:
            own[np.flatnonzero(parts)[parts_of(values[total], values[parts])]] = 1
    return sparse.csr_array(members)


class Hierarchy:
    """The areas, their sum, and the totals that the panel lists."""

    def __init__(self, panel: Panel, series: str) -> None:
        parts = (panel.areas["kind"] != TOTAL).to_numpy()
        self.period, self.adds_up = panel.period, panel.measure == COUNT and parts.sum() > 1
        self.parts, self.pooled = parts.astype(np.float32), pooled_areas(panel).astype(np.float32)
        self.totals = np.flatnonzero(~parts & self.adds_up)
        self.members = _members(panel, series, parts, self.totals)

    def final(self, reported: np.ndarray, shares: Shares, denominators: np.ndarray | None) -> np.ndarray:
        """[areas, ages]. The `shares` have a last row for the sum."""
        if not self.adds_up:
            return expected_final(reported, shares.known[:-1], self.period, self.pooled, denominators)
        present = ~np.isnan(reported)
        values = np.where(present, reported, 0)
        sizes = (np.abs(values).sum(axis=1) + 1e-3) / np.maximum(present.sum(axis=1, dtype=values.dtype), 1)
        heard = (self.parts * sizes) @ present / (self.parts @ sizes)  # the share of the sum whose areas have reported
        whole = self.parts @ values / np.where(heard > 0, heard, np.nan)
        finals = expected_final(
            np.vstack([reported, whole]), shares.known, self.period, np.append(self.pooled, np.float32(0))
        )
        final, due = finals[:-1], np.nan_to_num(finals[-1] - whole) * heard
        to_come = np.where(present, final - values, 0)
        # Where values also fall, an area may move though no net change is expected of it.
        both_ways = (shares.unsettled - np.abs(1 - shares.known))[:-1].clip(0) * np.abs(values)
        room = (np.abs(to_come) + both_ways) * self.parts[:, np.newaxis]
        moved = room * np.clip((due - self.parts @ to_come) / (room.sum(axis=0) + 1e-9), -1, 1)
        final += moved
        if len(self.totals):
            # A total that still lacks some of its areas keeps its own nowcast, which has learnt that they come late.
            whole_enough = (1 - MOST_MISSING) * (self.members @ sizes)[:, np.newaxis]
            is_sum = (self.members @ (present * sizes[:, np.newaxis]) > whole_enough) & present[self.totals]
            sums = values[self.totals] + self.members @ (to_come + moved)
            final[self.totals] = np.where(is_sum, sums, final[self.totals])
        return final
