"""Files that are each a release, dated by their names, as one table."""

import datetime as dt
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np
import polars as pl

from upswing.reading.tables.table import RawTable
from upswing.support.errors import UpswingError
from upswing.support.text import fold

RELEASE = "date in the file's name"  # the column that reading adds
_DATE = re.compile(r"(?<!\d)((?:19|20)\d\d)([-_.]?)(\d\d)\2(\d\d)")


@dataclass(frozen=True)
class _Releases(RawTable):
    files: dict[str, RawTable] = field(default_factory=dict)  # by the text of their RELEASE, without their rows

    @property
    def place_column(self) -> str:
        return RELEASE

    def place(self, row: int) -> str:
        return f"{self.files[self.frame[RELEASE][row]].source}, line {self.lines[row]}"


def date_in_name(path: str) -> dt.date:
    """The last date in the file's name, or else in its folder's."""
    for name in (PurePath(path).name, PurePath(path).parent.name):
        for year, _, month, day in reversed(_DATE.findall(name)):
            with suppress(ValueError):
                return dt.date(int(year), int(month), int(day))
    raise UpswingError(
        f"The name of {path} has no date, so --version-from-name cannot tell its release. Put one in it as "
        "YYYY-MM-DD, or take the file out."
    )


def joined(tables: list[RawTable]) -> RawTable:
    """Columns are matched in any letter case."""
    files: dict[str, RawTable] = {}
    spellings: dict[str, str] = {}
    frames = []
    for table in tables:
        release = date_in_name(table.source).isoformat()
        files[release] = RawTable(table.source, table.frame.clear(), table.lines[:0])
        names = [spellings.setdefault(column.casefold(), column) for column in table.frame.columns]
        frame = (
            table.frame.rename(dict(zip(table.frame.columns, names, strict=True)))
            if len({*names}) == len(names)
            else table.frame
        )
        frames.append(
            frame.with_columns(pl.col(pl.Categorical, pl.Enum).cast(pl.String), pl.lit(release).alias(RELEASE))
        )
    folder = os.path.commonpath([os.path.abspath(table.source) for table in tables])  # noqa: PTH100
    return _Releases(
        os.path.relpath(folder),
        pl.concat(frames, how="diagonal_relaxed"),
        np.concatenate([table.lines for table in tables]),
        tables[-1].separator,
        files=files,
    )


def require_in_all(table: RawTable, columns: Iterable[str]) -> None:
    """A release that calls a column otherwise would seem to withdraw all its values."""
    if isinstance(table, _Releases):
        for column in columns:
            having = [own for own in table.files.values() if own.has(fold(column))]
            if having and (lacking := next((own for own in table.files.values() if not own.has(fold(column))), None)):
                raise UpswingError(
                    f"{lacking.source} has no column {column!r}, as {having[0].source} has. Give them one header."
                )
