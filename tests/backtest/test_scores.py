from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import day, long_table, panel_of
from upswing.backtest.scores import decisions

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
    older, verse, tidy = (scores.filter(model=name) for name in ("covidhub", "hubverse", "tidy"))
    assert older["wis"].to_list() == pytest.approx(verse["wis"].to_list())
    assert verse["wis"].to_list() == pytest.approx(tidy["wis"].to_list(), rel=1e-3)  # The hubs' counts are rounded.
    assert [*tidy["relative_wis"], *tidy["pairwise_relative_wis"]] == pytest.approx([1] * 8, rel=1e-3)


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


def hub_rows(values, target="wk inc flu hosp"):
    """A median for each area, for the fourth week of `panel_of`."""
    rows = pl.DataFrame({"location": list(values), "value": list(map(float, values.values()))})
    return rows.with_columns(
        reference_date=day(21),
        target=pl.lit(target),
        horizon=0,
        target_end_date=day(21),
        output_type=pl.lit("quantile"),
        output_type_id=0.5,
    )


def test_a_hubs_folder_is_scored_pairwise_against_a_submitted_baseline(tmp_path):
    submissions = {
        "base": hub_rows({"a0000": 14, "a0001": 28, "a0002": 0}),
        "whole": hub_rows({"a0000": 11, "a0001": 26}),
        "easy": hub_rows({"a0000": 12}),
        "kinds": hub_rows({"a0000": 1}).with_columns(output_type=pl.lit("pmf")),
    }
    for name, rows in submissions.items():
        (tmp_path / "model-output" / name).mkdir(parents=True)
        rows.write_csv(tmp_path / "model-output" / name / f"{day(21)}-{name}.csv")
    (tmp_path / "locations.csv").write_text("location\n01\n")
    truth = panel_of([[10] * 4, [20] * 4, [30] * 4], 7)
    truth = replace(truth, areas=truth.areas.with_columns(kind=pl.Series(["place", "place", "total"])))
    with pytest.warns(upswing.UpswingWarning) as said:
        scores = upswing.score(tmp_path, truth, baseline="base")
    assert ["Skipped 1 file" in str(said[0].message), "totals" in str(said[1].message)] == [True, True]
    assert scores["model"].to_list() == ["base", "easy", "whole"]
    assert scores["relative_wis"].to_list() == pytest.approx([1, 2 / 4, 7 / 12])
    skills = np.cbrt([4 / 2 * 12 / 7, 2 / 4 * 2 / 1, 7 / 12 * 1 / 2])
    assert scores["pairwise_relative_wis"].to_list() == pytest.approx(skills / skills[0])
    with pytest.raises(upswing.UpswingError, match="Did you mean 'base'"):
        upswing.score(tmp_path, truth, baseline="bases")


def test_the_log_scale_adds_one_to_counts():
    scores = upswing.score(hub_rows({"a0000": 19}), panel_of([9] * 4, 7), scale="log")
    assert scores["wis"][0] == pytest.approx(np.log(2))


def test_counts_and_shares_are_never_scored_against_each_other():
    counts, shares = panel_of([300] * 4, 7), panel_of([3.0] * 4, 7, measure="share", label="% of visits")
    admissions, visits = hub_rows({"a0000": 310}), hub_rows({"a0000": 0.035}, "wk inc flu prop ed visits")
    with pytest.raises(upswing.UpswingError, match=r"forecasts counts .* the truth has shares"):
        upswing.score(admissions, shares)
    with pytest.raises(upswing.UpswingError, match=r"forecasts shares .* the truth has counts"):
        upswing.score(visits, counts)
    with pytest.raises(upswing.UpswingError, match="counts, not these shares"):
        upswing.score(hub_rows({"a0000": 310}, "ILI ED visits"), shares)
    both = pl.concat([admissions, visits])
    assert upswing.score(both, counts)["wis"][0] == 10
    with pytest.warns(upswing.UpswingWarning, match="scored as percentages"):
        assert upswing.score(both, shares).select("target", "wis").row(0) == ("% of visits", pytest.approx(0.5))


def test_a_round_of_flusight_scores_as_the_hub_has_it(data):
    truth = upswing.read(data / "other/flu-hospital-admissions.csv")
    scores = upswing.score(data / "hub-round", truth, baseline="FluSight-baseline").filter(model="FluSight-ensemble")
    assert scores.select("wis", "relative_wis").row(0) == pytest.approx((213.0, 0.710), rel=1e-3)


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
