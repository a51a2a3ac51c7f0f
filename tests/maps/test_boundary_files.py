import gzip
import json
import shutil
import sys
import zipfile

import numpy as np
import polars as pl
import pytest

import upswing
from upswing.reading.boundaries.reading import read_boundaries


def areas(*names, codes=None, parents=None):
    columns = {"area": codes or names, "name": names, "parent": parents or [None] * len(names)}
    return pl.DataFrame(columns, dict.fromkeys(columns, pl.String))


def square(left, bottom=0, side=1):
    return (np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * side + (left, bottom)).tolist()


@pytest.fixture
def geojson(write):
    """A row of unit squares, one for each value of the properties."""

    def make(ids=None, lefts=None, **properties):
        features = [
            {
                "id": ids and ids[place],
                "properties": dict(zip(properties, values, strict=True)),
                "geometry": {"type": "Polygon", "coordinates": [square(lefts[place] if lefts else place)]},
            }
            for place, values in enumerate(zip(*properties.values(), strict=True))
        ]
        return write(json.dumps({"type": "FeatureCollection", "features": features}), "shapes.geojson")

    return make


def lefts(path, wanted):
    return {
        area: round(min(ring[:, 0].min() for ring in own)) for area, own in read_boundaries(path, wanted).areas.items()
    }


def gis_file(path, names, rings, crs="EPSG:2263", **options):
    pyogrio, shapely = pytest.importorskip("pyogrio"), pytest.importorskip("shapely")
    packed = shapely.to_wkb(shapely.polygons(rings))
    pyogrio.raw.write(
        str(path), packed, [np.array(names, object)], ["NAME"], geometry_type="Polygon", crs=crs, **options
    )
    return path


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (["Forlì-Cesena", "ŁÓDŹ"], ["FORLI CESENA", "Lodz"]),
        (["Bo", "Kenema"], ["Bo District", "Kenema District"]),
        (["LK Muenchen", "Provincia di Roma"], ["München", "Roma"]),
        (["Waikato", "Lakes"], ["Waikato DHB", "Lakes DHB"]),
        (["RATE_10001", "RATE_10002"], [10001, 10002.0]),
        (["1001001", "1001002"], ["SL01001001", "SL01001002"]),
        (["Bolzano", "Saint Paul"], ["Bolzano/Bozen", "St. Paul"]),
        (["Київська", "東京"], ["КИЇВСЬКА", "東京"]),
    ],
)
def test_names_match_despite_case_accents_and_affixes(geojson, ours, theirs):
    assert lefts(geojson(label=theirs), areas(*ours)) == {ours[0]: 0, ours[1]: 1}


def test_a_loose_match_never_takes_what_another_feature_names_or_could(geojson):
    path = geojson(label=["Kassel", "Landkreis Kassel", "Stadt Hof", "Landkreis Hof", "Ulm"])
    assert lefts(path, areas("Kassel", "Hof", "Ulm")) == {"Kassel": 0, "Ulm": 4}


def test_what_is_left_is_listed_with_its_nearest_candidates(geojson):
    with pytest.warns(upswing.UpswingWarning, match=r"(?s)lacks 2 areas.*Koinadugu \(nearest: 'Koindugu'\)\n  Zed$"):
        assert lefts(geojson(label=["Bo", "Koindugu", "Port Loko"]), areas("Bo", "Koinadugu", "Zed")) == {"Bo": 0}


def test_the_id_of_a_feature_counts_although_its_properties_have_one(geojson):
    assert lefts(geojson(ids=["B", "A"], id=[7, 8]), areas("A", "B")) == {"A": 1, "B": 0}
    assert lefts(geojson(ids=[7, 8], id=["B", "A"]), areas("A", "B")) == {"A": 1, "B": 0}


def test_a_running_number_is_not_believed_against_the_names(geojson):
    path = geojson(row=[1, 2, 3], label=["Cedar", "Ash", "Brich"])
    assert lefts(path, areas("Ash", "Birch", "Cedar", codes=["1", "2", "3"])) == {"1": 1, "3": 0}


def test_namesakes_are_told_apart_by_their_parents_or_else_named(geojson):
    path = geojson(label=["Central"] * 3, province=["South", "East", "North"])
    assert lefts(path, areas("Central", "Central", codes=["n", "s"], parents=["North", "South"])) == {"n": 2, "s": 0}
    with pytest.warns(upswing.UpswingWarning, match="Several features .* Central"):
        read_boundaries(geojson(label=["Central"] * 2, lefts=[0, 9]), areas("Central"))


