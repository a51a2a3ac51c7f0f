import json

import pytest

import upswing
from helpers import brief_of, exponential, from_new, panel_of
from upswing.reports import publishing


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def build(folder, rate=0.02, **options):
    return upswing.report(from_new(A=exponential(rate), B=exponential(-rate)), folder, weeks=2, trees=5, **options)


def test_a_rebuild_removes_only_its_own_old_files(tmp_path):
    build(tmp_path)
    foreign = [tmp_path / "notes.txt", tmp_path / "assets/logo-0123456789ab.js"]
    for path in foreign:
        path.write_text("mine")
    before = files(tmp_path)
    build(tmp_path, 0.03)
    assert [path.name[:5] for path in before.keys() - files(tmp_path).keys()] == ["data-"]
    assert [path.read_text() for path in foreign] == ["mine"] * 2


def test_a_failed_build_leaves_the_previous_site_whole(tmp_path, monkeypatch):
    build(tmp_path)
    before, write_text = files(tmp_path), publishing.write_text

    def fail_at_the_page(path, text):
        if path.name == "index.html":
            raise KeyboardInterrupt
        write_text(path, text)

    monkeypatch.setattr(publishing, "write_text", fail_at_the_page)
    with pytest.raises(KeyboardInterrupt):
        build(tmp_path, 0.03)
    assert files(tmp_path) == before


def test_somebody_elses_page_is_not_overwritten(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(upswing.UpswingError, match="not an Upswing report"):
        build(tmp_path)


def test_areas_that_the_boundaries_lack_are_named(tmp_path, write):
    square = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    shapes = write(
        json.dumps({"features": [{"properties": {"size": 4, "label": "a"}, "geometry": square}]}), "shapes.json"
    )
    about = brief_of(build(tmp_path / "site", boundaries=shapes))["reports"][0]["sections"][-1]
    assert about["blocks"][-1]["text"].endswith("Missing from the map, but in the site's table: B.")
    with pytest.raises(upswing.UpswingError, match="not a GeoJSON FeatureCollection"):
        build(tmp_path / "site", boundaries=write("[1]", "wrong.json"))


def test_the_title_speaks_of_an_outbreak_only_if_the_user_does(tmp_path):
    assert "<h1>Weekly surveillance report</h1>" in build(tmp_path).read_text()
    assert "<h1>Outbreak report</h1>" in build(tmp_path, title="Outbreak report").read_text()


def test_months_are_refused_beside_weeks_or_with_a_method_of_days(tmp_path):
    panels = upswing.Panels("disease", {"Flu": panel_of([[1, 2]], 7), "Malaria": panel_of([[1, 2]], 30)})
    with pytest.raises(upswing.UpswingError, match="in weeks or in months"):
        upswing.report(panels, tmp_path)
    with pytest.raises(upswing.UpswingError, match="--method trend"):
        upswing.report(panels["Malaria"], tmp_path, method="outlook")
