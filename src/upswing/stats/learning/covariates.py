"""The panel's geography and features as tables for the forest, for rows of (area, date)."""

import numpy as np

from upswing.data.features import FeatureTable
from upswing.data.panel import Panel
from upswing.forest.design import Table

Columns = dict[str, np.ndarray]

# Shared features only sort areas and periods, which 64 bins do as well as 256 and in less time.
_SHARED_BINS = 64


def _informative(columns: Columns) -> Columns:
    """Without the columns that no split could use. A feature that is only known later must not even be counted."""

    def varies(values: np.ndarray) -> bool:
        known = values[~np.isnan(values)]
        return len(known) > 0 and (len(known) < len(values) or known.min() < known.max())

    return {label: values for label, values in columns.items() if varies(values)}


def _add(columns: Columns, labels: tuple[str, ...], values: np.ndarray) -> None:
    for label, column in zip(labels, values, strict=True):
        while label in columns:
            label += "'"
        columns[label] = column


def _look_up(panel: Panel, tables: list[FeatureTable], areas: np.ndarray, days: np.ndarray) -> Columns:
    columns: Columns = {}
    keys = {level: panel.feature_keys(level) for level in {table.level for table in tables}}
    for table in tables:
        _add(columns, table.labels, table.columns(table.records(keys[table.level], areas, days), days))
    return columns


def geography_features(panel: Panel) -> Columns:
    regions = panel.feature_keys("region")
    return {
        "Latitude": panel.areas["latitude"].to_numpy(),
        "Longitude": panel.areas["longitude"].to_numpy(),
        "Population": panel.areas["population"].to_numpy(),
        "HHS region": np.array([float(region) if region.isdigit() else np.nan for region in regions]),
    }


def fixed_area_features(panel: Panel) -> Columns:
    tables = [table for table in panel.features if table.level == "area" and not table.changes_over_time]
    areas = np.arange(len(panel.areas))
    columns = _look_up(panel, tables, areas, np.zeros_like(areas))
    geography = geography_features(panel)
    _add(columns, tuple(geography), np.array(list(geography.values())))
    return _informative(columns)


def _compact(codes: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The codes that occur, and each row's place among them; `np.unique` without the sort."""
    occurs = np.zeros(size, bool)
    occurs[codes] = True
    return np.flatnonzero(occurs), (np.cumsum(occurs, dtype=np.int32) - 1)[codes]


def covariate_tables(
    panel: Panel, areas: np.ndarray, dates: np.ndarray, time_varying: bool = True
) -> tuple[list[Table], list[str]]:
    """The tables, and the labels of their columns in order."""
    grouped = [(fixed_area_features(panel), areas)]
    wider = [table for table in panel.features if table.level != "area"]
    family_keys = np.char.add(np.char.add(panel.feature_keys("parent"), "/"), panel.feature_keys("region"))
    _, one_member, family = np.unique(family_keys, return_index=True, return_inverse=True)
    fixed = [table for table in wider if not table.changes_over_time]
    grouped.append((_informative(_look_up(panel, fixed, one_member, np.zeros_like(one_member))), family[areas]))
    if time_varying:
        used, groups = _compact(dates * len(one_member) + family[areas], len(panel.dates) * len(one_member))
        changing = [table for table in wider if table.changes_over_time]
        columns = _look_up(panel, changing, one_member[used % len(one_member)], panel.days[used // len(one_member)])
        grouped.append((_informative(columns), groups))
        grouped += [
            _area_records(panel, table, areas, dates)
            for table in panel.features
            if table.level == "area" and table.changes_over_time
        ]
    tables = [Table(list(columns.values()), groups, _SHARED_BINS) for columns, groups in grouped]
    return tables, [label for columns, _ in grouped for label in columns]


def _area_records(
    panel: Panel, table: FeatureTable, areas: np.ndarray, dates: np.ndarray
) -> tuple[Columns, np.ndarray]:
    days = panel.days[dates]
    records = table.records(panel.feature_keys("area"), areas, days)
    groups = np.arange(len(records))
    if not table.start_days:
        used, groups = _compact(records + 1, len(table.keys) + 1)
        records = used - 1
    columns: Columns = {}
    _add(columns, table.labels, table.columns(records, days))
    return _informative(columns), groups
