import sys
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy.spatial.distance import pdist

from helpers import panel_of
from upswing.geography import own_maps, us
from upswing.geography.boundaries import us_map
from upswing.geography.own_maps import dot_map, outline_map
from upswing.geography.shapes import joint_outline, us_outlines
from upswing.reports.maps import report_map


def box(west, east, south=-5, north=5):
    return np.array([[west, south], [east, south], [east, north], [west, north], [west, south]], float)


def widths(rings):
    return [round(np.ptp(ring[:, 0])) for ring in rings]


def of_places(*codes, **options):
    return us_map(pl.DataFrame({"area": codes, "place": codes}), **options)


def test_a_world_map_tears_neither_at_greenwich_nor_at_the_date_line():
    areas = {"America": [box(-170, -35)], "Asia": [box(30, 179)], "Fiji": [box(177, -178)]}
    shapes = outline_map(areas, [box(-17, 50)], in_degrees=True)
    assert widths([*(own[0] for own in shapes.areas.values()), *shapes.unreported]) == [135, 149, 5, 67]


def test_islands_on_both_sides_of_the_date_line_lie_together():
    shapes = outline_map({"Fiji": [box(177, 180), box(-180, -178)], "Tonga": [box(-176, -173)]}, [box(-17, 50)], True)
    assert widths([np.concatenate([*shapes.areas["Fiji"], *shapes.areas["Tonga"]])]) == [10]
    assert shapes.unreported == []


@pytest.mark.parametrize("with_shapely", [True, False])
def test_fine_outlines_are_simplified_and_no_area_vanishes(monkeypatch, with_shapely):
    if not with_shapely:
        monkeypatch.setitem(sys.modules, "shapely", None)
    monkeypatch.setattr(own_maps, "MOST_POINTS", 5_000)
    angles = np.linspace(0, 2 * np.pi, 200_000)
    disc = 1_000 * np.column_stack([np.cos(angles), np.sin(angles)])
    shapes = outline_map({"disc": [disc], "speck": [box(0, 0.001, 0, 0.001)]}, [], in_degrees=False)
    (ring,) = shapes.areas["disc"]
    assert len(ring) < 5_000
    assert np.hypot(*((ring[1:] + ring[:-1]) / 2).T).min() > 999
    assert own_maps.extent(shapes.areas["speck"][0]) > 0.5


def test_dots_on_one_spot_part_and_the_others_stay():
    dots = dot_map({"a": np.zeros(2), "b": np.zeros(2), "c": np.array([1e3, 0])}, in_degrees=False).areas
    centres, diameter = np.array([own[0][1:].mean(axis=0) for own in dots.values()]), np.ptp(dots["c"][0][:, 0])
    assert pdist(centres).min() == pytest.approx(diameter, rel=0.05)
    assert centres[2] == pytest.approx([1e3, 0], abs=diameter / 100)


def test_coordinates_give_a_report_dots_and_nothing_gives_no_map():
    panel = panel_of(np.ones((3, 2)))
    assert report_map(panel, None).drawing is None
    located = panel.areas.with_columns(latitude=pl.Series([-41.0, -44, None]), longitude=pl.Series([175.0, -176, None]))
    mapped = report_map(replace(panel, areas=located), None)
    assert (list(mapped.drawing["areas"]), mapped.unmapped) == (["a0000", "a0001"], ["a0002"])
    assert mapped.drawing["size"][0] < 3 * mapped.drawing["size"][1]


@pytest.mark.parametrize(
    ("codes", "states"),
    [
        (["08077"], "CO"),
        (["08077", "31001", "40001", "29001"], "CO NE OK MO KS"),
        (["48165", "44007"], " ".join(set(us.states()) - {"AS", "GU", "MP", "PR", "VI"})),
    ],
    ids=["state", "region", "nation"],
)
def test_the_us_map_has_no_holes(codes, states):
    assert len(of_places(*codes).borders) == sum(len(us_outlines()[us.states()[own].code]) for own in states.split())


def test_old_and_new_counties_never_share_a_map():
    regions = us.REDRAWN[0][1]
    assert of_places(*regions).unreported == []
    assert of_places(*us.REDRAWN[0][0]).unreported == []
    assert set(of_places("09001", *regions).areas) == set(regions)
    assert set(of_places("09001", *regions, last_reports={"09001": 9, "09110": 8}).areas) == {"09001"}
    assert set(of_places("02261", "02063", "02158", "02270").areas) == {"02063", "02158"}
    assert set(of_places("46113").areas) == {"46113"}


def test_a_joint_outline_has_the_surface_of_its_counties_and_no_inner_border():
    def surface(rings):
        return sum(ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1] for ring in rings)

    for postal in ("VA", "MI", "CO"):
        codes = [county.code for county in us.counties() if county.state == postal]
        for some in (codes, codes[::2], codes[::3]):
            assert surface(joint_outline(some)) == pytest.approx(sum(surface(us_outlines()[code]) for code in some))
    assert len(joint_outline(codes)) == 1


def test_groups_of_counties_are_painted_on_them_and_the_smaller_is_not_hidden():
    groups = {"a0000": ("10001", "10003", "10005"), "a0001": ("10003",)}
    shapes = us_map(panel_of(np.ones((2, 2))).areas, groups=groups)
    assert shapes.unreported == []
    assert shapes.areas["a0000"][0][:, 1].max() < shapes.areas["a0001"][0][:, 1].max()
    assert report_map(panel_of(np.ones((2, 2)), counties=groups), None).drawing["kind"] == "us"
