"""The default method on simulated diseases whose truth is known."""

import datetime as dt

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import upswing
from helpers import calendar_of, panel_of, released
from upswing.cli.season import for_people
from upswing.data.calendar import Period
from upswing.questions.season.peak import PEAK_COLUMNS
from upswing.questions.season.spells import NEVER, excess_since, phases
from upswing.questions.season.words import has_named_months, headline

YEAR = 52


def means(years, step=7, peak_day=30, strength=1.5, size=60, per_year=1):
    """From January 2021."""
    days = calendar_of(step).ends(np.arange(round(years * Period.of_step(step).per_year)))
    return size * np.exp(strength * np.cos(2 * np.pi * per_year * (days - peak_day) / 365.25))


def counts(mean, areas=8, swing=0.1):
    """With each half-year a little higher or lower."""
    random = np.random.default_rng(1)
    mean = np.broadcast_to(mean, (areas, np.shape(mean)[-1]))
    levels = np.exp(random.normal(0, swing, mean.shape))[:, np.arange(mean.shape[1]) // 26]
    return random.poisson(mean * levels).astype(float)


def season(values, step=7, start=None, **options):
    fields = {name: options.pop(name) for name in ["measure"] if name in options}
    panel = panel_of(values, step, **fields)
    return upswing.season(panel, start=None if start is None else panel.dates[start], **{"peak_areas": 0} | options)


@pytest.mark.parametrize(("step", "size"), [(7, 0.5), (7, 60), (30, 5), (30, 5_000)])
def test_few_ordinary_periods_are_in_excess(step, size):
    values = counts(means(10, step, size=size), 20)
    rows = season(values, step, start=values.shape[1] // 2)
    assert 0.005 < rows["excess"].mean() < 0.11
    assert rows["usual"].sum() == pytest.approx(rows["value"].sum(), rel=0.12)
    assert (rows["intensity"] == "very high").mean() < 0.01


def test_an_epidemic_is_in_excess_for_as_long_as_it_lasts():
    mean = means(9)
    mean[-80:] *= 4
    rows = season(counts(mean), start=-80)
    assert rows["excess"].mean() > 0.98
    last = rows.filter(date=rows["date"].max())
    assert (rows["date"].min() - last["excess_since"]).dt.total_days().median() == 0


@pytest.mark.parametrize("factor", [10, 0.01])
def test_an_odd_year_does_not_spoil_the_usual(factor):
    values = counts(means(8.1))
    odd = values.copy()
    odd[:, -85:-33] = (odd[:, -85:-33] * factor).round()
    shift = season(odd)["usual_upper"] / season(values)["usual_upper"]
    assert 0.8 < shift.median() < 1.25


def test_the_pandemic_s_empty_seasons_are_left_out():
    values = counts(means(5.1))
    values[:, : 2 * YEAR + 26] //= 50
    rows = season(values)
    assert rows["seasons"].max() == 2
    assert (rows["usual"] / means(5.1)[-1]).is_between(0.75, 1.3).all()


@pytest.mark.parametrize("named", ["2026", "2025/26,2026/27", [2025, "2026-2027"]])
def test_years_that_are_named_do_not_count(named):
    values = counts(means(8.1))
    other = values.copy()
    other[:, 5 * YEAR + 2 : 6 * YEAR] *= 3
    columns = ["usual", "usual_upper"]
    ours, theirs = (season(own, method="channel", exclude_years=named)[columns] for own in (values, other))
    assert_frame_equal(ours, theirs)
    assert not season(other, method="mean-2sd")[columns].equals(season(values, method="mean-2sd")[columns])


@pytest.mark.parametrize("step", [7, 30])
def test_each_area_finds_its_own_season_or_has_none(step):
    kinds = [{"peak_day": 15}, {"peak_day": 195}, {"strength": 0}, {"per_year": 2}]
    values = counts(np.repeat([means(8.1, step, **kind) for kind in kinds], 2, axis=0), swing=0.03)
    rows = season(values, step)[::2]
    assert rows["season"].to_list() == ["2028/29", "2029", "2029", "2028/29 (2)"]
    assert rows["phase"].to_list() == ["in season", "before", None, "in season"]
    assert rows["flags"].to_list() == ["", "", "no season", "two seasons"]
    assert rows["onset_threshold"].is_null().to_list() == [False, False, True, False]


def test_a_tiny_area_borrows_its_season_and_one_case_is_no_news():
    values = counts(np.array([means(6.1, size=size) for size in [40] * 7 + [0.01]]))
    values[-1, -1] = 1
    tiny = season(values).row(-1, named=True)
    assert (tiny["season"], tiny["phase"], tiny["intensity"], tiny["excess"]) == (
        "2026/27",
        "before",
        "baseline",
        False,
    )


def test_a_season_runs_its_course():
    values = counts(means(8.45), 1, swing=0)
    rows = season(values, start=-48)
    assert [phase for phase, _ in rows["phase"].rle().struct.unnest().select("value", "len").rows()] == [
        "before",
        "in season",
        "over",
    ]
    assert rows["onset_date"][-1] == rows.filter(phase="in season")["date"][0]
    assert rows["season_total"][-1] == values[0, -(rows["date"][-1] - rows["season_start"][-1]).days // 7 - 1 :].sum()
    assert rows["season_total"][-1] == pytest.approx(rows["usual_total"][-1], rel=0.1)


def test_intensity_is_against_earlier_peaks():
    values = counts(means(8.08), 5)
    values[:, -1] = values.max() * np.array([0.05, 0.5, 0.85, 2, 6]) // 1
    words = season(values)["intensity"].to_list()
    assert (words[:3], words[4]) == (["baseline", "low", "moderate"], "very high")


def test_with_too_few_years_there_is_no_word():
    with pytest.warns(upswing.UpswingWarning, match="too few years"):
        rows = season(counts(means(1.5)))
    assert set(rows["status"]) == {"too little history"}
    assert rows.select("excess", "usual", "phase", "intensity", "high").count().sum_horizontal().item() == 0
    assert season(counts(means(2.6)))["intensity"].null_count() == 0


@pytest.mark.parametrize("step", [1, 7, 30])
@pytest.mark.parametrize("method", ["default", "mem"])
def test_a_replayed_date_is_judged_as_it_was_then(step, method):
    mean = means(4.3, step)
    mean[-len(mean) // 5 :] *= 3
    values = counts(mean, 3)
    values[1, -9] = np.nan
    panel = panel_of(values, step)
    first = len(mean) - panel.steps(200)
    rows = upswing.season(panel, method, start=panel.dates[first], peak_areas=0)
    assert len(rows) == 3 * panel.steps(200)
    for date in panel.dates[first :: panel.steps(61)]:
        assert_frame_equal(rows.filter(date=date.item()), upswing.season(panel, method, as_of=date, peak_areas=0))


def test_shares_are_judged_alike_in_any_unit():
    values = counts(means(5.1), 3)
    large, small = (season(values * unit, measure="share", start=-30) for unit in (1e-2, 1e-5))
    assert_frame_equal(*(own.select("excess", "phase", "intensity") for own in (large, small)))
    assert np.allclose(large["usual_upper"], 1e3 * small["usual_upper"], rtol=1e-3)


def test_late_reports_are_allowed_for():
    values = counts(means(3.1, size=300), 2)
    values[:, -8:] *= 3
    known = [values[:, :end] * np.r_[np.ones(end - 2), 0.6, 0.2] // 1 for end in range(125, values.shape[1] + 1)]
    panel = released(known, 7)
    rows = upswing.season(panel, peak_areas=0)
    assert np.allclose(rows["value"], values[:, -1], rtol=0.15)
    assert rows["excess"].all()
    assert not upswing.season(panel, nowcast=False, peak_areas=0)["excess"].any()


def test_the_peak_is_ahead_and_then_behind():
    values, peak = counts(means(8.35), 4), dt.date(2029, 1, 30)
    early, late = season(values[:, :-26], peak_areas=3, start=-2), season(values, peak_areas=9)
    assert early["peak_date"].is_null().sum() == 5
    early = early.drop_nulls(list(PEAK_COLUMNS))
    assert early["p_peak_passed"].max() < 0.1 < 0.9 < late["p_peak_passed"].min()
    assert (early["peak_earliest"] < peak).all() and (early["peak_latest"] > peak).all()
    assert (early["peak_date"] - peak).dt.total_days().abs().max() < 30
    assert late["peak_value"].to_list() == values[:, -40:].max(axis=1).tolist()
    assert early.select(pl.col("peak_value").is_between("peak_lower", "peak_upper").all()).item()


def test_one_low_week_ends_only_a_short_excess():
    runs = np.array([[1, 1, 1, 1, 0, 1], [0, 0, 1, 1, 0, 1], [1, 1, 1, 0, 0, 1]], bool)
    judged = np.ones(runs.shape, bool)
    judged[2, 3:5] = False
    assert excess_since(runs, judged, Period.WEEK)[:, -1].tolist() == [0, 5, 0]


def test_a_false_start_is_taken_back():
    phase, onset = phases(np.array([[1, 9, 1, 9, 9, 9, 1, 9, 1, 1.0]]), np.array([5]), np.array([5]), Period.WEEK)
    assert phase[0].tolist() == [0, 1, 0, 1, 1, 1, 1, 1, 1, 2]
    assert onset[0].tolist() == [NEVER, 1, NEVER, *[3] * 7]


@pytest.mark.parametrize("method", ["default", "mem", "channel", "mean-2sd", "c-sum"])
@pytest.mark.parametrize("length", [1, 3, 75])
def test_silent_and_empty_areas_break_nothing(method, length):
    values = np.array([np.zeros(length), np.full(length, np.nan), np.full(length, 7.0), np.arange(length) - 2.0])
    rows = season(values, 30, method=method, start=0, peak_areas=9)
    assert not rows.filter(pl.col("area") < "a0003")["excess"].any()
    assert set(rows.filter(area="a0001")["status"]) == {"not reported"}


def test_an_area_that_has_not_reported_this_season_has_no_phase():
    values = counts(means(5.1), 2)
    values[1, -40:] = np.nan
    assert season(values).select("status", "phase").rows() == [("ok", "in season"), ("not reported", None)]


def test_the_terminal_has_the_last_date_with_the_excess_first():
    values = counts(means(5.1), 3)
    values[2, -3:] *= 5
    shown = for_people(season(values, start=-3), False)
    assert (len(shown), shown["name"][0]) == (3, "a0002")
    assert shown["usual_range"].str.contains(r"^\d+ to \d+$").all()


def test_a_peak_does_not_depend_on_how_many_are_asked_for():
    values = counts(means(8.35), 4)[:, :-26]
    one, every = (season(values, peak_areas=most).drop_nulls("peak_value") for most in (1, 4))
    assert (len(one), len(every)) == (1, 4)
    assert_frame_equal(one, every.filter(area=one["area"][0]))


def test_a_terminal_names_months_without_their_days():
    values = counts(means(8.1, 30, peak_day=200), 2)
    values[0, -2:] *= 9
    rows = season(values, 30, peak_areas=2)
    shown = for_people(rows, has_named_months(panel_of(values, 30)))
    assert shown["peak"].str.contains("^[A-Z][a-z]{2}( to [A-Z][a-z]{2})?$").all()
    assert shown["excess_since"][0] == "Dec 2028"
    assert headline(rows, True)[0].startswith("In Jan 2029, 1 of 2 areas above the usual range: a0000 since Dec 2028.")
