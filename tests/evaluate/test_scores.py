import numpy as np
import polars as pl
import pytest

import upswing
from helpers import day, long_table
from upswing.evaluate import decisions

LEVELS = [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975]


def forecasts_of(values):
    rows = [
        (f"A{area}", "cases", day(14), 1, day(21), level, value)
        for area, own in enumerate(values)
        for level, value in zip(LEVELS, own, strict=True)
    ]
    return pl.DataFrame(rows, ["area", "target", "as_of", "horizon", "target_date", "quantile", "value"], orient="row")


def truth_of(counts):
    return upswing.read(
        long_table(7, **{f"A{area}": [5, 9, 4, count] for area, count in enumerate(counts)}), counts="new"
    )


def test_scores_agree_with_scoringrules():
    rules = pytest.importorskip("scoringrules")
    generator = np.random.default_rng(0)
    values, counts = np.sort(generator.uniform(0, 100, (50, 7))), generator.uniform(0, 120, 50)
    scores = upswing.score(forecasts_of(values), truth_of(counts)).row(0, named=True)
    alphas = np.array([0.05, 0.2, 0.5])
    intervals = rules.interval_score(counts, values[:, :3], values[:, :3:-1], alphas)
    assert scores["wis"] == pytest.approx(np.mean(intervals @ alphas / 2 + np.abs(counts - values[:, 3]) / 2) / 3.5)
    assert scores["wis"] == pytest.approx(rules.crps_quantile(counts, values, np.array(LEVELS)).mean())
    assert scores["pinball"] == pytest.approx(
        rules.quantile_score(counts[:, np.newaxis], values, np.array(LEVELS)).mean()
    )


def test_the_parts_of_wis_coverage_and_a_negative_week():
    with pytest.warns(upswing.UpswingWarning, match="Left out 1 forecast"):
        scores = upswing.score(forecasts_of([[0, 2, 4, 5, 6, 8, 10]] * 2), truth_of([9, -3])).row(0, named=True)
    assert scores["dispersion"] == pytest.approx((0.025 * 10 + 0.1 * 6 + 0.25 * 2) / 3.5)
    assert scores["underprediction"] == pytest.approx((1 + 3 + 4 / 2) / 3.5)
    assert [scores[name] for name in ("overprediction", "rmse", "coverage_80", "coverage_95", "forecasts")] == [
        0,
        4,
        0,
        1,
        1,
    ]


def test_all_three_formats_score_alike_and_the_baseline_scores_one(small_panel, tmp_path):
    files = [tmp_path / f"2024-03-11-{name}.csv" for name in ("tidy", "hubverse", "covidhub")]
    for path in files:
        upswing.forecast(
            small_panel, model="baseline", as_of="2024-03-09", quantiles=LEVELS, format=path.stem[11:]
        ).write_csv(path)
    scores = upswing.score(files, small_panel, by="horizon")
    assert scores["model"].unique().sort().to_list() == ["covidhub", "hubverse", "tidy"]
    assert len(scores.select("horizon", pl.col("wis").round(9)).unique()) == 4
    assert scores["relative_wis"].to_list() == pytest.approx([1] * 12)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: rows.drop("horizon"), "Forecasts need those of one format"),
        (lambda rows: rows.with_columns(quantile=pl.col("quantile") * 100), "not between 0 and 1"),
        (lambda rows: pl.concat([rows, rows.with_columns(pl.col("value") + 1)]), "two values for area A0"),
        (lambda rows: rows.with_columns(as_of=day(70), target_date=day(77)), "truth reaches the forecasts' dates"),
    ],
)
def test_forecasts_that_cannot_be_scored_say_why(change, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.score(change(forecasts_of([range(7)])), truth_of([3]))


def test_t_tests_are_welchs():
    from scipy import stats

    sizes = np.random.default_rng(0).normal(size=30)
    picks = pl.DataFrame({"policy": ["actual"] * 10 + ["other"] * 20, "area": range(30), "picked": True})
    ours = decisions.compare_picks(picks, pl.DataFrame({"area": range(30), "beds": sizes})).row(0, named=True)
    theirs = stats.ttest_ind(sizes[:10], sizes[10:], equal_var=False)
    assert [ours[name] for name in ("t", "p_value", "lower", "upper")] == pytest.approx(
        [*theirs, *theirs.confidence_interval()]
    )


def test_the_authors_decisions_give_the_papers_table_9(data):
    table = pl.read_csv(data / "colorado/authors-decision-table.csv")
    table = table.with_columns(
        area="fips", increase="increase_next_week", tlgrf=pl.col("growth_rate") * pl.col("incidence")
    )
    counts = decisions.confusion(decisions.picks(table, ["tlgrf"])).select("tp", "fp", "fn", "tn")
    assert counts.rows() == [(33, 149, 149, 1956), (107, 75, 75, 2030)]
