"""The papers' sources of features, each recognised by its header."""

import datetime as dt
import re
from collections.abc import Callable

import numpy as np
import polars as pl

from upswing.data.dates import day_number
from upswing.data.features import FeatureTable
from upswing.geography import us
from upswing.reading.side.feature_columns import (
    PUBLISHED,
    Context,
    join_keys,
    required_days,
    start_days_of,
    to_features,
)
from upswing.reading.side.feature_values import published_values
from upswing.reading.side.own_features import read_own_features
from upswing.reading.tables.dates import NO_DATE, is_written_date, parse_dates
from upswing.reading.tables.numbers import read_numbers
from upswing.reading.tables.table import RawTable
from upswing.support.text import fold

# Without a publication date, a week's variant shares count as known three weeks after its end.
VARIANT_LAG_DAYS = 21
VACCINATED_LABEL = "Vaccination: series complete pop pct"
_SVI_KINDS = {
    "E": "count",
    "EP": "percent",
    "EPL": "percentile",
    "F": "flag",
    "SPL": "sum",
    "RPL": "rank",
    "MP": "margin",
}
_SVI_TOPICS = {
    "TOTPOP": "population",
    "HU": "housing units",
    "HH": "households",
    "POV": "in poverty",
    "UNEMP": "unemployed",
    "PCI": "income per head",
    "NOHSDP": "no high school diploma",
    "AGE65": "aged 65 or more",
    "AGE17": "aged 17 or less",
    "DISABL": "with a disability",
    "SNGPNT": "single parents",
    "MINRTY": "minority",
    "LIMENG": "limited English",
    "MUNIT": "multi-unit housing",
    "MOBILE": "mobile homes",
    "CROWD": "crowded housing",
    "NOVEH": "no vehicle",
    "GROUPQ": "group quarters",
    "UNINSUR": "uninsured",
    "DAYPOP": "daytime population",
}
_GAZETTEER = {
    "aland": "Land area",
    "awater": "Water area",
    "alandsqmi": "Land area (sq mi)",
    "awatersqmi": "Water area (sq mi)",
}


