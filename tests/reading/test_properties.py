"""What holds of any line list, in any of its forms."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import upswing
from helpers import day
from upswing.backtest.fingerprint import input_hash

DAYS, DELAYS = 24, 5
SEEDS = st.integers(0, 10**6)
OPTIONS = st.fixed_dictionaries({}, optional={"weekly": st.just(True), "totals": st.just(True)})
LINE_LIST = {"line_list": True, "date_column": "date", "version_column": "as_of"}


def dated(table, **offsets):
    return table.with_columns(**{name: pl.lit(day(0)) + pl.duration(days=own) for name, own in offsets.items()})


def line_list(seed):
    """The first and the last date each have a case that is reported at once."""
    generator = np.random.default_rng(seed)
    n = generator.integers(20, 300)
    onset, delay = np.r_[0, DAYS - 1, generator.integers(0, DAYS, n)], np.r_[0, 0, generator.integers(0, DELAYS, n)]
    columns = {
        "area": generator.choice(["Ash", "Birch", "Cedar"], n + 2),
        "age": generator.choice(["young", "old"], n + 2),
    }
    cases = pl.DataFrame(columns | {"onset": onset, "delay": delay}).filter(pl.col("onset") + pl.col("delay") < DAYS)
    return dated(cases, date=pl.col("onset"), as_of=pl.col("onset") + pl.col("delay"))


def triangle(cases):
    cells = {
        f"value_{delay}d": pl.when(pl.col("onset").first() + delay < DAYS).then((pl.col("delay") == delay).sum())
        for delay in range(DELAYS)
    }
    return cases.group_by("area", "age", "date").agg(**cells).sort(pl.all())


def releases(cases, running=False):
    """Whole ones, in which an area has every date once it has a case."""
    tables = []
    for known in range(DAYS):
        seen = cases.filter(pl.col("as_of") <= day(known))
        grid = (
            seen.select("area", "age")
            .unique()
            .join(pl.DataFrame({"date": [day(n) for n in range(known + 1)]}), how="cross")
        )
        counts = grid.join(seen.group_by("area", "age", "date").len("cases"), ["area", "age", "date"], "left")
        counts = counts.fill_null(0).sort("area", "age", "date").with_columns(as_of=day(known))
        tables.append(counts.with_columns(pl.col("cases").cum_sum().over("area", "age")) if running else counts)
    return pl.concat(tables)


def content(panel):
    """An area whose only rows so far are zeros is as good as absent."""
    values = np.nan_to_num(panel.values, nan=-1)
    return panel.dates.tolist(), {
        area: own.tolist() for area, own in zip(panel.areas["area"], values, strict=True) if own.any()
    }


@settings(max_examples=6)
@given(SEEDS, OPTIONS)
def test_a_line_list_its_triangle_and_its_releases_agree_on_every_date(seed, options):
    cases = line_list(seed)
    listed = upswing.read(cases, **LINE_LIST, **options)
    others = [
        upswing.read(triangle(cases), sum="age", **options),
        upswing.read(releases(cases), sum="age", counts="new", **options),
        upswing.read(releases(cases, running=True), sum="age", counts="cumulative", **options),
    ]
    for known in range(6 if "weekly" in options else 0, DAYS):
        then = listed.as_of(day(known))
        assert np.sum(then.values[then.is_place]) == len(
            cases.filter(pl.col("as_of") <= day(known), pl.col("date") <= then.last_date)
        )
        assert [content(other.as_of(day(known))) for other in others] == [content(then)] * 3


@settings(max_examples=6)
@given(SEEDS, OPTIONS, st.integers(7, DAYS - 2))
def test_no_later_release_changes_an_earlier_result(seed, options, known):
    cases = line_list(seed)
    for table, own in ((cases, LINE_LIST), (releases(cases), {"sum": "age", "counts": "new"})):
        later = pl.col("as_of") > day(known)
        changed = table.with_columns(area=pl.when(later).then(pl.lit("New ") + pl.col("area")).otherwise("area"))
        panels = [
            upswing.read(table, **own, **options).as_of(day(known)),
            upswing.read(table, as_of=day(known), **own, **options),
            upswing.read(changed, as_of=day(known), **own, **options),
        ]
        assert input_hash(panels[1]) == input_hash(panels[2])
        first, *others = (upswing.estimate(panel, "steady", min_incidence=1) for panel in panels)
        assert all(other.equals(first) for other in others)


def spoiled(seed):
    """Counts by age with rows of every kind that reading leaves out."""
    generator = np.random.default_rng(seed)
    table = releases(line_list(seed)).filter(as_of=day(DAYS - 1)).drop("as_of").with_columns(pl.col("cases") + 1)
    some = table.sample(2, seed=seed)
    faults = [
        some.with_columns(date=None),
        some.head(1).with_columns(date=day(400)),
        some,
        some.with_columns(pl.col("area").str.to_uppercase(), cases=77),
        table.group_by("date", "age").agg(pl.sum("cases"), area=pl.lit("Total")),
        table.group_by("date", "area").agg(pl.sum("cases"), age=pl.lit("All ages")),
    ]
    chosen = [fault for fault in faults if generator.random() < 0.5]
    return pl.concat([table, *chosen], how="diagonal_relaxed").sort(pl.all())


@settings(max_examples=25)
@given(SEEDS, st.booleans(), st.booleans())
def test_the_cases_in_a_file_are_in_the_panel_or_reported_as_left_out(seed, weekly, as_list):
    table = spoiled(seed)
    rows = table.select(pl.exclude("cases").repeat_by("cases").explode()) if as_list else table
    panel = upswing.read(rows, sum="age", counts="new", weekly=weekly, line_list=as_list)
    assert np.nansum(panel.values) + sum(own.amount for own in panel.account.left_out) == table["cases"].sum()


@pytest.mark.parametrize("form", ["spoiled", "line list", "triangle", "releases"])
@settings(max_examples=4)
@given(SEEDS, OPTIONS)
def test_a_saved_plan_gives_the_same_panel(tmp_path_factory, form, seed, options):
    folder, cases = tmp_path_factory.mktemp("plan"), line_list(seed)
    table, own = {
        "spoiled": lambda: (spoiled(seed), {"sum": "age"}),
        "line list": lambda: (cases, {"line_list": True}),
        "triangle": lambda: (triangle(cases), {"where": {"age": ["old", "young"]}, "sum": "age"}),
        "releases": lambda: (releases(cases, running=True), {"sum": "age"}),
    }[form]()
    table.write_csv(folder / "counts.csv")
    panel = upswing.read(folder / "counts.csv", **own, **options)
    panel.plan.save(folder / "plan.toml")
    again = upswing.read(config=folder / "plan.toml")
    assert (input_hash(again), again.plan) == (input_hash(panel), panel.plan)
