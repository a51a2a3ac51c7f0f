import datetime as dt

import numpy as np
import polars as pl
import pytest
import scoringrules

import upswing
from upswing.backtest.scores.hub_targets import energy_score
from upswing.reading.side.rate_change import CATEGORIES, categories

WEEKS = [dt.date(2025, 1, 4) + dt.timedelta(weeks=weeks) for weeks in range(6)]
COUNTS = [100, 120, 150, 400, 130, 90]
COLUMNS = ["target", "horizon", "target_end_date", "output_type", "output_type_id", "value"]


def truth(n_weeks=6):
    rows = {"area": "Alder", "date": WEEKS[:n_weeks], "cases": COUNTS[:n_weeks], "population": 5_000_000}
    return upswing.read(pl.DataFrame(rows), counts="new")


def submitted(*rows, model="ours"):
    rows = pl.DataFrame([(*row[:4], str(row[4]), float(row[5])) for row in rows], COLUMNS, orient="row")
    return rows.with_columns(reference_date=WEEKS[2], location=pl.lit("Alder"), model=pl.lit(model))


def rate_change(*chances):
    return [("wk flu hosp rate change", 0, WEEKS[2], "pmf", *pair) for pair in zip(CATEGORIES, chances, strict=True)]


def paths(*values):
    return [
        ("wk inc flu hosp", horizon, WEEKS[2 + horizon], "sample", f"s{number}", value)
        for number, path in enumerate(values)
        for horizon, value in enumerate(path)
    ]


PEAK_WEEK = [("peak week inc flu hosp", None, None, "pmf", week, 0.25) for week in WEEKS[2:]]
PEAK_SIZE = [("peak inc flu hosp", None, None, "quantile", *pair) for pair in [(0.25, 200), (0.5, 300), (0.75, 500)]]
WEEKLY = [("wk inc flu hosp", 0, WEEKS[2], "quantile", 0.5, 140)]
EVERYTHING = submitted(
    *WEEKLY, *rate_change(0, 0.1, 0.2, 0.3, 0.4), *paths([147, 396], [153, 404]), *PEAK_WEEK, *PEAK_SIZE
)


@pytest.mark.parametrize(
    ("change", "population", "horizon", "year", "category"),
    [
        (9, 100_000, 0, 2025, "stable"),
        (-10, 100_000, 0, 2025, "large_decrease"),
        (29, 10**7, 0, 2025, "stable"),
        (30, 10**7, 0, 2025, "increase"),
        (170, 10**7, 0, 2025, "large_increase"),
        (170, 10**7, 0, 2024, "increase"),
        (-499, 10**7, 3, 2025, "decrease"),
    ],
)
def test_flusights_categories(change, population, horizon, year, category):
    assert categories(np.array(change), population, horizon, dt.date(year, 1, 6)) == CATEGORIES.index(category)


def test_the_energy_score_is_that_of_scoringrules():
    samples, outcome = np.random.default_rng(0).gamma(2, size=(30, 4)), np.arange(4.0)
    assert energy_score(samples, outcome) == pytest.approx(scoringrules.es_ensemble(outcome, samples, backend="numpy"))


def test_each_output_has_its_own_score():
    table = upswing.score(EVERYTHING, truth(), all_targets=True)
    scores = {(row["target"], row["output_type"]): row for row in table.to_dicts()}
    assert scores["cases", "quantile"]["wis"] == 10
    assert scores["rate change", "pmf"]["rps"] == pytest.approx(
        0.1**2 + 0.3**2 + 0.4**2
    )  # 0.6 per 100,000: an increase
    assert scores["peak week", "pmf"]["rps"] == pytest.approx(0.25**2 + 0.5**2 + 0.25**2)
    assert scores["peak size", "quantile"]["wis"] == pytest.approx(2 * (50 + 50 + 25) / 3)
    assert [scores["cases", "sample"][name] for name in ("energy_score", "total_crps", "coverage_50")] == [2.5, 3.5, 1]


def test_the_other_outputs_change_nothing_unless_they_are_asked_for():
    assert upswing.score(EVERYTHING, truth()).equals(upswing.score(submitted(*WEEKLY), truth()))
    with pytest.raises(upswing.UpswingError, match="Add --all-targets"):
        upswing.score(submitted(*PEAK_WEEK), truth())


def test_samples_by_horizon_get_the_crps_and_a_baseline_gives_a_ratio():
    both = [submitted(*paths([140, 400], [160, 400])), submitted(*paths([130, 390], [170, 390]), model="flat")]
    table = upswing.score(both, truth(), all_targets=True, by="horizon", baseline="flat").filter(model="ours")
    assert table.select("horizon", "energy_score", "relative_score").rows() == [(1, 5, 0.5), (2, 0, 0)]


def test_upswings_own_paths_are_scored():
    rows = upswing.forecast(truth(), model="zero", as_of=WEEKS[3], horizon=2, samples=3)
    assert upswing.score(rows, truth(), all_targets=True)["total_crps"].to_list() == [220]


def test_peaks_and_paths_wait_for_all_of_their_weeks():
    with pytest.warns(upswing.UpswingWarning, match="peak week, since the truth does not cover the season"):
        table = upswing.score(EVERYTHING, truth(3), all_targets=True)
    assert table.select("target", "output_type").rows() == [("cases", "quantile"), ("rate change", "pmf")]


def test_the_hubs_own_populations_set_the_category(tmp_path):
    for folder in ("hub-config", "auxiliary-data", "model-output"):
        (tmp_path / folder).mkdir()
    (tmp_path / "auxiliary-data/locations.csv").write_text("location,population\nAlder,1000000\n")
    submitted(*rate_change(0, 0, 0, 0, 1)).write_csv(tmp_path / "model-output/ours.csv")
    assert upswing.score(tmp_path, truth(), all_targets=True)["rps"].to_list() == [0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (rate_change(0.5, 0, 0, 0, 0), "sum to 0.5"),
        ([("wk flu hosp rate change", 0, WEEKS[2], "pmf", "up", 1)], "'up' is not one of"),
        (paths([1, 2], [3]), "they are no paths"),
        ([*PEAK_WEEK, (*PEAK_WEEK[0][:5], 0.5)], "two values .* of the peak week"),
    ],
)
def test_unsound_forecasts_are_refused(rows, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.score(submitted(*rows), truth(), all_targets=True)


def test_a_real_round_has_the_scores_that_were_computed_apart(data):
    truth = upswing.read(data / "other/flu-hospital-admissions.csv")
    table = upswing.score(data / "hub-round", truth, all_targets=True, baseline="FluSight-baseline")
    for name, model, own, ours, theirs in [
        ("peak-week", "FluSight-ensemble", {"target": "peak week"}, "rps", "rps"),
        ("peak-size", "FluSight-ensemble", {"target": "peak size"}, "wis", "wis"),
        ("samples", "FluSight-baseline", {"output_type": "sample"}, "energy_score", "energy"),
    ]:
        expected = pl.read_parquet(data / f"reference/flusight-{name}.parquet").filter(
            pl.col("location") != "US", model=model, reference_date="2026-01-10"
        )
        assert table.filter(model=model, **own)[ours].item() == pytest.approx(expected[theirs].mean(), rel=1e-4)
