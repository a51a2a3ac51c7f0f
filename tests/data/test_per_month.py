import datetime as dt

import numpy as np
import polars as pl
import pytest

import upswing

pytestmark = pytest.mark.filterwarnings("ignore::upswing.UpswingWarning")
DAYS = pl.date_range(dt.date(2022, 1, 10), dt.date(2023, 6, 12), eager=True)
RANDOM = np.random.default_rng(0)
DAILY = pl.DataFrame({"area": "Ash", "date": DAYS, "cases": RANDOM.poisson(9, len(DAYS))})
ONSETS = RANDOM.choice(DAYS.to_numpy(), 2_000)
CASES = pl.DataFrame({"date": ONSETS, "as_of": ONSETS + RANDOM.integers(0, 45, 2_000).astype("m8[D]")})
CASES = CASES.filter(pl.col("as_of") <= DAYS[-1])


@pytest.mark.parametrize(
    ("ask", "table", "options", "left_out"),
    [
        (upswing.forecast, DAILY, {}, "2022-01-10 to 2022-01-31 and 2023-04-01 to 2023-04-20"),
        (upswing.forecast, CASES, {"line_list": True}, "out 2023-04-01 to 2023-04-"),
        (upswing.nowcast, CASES, {"line_list": True}, "out 2023-04-01 to 2023-04-"),
    ],
)
def test_days_are_gathered_as_by_monthly_and_those_left_out_are_named(ask, table, options, left_out):
    asked = {"quantiles": [0.1, 0.5, 0.9]} | ({"model": "baseline"} if ask is upswing.forecast else {})
    with pytest.warns(upswing.UpswingWarning, match=left_out):
        rows = ask(upswing.read(table, **options), per="month", as_of="2023-04-20", **asked)
    assert rows.equals(ask(upswing.read(table, monthly=True, as_of="2023-04-20", **options), **asked))
    assert (rows["target_date"] == rows["target_date"].dt.month_end()).all()


@pytest.mark.parametrize(
    ("backtest", "model"), [(upswing.backtest_forecast, "baseline"), (upswing.backtest_nowcast, "chain-ladder")]
)
def test_so_are_they_in_a_backtest(tmp_path, backtest, model):
    days, months = (upswing.read(CASES, line_list=True, monthly=monthly) for monthly in (False, True))
    summary = backtest(days, model, out=tmp_path / "days", per="month")["summary"]
    assert summary.equals(backtest(months, model, out=tmp_path / "months")["summary"])
