"""Tables that invite a wrong reading. Each gets the right one, and the guess is told with its option."""

import unicodedata

import numpy as np
import polars as pl
import pytest
import xlsxwriter

import upswing
from helpers import day, long_table, row

COUNTS = dict(zip(["Ash", "Birch", "Cedar", "Elm"], np.random.default_rng(1).integers(10, 90, (4, 40)), strict=True))
LONG = long_table(**COUNTS)
WIDE = pl.DataFrame({"date": [day(number) for number in range(40)], **COUNTS})
OTHER = np.random.default_rng(2).integers(0, 30, (2, 40))


def told(panel):
    return " ".join(panel.account.lines())


def kinds(panel):
    return dict(panel.areas.select("area", "kind").rows())


def with_rows(table, *rows):
    return pl.concat([table.cast(pl.String), pl.DataFrame(rows, table.columns, orient="row").cast(pl.String)])


def test_a_column_of_ones_is_a_list_of_cases():
    panel = upswing.read(pl.DataFrame({"area": "A", "date": [day(0)] * 7 + [day(2)] * 5, "cases": 1}))
    assert panel.values.tolist() == [[7, 0, 5]]
    assert "summed (--duplicates)" in told(panel)


def test_copies_are_dropped_with_their_cases_unless_the_user_sums_them():
    table = pl.concat([LONG, LONG.head(1)])
    assert f"1 row that only repeat another (line 161), holding {COUNTS['Ash'][0]} cases" in told(upswing.read(table))
    assert upswing.read(table, duplicates="sum").values[0, 0] == 2 * COUNTS["Ash"][0]


def test_a_province_is_no_name_for_its_zones():
    zones = {"North,Centre": COUNTS["Ash"], "North,Lake": COUNTS["Elm"], "South,Centre": COUNTS["Birch"]}
    table = long_table(**zones).with_columns(pl.col("area").str.split(",").list.to_struct(fields=["province", "zone"]))
    panel = upswing.read(table.unnest("area"), area_column="zone")
    assert panel.areas["area"].to_list() == ["Centre, North", "Centre, South", "Lake"]
    assert panel.values[1].tolist() == COUNTS["Birch"].tolist()


@pytest.mark.parametrize(
    ("header", "options", "shift"),
    [
        ("week_start", {}, 6),
        ("Week commencing", {}, 6),
        ("week", {}, 6),
        ("date", {}, 0),
        ("week_ending", {}, 0),
        ("date", {"week_dates": "start"}, 6),
        ("week_start", {"week_dates": "end"}, 0),
    ],
)
def test_weeks_are_dated_by_their_last_day(header, options, shift):
    table = long_table(7, **COUNTS).rename({"date": header})
    assert upswing.read(table, **options).last_date == day(39 * 7 + shift)
    assert upswing.read(table, as_of=day(73), **options).last_date == day(69 if shift else 70)


@pytest.mark.parametrize("total", ["Totalt_antal", "Total_cases", "sum_cases"])
def test_columns_that_are_no_part_of_the_total_are_no_areas(total):
    panel = upswing.read(WIDE.with_columns(pl.Series(total, sum(COUNTS.values())), avlidna=OTHER[0], Deaths=OTHER[1]))
    assert kinds(panel) == dict.fromkeys(COUNTS, "place") | {total: "total"}
    assert f"avlidna, Deaths, which are no part of {total} (--skip-column)" in told(panel)
    assert panel.deaths is None


def test_a_total_with_late_entries_is_found_among_more_areas_than_dates():
    counts = np.random.default_rng(3).poisson(6, (400, 30))
    table = pl.DataFrame({"date": WIDE["date"].head(30), **{f"district {n}": own for n, own in enumerate(counts)}})
    panel = upswing.read(table.with_columns(everywhere=counts.sum(axis=0) + 9 * (np.arange(30) % 4 == 0)))
    assert panel.areas.filter(kind="total")["area"].to_list() == ["everywhere"]


