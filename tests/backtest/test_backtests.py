import json
import shutil
import subprocess
import sys
import time

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import upswing
from helpers import ROOT, day, exponential, from_new, long_table
from upswing.backtest import loop


def test_errors_are_those_of_the_yardstick(tmp_path):
    panel = from_new(A=exponential(0.03), B=exponential(-0.02, first=900), Tiny=[0.1] * 70)
    tables = upswing.backtest_growth(panel, "window-2,steady", out=tmp_path, start=day(40), end=day(40))
    now, later = (upswing.estimate(panel, "steady", as_of=day(date)).head(2) for date in (40, 47))
    errors = (np.log(later["incidence"] / now["incidence"]) - 7 * now["growth_rate"]).abs()
    assert tables["daily"].row(0)[2:] == pytest.approx((0, 0, 0, 2), abs=1e-9)
    assert tables["daily"].row(1)[2:] == pytest.approx(
        (errors.mean(), np.sqrt((errors**2).mean()), (errors / np.log(later["incidence"])).mean(), 2)
    )
    assert pl.read_csv(tmp_path / "summary.csv").columns == ["method", "mae", "rmse", "mape", "days"]


@pytest.mark.parametrize("method", ["window-5", "steady", "tcv", "ctcv", "tlgrf-delta-3", "outlook"])
def test_the_faster_paths_store_what_estimate_gives(small_panel, tmp_path, method):
    date = small_panel.dates[85].item()
    upswing.backtest_growth(small_panel, method, out=tmp_path, start=date, end=date, trees=10)
    plain = upswing.estimate(small_panel, method, as_of=date, trees=10).drop_nulls("growth_rate")
    both = plain.join(pl.read_parquet(tmp_path / "estimates" / method), on="area")
    assert len(both) == len(plain) > 0
    np.testing.assert_allclose(both["growth_rate"], both["growth_rate_right"])


def test_forests_come_with_their_diagnostics(small_panel, tmp_path):
    tables = upswing.backtest_growth(small_panel, "tlgrf", out=tmp_path, start=small_panel.dates[80], every=5, trees=30)
    assert tables["importance"]["feature"][0] == "Two-point slope"
    assert tables["error_by_trees"].row(-1) == ("tlgrf", 30, pytest.approx(tables["summary"]["mae"][0]))
    assert tables["forest_shape"]["mean_depth"].min() > 2
    assert "Top features of tlgrf" in (tmp_path / "index.html").read_text()


def test_a_killed_run_resumes_to_the_same_result(counts_file, tmp_path, command):
    arguments = ["backtest", "growth", counts_file, "--method", "tlgrf", "--start", "2024-03-01", "--out"]
    with subprocess.Popen(
        [sys.executable, "-m", "upswing", *arguments, tmp_path / "killed"], stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None and len(list(tmp_path.glob("killed/estimates/*/*.parquet"))) < 3:
            time.sleep(0.005)
        process.kill()
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("killed/estimates/*/*.parquet")}
    assert not (tmp_path / "killed/summary.csv").exists()
    assert command(*arguments, tmp_path / "killed").out == command(*arguments, tmp_path / "whole").out
    assert (tmp_path / "killed/daily.csv").read_text() == (tmp_path / "whole/daily.csv").read_text()
    assert kept == {path: path.stat().st_mtime_ns for path in kept}


def test_other_data_settings_or_files_are_never_mixed_in(tmp_path):
    panel = from_new(A=exponential(0.03))
    first = upswing.backtest_growth(panel, "steady", out=tmp_path / "run")["summary"]
    with pytest.raises(upswing.UpswingError, match="made with --seed 0, not 5"):
        upswing.backtest_growth(panel, "steady", out=tmp_path / "run", seed=5)
    with pytest.raises(upswing.UpswingError, match="other data"):
        upswing.backtest_growth(from_new(A=exponential(0.031)), "steady", out=tmp_path / "run")
    with pytest.raises(upswing.UpswingError, match="not a backtest's folder"):
        upswing.backtest_growth(panel, "steady", out=tmp_path)
    next(tmp_path.glob("run/estimates/*/*.parquet")).write_bytes(b"torn")
    with pytest.warns(upswing.UpswingWarning, match="damaged"):
        assert upswing.backtest_growth(panel, "steady", out=tmp_path / "run", threads=1)["summary"].equals(first)
    manifest = tmp_path / "run/backtest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 99}))
    with pytest.raises(upswing.UpswingError, match="later Upswing"):
        upswing.backtest_growth(panel, "steady", out=tmp_path / "run")


