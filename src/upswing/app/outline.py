"""What a dropped table looks like before its columns have a meaning: enough to show it and to offer choices."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass

from upswing.app.uploads import Upload
from upswing.data.plan import Plan
from upswing.reading.ledger import Ledger
from upswing.reading.opening import count_tables
from upswing.reading.panels.layout.columns import holds_numbers, sample, stratum_numbers
from upswing.reading.panels.layout.published import disease_columns
from upswing.reading.tables.dates import is_date
from upswing.reading.tables.table import RawTable, tidy_text
from upswing.reading.tables.unpacking import file_bytes, is_workbook
from upswing.reading.tables.workbooks import sheet_names
from upswing.support.errors import quietly
from upswing.support.text import fold

_ROWS_SHOWN, _MOST_COLUMNS, _MOST_GROUPS, _MOST_CODES = 6, 400, 100, 20


@dataclass(frozen=True)
class Outline:
    n_rows: int
    head: dict[str, list[str]]  # the first cells of each column
    columns: list[str]  # but for those that are named by a date, which change from week to week
    groups: dict[str, list[str]]  # the values of each column that sorts the rows into a few groups
    sheets: list[str]
    has_diseases: bool  # it is a known layout with a column for each

    @property
    def layout(self) -> str:
        """The same for next week's file. A digest, since a file without a header has a case in its first row."""
        return hashlib.sha256(json.dumps(sorted(map(fold, self.columns))).encode()).hexdigest()[:16]


def _groups(table: RawTable, columns: list[str]) -> dict[str, list[str]]:
    """Values must repeat, so that no patient's name or number can become a saved choice."""
    return {
        column: sorted(stratum_numbers(table, column)[1])
        for column in columns
        if 1 < table.frame[column].n_unique() <= min(_MOST_GROUPS, table.frame[column].count() / 3)
        and (table.frame[column].n_unique() <= _MOST_CODES or not holds_numbers(table, column))
        and not all(map(is_date, sample(table, column)[:3]))
        and "=" not in column  # --where could not name it
    }


def _sheets(upload: Upload) -> list[str]:
    content = file_bytes(upload.path)
    return sheet_names(content) if is_workbook(content) else []


def outline_of(uploads: Sequence[Upload], plan: Plan) -> Outline:
    """The columns are those of the first table."""
    with quietly():
        tables, _ = count_tables(list(uploads), Ledger(plan))
    table = tables[0]
    columns = [column for column in table.frame.columns if not is_date(column)][:_MOST_COLUMNS]
    head = table.frame[:_ROWS_SHOWN, :_MOST_COLUMNS]
    return Outline(
        sum(len(own.frame) for own in tables),
        {cells.name: tidy_text(cells).fill_null("").to_list() for cells in head},
        columns,
        _groups(table, columns),
        _sheets(uploads[0]) if table.sheet or table.sheet_column else [],
        bool(disease_columns(table)),
    )
