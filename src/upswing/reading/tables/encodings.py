"""Text in any encoding, as UTF-8."""

import codecs
import re
from pathlib import PurePath

import numpy as np

from upswing.reading.tables.code_pages import CODE_PAGES, WESTERN, likeliest
from upswing.reading.tables.guesses import Guess
from upswing.support.errors import UpswingError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Windows writes more characters than these standards have, and calls the result by their names.
_SUPERSETS = {"shift_jis": "cp932", "euc_kr": "cp949", "gb2312": "gb18030", "gbk": "gb18030", "utf-8-sig": "utf-8"}
_CELL_END = re.compile(rb'[,;\t\r\n"]')  # None of these is ever the second byte of a character.
_CHUNK = 2**20
_MOST_CELLS = 500


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(WESTERN, "replace"), error.end


codecs.register_error("upswing-western", _as_western)


def _decodes(content: bytes, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for start in range(0, len(content), _CHUNK):
            decoder.decode(content[start : start + _CHUNK])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _is_binary(content: bytes) -> bool:
    """Exports of fixed width pad their text with zero bytes, but have no other control characters."""
    head = content[:4096]
    return b"\0" in head and bool(re.search(rb"[\x01-\x08\x0e-\x19]|^[^\n]*\0", head))


def _marked_encoding(content: bytes) -> str | None:
    """From a byte-order mark, or from the zeros of UTF-16."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for zeros, others, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and not others.count(0):
            return encoding
    return None


def _telling_cells(content: bytes) -> list[bytes]:
    """The distinct cells that are not ASCII. Among all the dates and digits, a detector would not notice them."""
    cells: dict[bytes, None] = {}
    for start in range(0, len(content), _CHUNK):
        beyond_ascii = start + np.flatnonzero(np.frombuffer(content[start : start + _CHUNK], np.uint8) > 127)
        # An odd step, so as not to keep in time with rows that repeat.
        for at in beyond_ascii[:: len(beyond_ascii) // 4_000 * 2 + 1].tolist():
            before = _CELL_END.split(content[max(at - 400, 0) : at])[-1]
            after = _CELL_END.split(content[at : at + 400], maxsplit=1)[0]
            if len(before) < 400 and len(after) < 400:
                cells[before + after] = None
        if len(cells) >= _MOST_CELLS:
            break
    return list(cells)[:_MOST_CELLS]


def _infer(content: bytes) -> str:
    """For text that is not valid UTF-8 throughout. Valid UTF-8 seldom comes about by chance."""
    cells = _telling_cells(content)
    invalid = [cell for cell in cells if not _decodes(cell, "utf-8")]
    if cells and len(invalid) <= len(cells) / 2:
        return "utf-8"
    encoding = likeliest(invalid)
    return "utf-8" if encoding == WESTERN and len(invalid) < len(cells) else encoding


def _codec(encoding: str) -> str:
    try:
        name = codecs.lookup(encoding).name
        "".encode(name)  # Some codecs, such as zip, are not for text.
    except (LookupError, ValueError):
        raise UpswingError(
            f"--encoding is {encoding!r}, which is not the name of an encoding. Give one such as utf-8, "
            "windows-1252, windows-1251, gbk, shift_jis or euc-kr."
        ) from None
    return _SUPERSETS.get(name, name)


def _line_at(content: bytes, offset: int) -> int:
    return content.count(b"\n", 0, offset) + 1


def _mended_utf8(name: str, content: bytes) -> tuple[bytes, Guess | None]:
    try:
        content.decode()
    except UnicodeDecodeError as error:
        note = (
            f"Read {PurePath(name).name} as UTF-8, and the bytes that are not (first on line "
            f"{_line_at(content, error.start)}) as Windows-1252; --encoding overrides this."
        )
        return content.decode(errors="upswing-western").encode(), Guess("encoding", "utf-8", note)
    return content, None


def _decoded(name: str, content: bytes, given: str | None) -> tuple[bytes, Guess | None]:
    codec = _codec(given) if given else None
    marked = _marked_encoding(content)  # The file's own word outweighs an option that was saved for another.
    if marked not in (None, "utf-8"):
        return content.decode(marked, "replace").encode(), None
    if _is_binary(content) and not (codec or "").startswith(("utf-16", "utf-32")):
        raise UpswingError(f"{name} is not a table that Upswing can read. Save it as CSV, xlsx or Parquet.")
    is_utf8 = content.isascii() or _decodes(content, "utf-8")
    encoding = marked or codec or ("utf-8" if is_utf8 else _infer(content))
    if encoding == "utf-8":
        return (content, None) if is_utf8 else _mended_utf8(name, content)
    try:
        text = content.decode(_codec(encoding), "strict" if given and encoding != WESTERN else "replace")
    except UnicodeError as error:
        line = _line_at(content, getattr(error, "start", 0))
        raise UpswingError(f"{name}, line {line}: this is not {given}. Give another --encoding, or none.") from None
    if given and (content.isascii() or not is_utf8):
        return text.encode(errors="replace"), None
    # A name as it was read lets the user see at a glance whether the encoding is right.
    example = next((cell.decode(_codec(encoding), "replace").strip()[:30] for cell in _telling_cells(content)), "")
    known_as = CODE_PAGES[encoding].name if encoding in CODE_PAGES else encoding
    read_as = f"Read {PurePath(name).name} as {known_as}, which gives {example!r}"
    if given:
        return text.encode(), Guess("encoding", given, f"{read_as}; it looks like --encoding utf-8.")
    return text.encode(), Guess("encoding", encoding, f"{read_as}; --encoding overrides this.")


def is_plain_utf8(content: bytes) -> bool:
    return not _is_binary(content) and (content.isascii() or _decodes(content, "utf-8"))


def with_line_feeds(content: bytes) -> bytes:
    """UTF-8 without a byte-order mark or padding, and with lines that end in a line feed."""
    content = content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a").replace(b"\0", b"")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content


def to_utf8(name: str, content: bytes, encoding: str | None) -> tuple[bytes, Guess | None]:
    content, guess = _decoded(name, content, encoding)
    return with_line_feeds(content), guess
