"""Which language the app speaks."""

from contextlib import suppress
from functools import lru_cache

from upswing.support.errors import UpswingError
from upswing.support.language import ENGLISH, Language, languages


@lru_cache(maxsize=32)
def spoken(language: str) -> Language:
    return Language(language, "app")


def offered() -> dict[str, str]:
    """The name of each language, in itself."""
    return {code: str(spoken(code).locale.display_name).capitalize() for code in languages()}


def preferred(accepted: str, wanted: str | None) -> str:
    """The `wanted` language, or else the browser's first that we have. Browsers list them in order.

    The browser's region is kept, since Mexico and Spain write numbers differently.
    """
    for tag in (part.partition(";")[0].strip() for part in accepted.split(",")):
        base, _, region = tag.partition("-")
        if base in languages() and wanted in (None, base):
            with suppress(UpswingError):
                return spoken(tag if region.isalnum() else base).code
            return base
    return wanted or ENGLISH
