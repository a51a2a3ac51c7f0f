"""DHIS2's four exports, and its periods."""

import json

import numpy as np
import polars as pl
import pytest

import upswing
from upswing.reading.tables.dates import settle_dates

MONTHS = {"202311": "November 2023", "202312": "December 2023", "202401": "January 2024"}
UNITS = {"aB3dEf6hIj1": "Ash", "bC4eFg7iJk2": "Birch"}
ROWS = pl.DataFrame(
    [
        (unit, name, period, month, 10 * row + column)
        for row, (unit, name) in enumerate(UNITS.items(), 1)
        for column, (period, month) in enumerate(MONTHS.items())
    ],
    ["organisationunitid", "organisationunitname", "periodid", "periodname", "Malaria cases"],
    orient="row",
)
PLAIN = ROWS.select(
    Data=pl.lit("Malaria"), Period="periodname", **{"Organisation unit": "organisationunitname"}, Value="Malaria cases"
)


def analytics(names):
    headers = [{"name": name} for name in ("dx", "pe", "ou", "value")]
    rows = [["x", period, unit, f"{value}.0"] for unit, _, period, _, value in ROWS.rows()[::-1]]
    items = {key: {"name": name} for key, name in (names | UNITS | {"x": "Malaria"}).items()}
    return json.dumps({"headers": headers, "metaData": {"items": items}, "rows": rows})


def value_set():
    keys = {"dataelement": pl.lit("x"), "period": "periodid", "orgunit": "organisationunitid"}
    parts = [
        ("girls", pl.col("Malaria cases") - 4, False),
        ("boys", pl.lit(4, pl.Int64), False),
        ("all", pl.lit(9, pl.Int64), True),
    ]
    return pl.concat(
        ROWS.select(
            **keys,
            categoryoptioncombo=pl.lit(combo),
            value=value,
            lastupdated=pl.date(2024, 2, 1 + pl.int_range(pl.len())),
            deleted=deleted,
        )
        for combo, value, deleted in parts
    )


EXPORTS = {
    "plain": PLAIN.with_columns(Numerator=None, Denominator=None).write_csv(),
    "table": ROWS.with_columns(periodcode="periodid", organisationunitcode=None).write_csv(),
    "periods across": ROWS.reverse().drop("periodid").pivot("periodname", values="Malaria cases").write_csv(),
    "units across": ROWS.drop("organisationunitid").pivot("organisationunitname", values="Malaria cases").write_csv(),
    "analytics": analytics(MONTHS),
    "data value set": value_set().write_csv(),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_every_export_gives_the_same_panel_and_so_does_its_plan(write, export):
    panel = upswing.read(write(EXPORTS[export]))
    for own in (panel, upswing.read(config=panel.plan)):
        assert (str(own.last_date), own.values.tolist()) == ("2024-01-31", [[10, 11, 12], [20, 21, 22]])
    assert panel.areas["name"].to_list() == list(UNITS if export == "data value set" else UNITS.values())


def test_a_units_parent_is_the_level_above_its_own():
    levels = {
        "orgunitlevel1": pl.lit("Land"),
        "orgunitlevel2": pl.lit("North"),
        "orgunitlevel3": "organisationunitname",
    }
    assert upswing.read(ROWS.with_columns(**levels, orgunitlevel4=None)).areas["parent"].to_list() == ["North"] * 2


def test_an_ethiopian_servers_names_outweigh_its_ids(write):
    panel = upswing.read(
        write(analytics(dict(zip(MONTHS, ["Hamle 2015", "Nehase 2015", "Meskerem 2016"], strict=True))))
    )
    assert str(panel.last_date) == "2023-10-11"


def test_data_elements_are_never_added_up():
    with pytest.raises(upswing.UpswingError, match="--each Data") as refusal:
        upswing.read(pl.concat([PLAIN, PLAIN.with_columns(Data=pl.lit("Tests"))]))
    assert "--sum" not in str(refusal.value)


@pytest.mark.parametrize(
    ("period", "end"),
    [
        ("2024W1", "2024-01-07"),
        ("2024SunW1", "2024-01-06"),
        ("2024SatW1", "2024-01-05"),
        ("2024ThuW1", "2024-01-10"),
        ("2024WedW2", "2024-01-16"),
        ("W1 2023-12-31 - 2024-01-06", "2024-01-06"),
        ("Week 1 - 2023-01-01 - 2023-01-07", "2023-01-07"),
        ("20240115", "2024-01-15"),
    ],
)
def test_periods(period, end):
    assert str(np.datetime64(int(settle_dates([period], "The column").days[0]), "D")) == end
