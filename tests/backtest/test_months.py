import datetime as dt
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import calendar_of, panel_of, released
from upswing.data.calendar import ETHIOPIAN, as_dates, month_end

LENGTHS = calendar_of(30).relative_lengths(np.arange(60))
NOISY = panel_of(np.random.default_rng(0).poisson(200 * LENGTHS, (6, 60)), 30)


def test_a_short_month_is_no_decline_and_the_error_is_per_month(tmp_path):
    flat, rising = (panel_of(1e5 * LENGTHS * np.exp(rate * np.arange(60)), 30) for rate in (0, 0.2))
    daily = upswing.backtest_trend(flat, "no-change", out=tmp_path / "flat")["daily"]
    assert daily["date"].to_list() == flat.dates[5:-2].tolist()
    assert daily["error"].max() == pytest.approx(0, abs=1e-9)
    summary = upswing.backtest_trend(rising, "no-change", out=tmp_path / "rising")["summary"]
    assert (summary["error"].item(), summary["rises_caught"].item()) == (pytest.approx(0.2), 0)
    assert "The error is per month" in (tmp_path / "rising/index.html").read_text()


def test_the_default_methods_of_the_trend_all_take_months(tmp_path):
    summary = upswing.backtest_trend(NOISY, out=tmp_path, every=25)["summary"]
    assert summary["method"].to_list() == ["trend", "no-change", "last-week", "parent"]
    assert (summary["estimated"] == 1).all() and (summary["error"] < 0.15).all()


def test_each_month_is_forecast_and_scored_on_the_months_that_followed(tmp_path):
    panel = panel_of(np.arange(14), 30)
    tables = upswing.backtest_forecast(panel, "zero", out=tmp_path, quantiles=[0.5])
    assert tables["daily"]["date"].to_list() == panel.dates[4:-1].tolist()
    assert tables["by_horizon"].select("horizon", "wis", "forecasts").rows() == [(1, 9, 9), (2, 9.5, 8), (3, 10, 7)]
    with pytest.raises(upswing.UpswingError, match=r"4 months in, .* each date needs 1 month after"):
        upswing.backtest_forecast(panel.until(4), "zero", out=tmp_path)


def test_outbreaks_are_added_to_months(tmp_path):
    tables = upswing.backtest_alarms(NOISY, out=tmp_path, sizes=[30], repeats=2)
    assert tables["summary"].filter(method="adaptive").select("outbreaks", "detected").row(0) == (24, 1)
    assert tables["outbreaks"]["cases"].mean() == pytest.approx(30 * np.sqrt(200), 0.15)
    assert "each area and month" in (tmp_path / "index.html").read_text()


def test_months_that_are_reported_late_are_nowcast(tmp_path):
    panel = released([[[1000] * whole + [600]] for whole in range(6, 24)], 30)
    summary = upswing.backtest_nowcast(panel, "nowcast,uncorrected", out=tmp_path, back=1, every=4)["summary"]
    assert summary["mae"].to_list() == pytest.approx([0, 400], abs=20)
    assert "Horizon in months" in (tmp_path / "index.html").read_text()


def test_the_papers_estimators_refuse_months_before_a_folder_is_made(tmp_path):
    with pytest.raises(upswing.UpswingError, match=r"monthly. Use `backtest trend`"):
        upswing.backtest_growth(NOISY, out=tmp_path)
    with pytest.raises(upswing.UpswingError, match=r"monthly. .*--method trend"):
        upswing.backtest_trend(NOISY, "outlook", out=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("ethiopian", [False, True])
def test_score_agrees_with_the_backtest(tmp_path, ethiopian):
    dates = as_dates(month_end(2012 * 12 + np.arange(60), ETHIOPIAN))
    panel = replace(NOISY, dates=dates, calendar_system=ETHIOPIAN) if ethiopian else NOISY
    date = panel.dates[46]
    summary = upswing.backtest_forecast(panel, "baseline", out=tmp_path, start=date, end=date)["summary"]
    scores = upswing.score(upswing.forecast(panel, model="baseline", as_of=date), panel)
    assert scores.select("wis", "relative_wis", "forecasts").row(0) == pytest.approx((summary["wis"].item(), 1, 18))


def test_a_month_may_be_named_by_its_first_day_or_in_a_hubs_format():
    tidy = upswing.forecast(NOISY, model="baseline", as_of="2024-01-31")
    firsts = tidy.with_columns(pl.col("as_of", "target_date").dt.month_start())
    hubverse = tidy.select(
        "target",
        "value",
        reference_date=dt.date(2024, 2, 29),
        horizon=pl.col("horizon") - 1,
        target_end_date="target_date",
        location="area",
        output_type=pl.lit("quantile"),
        output_type_id="quantile",
    )
    first, *others = (upswing.score(rows, NOISY, by="as_of").drop("model") for rows in (tidy, firsts, hubverse))
    assert all(first.equals(other) for other in others)


@pytest.mark.parametrize(
    ("made", "truth", "said"), [(30, 1, "Add --monthly"), (30, 7, "truth is weekly"), (7, 30, "truth is monthly")]
)
def test_forecasts_of_another_period_than_the_truth_are_refused(made, truth, said):
    forecasts = upswing.forecast(panel_of(np.ones(9), made), model="zero")
    with pytest.raises(upswing.UpswingError, match=said):
        upswing.score(forecasts, panel_of(np.ones(400), truth))


def test_noise_goes_into_whole_months(tmp_path):
    tables = upswing.backtest_sensitivity(NOISY, "baseline", out=tmp_path, days=[2, 5, 60], noise=[0, 0.1])
    assert tables["summary"].filter(loss="rmse")["days"].to_list() == [30, 60]


@pytest.mark.parametrize(("every", "n_dates"), [(28, 2), (10**20, 1)])
def test_a_step_that_leaves_few_dates_is_told_in_the_datas_own_period(tmp_path, every, n_dates):
    with pytest.warns(upswing.UpswingWarning, match=f"step of {every:,} months, which leaves only {n_dates} of the 53"):
        upswing.backtest_trend(NOISY, "no-change", out=tmp_path, every=every)


@pytest.mark.filterwarnings("error::upswing.UpswingWarning")
def test_a_backtest_opens_with_its_dates_and_their_step(tmp_path, caplog):
    with caplog.at_level("INFO", "upswing"):
        upswing.backtest_trend(NOISY, "no-change", out=tmp_path, every=12)
    assert f"Replaying 5 dates: {NOISY.dates[5]} to {NOISY.dates[53]}, in steps of 12 months." in caplog.messages
