import numpy as np
import pytest

from helpers import panel_of, released
from upswing import UpswingError
from upswing.nowcasting.completion import Correction, completed
from upswing.settings import Settings

SHARES = np.array([0.2, 0.5, 0.7, 0.9])


def delayed(final, shares=SHARES, first=1, **fields):
    """Each date is known by exactly these shares at the ages 0, 1 and so on."""
    known = np.concatenate([shares, np.ones(final.shape[1])])
    return released([final[:, :n] * known[:n][::-1] for n in range(first, final.shape[1] + 1)], **fields)


def complete(panel, **correction):
    return completed(panel, Settings(), Correction(**correction))


@pytest.mark.parametrize("step", [1, 7])
def test_steady_delays_are_undone(step):
    done = complete(delayed(np.full((3, 60), 1000.0), step=step))
    assert done.panel.versions is None
    assert done.panel.values == pytest.approx(1000, rel=0.01)
    assert done.known_share[0, -5:] == pytest.approx([1, *SHARES[::-1]], abs=0.01)
    assert done.flags["nowcast"].all() and not done.flags["few releases"].any()


def test_a_panel_without_versions_is_handed_back():
    panel = panel_of(np.ones((2, 30)))
    done = complete(panel)
    assert done.panel is panel and (done.known_share == 1).all() and not done.log_spread(7).any()


@pytest.mark.parametrize(
    "wrong",
    [
        {"delay": -1},
        {"delay": np.nan},
        {"incomplete": 1.5},
        {"delay": 2, "incomplete": 2},
        {"nowcast": False, "delay": 2},
    ],
)
def test_wrong_corrections_are_refused(wrong):
    with pytest.raises(UpswingError, match="Give"):
        Correction(**wrong)
