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


def test_each_stratum_has_its_own_backtest(tmp_path):
    panels = upswing.Panels("disease", {"Flu": from_new(a=exponential(0.05)), "flu": from_new(a=exponential(-0.02))})
    tables = upswing.backtest_growth(panels, "steady", out=tmp_path)
    assert tables["summary"]["disease"].to_list() == ["Flu", "flu"]
    pages = [page.relative_to(tmp_path).as_posix() for page in tmp_path.glob("*/index.html")]
    assert len(pages) == 2
    assert all(page in (tmp_path / "index.html").read_text() for page in pages)
