import pytest

import upswing
from helpers import exponential, from_new


def test_a_question_is_answered_for_each_stratum():
    panels = upswing.Panels("disease", {"flu": from_new(a=exponential(0.05)), "rsv": from_new(a=exponential(-0.02))})
    table = upswing.estimate(panels, "window-7")
    assert table.columns[:2] == ["disease", "area"]
    assert dict(table.select("disease", "growth_rate").rows()) == pytest.approx({"flu": 0.05, "rsv": -0.02})


def test_an_error_names_its_stratum():
    with pytest.raises(upswing.UpswingError, match=r"For disease flu: .* has no deaths"):
        upswing.forecast(upswing.Panels("disease", {"flu": from_new(a=exponential(0))}), "deaths")
