"""Words from gettext catalogues, with the numbers, dates and lists of their language."""

import gettext
import io
import os
import re
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.dates import format_skeleton
from babel.lists import format_list
from babel.messages import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, read_po
from babel.numbers import format_decimal, format_percent

from upswing.support.errors import UpswingError, listing

CATALOGUES = Path(__file__).parent.parent / "locale"
ENGLISH = "en"

LanguageLike = str | os.PathLike[str]


def languages() -> list[str]:
    """The codes of those that come with Upswing."""
    return [ENGLISH, *sorted({path.parent.name for path in CATALOGUES.glob("*/*.po")})]


def _locale(code: str) -> Locale | None:
    try:
        return Locale.parse(code.replace("-", "_"))
    except (ValueError, UnknownLocaleError):
        return None


class Language:
    """`language` is a code such as `es` or `pt-PT`, or a folder of catalogues that is named by one.

    `domain` names the catalogue, such as `plots` for `es/plots.po`. What it lacks stays in English.
    """

    def __init__(self, language: LanguageLike, domain: str) -> None:
        locale, folder = _locale(os.fspath(language)), Path(language)
        if locale and locale.language in languages():
            folder = CATALOGUES / locale.language
        elif not (any(folder.glob("*.po")) and (locale := _locale(folder.resolve().name))):
            raise UpswingError(
                f"--language is {language}. Give one of {listing(languages())}, or a folder of your own catalogues "
                "that is named by its language's code, such as de/."
            )
        self.locale: Locale = locale
        self.code = str(locale).replace("_", "-")
        self.is_english = locale.language == ENGLISH
        self._path = folder / f"{domain}.po"

    @cached_property
    def catalogue(self) -> Catalog:
        if not self._path.exists():
            return Catalog(locale=ENGLISH)
        try:
            with self._path.open("rb") as file:
                return read_po(file, locale=self.locale, abort_invalid=True)
        except (PoFileError, ValueError) as error:
            raise UpswingError(f"{self._path} is not a gettext catalogue: {error}. Mend that line.") from None

    @cached_property
    def translations(self) -> gettext.GNUTranslations:
        """Compiled when first used, so that an edited catalogue needs no build step."""
        compiled = io.BytesIO()
        write_mo(compiled, self.catalogue)
        return gettext.GNUTranslations(io.BytesIO(compiled.getvalue()))

    def gettext(self, message: str, /, **values: object) -> str:
        return self.filled(self.translations.gettext(message), values)

    def pgettext(self, context: str, message: str, /, **values: object) -> str:
        return self.filled(self.translations.pgettext(context, message), values)

    def ngettext(self, one: str, several: str, number: int, /, **values: object) -> str:
        """`{number}` stands for the number."""
        return self.filled(self.translations.ngettext(one, several, number), {"number": self.number(number), **values})

    def filled(self, message: str, values: Mapping[str, object]) -> str:
        try:
            return message.format(**values)
        except (KeyError, IndexError, ValueError):
            raise UpswingError(
                f"In {self._path}, the names in braces of {message!r} differ from the English. Copy them exactly."
            ) from None

    def number(self, value: float, decimals: int = 0) -> str:
        """With at most so many decimals."""
        return format_decimal(value, f"#,##0.{'#' * decimals}".rstrip("."), locale=self.locale)

    def percent(self, share: float) -> str:
        return format_percent(share, locale=self.locale)

    def date(self, day: date, skeleton: str = "yMMMd") -> str:
        """`skeleton` names the parts as CLDR does. Plain English has the day first, and Sep for September."""
        if self.code == ENGLISH:
            return re.sub(r"\bSept\b", "Sep", format_skeleton(skeleton, day, locale="en_001"))
        return format_skeleton(skeleton, day, locale=self.locale)

    def listed(self, items: Sequence[str]) -> str:
        return format_list(items, locale="en_001" if self.code == ENGLISH else self.locale)
