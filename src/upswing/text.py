"""Comparing and showing text that came from a file."""

import re
import unicodedata


def fold(text: str) -> str:
    """Letters and digits only, in lower case and without accents: the form in which names are compared."""
    plain = text if text.isascii() else unicodedata.normalize("NFKD", text)
    return re.sub(r"[\W_]+", "", plain.casefold())


def printable(text: str) -> str:
    """Without the control characters by which a file could steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)