@pytest.mark.parametrize(
    ("kind", "name", "options"),
    [
        ("growth", "tlgrf", {"start": "2021-02-10", "end": "2021-02-11"}),  # by 1.0.0
        ("forecast", "baseline", {"start": "2021-02-10", "end": "2021-02-11"}),
        ("trend", "no-change", {"start": "2021-01-25", "end": "2021-01-25"}),  # by 1.1.0
        ("alarms", "ears-c1", {"repeats": 1}),
    ],
)
def test_a_folder_of_format_1_still_opens_with_nothing_made_again(tmp_path, monkeypatch, kind, name, options):
    stored = shutil.copytree(ROOT / "tests/fixtures/format-1", tmp_path / "copy")
    expected = pl.read_csv(stored / kind / "summary.csv")
    monkeypatch.setattr(loop, "progress", None)  # Any date that had to be run would trip over this.
    backtest = getattr(upswing, f"backtest_{kind}")
    summary = backtest(upswing.read(stored / "counts.csv"), name, out=stored / kind, **options)["summary"]
    assert summary.select(expected.columns).row(0) == pytest.approx(expected.row(0))


def test_a_folder_of_format_1_takes_further_dates(tmp_path):
    stored = shutil.copytree(ROOT / "tests/fixtures/format-1", tmp_path / "copy")
    panel, options = upswing.read(stored / "counts.csv"), {"start": "2021-02-09", "end": "2021-02-10", "every": 1}
    extended, afresh = (
        upswing.backtest_forecast(panel, "baseline", out=stored / own, **options) for own in ("forecast", "new")
    )
    assert_frame_equal(extended["daily"], afresh["daily"])


def test_a_forecast_backtest_agrees_with_score_and_lists_the_worst_areas(small_panel, tmp_path):
    options = {"target": "deaths", "per": "day", "horizon": 5, "quantiles": [0.1, 0.5, 0.9]}
    tables = upswing.backtest_forecast(
        small_panel, "autoregression,zero", out=tmp_path, start="2024-04-01", end="2024-04-01", **options
    )
    scores = upswing.score(
        upswing.forecast(small_panel, model="autoregression", as_of="2024-04-01", **options), small_panel
    )
    assert tables["summary"].drop("model").row(0) == pytest.approx(
        scores.drop("model", "target", "pairwise_relative_wis").row(0)
    )
    assert tables["summary"]["pinball_over_zero"][1] == 1
    deaths = small_panel.deaths[:, 96] - small_panel.deaths[:, 91]
    worst = tables["largest_absolute_errors"].filter(model="zero").row(0, named=True)
    assert (worst["absolute_error"], worst["percent_error"]) == pytest.approx((deaths.max() / 5, 100))
    assert "Mean residual" in (tmp_path / "index.html").read_text()


def test_noise_hurts_the_baseline_but_not_zero(small_panel, tmp_path):
    tables = upswing.backtest_sensitivity(
        small_panel, "baseline,zero", out=tmp_path, days=[2], noise=[0, 0.2, 0.4], repeats=2, horizon=1
    )
    baseline, zero = tables["summary"].filter(loss="pinball").iter_rows(named=True)
    losses = tables["losses"].filter(model="baseline")
    assert baseline["slope"] == pytest.approx(np.polyfit(losses["noise"], losses["pinball"], 1)[0])
    assert baseline["r_squared"] == pytest.approx(np.corrcoef(losses["noise"], losses["pinball"])[0, 1] ** 2)
    assert baseline["slope"] > 0
    assert zero["slope"] == pytest.approx(0, abs=1e-9)


def test_an_outbreak_list_is_replayed_by_the_papers_rules(tmp_path):
    new = {"Fast": exponential(0.05), "Slow": exponential(0.01), "Large": exponential(-0.01, first=90_000)}
    listed = pl.DataFrame(
        [
            ("Slow", day(40), day(42)),
            ("Slow", day(41), day(43)),
            ("Fast", day(50), None),
            ("Large", day(55), day(56)),
            ("Nowhere", day(45), None),
        ],
        ["area", "opened", "closed"],
        orient="row",
    )
    beds = pl.DataFrame({"area": list(new), "beds": [1, 2, 9]})
    tables = upswing.backtest_ranking(
        upswing.read(long_table(**new), counts="new"), listed, "window-2,largest", out=tmp_path, attributes=beds
    )
    assert tables["summary"].select("policy", "tp", "fp", "fn", "tn").rows() == [
        ("actual", 1, 2, 2, 3),
        ("window-2", 3, 0, 0, 5),
        ("largest", 0, 3, 3, 2),
    ]
    assert tables["decisions"].filter(date=day(55))["area"].to_list() == ["Large", "Slow"]
    assert tables["unmatched"].rows() == [("Nowhere", 1)]
    assert tables["t_tests"].select("attribute", "mean_actual", "mean").row(1) == ("beds", 4, 9)
    assert tables["per_day"].filter(date=day(52), policy="window-2 above 10 a day")["investigations"].to_list() == [1]
    assert tables["outbreak_matrix"].filter(area="Slow").row(0)[2:] == (day(40), day(43))
