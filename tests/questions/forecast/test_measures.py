"""Shares, levels, versions and other series to learn from."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import day, panel_of, released
from upswing.data.features import feature_table
from upswing.data.totals import running_totals

FEW = {"trees": 20, "quantiles": [0.025, 0.5, 0.975]}


def quantiles(panel, **options):
    """[areas, horizons, levels]."""
    rows = upswing.forecast(panel, **FEW | options)
    return rows["value"].to_numpy().reshape(len(panel.areas), -1, rows["quantile"].n_unique())


def noisy(level, areas=6, dates=60, spread=0.05):
    return level * np.random.default_rng(0).lognormal(0, spread, (areas, dates))


def waves(weeks, areas=10, seed=0):
    """A wave each year, which rises from week 20 to week 28."""
    expected = 30 + 600 * np.exp(-0.5 * ((np.arange(weeks) % 52 - 28) / 3) ** 2)
    return np.random.default_rng(seed).poisson(expected, (areas, weeks)).astype(float)


def late(counts, first_share=0.6, releases=20):
    """Each release has only part of its last week."""
    ends = range(counts.shape[1] - releases, counts.shape[1])
    return released([(counts[:, : end + 1] * [*[1] * end, first_share]).round() for end in ends], 7, lag=4)


@pytest.mark.parametrize("model", ["forest", "baseline"])
@pytest.mark.parametrize(("step", "per"), [(7, "week"), (1, "week"), (1, "day")])
def test_shares_are_forecast_in_their_own_units(model, step, per):
    panel = panel_of(noisy(0.35), step, measure="share", label="% of ED visits")
    rows = upswing.forecast(panel, "% of ED visits", model=model, per=per, horizon=1, **FEW)
    assert rows.select("target", "status", "flags").unique().rows() == [("% of ED visits", "ok", "")]
    assert rows.filter(quantile=0.5)["value"].to_numpy() == pytest.approx(0.35, rel=0.12)


def test_the_units_of_a_level_do_not_matter():
    small, large = (quantiles(panel_of(waves(70) * unit, 7, measure="level")) for unit in (2.0**-12, 2.0**12))
    assert small * 2.0**24 == pytest.approx(large, rel=0.02)


def test_a_share_stays_within_its_whole():
    rising = np.minimum(noisy(np.linspace(0.2, 0.99, 60)), 1)
    for model in ("forest", "baseline"):
        assert quantiles(panel_of(rising, 7, measure="share", whole=1), model=model).max() == 1


def test_a_weeks_share_is_weighted_by_its_denominators():
    tests = np.tile([1000.0, 10, 10, 10, 10, 10, 10], (1, 8))
    panel = panel_of(tests * np.tile([0.1, *[0.5] * 6], 8), measure="share", denominators=tests)
    assert quantiles(panel, horizon=1)[0, 0, 1] == pytest.approx(100 * 130 / 1060, rel=0.05)


def test_irregular_samples_are_averaged_and_a_silent_site_is_stale_and_wider():
    samples = np.where(np.arange(120) % 4 == 0, noisy(5e4, dates=120), np.nan)
    samples[0, -25:] = np.nan
    panel = panel_of(samples, measure="level")
    values = quantiles(panel, horizon=1)[:, 0]
    assert values[:, 1] == pytest.approx(5e4, rel=0.15)
    assert np.ptp(values, axis=1).argmax() == 0
    assert upswing.forecast(panel, model="zero", horizon=1, quantiles=[0.5])["status"][:2].to_list() == ["stale", "ok"]


@pytest.mark.parametrize("measure", ["count", "share"])
@pytest.mark.parametrize("values", [[[0] * 60], [[4]], [[np.nan] * 9, [1] * 9], [[5, -3, 5, np.nan, 5, -1]]])
def test_odd_series_give_finite_ordered_quantiles(measure, values):
    odd = panel_of(values, 7, measure=measure)
    for forecast in (quantiles(odd), quantiles(odd, learn_from=odd), quantiles(panel_of([9] * 9, 7), learn_from=odd)):
        assert ((forecast >= 0) & (forecast < 100)).all()
        assert (np.diff(forecast) >= 0).all()


def test_rare_counts_get_no_runaway_tail():
    counts = np.random.default_rng(0).poisson(np.geomspace(0.005, 0.5, 16)[:, np.newaxis], (16, 200))
    assert quantiles(panel_of(counts, 7), quantiles=[0.99]).max() < 10


@pytest.mark.parametrize(("per", "days"), [("week", 7), ("day", 1)])
def test_a_totals_deaths_follow_its_own_fatality(per, days):
    cases = np.random.default_rng(0).poisson(5_000, (13, 120)).astype(float)
    deaths = np.random.default_rng(1).poisson(5, cases.shape).astype(float)
    cases[-1], deaths[-1] = cases[:-1].sum(axis=0), deaths[:-1].sum(axis=0)
    panel = panel_of(cases, parents=["P"] * 12 + [None])
    areas = panel.areas.with_columns(kind=pl.Series(["place"] * 12 + ["total"]))
    panel = replace(panel, areas=areas, deaths=running_totals(deaths))
    assert quantiles(panel, target="deaths", per=per, horizon=1)[-1, 0, 1] == pytest.approx(60 * days, rel=0.2)


def test_it_starts_from_the_nowcast_unless_told_not_to():
    panel = late(noisy(500).round())
    assert quantiles(panel)[:, 0, 1] == pytest.approx(500, rel=0.15)
    assert (quantiles(panel, nowcast=False)[:, 0, 1] < 420).all()
    assert (quantiles(panel, nowcast=False) == quantiles(panel.until(59), nowcast=False)).all()
    assert set(upswing.forecast(panel, **FEW)["flags"]) == {"nowcast"}


def test_the_less_is_known_the_wider_it_is():
    counts = noisy(500).round()
    whole, partial = (
        quantiles(panel_of(counts * [*[1] * 59, known], 7), incomplete=n) for known, n in ((1, 0), (0.3, 1))
    )
    assert np.ptp(partial[:, 0], axis=1).mean() > np.ptp(whole[:, 0], axis=1).mean()
    assert partial[:, 0, 1] == pytest.approx(500, rel=0.2)


def test_the_hubverse_format_gives_the_nowcast_as_horizon_minus_one():
    panel, named = late(noisy(500).round()), {"format": "hubverse", "target_name": "wk inc hosp"} | FEW
    last_week = upswing.forecast(panel, **named).filter(horizon=-1, output_type_id=0.5)
    assert set(last_week["target_end_date"]) == {panel.last_date}
    assert last_week["value"].to_numpy() == pytest.approx(noisy(500)[:, -1], rel=0.1)
    assert upswing.forecast(panel, nowcast=False, **named)["horizon"].min() == 0


def test_a_backtest_replays_releases_and_scores_only_settled_weeks(tmp_path):
    panel, span = late(noisy(500).round()), {"start": day(7 * 56), "horizon": 1} | FEW
    tables = upswing.backtest_forecast(panel, out=tmp_path / "on", **span)
    assert tables["by_target_date"]["target_date"].max() == day(7 * 58)
    assert tables["summary"]["relative_wis"][0] < 0.4
    stored = pl.read_parquet(tmp_path / f"on/forecasts/forest/{day(7 * 56)}_{day(7 * 56)}.parquet")
    assert stored["value"].equals(upswing.forecast(panel, as_of=day(7 * 56 + 4), horizon=1, **FEW)["value"])
    with pytest.raises(upswing.UpswingError, match="no-nowcast"):
        upswing.backtest_forecast(panel, out=tmp_path / "on", nowcast=False, **span)


def test_another_series_teaches_a_short_one_its_season():
    long, now = waves(52 * 6, seed=1), 52 * 5 + 22
    short = panel_of(waves(52 * 6)[:, now - 12 : now], 7)
    short = replace(short, dates=short.dates + 7 * (now - 12))
    alone, taught = (quantiles(short, learn_from=teacher)[:, 3, 1].mean() for teacher in (None, panel_of(long, 7)))
    assert 1.3 * alone < taught < waves(52 * 6)[:, now + 3].mean()


def test_nothing_later_in_another_series_is_seen():
    panel, teacher = panel_of(waves(130), 7), panel_of(waves(200, seed=1), 7)
    changed = replace(teacher, cases=running_totals(teacher.new * np.where(np.arange(200) < 130, 1, 9)))
    assert (quantiles(panel, learn_from=teacher) == quantiles(panel, learn_from=changed)).all()
    revised = released([teacher.new[:, :130], changed.new + 50], 7)
    assert (quantiles(panel, learn_from=teacher) == quantiles(panel, learn_from=revised)).all()
    with pytest.warns(upswing.UpswingWarning, match="not learnt from"):
        unborn = quantiles(panel, learn_from=replace(teacher, dates=teacher.dates + 7 * 130))
    assert (unborn == quantiles(panel)).all()


def test_a_feature_that_leads_by_a_week_is_followed():
    walks = 200 * np.exp(np.cumsum(np.random.default_rng(0).normal(0, 0.2, (30, 201)), axis=1) / 2)
    panel = panel_of(walks[:, :-1].round(), 7)
    keys, days = np.repeat(panel.areas["area"].to_numpy(), 200), np.tile(panel.days, 30)
    led = replace(panel, features=(feature_table("", "area", keys, ["visits"], walks[:, 1:].reshape(-1, 1), days),))
    alone, helped = (np.abs(np.log(quantiles(each, horizon=1)[:, 0, 1] / walks[:, -1])).mean() for each in (panel, led))
    assert helped < 0.8 * alone


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "autoregression"}, "these are shares"),
        ({"model": "baseline", "learn_from": panel_of([1])}, "--learn-from is for the forest"),
    ],
)
def test_what_cannot_be_done_is_refused(options, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.forecast(panel_of(noisy(1), measure="share"), **options)
