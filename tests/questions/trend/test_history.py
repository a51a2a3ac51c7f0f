import numpy as np
import polars as pl
import pytest

import upswing
from helpers import calendar_of, panel_of
from late_reports import exactly_delayed
from upswing.questions.trend.reproduction import GenerationTime

DAYS, GENERATION = np.arange(120), (5, 2)


def history(panel, **options):
    return upswing.trend(panel, history=True, generation_time=options.pop("generation_time", GENERATION), **options)


def renewal(numbers):
    """An epidemic with these reproduction numbers."""
    generator, weights, cases = np.random.default_rng(0), GenerationTime(*GENERATION).daily_weights(), [300] * 30
    for number in numbers:
        cases.append(generator.poisson(number * weights[1:] @ cases[: -len(weights) : -1]))
    return np.array(cases[30:])


@pytest.mark.parametrize(("step", "n_dates"), [(1, 120), (7, 30), (30, 20)])
def test_steady_growth_gives_its_level_rate_and_reproduction_number(step, n_dates):
    calendar, positions = calendar_of(step), np.arange(n_dates)
    level = 500 * np.exp(0.01 * (calendar.ends(positions) - calendar.first))
    table = history(panel_of((level * calendar.relative_lengths(positions)).round(), step))
    found = table.row(n_dates // 2, named=True)
    assert table.columns[:4] == ["area", "name", "date", "level"]
    assert found["level"] == pytest.approx(level[n_dates // 2] * calendar.period.per_unit, rel=0.02)
    assert found["growth_rate"] == pytest.approx(0.01, rel=0.05)
    assert found["reproduction_number"] == pytest.approx((1 + 0.01 * 4 / 5) ** 6.25, abs=0.01)


def test_a_jump_in_r_is_dated_and_the_intervals_widen_at_the_end():
    truth = np.where(DAYS < 60, 1.3, 0.8)
    table = history(panel_of(renewal(truth)))
    assert table["reproduction_number"][:5].is_null().all()
    assert table["reproduction_number"].gather([30, 57, 62, 90]).to_numpy() == pytest.approx(
        [1.3, 1.3, 0.8, 0.8], abs=0.06
    )
    widths = table["growth_upper"] - table["growth_lower"]
    assert widths[-1] > 1.5 * widths[-20]


def test_weekdays_batches_and_a_few_days_of_old_cases_leave_r_at_one():
    means = np.full((3, 120), 400.0)
    means[0] *= np.where(DAYS % 7 > 4, 0.3, 1.28)
    means[1] *= 7 * (DAYS % 7 == 0)
    means[2, 60:63] *= 2.5
    table = history(panel_of(np.random.default_rng(0).poisson(means))).drop_nulls()
    assert table["area"].n_unique() == 3
    assert (table["reproduction_number"] - 1).abs().max() < 0.15


def test_intervals_cover_overdispersed_counts():
    table = history(panel_of(np.random.default_rng(0).negative_binomial(5, 5 / 205, (30, 120))))
    assert table.select(pl.lit(1_400).is_between("level_lower", "level_upper").mean()).item() > 0.9
    assert table.select(pl.lit(1).is_between("reproduction_lower", "reproduction_upper").mean()).item() > 0.9


def test_late_reports_are_no_fall():
    panel = exactly_delayed(np.full((1, 70), 400.0))
    assert history(panel)["reproduction_number"][-1] == pytest.approx(1, abs=0.03)
    assert history(panel, nowcast=False)["reproduction_number"][-1] < 0.8


def test_the_delay_from_infection_moves_r_back_and_an_uncertain_generation_time_widens_it():
    panel = panel_of(renewal(np.full(60, 1.4)))
    plain = history(panel)
    assert history(panel, infection_delay=4)["reproduction_number"].equals(plain["reproduction_number"].shift(-4))
    assert history(panel, generation_time="5,2,1")["reproduction_upper"][40] > plain["reproduction_upper"][40] + 0.05
    with pytest.raises(upswing.UpswingError, match="Add --history"):
        upswing.trend(panel, infection_delay=4)


@pytest.mark.parametrize("measure", ["count", "share", "level"])
@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("n_dates", [1, 2, 5, 40])
def test_short_empty_and_stopped_series_get_numbers_or_nothing(measure, step, n_dates):
    values = np.array([[9.0] * 40, [0] * 40, [np.nan] * 40, [9] * 5 + [np.nan] * 35])[:, :n_dates]
    table = history(panel_of(values, step, measure=measure))
    assert len(table) == values.size
    assert np.isfinite(table.drop("area", "name", "date").fill_null(0).to_numpy()).all()
    assert table.filter(area="a0002")["level"].is_null().all()
    assert (table["level"][n_dates - 1] is None) == (n_dates < 3)
    assert n_dates < 40 or table["level"][-1] is None
