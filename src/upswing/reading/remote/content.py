"""Whether what a server sent is the file that was asked for. Errors and notices often come with the status 200."""

import codecs
import csv
import zipfile
import zlib
from pathlib import Path

_GLANCE = 2**16  # bytes: more than any header or row of the sources


class FetchError(Exception):
    """Its text goes on from "could not be fetched: "."""


class CutShortError(FetchError):
    """Worth another try."""

    def __init__(self, cause: str = "the connection was cut") -> None:
        super().__init__(cause)


def _refuse_notice(head: bytes) -> None:
    first = head.removeprefix(codecs.BOM_UTF8).lstrip()[:1]
    if kind := {b"": "an empty file", b"<": "a web page", b"{": "a JSON message", b"[": "a JSON message"}.get(first):
        raise FetchError(f"the server sent {kind} in its place")


def _cells(line: bytes) -> int:
    try:
        return len(next(csv.reader([line.decode("latin-1")], strict=True)))
    except csv.Error:
        return 0


def check_csv(head: bytes, tail: bytes) -> None:
    """By its first and last bytes."""
    _refuse_notice(head)
    lines = head[:_GLANCE].strip().splitlines()
    if len(lines) < 2 or _cells(lines[0]) < 2:
        raise FetchError("the server sent something that is not a table")
    if not tail.endswith(b"\n") and _cells(tail[-_GLANCE:].splitlines()[-1]) < _cells(lines[0]):
        raise CutShortError


def _check_zip(path: Path, head: bytes) -> None:
    if not head.startswith(b"PK"):
        raise FetchError("the server sent a file of another kind")
    try:
        with zipfile.ZipFile(path) as archive:
            damaged = archive.testzip()
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise CutShortError from None
    if damaged:
        raise CutShortError("it arrived damaged")


def check_file(path: Path, name: str) -> None:
    """`name` is the one that it will have, and tells its kind."""
    with path.open("rb") as file:
        head = file.read(_GLANCE)
        file.seek(max(0, path.stat().st_size - _GLANCE))
        tail = file.read()
    if name.endswith(".csv"):
        check_csv(head, tail)
    else:
        _refuse_notice(head)
        _check_zip(path, head)
