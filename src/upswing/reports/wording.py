"""A language as the page's scripts get it: its catalogue, and Babel's numbers, dates and lists. See language.js."""

import gettext
import re
from typing import Any

from babel import Locale
from babel.dates import match_skeleton, tokenize_pattern
from babel.numbers import format_percent, get_decimal_symbol, get_group_symbol

from upswing.support.language import ENGLISH, Language

_SKELETONS = ("MMMd", "yMMMd", "yMMM", "yMMMM")
_MONTH_FIELDS = {
    "MMM": ("format", "abbreviated"),
    "MMMM": ("format", "wide"),
    "LLL": ("stand-alone", "abbreviated"),
    "LLLL": ("stand-alone", "wide"),
}
_PLURALS_LISTED = 200


def _messages(language: Language) -> dict[str, Any]:
    """A translation may leave out a name in braces, but one that the English lacks is refused."""
    messages = {}
    for message in language.catalogue:
        english, forms = ([own] if isinstance(own, str) else list(own or ()) for own in (message.id, message.string))
        if english[0] and forms and all(forms) and not message.fuzzy:
            names = dict.fromkeys(re.findall(r"\{(\w+)\}", "".join(english)), "")
            for form in forms:
                language.filled(form, names)
            messages[f"{message.context}\x04{english[0]}" if message.context else english[0]] = message.string
    return messages


def _compact_forms(locale: Locale) -> list[dict[str, Any]]:
    """From the smallest. In CLDR's `00K`, the zeros are the digits that are shown."""
    forms = []
    for least, form in locale.compact_decimal_formats["short"]["other"].items():
        if form.pattern != "0" and (zeros := re.search("0+", form.pattern)):
            pattern = form.pattern.partition(";")[0].replace(zeros[0], "{number}").replace("'", "")
            forms.append({"least": int(least), "divisor": int(least) // 10 ** (len(zeros[0]) - 1), "pattern": pattern})
    return sorted(forms, key=lambda form: form["least"])


def _date_pattern(skeleton: str, locale: Locale) -> str:
    """With each field in braces: `{d} de {MMM} de {y}`."""
    nearest = match_skeleton(skeleton, locale.datetime_skeletons) or "yMMMd"
    parts = []
    for kind, token in tokenize_pattern(locale.datetime_skeletons[nearest].pattern):
        if isinstance(token, str):
            parts.append(token)
        elif kind == "field" and (letter := token[0]) in "yMLd":
            is_name = letter in "ML" and token[1] > 2
            width = 4 if "MMMM" in skeleton else 3
            parts.append("{" + (letter * width if is_name else letter.replace("L", "M")) + "}")
    return "".join(parts)


def language_description(language: Language) -> dict[str, Any]:
    locale = language.locale
    order = Locale.parse("en_001") if language.code == ENGLISH else locale  # Plain English puts the day first.
    plural_form, lists = gettext.c2py(language.catalogue.plural_expr), order.list_patterns["standard"]
    return {
        "code": language.code,
        "isEnglish": language.is_english,
        "messages": _messages(language),
        "pluralForms": [plural_form(number) for number in range(_PLURALS_LISTED)],
        "numbers": {
            "decimal": get_decimal_symbol(locale),
            "group": get_group_symbol(locale),
            "grouping": locale.decimal_formats[None].grouping,
            "percent": format_percent(0, locale=locale).replace("0", "{number}"),
            "compact": _compact_forms(locale),
        },
        "months": {
            field: [locale.months[context][width][month] for month in range(1, 13)]
            for field, (context, width) in _MONTH_FIELDS.items()
        },
        "dates": {skeleton: _date_pattern(skeleton, order) for skeleton in _SKELETONS}
        | {"MMM": "{LLL}", "MMMM": "{LLLL}"},
        "list": {"between": lists["middle"].format("", ""), "end": lists["end"]},
    }