def _words(column: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", column).lower()


def _labelled(table: RawTable, labels: dict[str, str], context: Context) -> dict[str, np.ndarray]:
    return {labels[column]: own for column, own in published_values(table, list(labels), context.ledger).items()}


def _gazetteer(table: RawTable, context: Context) -> list[FeatureTable]:
    labels = _GAZETTEER | {"intptlat": "Latitude (Gazetteer)", "intptlong": "Longitude (Gazetteer)"}
    columns = {table.column(name): label for name, label in labels.items() if table.has(name)}
    return to_features(
        table, "area", join_keys(table, table.column("geoid"), "area", context), _labelled(table, columns, context)
    )


def _svi(table: RawTable, context: Context) -> list[FeatureTable]:
    labels = {}
    for column in table.frame.columns:
        kind, _, topic = column.upper().partition("_")
        if kind in _SVI_KINDS:  # The authors dropped the M_ columns, which are margins of error.
            labels[column] = f"SVI: {_SVI_TOPICS.get(topic, topic.lower())} ({_SVI_KINDS[kind]})"
    columns = {
        label: np.where(values == -999, np.nan, values) for label, values in _labelled(table, labels, context).items()
    }
    return to_features(table, "area", join_keys(table, table.column("fips"), "area", context), columns)


def _end_of_named_period(label: str) -> int | None:
    """For a label such as `Minimum wage, July 2020`, the day by which that period was over."""
    years = [int(year) for year in re.findall(r"\b20[2-9]\d\b", label)]
    if not years:
        return None
    month = re.search(rf"\b([A-Z][a-z]{{2,8}})\b[ ,\d]*{max(years)}", label)
    first = parse_dates([f"1 {month[1]} {max(years)}"], label)[0] if month else NO_DATE
    return int(first) + 31 if first != NO_DATE else day_number(dt.date(max(years), 12, 31))


def _cusp(table: RawTable, context: Context) -> list[FeatureTable]:
    state = table.column("state")  # In early versions POSTCODE is off by one row.
    is_state = np.array([us.find_state(text) is not None for text in table.text(state)])
    headers, table = table.frame.head(int(is_state.argmax())), table.rows(is_state)
    keys = join_keys(table, state, "parent", context)
    starts: dict[str, np.ndarray] = {}
    by_period: dict[int | None, dict[str, np.ndarray]] = {}
    labels = {}
    for column in table.frame.columns:
        if fold(column) not in ("state", "postcode", "fips"):
            described = [str(cell).strip() for cell in headers[column]]
            label = f"Policy: {' '.join(described[0].split()) if described else ''} [{column}]"
            if "date" in described or any(map(is_written_date, table.text(column))):
                starts[label] = start_days_of(table, column, "mdy")
            else:
                labels[column] = label
    for label, values in _labelled(table, labels, context).items():
        by_period.setdefault(_end_of_named_period(label), {})[label] = values
    tables = to_features(table, "parent", keys, starts, start_days=True) + to_features(
        table, "parent", keys, by_period.get(None, {})
    )
    for day in sorted(filter(None, by_period)):
        tables += to_features(table, "parent", keys, by_period[day], np.full(len(keys), day))
    return tables


def _covid_tracking(table: RawTable, context: Context) -> list[FeatureTable]:
    date, state = table.column("date"), table.column("state")
    labels = {name: f"Testing: {_words(name)}" for name in table.frame.columns if name not in (date, state)}
    columns = _labelled(table, labels, context)
    positive, tests = (
        columns.get(labels[table.column(name)]) for name in ("positiveincrease", "totaltestresultsincrease")
    )
    if positive is not None and tests is not None:
        usable = (tests > 0) & (positive >= 0) & (positive <= tests)
        columns["Testing: share of tests positive"] = np.divide(
            positive, tests, np.full(len(tests), np.nan), where=usable
        )
    return to_features(
        table, "parent", join_keys(table, state, "parent", context), columns, required_days(table, date, "mdy")
    )


def _variants(table: RawTable, context: Context) -> list[FeatureTable]:
    week_column = table.find(["weekending", "dayofweekending"]) or table.column("week_ending")
    weeks, published, model = required_days(table, week_column, "mdy"), table.find(PUBLISHED), table.find(["modeltype"])
    rows = pl.DataFrame(
        {
            "region": table.text(table.column("usaorhhsregion")),
            "variant": table.text(table.column("variant")),
            "share": read_numbers(table, [table.column("share")], measure="share").values,
            "week": weeks,
            "known": required_days(table, published, "mdy") if published else weeks + VARIANT_LAG_DAYS,
            "measured": table.text(model).str.to_lowercase().eq_missing("weighted") if model else False,
        }
    ).drop_nulls(["region", "variant"])
    # Each release stands for its latest week; one that only revises older weeks brings nothing newer.
    rows = rows.sort("known", "week", "measured", maintain_order=True)
    rows = rows.filter(pl.col("week") == pl.col("week").cum_max().over("region"))
    rows = rows.filter(pl.col("week") == pl.col("week").max().over("region", "known"))
    rows = rows.with_columns(variant="Variant share: " + pl.col("variant"))
    wide = rows.pivot(
        "variant", index=["region", "known"], values="share", aggregate_function="last", sort_columns=True
    )
    columns = {}
    for name in wide.columns[2:]:
        # A variant that a later release no longer lists is gone; before it was first listed it is unknown.
        listed = pl.col(name).is_not_null().cum_max().over("region")
        columns[name] = wide.select(pl.when(listed).then(pl.col(name).fill_null(0))).to_series().to_numpy()
    return to_features(table, "region", np.array(wide["region"], str), columns, wide["known"].to_numpy())


def _vaccinations(table: RawTable, context: Context) -> list[FeatureTable]:
    shares = [name for name in table.frame.columns if fold(name).endswith("pct")]
    columns = _labelled(table, {name: f"Vaccination: {_words(name)}" for name in shares}, context)
    keys = join_keys(table, table.column("fips"), "area", context)
    return to_features(table, "area", keys, columns, required_days(table, table.column("date"), "mdy"))


Reader = Callable[[RawTable, Context], list[FeatureTable]]
READERS: dict[str, tuple[tuple[str, ...], Reader]] = {
    "the Census Gazetteer": (("geoid", "aland", "intptlat"), _gazetteer),
    "the Social Vulnerability Index": (("fips", "etotpop", "rplthemes"), _svi),
    "the COVID-19 US State Policy Database": (("state", "stemerg", "clschool"), _cusp),
    "the COVID Tracking Project": (("date", "state", "positiveincrease", "totaltestresultsincrease"), _covid_tracking),
    "CDC's variant shares": (("usaorhhsregion", "variant", "share"), _variants),
    "CDC's county vaccinations": (("date", "fips", "seriescompletepoppct"), _vaccinations),
    "a table of features": ((), read_own_features),
}
HEADER_HINTS = [name for names, _ in READERS.values() for name in names]
