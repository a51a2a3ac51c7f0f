"""Features are recognised by their header, and joined as they were known on the day."""

import numpy as np
import polars as pl
import pytest

import upswing
from helpers import MONDAY, day

COUNTS = pl.DataFrame(
    [(fips, day(number), number) for fips in ("08077", "49035") for number in range(60)],
    ["fips", "date", "cases"],
    orient="row",
)


def known(path, on):
    """Each feature's values for Mesa, CO and Salt Lake, UT on that day."""
    panel = upswing.read(COUNTS, path)
    days, values = np.full(2, panel.days[on]), {}
    for table in panel.features:
        columns = table.columns(table.records(panel.feature_keys(table.level), np.arange(2), days), days)
        values |= {
            label: [None if np.isnan(value) else value for value in own]
            for label, own in zip(table.labels, columns, strict=True)
        }
    return values


def test_the_gazetteer_and_areas_that_fail_to_join(write):
    path = write("USPS\tGEOID\tNAME\tALAND\tINTPTLAT\tINTPTLONG    \nCO\t08077\tMesa County\t12\t39.0\t-108.5    \n")
    with pytest.warns(upswing.UpswingWarning, match=r"no row for 1 area \(49035\)"):
        assert known(path, 0)["Longitude (Gazetteer)"] == [-108.5, None]


def test_the_svi_drops_margins_and_reads_its_missing_mark(write):
    values = known(write("\ufeffST,FIPS,E_TOTPOP,M_TOTPOP,RPL_THEMES\n8,8077,150,3,-999\n49,49035,900,4,0.4\n"), 0)
    assert values == {"SVI: population (count)": [150, 900], "SVI: themes (rank)": [None, 0.4]}


def test_policy_dates_become_days_in_force(write):
    path = write(
        "STATE,POSTCODE,STEMERG,CLSCHOOL,WAGE\nState,AL,Emergency,Schools,Wage in January 2021\ncategory,a,b,c,d\n"
        f"type,note,start,start,quantity\nunit,text,date,date,dollars\nColorado,UT,{day(10)},0,12\nUtah,VT,{day(20)},^,7\n"
    )
    assert [known(path, on)["Policy: Emergency [STEMERG]"] for on in (9, 10, 21)] == [[0, 0], [1, 0], [12, 2]]
    assert known(path, 21)["Policy: Schools [CLSCHOOL]"] == [0, None]
    assert [known(path, on)["Policy: Wage in January 2021 [WAGE]"] for on in (21, 40)] == [[None, None], [12, 7]]


def test_testing_gets_a_positivity_and_is_carried_forward(write):
    path = write(
        f"date,state,positiveIncrease,totalTestResultsIncrease\n{day(6)},CO,-4,50\n{day(5)},CO,5,50\n{day(5)},UT,1,4\n"
    )
    assert [known(path, on)["Testing: share of tests positive"] for on in (4, 5, 30)] == [
        [None, None],
        [0.1, 0.25],
        [0.1, 0.25],
    ]


def test_variant_shares_without_a_publication_date_wait_three_weeks(write):
    path = write(
        "Day of Week Ending,Modeltype,Usa Or "
        "Hhsregion,Variant,Share\n9-Jan-21,weighted,8,B.1,0.25\n9-Jan-21,smoothed,8,B.1,0.5\n"
    )
    assert [known(path, on)["Variant share: B.1"] for on in (25, 26)] == [[None, None], [0.25, 0.25]]


def test_variant_shares_follow_their_publication_dates(write):
    rows = [(0, 0.1, 8), (0, 0.2, 15), (7, 0.3, 22), (0, 0.9, 29)]
    text = "usa_or_hhsregion,week_ending,variant,share,modeltype,published_date\n"
    path = write(
        text + "".join(f"8,{day(week)},X,{share},weighted,{day(published)}\n" for week, share, published in rows)
    )
    assert [known(path, on)["Variant share: X"][0] for on in (7, 8, 15, 22, 40)] == [None, 0.1, 0.2, 0.3, 0.3]


def test_vaccinations(write):
    path = write(
        "Date,FIPS,Recip_State,Series_Complete_Pop_Pct\n01/10/2021,08077,CO,4.5\n01/10/2021,UNK,CO,9\n01/10/2021,49035,UT,6\n"
    )
    assert list(known(path, 6).values()) == [[4.5, 6]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("fips;beds\n8077;1,5\n49035;2\n", [1.5, 2]),
        ("state,beds\nColorado,1\nUtah,2\n", [1, 2]),
        ("county,state,beds\nMesa County,CO,1\nSalt Lake,Utah,2\nMesa,Texas,3\n", [1, 2]),
        ("fips,beds\n8077,rural\n49035,urban\n", [1, 2]),
        (f"fips,date,beds\n8077,{MONDAY},1\n8077,{day(11)},5\n49035,{day(10)},2\n", [1, 2]),
        (f"fips,date,published,beds\n8077,{MONDAY},{day(3)},1\n49035,{MONDAY},{day(11)},2\n", [1, None]),
        (f"fips,beds\n8077,{day(8)}\n49035,0\n", [3, 0]),
        (f"date,beds\n{day(2)},4\n{day(12)},5\n", [4, 4]),
    ],
)
def test_a_table_of_ones_own(write, text, expected):
    assert known(write(text), 10) == {"beds": expected}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("what,beds\nx,1\n", "names the areas or parents"),
        ("fips,beds\n8077,1\n8077,2\n", "line 3: 08077 has had a row"),
    ],
)
def test_a_table_that_cannot_be_joined_says_why(write, text, message):
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.read(COUNTS, write(text))


def test_a_word_among_a_features_numbers_is_told_and_serial_dates_are_dates(write):
    counts = write("area,date,cases\nA,2021-01-04,1\nB,2021-01-04,2\n")
    with pytest.warns(upswing.UpswingWarning, match="line 3: 'about 7' in 'beds' is no number"):
        panel = upswing.read(counts, write("area,beds,began\nA,40,44197\nB,about 7,0\n", "own.csv"), counts="new")
    assert [(table.labels, table.start_days) for table in panel.features] == [(("beds",), False), (("began",), True)]
