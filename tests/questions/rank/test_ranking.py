import numpy as np
import polars as pl
import pytest

import upswing
from helpers import day, exponential, long_table


@pytest.fixture(scope="module")
def growth():
    new = {
        "08031": exponential(0.02, first=500),
        "08077": exponential(0.03),
        "08111": exponential(0.05, first=2),
        "49035": exponential(0.04),
    }
    table = long_table(**new, **{"90008": exponential(0.05, first=900)}).rename({"area": "fips"})
    return upswing.estimate(upswing.read(table, counts="new"), "window-2")


@pytest.mark.parametrize(
    ("options", "picks"),
    [
        ({"capacity": 3}, ["Salt Lake", "Mesa", "Denver"]),
        ({"capacity": 1, "within": "colorado"}, ["Mesa"]),
        ({"capacity": 2, "exclude": ["49035", "Mesa County, Colorado"]}, ["Denver", "San Juan"]),
        ({"capacity": 1, "by": "per-100k"}, ["San Juan"]),
        ({"threshold": 700}, ["Salt Lake", "Mesa"]),
        ({"threshold": 1e9}, []),
    ],
)
def test_picks(growth, options, picks):
    ranked = upswing.rank(growth, **options)
    assert ranked["name"].to_list() == picks
    assert ranked["rank"].to_list() == list(range(1, len(picks) + 1))
    np.testing.assert_allclose(ranked["expected_increase"], ranked["growth_rate"] * ranked["incidence"])


def test_outlook_ranks_by_the_predicted_change(panel):
    top = upswing.rank(upswing.estimate(panel, trees=20).filter(flags=""), 1).row(0, named=True)
    assert top["expected_increase"] == pytest.approx(top["incidence"] * np.expm1(7 * top["growth_rate"]))


def test_areas_with_an_open_outbreak_are_left_out(growth, write):
    listed = write(
        "Date outbreak was considered closed:,Colorado county (exposure location),Date reported to public health\n"
        f",Mesa,{day(3)}\n{day(60)},Denver,{day(3)}\n,San Juan,{day(80)}\n,Colorado,{day(3)}\n"
    )
    with pytest.warns(upswing.UpswingWarning, match="1 row .* match no area: 'Colorado'"):
        assert upswing.rank(growth, 2, within="CO", investigations=listed)["name"].to_list() == ["Denver", "San Juan"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either --capacity"),
        ({"capacity": 0}, "1 or more"),
        ({"capacity": 1, "within": "Colorad"}, "Did you mean 'Colorado'"),
        ({"capacity": 1, "exclude": "Messa, CO"}, "Did you mean 'Mesa, CO'"),
    ],
)
def test_mistakes_are_named(growth, options, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.rank(growth, **options)


def test_areas_without_a_population_cannot_be_ranked_per_head(growth):
    with pytest.raises(upswing.UpswingError, match="--population-column"):
        upswing.rank(growth.with_columns(population=pl.lit(None, pl.Int64)), 1, by="per-100k")
