"""Cells as numbers: marks for missing, suppressed and undetected values, percentages and decimal marks."""

import numpy as np
import polars as pl
import pytest

from upswing import UpswingError
from upswing.reading.tables.numbers import read_numbers
from upswing.reading.tables.side_numbers import SideNumbers
from upswing.reading.tables.table import RawTable


def read(*cells, **options):
    return read_numbers(
        RawTable("The frame", pl.DataFrame({"value": cells}), np.arange(len(cells))), ["value"], **options
    )


def values(numbers):
    return [None if np.isnan(value) else value for value in numbers.values]


@pytest.mark.parametrize("mark", [None, "NA", "#DIV/0!", "#N/A", "#VALUE!", "X", "ND", "Not reported", ":", "\u2014"])
def test_marks_for_no_value(mark):
    numbers = read("4", mark, measure="count")
    assert values(numbers) == [4, None]
    assert len(numbers.unreadable) == len(numbers.suppressed) == len(numbers.nondetects) == 0


def test_other_text_is_unreadable_until_it_is_named_as_missing():
    assert read("4", "Not sent", "Not sent").unreadable.tolist() == [1, 2]
    numbers = read("4", "Not sent", "9999.0", missing=["not sent", "9999"])
    assert (values(numbers), len(numbers.unreadable)) == ([4, None, None], 0)


@pytest.mark.parametrize(
    ("mark", "value"),
    [("<3", 1.5), ("0-2", 1.5), ("1\u20134", 2.5), ("1 to 4", 2.5), ("< 5", 2.5), ("≤5", 3), ("<=5", 3), ("*", None)],
)
def test_a_suppressed_count_is_the_middle_of_what_it_can_be(mark, value):
    numbers = read("12", mark, mark, measure="count")
    assert (values(numbers), numbers.suppressed.tolist()) == ([12, value, value], [1, 2])


@pytest.mark.parametrize("cells", [(5, -99, 8, -99), ("5", "-999", "8", "-999.0"), (5.5, -9999.0, 8.0, -9999.0)])
def test_a_code_for_a_suppressed_value_is_said_and_can_be_given_back(cells):
    numbers = read(*cells)
    assert (values(numbers)[1:], numbers.suppressed.tolist()) == ([None, 8, None], [1, 3])
    guess = numbers.guesses[-1]
    assert "--missing none" in guess.note
    again = read(*cells, missing=guess.value)
    assert (values(again), again.suppressed.tolist()) == (values(numbers), [1, 3])
    assert all(own.option != "missing" for own in again.guesses)
    assert values(read(*cells, missing=["none"]))[1] == float(cells[1])


def test_a_revision_that_happens_to_be_minus_99_stays():
    assert values(read(500, -99, 800, -120, -3))[1] == -99
    assert values(read(50, -9, 80))[1] == -9
    assert values(read(500, -120, *[-99] * 10))[1:3] == [-120, None]
    longitudes = RawTable("The frame", pl.DataFrame({"longitude": ["-99"] * 5}), np.arange(5))
    assert SideNumbers(longitudes).read("longitude").values[0] == -99


def test_percent_signs_are_reported_and_the_values_stay_as_written():
    numbers = read("1.234%", "12 %", "<0.1%", measure="count")
    assert (values(numbers), numbers.percent) == ([1.234, 12, 0.05], True)
    assert not read("1.5", "12").percent


@pytest.mark.parametrize("mark", ["ND", "n.d.", "Not detected", "non-detect", "<LOD", "< LOQ", "BLQ", "Below LOD"])
def test_a_non_detect_is_zero_and_is_marked(mark):
    numbers = read("1250.5", mark, "<500", "NA", measure="level")
    assert (values(numbers), numbers.nondetects.tolist()) == ([1250.5, 0, 250, None], [1, 2])
    assert len(numbers.suppressed) == len(numbers.unreadable) == 0


def test_a_decimal_mark_is_said_only_when_it_was_in_doubt():
    assert read("1,5", "1.234,5").guesses == (("decimal", "comma", ""),)
    numbers = read("1.234", "980", measure="count")
    assert values(numbers) == [1234, 980]
    assert numbers.guesses[0].note == "Took the point in 1.234 to mark thousands; --decimal point overrides this."
    assert values(read("1.234", "980", measure="count", decimal="point")) == [1.234, 980]
    with pytest.raises(UpswingError, match="--decimal point"):
        read("1.234", "2.345", measure="count")


def test_full_width_digits_are_digits_and_a_raised_footnote_is_not():
    numbers = read("\uff13\uff10", "30²")
    assert (values(numbers), numbers.unreadable.tolist()) == ([30, None], [1])


@pytest.mark.parametrize(
    ("cells", "measure", "expected", "other"),
    [
        (("1.250", "310"), "level", [1250, 310], "point"),
        (("1.253", "310"), "level", [1.253, 310], "comma"),
        (("1.250", "3100"), "level", [1.25, 3100], "comma"),
        (("1.250", "0"), "level", [1.25, 0], "comma"),
        (("1.250", "2.400"), "level", [1.25, 2.4], "comma"),
        (("1,253", "310"), "level", [1253, 310], "comma"),
        (("1,253", "31"), "share", [1.253, 31], "point"),
        (("1.250", "310", "."), "count", [1250, 310, None], "point"),
    ],
)
def test_numbers_that_read_either_way_are_told_with_the_option_that_turns_them(cells, measure, expected, other):
    numbers = read(*cells, measure=measure)
    assert values(numbers) == expected
    assert numbers.guesses[0].note.endswith(f"--decimal {other} overrides this.")
    assert values(read(*cells, measure=measure, decimal=other))[0] in (expected[0] * 1000, expected[0] / 1000)


@pytest.mark.parametrize(("cells", "measure"), [(("1.253", "2.400"), "level"), (("1.250", "31"), "share")])
def test_rates_with_three_decimals_are_what_they_seem(cells, measure):
    numbers = read(*cells, measure=measure)
    assert (values(numbers), numbers.guesses[0].note) == ([float(cell) for cell in cells], "")
