"""Sources to tables: the files in folders, and the rows and strata that are wanted."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from upswing.data.dates import to_date
from upswing.reading.ledger import Ledger
from upswing.reading.panels.layout import published, releases
from upswing.reading.panels.layout.columns import stratum_numbers
from upswing.reading.panels.layout.layouts import named_columns
from upswing.reading.panels.layout.stacking import stacked
from upswing.reading.remote.downloads import is_source_name, resolve_source
from upswing.reading.side import anomalies
from upswing.reading.side.feature_readers import HEADER_HINTS
from upswing.reading.tables.loading import Source, load_table, open_table
from upswing.reading.tables.table import RawTable
from upswing.support.errors import UpswingError, listing, plural
from upswing.support.text import fold

Sources = Source | Sequence[Source] | None
_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".zip", ".xlsx", ".xls", ".ods", ".parquet", ".json", ".jsonl", ".ndjson")
_STATISTICAL = (".dta", ".sav", ".zsav", ".sas7bdat", ".xpt")
_MOST_STRATA = 500


def as_list(sources: Sources) -> list[Source]:
    return [] if sources is None else list(sources) if isinstance(sources, list | tuple) else [sources]


def addresses(sources: list[Source]) -> tuple[str, ...] | None:
    """By which a plan finds them again. Frames have none."""
    if not sources or not all(isinstance(source, str | os.PathLike) for source in sources):
        return None
    return tuple(
        str(own) if is_source_name(own) or own == "-" else str(Path(own).parent.resolve() / Path(own).name)
        for own in sources
    )


def _is_table_file(path: Path, folder: Path) -> bool:
    hidden = any(part.startswith((".", "~")) for part in path.relative_to(folder).parts)
    return (
        path.suffix.lower() in _SUFFIXES + _STATISTICAL
        and not hidden
        and not path.name.lower().startswith(("readme", "licen"))
    )


def _files(sources: list[Source], nested: bool = False) -> list[Source]:
    """`nested`: the files may each be in a folder of their own."""
    files: list[Source] = []
    for source in (path for given in sources for path in resolve_source(given)):
        if isinstance(source, str | os.PathLike) and (folder := Path(source)).is_dir():
            inside = [path for path in sorted(folder.iterdir()) if _is_table_file(path, folder)]
            if nested and not inside:
                inside = [path for path in sorted(folder.glob("*/*")) if _is_table_file(path, folder)]
            if not inside:
                raise UpswingError(f"The folder {source} has no CSV, xlsx or Parquet file. Check the path.")
            files += inside
        else:
            files.append(source)
    return files


def side_tables(sources: Sources) -> list[RawTable]:
    return [load_table(path, HEADER_HINTS) for path in _files(as_list(sources))]


def _released_by(files: list[Source], as_of: str | None) -> list[Source]:
    """Later files stay unopened. The first is kept, so that a date before it gets its message."""
    if not all(isinstance(file, str | os.PathLike) for file in files):
        raise UpswingError("--version-from-name needs files, and a frame has no name. Give it a column `as_of`.")
    first, *others = sorted(files, key=lambda file: releases.date_in_name(str(file)))
    return [first, *(file for file in others if as_of is None or releases.date_in_name(str(file)) <= to_date(as_of))]


def count_tables(sources: list[Source], ledger: Ledger) -> tuple[list[RawTable], list[RawTable]]:
    """The tables of counts, and the lists of anomalies that came with them."""
    plan, files = ledger.plan, _files(sources, nested=bool(ledger.plan.version_from_name))
    if plan.version_from_name and files:
        if plan.version_column:
            raise UpswingError("Releases are dated by --version-column or by --version-from-name. Give only one.")
        files = _released_by(files, plan.as_of)
    hints = [*named_columns(plan).values(), *published.HEADER_HINTS]
    opened = [open_table(file, hints, sheet=plan.sheet or (), encoding=plan.encoding) for file in files]
    tables = [stacked(table, plan) for table in opened if not table.has(*anomalies.HEADER)]
    if not tables:
        raise UpswingError("No counts were given. Name a file or a source such as jhu, or a --config that has one.")
    for table in tables:
        ledger.take(table.guesses)
        for option in {"sheet", "encoding"} - {guess.option for guess in table.guesses}:
            ledger.settle(**{option: None})
        if table.sheet_column:  # A saved list of the sheets would shut out next year's.
            ledger.settle(sheet=None)
    if plan.version_from_name:
        tables = [releases.joined(tables)]
    return tables, [table for table in opened if table.has(*anomalies.HEADER)]


def wanted_rows(tables: list[RawTable], ledger: Ledger) -> list[RawTable]:
    chosen = [table.where(ledger.plan.where or {}) for table in tables]
    if unwanted := sum(len(table.frame) - len(own.frame) for table, own in zip(tables, chosen, strict=True)):
        ledger.note(f"--where sets aside {plural(unwanted, 'row')}.")
    return chosen


def each_stratum(
    tables: list[RawTable], name: str, ledger: Ledger
) -> tuple[str, dict[str, tuple[list[RawTable], Ledger]]]:
    """The column that `--each` names, and the tables and ledger of each of its values."""
    diseases = published.disease_columns(tables[0])
    if diseases and fold(name) == published.DISEASE and not tables[0].has(published.DISEASE):
        if ledger.plan.cases_column:
            raise UpswingError("--each disease takes every disease's column. Drop it, or --value-column.")
        plans = {disease: replace(ledger.plan, cases_column=column) for disease, column in diseases.items()}
        return published.DISEASE, {
            disease: (tables, replace(ledger.branch(), plan=own)) for disease, own in plans.items()
        }
    strata: dict[str, list[RawTable]] = {}
    spellings: dict[str, str] = {}
    for table in tables:
        numbers, names = stratum_numbers(table, table.column(name, "--each"))
        if len(names) > _MOST_STRATA:
            raise UpswingError(
                f"{name!r} has {len(names):,} values ({listing(names, 3)}), too many for --each. Check it."
            )
        for number, text in enumerate(names):
            strata.setdefault(spellings.setdefault(text.lower(), text or "(empty)"), []).append(
                table.rows(numbers == number)
            )
    return tables[0].column(name), {stratum: (strata[stratum], ledger.branch()) for stratum in sorted(strata)}
