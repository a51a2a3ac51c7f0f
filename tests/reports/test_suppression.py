"""--suppress-below: the site is a function of the rounded copy alone, and that copy pins down no small count."""

import itertools
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import upswing
from helpers import day, panel_of, released, site_data
from upswing.data.totals import running_totals
from upswing.reports.suppression import public_copy, rounded_total

PARENTS = ["North", "North", "North", "South", "South"]


def published(counts, below, groups=([0, 1, 2], [3, 4])):
    """Of [areas, weeks]: the areas' own counts, their parents' and the whole's."""
    shown, rests = counts // below * below, counts % below
    parents = np.array([rounded_total(shown[own], rests[own], below) for own in groups])
    return np.vstack([shown, parents[:, 0], rounded_total(parents[:, 0], parents[:, 1], below)[0]])


@pytest.mark.parametrize("below", [2, 3, 4])
@pytest.mark.parametrize("groups", [([0, 1, 2], [3, 4]), ([0, 1], [2], [3], [4])])
def test_whatever_is_published_each_small_count_could_be_any_other(below, groups):
    every = np.array(list(itertools.product(range(2 * below), repeat=5)), float).T
    _, looks_like = np.unique(published(every, below, groups), axis=1, return_inverse=True)
    for look in range(looks_like.max() + 1):
        for candidates in every[:, looks_like.ravel() == look]:
            assert candidates.min() >= below or set(candidates) == set(range(below))


@given(arrays(int, (5, 23), elements=st.integers(0, 4)), st.integers(2, 11))
def test_the_copy_has_whole_weeks_in_multiples_that_are_never_too_high(daily, below):
    copy, totals = public_copy(panel_of(daily, parents=PARENTS), below)
    weeks = daily[:, 2:].reshape(5, 3, 7).sum(axis=2)
    shown = dict(zip(copy.areas["area"], copy.new, strict=True))
    assert copy.step == 7
    assert not (np.nan_to_num(copy.new) % below).any()
    for number, own in enumerate(weeks):
        assert (shown.get(f"a{number:04}", 0) == own // below * below).all()
        assert (f"a{number:04}" in shown) == (own.max() >= below)
    assert (shown[totals.whole] == published(weeks.astype(float), below)[-1]).all()
    assert (shown[totals.whole] <= weeks.sum(axis=0)).all()


def files(page):
    return {path.name: path.read_bytes() for path in page.parent.rglob("*.*")}


def line_list(weekly, seed):
    """Cases on any day of their week, and reported by its end or a week later, with a name that must stay private."""
    generator, rows = np.random.default_rng(seed), []
    for (area, week), count in np.ndenumerate(weekly):
        for case in range(count):
            reported = 7 * week + (13 if case >= 20 else 6)
            rows.append((f"Area {area}", PARENTS[area], day(7 * week + generator.integers(7)), day(reported), "Secret"))
    rows[0] = (*rows[0][:2], day(0), *rows[0][3:])
    table = pl.DataFrame(rows, ["area", "parent", "onset", "report", "patient"], orient="row")
    known = table.filter(pl.col("report") < day(7 * weekly.shape[1]))
    return upswing.read(known, line_list=True, date_column="onset", version_column="report")


def test_line_lists_that_differ_only_in_what_is_hidden_give_the_same_files(tmp_path):
    weekly = np.random.default_rng(0).poisson([[30], [2], [1], [12], [2]], (5, 14)).clip(0, [[99], [4], [4], [99], [4]])
    swapped = weekly[[0, 2, 1, 3, 4]]
    pages = [
        upswing.report(line_list(counts, seed), tmp_path / str(seed), weeks=3, trees=4, suppress_below=5)
        for seed, counts in enumerate([weekly, swapped])
    ]
    assert files(pages[0]) == files(pages[1])
    assert not any(b"Secret" in content for content in files(pages[0]).values())
    report = site_data(pages[0])["reports"][0]
    columns = [*report["series"]["cases"].values(), *(week["history"]["cases"] for week in report["periods"][:-1])]
    columns += [week[name] for week in report["periods"] for name in week if name.startswith(("expected", "increase"))]
    assert not any((np.nan_to_num(np.array(column, float)) % 5).any() for column in columns)


def test_deaths_denominators_and_each_release_are_rounded_too():
    counts = np.random.default_rng(1).poisson(20, (3, 9))
    share = panel_of(counts, 7, measure="share", denominators=counts + 2.0)
    copy, _ = public_copy(replace(share, deaths=running_totals(counts // 4.0)), 5)
    assert (copy.denominators[1:] == (counts + 2) // 5 * 5).all()
    assert (np.diff(copy.deaths[1:], prepend=0) == counts // 20 * 5).all()
    copy, _ = public_copy(released([counts[:, :8] - 2, counts], step=7), 5)
    assert (copy.when_latest(7).new[1:] == (counts[:, :8] - 2) // 5 * 5).all()


def test_what_cannot_be_protected_is_refused(tmp_path):
    counts = np.random.default_rng(2).poisson(20, (3, 2, 12))
    strata = {"young": counts[0], "old": counts[1], "all ages": counts[0] + counts[1]}
    for panel, below, words in [
        (panel_of(counts[0], 7, measure="level"), 5, "needs counts"),
        (panel_of(counts[0], 7), 1, "from 2 to"),
        (upswing.Panels("age", {name: panel_of(own, 7) for name, own in strata.items()}), 5, "all ages is the sum"),
    ]:
        with pytest.raises(upswing.UpswingError, match=words):
            upswing.report(panel, tmp_path, suppress_below=below)
