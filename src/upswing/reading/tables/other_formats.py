"""Files that are often taken for tables and are not read, each with its way out."""

import re

from upswing.support.errors import UpswingError

HEAD_BYTES = 512
_UNPACK, _EXPORT = "Unpack it, and name the table in it", "Export the table as CSV or Parquet"
_COPY = "Copy its table into a spreadsheet, or ask for the data as CSV or xlsx"
_FORMATS = (
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb".{257}ustar(\x00|  \x00)", "a tar archive", _UNPACK),
    (rb"BZh[1-9]1AY&SY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ\x00", "packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"%PDF-\d", "a PDF", _COPY),
    (rb"(RDX[23]\n)?X\n\x00\x00\x00[\x02\x03]", "one of R's own files", _EXPORT),
    (rb"ARROW1\x00\x00", "an Arrow or Feather file", _EXPORT),
    (rb"SQLite format 3\x00", "an SQLite database", _EXPORT),
    (rb"\x00\x01\x00\x00Standard (Jet|ACE) DB", "an Access database", _EXPORT),
)


def _refusal(name: str, what: str, cure: str) -> UpswingError:
    return UpswingError(f"{name} is {what}, and not a table that Upswing can read. {cure}.")


def refuse_other_formats(name: str, content: bytes) -> None:
    for start, what, cure in _FORMATS:
        if re.match(start, content[:HEAD_BYTES], re.S):
            raise _refusal(name, what, cure)


def refuse_documents(name: str, members: list[str]) -> None:
    """Of those that are zip files."""
    for member, what in (("word/document.xml", "a Word document"), ("ppt/presentation.xml", "a presentation")):
        if member in members:
            raise _refusal(name, what, _COPY)
