"""Whatever is advised reads the file, and sensibly."""

import re
import shlex

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import long_table

AREAS = ["Ash", "Birch", "Cedar", "Dale"]


def counts(seed, mean=60, **labels):
    values = np.random.default_rng(seed).poisson(mean, (4, 20))
    return long_table(7, **dict(zip(AREAS, values, strict=True))).with_columns(
        **{key: pl.lit(own) for key, own in labels.items()}
    )


def advice(path, **options):
    with pytest.raises(upswing.UpswingError) as refusal:
        upswing.read(path, **options)
    return str(refusal.value)


def spans():
    weeks = counts(0, resolution="Week").select(
        "area", "cases", "resolution", start_date="date", end_date=pl.col("date") + pl.duration(days=6)
    )
    years = weeks.group_by("area").agg(
        pl.sum("cases"), resolution=pl.lit("Year"), start_date=pl.date(2020, 1, 1), end_date=pl.date(2020, 12, 31)
    )
    return pl.concat([years, weeks])


OUTCOMES = pl.concat([counts(0, status="Recovered"), counts(1, status="Confirmed"), counts(2, status="Deceased")])
DISEASES = pl.concat([counts(0, nombre="Dengue"), counts(1, nombre="Malaria vivax")])
NUMBERED = (
    counts(0).rename({"area": "zs", "cases": "nb"}).with_row_index("num").with_columns(numsem=pl.col("date").dt.week())
)


@pytest.mark.parametrize(
    ("table", "offered"),
    [
        (OUTCOMES.pivot("area", values="cases"), ["--where status=Confirmed", "--each status"]),
        (
            DISEASES.rename({"area": "lugar"}),
            ["--area-column lugar --where nombre=Dengue", "--area-column lugar --each nombre"],
        ),
        (NUMBERED, ["--area-column zs --cases-column nb"]),
        (spans(), ["--where resolution=Week"]),
    ],
)
def test_each_command_that_is_offered_runs_and_finds_the_places(write, command, table, offered):
    path = write(table.write_csv())
    lines = re.findall(r"upswing check \S+ (.*)", advice(path))
    assert lines == offered
    for line in lines:
        done = command("check", path, *shlex.split(line))
        assert (done.code, "4 areas, weekly" in done.out + done.err) == (0, True)


def test_ages_are_strata_and_never_areas():
    table = (
        counts(0)
        .with_columns(pl.col("area").replace_strict(AREAS, ["0-4", "5-14", "15-64", "65+"]))
        .rename({"area": "band"})
    )
    said = advice(table)
    assert ("--sum band" in said, "--area-column" in said) == (True, False)


@pytest.mark.parametrize("header", ["Inzidenz", "cases"])
def test_rates_are_not_added_up_whatever_they_are_called(header):
    table = pl.concat(counts(seed, age=age) for seed, age in enumerate(["0-14", "15-59", "60+", "00+"])).rename(
        {"cases": header}
    )
    said = advice(table, value_column=header)
    assert ("--where age=00+" in said, "--sum" in said) == (True, False)
    assert re.search("cannot add levels|add up to 3..% of their total", advice(table, value_column=header, sum="age"))


def test_strata_that_fall_short_of_their_total_are_added_only_on_request():
    table = pl.concat([counts(0, age="young"), counts(1, age="old"), counts(2, 200, age="All ages")])
    assert "--sum" not in advice(table)
    with pytest.warns(upswing.UpswingWarning, match="add up to [56].% of their total"):
        upswing.read(table, sum="age")


def test_where_nothing_works_it_says_why():
    said = advice(counts(0).rename({"cases": "pct_change"}))
    assert "upswing check" not in said
    assert re.search(r"no options that read it sensibly.\n.*seems to hold changes", said)


def test_words_for_kinds_of_area_do_not_pass_for_strata():
    table = counts(0).with_columns(pl.col("area") + " Local Municipality").rename({"area": "Health Unit"})
    assert advice(table).endswith("--area-column 'Health Unit'")


def test_cases_are_advised_before_other_totals():
    table = counts(0).rename({"area": "HB", "cases": "DailyPositive"})
    table = table.with_columns(TotalPillar1=9 * pl.col("DailyPositive"), PositivePercentage=pl.col("DailyPositive") / 7)
    assert re.findall(r"--cases-column (\w+)", advice(table))[0] == "DailyPositive"


def test_the_strata_that_are_advised_occur_together():
    table = pl.concat([counts(0, target="A", phase="Third"), counts(1, target="B", phase="First")])
    assert "--where target=A --where phase=Third" in advice(table.filter(area="Ash").drop("area"))


def test_a_list_of_persons_is_known_among_many_codes():
    random, dates = np.random.default_rng(0), counts(0)["date"]
    codes = {name: random.integers(1, most, 80) for name, most in (("AREA", 4), ("EDAD", 90), ("PER_ETN", 7))}
    table = pl.DataFrame(codes).with_columns(
        fecha=dates,
        FEC_CON=dates.dt.offset_by("2d"),
        FEC_NOT=dates.dt.offset_by("5d"),
        VEREDA=pl.Series([f"Hamlet {letter}" for letter in random.choice(list("bcdghjk"), 80)]),
        Municipio_ocurrencia=pl.Series(random.choice(AREAS, 80)),
    )
    assert advice(table).splitlines()[1].endswith("--area-column Municipio_ocurrencia --line-list")
    with pytest.warns(upswing.UpswingWarning, match="areas are in 'AREA', not in Municipio_ocurrencia"):
        upswing.read(table, line_list=True)