def test_kinds_of_case_beside_their_total_are_no_areas():
    table = WIDE.rename({"Ash": "0-17", "Birch": "18-44", "Cedar": "45-64", "Elm": "65+"})
    panel = upswing.read(table.with_columns(cases=sum(COUNTS.values())))
    assert panel.values.tolist() == [sum(COUNTS.values()).tolist()]
    assert "the columns 0-17, 18-44, 45-64, 65+" in told(panel)


@pytest.mark.parametrize("with_levels", [True, False])
def test_a_country_and_its_regions_are_totals(with_levels):
    sums = {"North": COUNTS["Ash"] + COUNTS["Elm"], "South": COUNTS["Birch"] + COUNTS["Cedar"]}
    table = long_table(**COUNTS, **sums, Land=sum(COUNTS.values()))
    level = pl.col("area").replace_strict(dict.fromkeys(sums, "region") | {"Land": "country"}, default="district")
    panel = upswing.read(table.with_columns(level=level) if with_levels else table)
    assert panel.areas.filter(kind="total")["area"].to_list() == ["Land", "North", "South"]
    assert ("--where level=district" if with_levels else "--total-area") in told(panel)
    assert upswing.read(table, total_area="none").is_place.all()


def test_a_place_may_have_total_or_national_in_its_name():
    assert upswing.read(long_table(**COUNTS, **{"Totalán": OTHER[0], "National City": OTHER[1]})).is_place.all()


def test_na_is_unassigned_except_among_two_letter_codes():
    found = kinds(upswing.read(long_table(**COUNTS, **{"NA": OTHER[0], "Not Reported": OTHER[1]})))
    assert (found["NA"], found["Not Reported"]) == ("unassigned", "unassigned")
    assert upswing.read(long_table(NA=OTHER[0], RM=OTHER[1], TO=COUNTS["Ash"])).is_place.all()


def test_a_date_a_year_ahead_is_left_out():
    table = with_rows(LONG, ("Ash", day(385), 27))
    panel = upswing.read(table)
    assert panel.last_date == day(39)
    assert f"1 row dated {day(385)}, far from the others (line 161), holding 27 cases (--keep-strays)" in told(panel)
    assert upswing.read(table, keep_strays=True).last_date == day(385)


def test_a_return_of_all_areas_after_a_pause_is_kept():
    table = with_rows(
        long_table(**{name: [*own] * 30 for name, own in COUNTS.items()}), *((name, day(1_400), 5) for name in COUNTS)
    )
    assert upswing.read(table).last_date == day(1_400)


def test_one_row_on_another_weekday_leaves_the_table_weekly():
    weekly = long_table(7, **COUNTS)
    moved = upswing.read(weekly.with_columns(weekly["date"].scatter(5, day(34))))
    assert (moved.step, moved.values[0].tolist()) == (7, COUNTS["Ash"].tolist())
    assert f"1 row dated {day(34)} (line 6) went to the nearest Monday" in told(moved)
    extra = upswing.read(with_rows(long_table(7, **COUNTS), ("Ash", day(34), 3)))
    assert (extra.values[0].tolist(), extra.account.left_out[0].amount) == (COUNTS["Ash"].tolist(), 3)


def test_undated_rows_are_left_out_with_their_cases_stated(command, write):
    path = write(with_rows(LONG, ("Ash", "NA", 3), ("Elm", "", 2)).write_csv())
    for name in ("check", "estimate"):
        said = command(name, path, *(["--method", "steady"] if name == "estimate" else [])).err
        assert "Left out: 2 rows with no date in 'date' (lines 162, 163), holding 5 cases." in said
        assert len(said.splitlines()) <= 4


def test_blanks_in_a_pivot_table_with_no_zero_are_zeros():
    small = pl.Series([1, None, 2, None, None, 1, None, None] * 5)
    table = WIDE.with_columns(Elm=small)
    panel = upswing.read(table)
    assert panel.values[3].tolist() == small.fill_null(0).to_list()
    assert "An empty cell is zero" in told(panel)
    assert row(upswing.estimate(panel, "steady"), "Elm")["status"] == "too few cases"
    assert np.isnan(upswing.read(table, absent="unreported").values[3, 1])


