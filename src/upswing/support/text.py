"""Comparing and showing text that came from a file."""

import re
import shlex
import sys
import unicodedata


def fold(text: str) -> str:
    """Letters and digits only, in lower case and without accents: the form in which names are compared."""
    plain = text if text.isascii() else unicodedata.normalize("NFKD", text)
    return re.sub(r"[\W_]+", "", plain.casefold())


def printable(text: str) -> str:
    """Without the control characters by which a file could steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def cell_text(value: object) -> str:
    """A value as a table for people shows it."""
    if isinstance(value, float):
        return (
            f"{value:,.0f}"
            if abs(value) >= 100
            else f"{value:.3g}"
            if abs(value) >= 0.01 or not value
            else f"{value:.4f}"
        )
    return "" if value is None else f"{value:,}" if type(value) is int else printable(str(value))


def shell_word(text: str) -> str:
    """As one argument of a suggested command, quoted for this system's shell if it needs to be."""
    if sys.platform != "win32":
        return shlex.quote(text)
    if re.fullmatch(r"[\w./\\:=+-]+", text):
        return text
    # Double quotes serve both cmd and PowerShell. Backslashes are special only before one.
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", text).replace('"', '""') + '"'
