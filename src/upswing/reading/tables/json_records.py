"""JSON with a record for each row: an array of them, one on each line, or an array under some key."""

import json
import re
from dataclasses import replace
from typing import Any

import polars as pl

from upswing.reading import limits
from upswing.reading.tables.frames import from_frame
from upswing.reading.tables.table import RawTable
from upswing.support.errors import UpswingError, listing, warn

_SOCRATA_PAGE = 1_000  # data.cdc.gov sends this many rows unless it is asked for more.
_CURE = 'Upswing reads records such as [{"area": "Kent", "date": "2025-09-06", "cases": 4}], or one record a line.'


def is_json(content: bytes) -> bool:
    return bool(re.match(rb'\s*(\{\s*["}]|\[\s*[{\[\]])', content))


def _records(source: str, content: bytes) -> list[dict[str, object]]:
    try:
        if re.match(rb"\s*\{.*\}[ \t]*\n\s*\{", content):
            parsed = []
            for number, line in enumerate(content.split(b"\n")):
                try:
                    parsed += [json.loads(line)] if line.strip() else []
                except json.JSONDecodeError as error:
                    error.lineno += number
                    raise
        else:
            parsed = json.loads(content)
    except json.JSONDecodeError as error:
        raise UpswingError(
            f"{source}, line {error.lineno}: this is not valid JSON ({error.msg}). Correct it, or fetch it again."
        ) from None
    except (RecursionError, ValueError):
        raise UpswingError(f"{source} is JSON, but not a table. {_CURE}") from None
    if isinstance(parsed, dict):
        parsed = _inner_records(source, parsed)
    if not parsed:
        raise UpswingError(f"{source} has no records. Check the query that made it.")
    if not all(isinstance(record, dict) for record in parsed):
        raise UpswingError(f"{source} is JSON, but not a table. {_CURE}")
    return parsed


def _analytics_records(outer: dict[str, Any]) -> list[object]:
    """DHIS2's rows of ids, with the names that its `metaData` has for them, under the headers of its table layout."""
    about, dimensions = outer.get("metaData") or {}, [header["name"] for header in outer["headers"]]
    names = (about.get("names") or {}) | {key: own.get("name") for key, own in (about.get("items") or {}).items()}

    def cells(dimension: str, cell: str) -> dict[str, object]:
        if stem := {"ou": "organisationunit", "pe": "period"}.get(dimension):
            return {f"{stem}id": cell, f"{stem}name": names.get(cell)}
        header = "Data" if dimension == "dx" else names.get(dimension) or dimension
        return {header: cell if dimension == "value" else names.get(cell) or cell}

    return [
        {key: own for pair in zip(dimensions, row, strict=True) for key, own in cells(*pair).items()}
        for row in outer["rows"]
    ]


def _inner_records(source: str, outer: dict[str, object]) -> list[object]:
    """APIs wrap their rows, as in {"epidata": [...]}; ArcGIS and GeoJSON also wrap each row."""
    arrays = {key: own for key, own in outer.items() if isinstance(own, list) and own and isinstance(own[0], dict)}
    if "headers" in arrays and isinstance(outer.get("rows"), list):
        try:
            return _analytics_records(outer)
        except (AttributeError, KeyError, TypeError, ValueError):
            raise UpswingError(f"{source} has `headers` and `rows`, but not as DHIS2 writes them. {_CURE}") from None
    if "features" in arrays:
        return [own.get("attributes") or own.get("properties") for own in arrays["features"] if isinstance(own, dict)]
    if len(arrays) != 1:
        raise UpswingError(f"{source} is JSON with the keys {listing(outer) or 'none'}, and not one table. {_CURE}")
    return next(iter(arrays.values()))


def _text(cell: object) -> str:
    """JSON can spell half a character, which Polars cannot hold."""
    return str(cell).encode(errors="replace").decode()


def _column(name: str, cells: list[object]) -> pl.Series:
    """Numbers if all are, and otherwise text. Lists and objects, such as a point on a map, are left out."""
    cells = [None if isinstance(cell, list | dict) else cell for cell in cells]
    if all(cell is None or (isinstance(cell, int | float) and not abs(cell) >= 2**53) for cell in cells):
        return pl.Series(name, cells, pl.Float64, strict=False)
    return pl.Series(name, [None if cell is None else _text(cell) for cell in cells], pl.String)


def from_json(source: str, content: bytes) -> RawTable:
    """A key that a record lacks is an empty cell."""
    if len(content) > limits.CELLS:  # Parsing takes many times the file's size, so keys or texts are counted first.
        limits.check_cells(source, max(content.count(b'":'), content.count(b'","')), limits.CELLS)
    records = _records(source, content)
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.check_limit(source, len(keys), limits.COLUMNS, "columns", _CURE)
    limits.check_cells(source, len(keys) * len(records), limits.CELLS)
    frame = pl.DataFrame([_column(_text(key), [record.get(key) for record in records]) for key in keys])
    if len(records) == _SOCRATA_PAGE and "periodid" not in keys:
        warn(
            f"{source} has exactly {_SOCRATA_PAGE:,} records, where data.cdc.gov and its kind stop by default. "
            "If it came from there, fetch it again with a larger $limit."
        )
    return replace(from_frame(source, frame), line_word="record")
