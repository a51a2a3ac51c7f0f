import io
from itertools import pairwise

import numpy as np
import pytest

from helpers import calendar_of
from upswing.charts import marks
from upswing.charts.choropleth import Fill, choropleth, no_data
from upswing.charts.figure import frame, new_chart
from upswing.charts.lettering import width_of, wrapped
from upswing.charts.scales import date_axis, number_axis, number_text, places
from upswing.geography.boundaries import Map
from upswing.support.language import Language

ENGLISH = Language("en", "plots")


@pytest.mark.parametrize(("step", "size"), [(1, 1), (1, 45), (1, 900), (7, 3), (7, 60), (30, 2), (30, 400)])
def test_dates_are_labelled_and_never_touch(step, size):
    calendar = calendar_of(step)
    x = places(calendar, np.arange(size))
    with new_chart(3.5) as chart:
        axes = chart.add_subplot()
        marks.bars(axes, x, calendar.period, np.ones(size))
        date_axis(axes, x, calendar.period, ENGLISH)
        number_axis(axes, ENGLISH, whole=True)
        frame(chart, 2).draw_without_rendering()
    boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
    assert boxes and all(one.x1 < other.x0 for one, other in pairwise(boxes))
    assert all(tick % 1 == 0 for tick in axes.get_yticks())


@pytest.mark.parametrize("text", ["word " * 60, "x" * 300, "Đắk Lắk, Москва " * 12])
def test_wrapped_text_fits_and_loses_nothing(text):
    lines = wrapped(text, 2, 10)
    assert width_of(lines, 10) <= 2
    assert "".join(lines.split()) == "".join(text.split())
    assert wrapped(text, 2, 10, most_lines=2).endswith("…")


def test_numbers_keep_their_digits():
    assert [number_text(value, ENGLISH) for value in (0.00025, 0.1 + 0.2, 12e6)] == ["0.00025", "0.3", "12,000,000"]
    assert number_text(2.5, ENGLISH, percent=True) == "2.5%"


def test_an_area_leaves_a_hole_for_the_one_inside_it():
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]], float)
    shapes = Map({"town": [square], "county": [3 * square, square]}, [], [])
    with new_chart(2) as chart:
        axes = chart.add_subplot()
        choropleth(axes, shapes, {"town": Fill("a", "red"), "county": Fill("b", "blue")}, [], no_data("none"))
        frame(chart, 2).savefig(io.BytesIO(), dpi=chart.dpi)
    chart.canvas.draw()
    pixels = np.asarray(chart.canvas.buffer_rgba())[::-1]
    colours = [pixels[int(y), int(x), :3].tolist() for x, y in axes.transData.transform([(0, 0), (2, 0)])]
    assert colours == [[255, 0, 0], [0, 0, 255]]
    assert set(chart.legend_keys) == {"a", "b"}