def test_an_area_whose_counts_are_all_hidden_is_not_stale():
    panel = upswing.read(long_table(**COUNTS, Fir=[8, *[-99] * 39]))
    assert (np.nanmin(panel.values), len(panel.marks["suppressed"])) == (8, 39)
    assert row(upswing.estimate(panel, "steady"), "Fir")["status"] == "too few cases"


@pytest.mark.parametrize("variant", ["KÖLN", "Köln.", unicodedata.normalize("NFD", "Köln"), "Koln"])
def test_another_spelling_in_one_row_is_the_same_area(variant):
    table = long_table(**{"Köln": COUNTS["Ash"], "Bonn": COUNTS["Elm"]})
    table = table.with_columns(table["area"].clone().scatter(7, variant))
    panel = upswing.read(table)
    assert (panel.areas["area"].to_list(), panel.values[1].tolist()) == (["Bonn", "Köln"], COUNTS["Ash"].tolist())
    assert len(upswing.read(table, exact_names=True).areas) == 3


def test_like_names_that_both_have_every_date_are_two_areas():
    assert len(upswing.read(long_table(**{"Åre": COUNTS["Ash"], "Are": COUNTS["Elm"]})).areas) == 2


def test_each_possible_column_of_values_is_offered():
    table = long_table(7, **COUNTS).select(
        system=pl.lit("sentinel"),
        land="area",
        week_begin="date",
        positive="cases",
        run=day(400),
        seen=pl.col("cases") * 9,
    )
    message = r"(?s)could be in positive, seen.*land --cases-column positive\n.*--cases-column seen$"
    with pytest.raises(upswing.UpswingError, match=message):
        upswing.read(table)


def test_a_line_list_is_offered_and_its_ages_are_not_summed():
    table = pl.DataFrame({"report_date": [day(0), day(0), day(2)] * 5, "district": "Ash", "age": range(20, 35)})
    with pytest.raises(upswing.UpswingError, match=r"(?s)looks like a line list.* --line-list$"):
        upswing.read(table)
    assert upswing.read(table, line_list=True).values.tolist() == [[10, 0, 5]]


def test_rows_after_the_as_of_date_inform_nothing():
    rising = np.arange(1, 21)
    table = long_table(A=[*rising, *COUNTS["Ash"] + 0.5]).rename({"cases": "value"})
    panel = upswing.read(table, as_of=day(19))
    assert (panel.measure, panel.given_cumulative, upswing.read(table).measure) == ("count", True, "level")


def test_a_new_case_after_a_quiet_spell_is_no_stray():
    panel = upswing.read(pl.DataFrame({"date": [*map(day, range(30)), day(150)]}), line_list=True)
    assert (panel.last_date, panel.account.left_out) == (day(150), ())


def test_a_patients_name_is_no_area_and_a_weight_is_no_count():
    names = [f"Patient {number}" for number in range(30)]
    cases = pl.DataFrame({"name": names, "date": [day(0), day(1)] * 15, "district": "Ash", "kg": range(50, 110, 2)})
    assert upswing.read(cases, line_list=True).areas.select("area", "name").rows() == [("Ash", "Ash")]
    with pytest.raises(upswing.UpswingError, match=r"(?s)--cases-column NAME.*check COUNTS --line-list$"):
        upswing.read(cases.drop("name"))


def test_sheets_named_for_years_are_no_area(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "counts.xlsx") as book:
        WIDE.head(20).write_excel(book, "2020")
        WIDE.tail(20).write_excel(book, "2021")
    assert upswing.read(tmp_path / "counts.xlsx").areas["area"].to_list() == list(COUNTS)


def test_a_few_scattered_counts_are_new():
    panel = upswing.read(long_table(A=[1, *[None] * 8, 2], B=[None, None, 3], C=[*[None] * 5, 1]))
    assert panel.cases[:, -1].tolist() == [3, 3, 1]