def test_topojson_gives_the_layer_that_has_the_areas(write):
    def polygon(name, *arcs):
        return {"type": "Polygon", "arcs": [arcs], "properties": {"name": name}}

    topology = {
        "type": "Topology",
        "transform": {"scale": [0.5, 0.5], "translate": [10, 0]},
        "arcs": [[[2, 0], [0, 2]], [[2, 2], [-2, 0], [0, -2], [2, 0]], [[2, 0], [2, 0], [0, 2], [-2, 0]]],
        "objects": {
            "whole": polygon("West", 1, 2),
            "halves": {"type": "GeometryCollection", "geometries": [polygon("West", 0, 1), polygon("East", 2, ~0)]},
        },
    }
    path = write(gzip.compress(json.dumps(topology).encode()), "shapes.json.gz")
    assert lefts(path, areas("East", "West")) == {"West": 10, "East": 11}


@pytest.mark.parametrize("given", ["set/a!b.shp", "set/a!b.dbf", "set", "set.zip", "layers.gpkg"])
def test_shapefiles_and_geopackages_are_read_in_their_projection(tmp_path, given):
    names, rings = ["Ávila", "León"], [square(0, side=50), square(50, side=50)]
    (tmp_path / "set").mkdir()
    gis_file(tmp_path / "a.shp", names, rings, encoding="UTF-8")
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        archive.writestr("__MACOSX/inner/._a.shp", "clutter")
        for suffix in (".shp", ".shx", ".dbf", ".prj"):
            shutil.copy(tmp_path / f"a{suffix}", tmp_path / f"set/a!b{suffix}")
            archive.write(tmp_path / f"a{suffix}", f"inner/A{suffix.upper()}")
    gis_file(tmp_path / "layers.gpkg", ["Spain"], rings[:1], layer="country")
    gis_file(tmp_path / "layers.gpkg", names, rings, layer="provinces")
    assert lefts(tmp_path / given, areas(*names)) == {"Ávila": 0, "León": 50}


def test_a_grid_that_counts_westwards_and_southwards_is_turned_upright(tmp_path):
    rings = [square(1_040_000, 740_000, 9_000), square(1_160_000, 600_000, 9_000)]
    shapes = read_boundaries(
        gis_file(tmp_path / "a.gpkg", ["Praha", "Brno"], rings, "EPSG:5513"), areas("Praha", "Brno")
    )
    east, north = shapes.areas["Brno"][0][0] - shapes.areas["Praha"][0][0]
    assert east > 0 > north


def test_each_broken_file_gets_its_cause(tmp_path, write, geojson):
    whole = gis_file(tmp_path / "a.shp", ["A"], [square(0)])
    causes = {
        write(whole.read_bytes(), "alone.shp"): r"\.shx and \.dbf must lie beside it",
        write(b"SQLite format 3\0 and no more", "cut.gpkg"): "damaged or cut short",
        write(b"PK\3\4 and no more", "cut.zip"): "cannot be unpacked",
        write('{"features": [{"geom', "cut.json"): "cut short",
        write('{"features": []}', "empty.json"): "no polygons",
        write("area,cases", "table.csv"): "Give a shapefile",
        geojson(label=["Elsewhere"]): r"properties are label \('Elsewhere'\)",
        tmp_path / "absent.shp": "There is no file",
    }
    for path, cause in causes.items():
        with pytest.raises(upswing.UpswingError, match=cause):
            read_boundaries(path, areas("A"))


def test_without_the_extra_geojson_works_and_the_rest_says_what_to_install(monkeypatch, write, geojson):
    monkeypatch.delitem(sys.modules, "upswing.reading.boundaries.gis_files", raising=False)
    for library in ("pyogrio", "pyproj", "shapely"):
        monkeypatch.setitem(sys.modules, library, None)
    assert lefts(geojson(label=["A", "B"]), areas("B")) == {"B": 1}
    with pytest.raises(upswing.UpswingError, match=r"\[maps\]"):
        read_boundaries(write(b"SQLite format 3\0", "a.gpkg"), areas("A"))


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("italy-provinces.topo.json", ["Napoli", "Bolzano"]),
        ("nc-counties.gpkg", ["Wake County", "DARE"]),
        ("nyc-modzcta-shapefile.zip", ["CASERATE_10001", "CASERATE_11697"]),
    ],
)
def test_published_boundaries(data, file, names):
    pytest.importorskip("pyogrio")
    assert set(read_boundaries(data / "boundaries" / file, areas(*names)).areas) == set(names)
