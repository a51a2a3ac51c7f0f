"""The one way in: sources of counts and features to a Panel."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath

import numpy as np
import polars as pl

from upswing.data.panel import DateLike, Panel
from upswing.inputs.matching import Matcher
from upswing.inputs.panels.assembly import assemble
from upswing.inputs.panels.kinds import KINDS
from upswing.inputs.panels.layouts import find_layout
from upswing.inputs.panels.records import to_records
from upswing.inputs.remote.downloads import is_source_name, resolve_source
from upswing.inputs.remote.sources import SOURCES
from upswing.inputs.side import anomalies
from upswing.inputs.side.feature_columns import Context
from upswing.inputs.side.feature_readers import HEADER_HINTS, READERS
from upswing.inputs.tables.loading import Source, load_table
from upswing.inputs.tables.table import Table, Where
from upswing.support.errors import UpswingError, listing, plural, warn

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".zip", ".xlsx", ".xls", ".parquet")


def _as_list(sources: Source | Sequence[Source] | None) -> list[Source]:
    given = [] if sources is None else list(sources) if isinstance(sources, list | tuple) else [sources]
    return [path for source in given for path in resolve_source(source)]


def _in_folders(sources: list[Source]) -> list[Source]:
    files: list[Source] = []
    for source in sources:
        if isinstance(source, str | os.PathLike) and Path(source).is_dir():
            inside = [
                path
                for path in sorted(Path(source).iterdir())
                if path.suffix.lower() in _TABLE_SUFFIXES
                and not path.name.lower().startswith((".", "~", "readme", "licen"))
            ]
            if not inside:
                raise UpswingError(f"The folder {source} has no CSV, xlsx or Parquet file. Check the path.")
            files += inside
        else:
            files.append(source)
    return files


def _with_features(panel: Panel, tables: list[Table], date_order: str | None) -> Panel:
    context = Context(Matcher(panel.areas), np.array(panel.areas["area"], str), date_order)
    features, marks, notes = list(panel.features), dict(panel.marks), list(panel.notes)
    for table in tables:
        if table.has(*anomalies.HEADER):
            marks |= anomalies.known_backlogs(table, panel)
            notes.append(f"{table.source} is a list of anomalies, taken as known backlogs.")
            continue
        name, reader = next((name, reader) for name, (header, reader) in READERS.items() if table.has(*header))
        found = reader(table, context)
        features += found
        notes.append(f"{table.source} is {name}, with {plural(sum(len(own.labels) for own in found), 'feature')}.")
        if found and len(unjoined := panel.areas["area"].gather(panel.unjoined(found[0]))):
            notes.append(
                f"{PurePath(table.source).name} has no row for {plural(len(unjoined), 'area')} "
                f"({listing(unjoined, 4)}); "
                "they stay in, with those features missing."
            )
            warn(notes[-1])
    return replace(panel, features=tuple(features), marks=marks, notes=tuple(notes))


def area_attributes(panel: Panel, source: Source | None) -> pl.DataFrame:
    """`area`, `population`, and the latest value of each feature in `source`."""
    columns = {"population": panel.areas["population"].to_numpy()}
    if source is not None:
        tables = [load_table(path, HEADER_HINTS) for path in _in_folders(_as_list(source))]
        areas, days = np.arange(len(panel.areas)), np.full(len(panel.areas), panel.days[-1])
        for table in _with_features(replace(panel, features=()), tables, None).features:
            records = table.records(panel.feature_keys(table.level), areas, days)
            columns |= dict(zip(table.labels, table.columns(records, days), strict=True))
    return pl.DataFrame(columns | {"area": panel.areas["area"]}, nan_to_null=True)


def read(
    source: Source | Sequence[Source],
    features: Source | Sequence[Source] | None = None,
    *,
    counts: str | None = None,
    where: Where | None = None,
    as_of: DateLike | None = None,
    date_order: str | None = None,
    area_column: str | None = None,
    date_column: str | None = None,
    cases_column: str | None = None,
    deaths_column: str | None = None,
    name_column: str | None = None,
    parent_column: str | None = None,
    population_column: str | None = None,
) -> Panel:
    """Read counts by area and date.

    `source` is a path, a source name such as "jhu", a Polars or pandas frame, or a list of these. `features` takes
    the same, and folders. `counts` is "cumulative" or "new", and `date_order` is "dmy" or "mdy"; both are inferred
    where the data allow. `where` keeps the rows whose column has the given value, or one of the given values.
    """
    if counts not in (None, *KINDS):
        raise UpswingError(f"--counts is {counts!r}. Choose cumulative or new.")
    named = {
        "area": area_column,
        "date": date_column,
        "cases": cases_column,
        "deaths": deaths_column,
        "name": name_column,
        "parent": parent_column,
        "population": population_column,
    }
    options = {role: column for role, column in named.items() if column}
    extras = [load_table(path, HEADER_HINTS) for path in _in_folders(_as_list(features))]
    tables = [load_table(path, options.values()) for path in _as_list(source)]
    extras += [table for table in tables if table.has(*anomalies.HEADER)]
    tables = [table.where(where or {}) for table in tables if not table.has(*anomalies.HEADER)]
    if not tables:
        raise UpswingError("No counts were given. Name a file, a frame, or a source such as jhu.")
    layouts = [find_layout(table, options, among_others=len(tables) > 1) for table in tables]
    for role, column in options.items():
        if not any(role in layout.roles for layout in layouts):
            tables[0].column(column, f"--{role}-column")
    parts = [to_records(table, layout, date_order) for table, layout in zip(tables, layouts, strict=True)]
    panel = assemble(parts, counts, as_of)
    given = source[0] if isinstance(source, list | tuple) else source
    if is_source_name(given):
        panel = replace(panel, source=SOURCES[str(given)].credit)
    return (_with_features(panel, extras, date_order) if extras else panel).as_of(as_of)