def test_later_rows_do_not_decide_which_columns_are_areas():
    total = np.where(np.arange(40) < 25, sum(COUNTS.values()), 0)
    panel = upswing.read(WIDE.with_columns(Total_cases=total, avlidna=OTHER[0]), as_of=day(24))
    assert kinds(panel) == dict.fromkeys(COUNTS, "place") | {"Total_cases": "total"}


@pytest.mark.parametrize("header", ["Current week", "week_number_ill"])
def test_a_row_for_each_area_and_date_is_no_line_list(header):
    rows = [(area, day(7 * week), week + len(area)) for area in ("Ash", "Beech", "Cedar") for week in range(12)]
    with pytest.raises(
        upswing.UpswingError, match=r"--area-column 'Reporting Area'|areas could be in Reporting Area"
    ) as refusal:
        upswing.read(pl.DataFrame(rows, ["Reporting Area", "date", header], orient="row"))
    assert "--line-list" not in str(refusal.value)


def test_sampling_sites_within_a_county_are_offered_as_the_areas():
    rows = [("Ash", plant, day(number), 1.5 + number) for plant in ("North", "South") for number in range(5)]
    with pytest.raises(upswing.UpswingError, match="If 'sewershed' has the areas, give --area-column sewershed"):
        upswing.read(pl.DataFrame(rows, ["county", "sewershed", "date", "value"], orient="row"))


def test_dashes_that_may_be_zeros_are_warned_of():
    table = pl.DataFrame({"area": "A", "date": [day(number) for number in range(8)], "cases": list("2-1-3-12")})
    with pytest.warns(upswing.UpswingWarning, match="3 cells among small counts are empty or a dash"):
        assert np.isnan(upswing.read(table, counts="new").values[0, 1])


def test_a_header_may_shorten_its_word_for_the_start_of_a_week():
    panel = upswing.read(
        long_table(7, A=[5, 3, 6, 2]).rename({"date": "data_iniSE"}), date_column="data_iniSE", counts="new"
    )
    assert panel.dates[0] == np.datetime64(day(6))


@pytest.mark.parametrize(
    ("units", "told"),
    [(["L", "L", "mL", "L", "L", "L"], True), (["L", "L", "L", "mL", "mL", "mL"], False), (["L", None] * 3, False)],
)
def test_a_change_of_unit_within_an_area_is_told(units, told):
    panel = upswing.read(long_table(A=[5, 3, 6], B=[4, 2, 7]).with_columns(pcr_units=pl.Series(units)), measure="level")
    assert ("though their 'pcr_units' changes: L, mL" in " ".join(panel.account.lines())) == told


def test_a_line_list_of_negative_and_positive_tests_is_told():
    tests = pl.DataFrame(
        {"area": "A", "date": [day(0), day(0), day(1)], "result": ["Positive", "Negative", "Positive"]}
    )
    assert "All rows count, whatever their result" in upswing.read(tests, line_list=True).account.lines()[0]


def test_a_code_that_lost_its_zero_in_some_rows_is_the_same_area():
    table = long_table(**{"02134": [5, None, None], "2134": [None, 3, 6], "07": [1, 2, 1], "007": [4, 2, 3]})
    panel = upswing.read(table, counts="new")
    assert panel.areas["area"].to_list() == ["007", "02134", "07"]
    assert panel.values[1].tolist() == [5, 3, 6]
    assert "'2134' is '02134' (--exact-names)" in panel.account.lines()[0]


@pytest.mark.parametrize("step", [1, 7])
def test_dates_that_a_spreadsheet_turned_round_are_refused(step):
    table = long_table(step, A=np.arange(120 // step) % 5)
    date = pl.col("date")
    turned = table.with_columns(
        date=pl.when(date.dt.day() > 12).then(date.dt.strftime("%d/%m/%Y")).otherwise(date.dt.strftime("%m/%d/%Y"))
    )
    with pytest.raises(upswing.UpswingError, match=r"with day and month exchanged.*--keep-strays"):
        upswing.read(turned, counts="new")
    assert np.nansum(upswing.read(turned, counts="new", keep_strays=True).values) == table["cases"].sum()
