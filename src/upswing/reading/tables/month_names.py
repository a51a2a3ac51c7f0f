"""The names of months and weekdays. Babel is loaded only for a name that is not English."""

import re
from collections.abc import Iterable
from functools import cache

from upswing.support.errors import UpswingError
from upswing.support.text import fold

_ENGLISH_NAMES = "january february march april may june july august september october november december"
ENGLISH = {name[:length]: number + 1 for number, name in enumerate(_ENGLISH_NAMES.split()) for length in (3, 4, 9)}
# Loading all of Babel's languages would take seconds. Chinese, Japanese and Korean number their months.
_LANGUAGES = """fr es pt de de_AT it nl ca ro sv da nb fi is pl cs sk sl hr sr sr_Latn bg mk ru uk lt lv et hu el tr sq
id ms fil sw af ar he"""
# As they are usually transcribed, and in Amharic. The thirteenth has five or six days.
_ETHIOPIAN = """m[ae]sk[ae]r[ae]m|መስከረም t[ie][kq][ie]?m[ie]?t|ጥቅምት h[ie]dar|[ኅህሕ]ዳር tah[ie]?ss?ass?|ታ[ኅህሕ][ሣሳ][ሥስ]
t[ie]rr?|ጥር y[ae]kk?atit|የካቲት m[ae]gg?abit|መጋቢት mi?y?az[iy]+a|ሚያዝያ g[ie]nbot|ግንቦት s[ae]n[ei]e?|ሰኔ haml[ei]e?|[ሐሀ]ምሌ
n[ae]hass?[ei]e?|ነ[ሐሀ]ሴ pagu?[ae]?m[ei]e?n?|[ጳጷ][ጉግ]ሜን?"""


@cache
def _months_by_language() -> list[dict[str, int]]:
    from babel.dates import get_month_names

    languages = [ENGLISH]
    for language in _LANGUAGES.split():
        names = {
            fold(name.split()[-1].removeprefix("d\u2019")): number  # Catalan has `de març` and `d'abril`.
            for context in ("format", "stand-alone")
            for width in ("wide", "abbreviated")
            for number, name in get_month_names(width, context, language).items()
        }
        # Programs shorten names in their own ways, so any start that only one month has will do.
        starts: dict[str, set[int]] = {}
        for name, number in names.items():
            for length in range(3, len(name)):
                starts.setdefault(name[:length], set()).add(number)
        months = {start: min(numbers) for start, numbers in starts.items() if len(numbers) == 1} | names
        languages.append(months | {"mrz": 3} if language.startswith("de") else months)  # Excel's German March
    return languages


@cache
def _weekdays() -> frozenset[str]:
    from babel.dates import get_day_names

    return frozenset(
        fold(name)
        for language in _LANGUAGES.split()
        for width in ("wide", "abbreviated")
        for name in get_day_names(width, locale=language).values()
    )


def is_weekday(word: str) -> bool:
    return fold(word) in _weekdays()


def is_month(word: str) -> bool:
    return word in ENGLISH or any(fold(word) in months for months in _months_by_language())


def ethiopian_month(word: str) -> int | None:
    return next((place + 1 for place, name in enumerate(_ETHIOPIAN.split()) if re.fullmatch(name, fold(word))), None)


def month_numbers(words: Iterable[str], place: str) -> dict[str, int]:
    """The month of each word that names one, in the language that knows most of the words."""
    folded = {word: fold(word) for word in words}
    languages = [ENGLISH] if set(folded) <= set(ENGLISH) else _months_by_language()
    readings = [{word: months[key] for word, key in folded.items() if key in months} for months in languages]
    best = max(readings, key=len)
    for rival in (reading for reading in readings if len(reading) == len(best)):
        for word in best:
            if rival.get(word, best[word]) != best[word]:  # Listopad is November in Poland and October in Croatia.
                raise UpswingError(
                    f"{place} has {word!r}, which is month {best[word]} in one language and month {rival[word]} in "
                    "another. Write the dates as YYYY-MM-DD."
                )
    return best
