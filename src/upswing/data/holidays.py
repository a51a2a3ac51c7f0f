"""Public holidays, and other days of low reporting."""

from dataclasses import dataclass

from upswing.support.errors import UpswingError, listing, suggestion
from upswing.support.text import fold


@dataclass(frozen=True)
class Holidays:
    """What the user said of them."""

    country: str | None = None  # as `country_code` gives it
    extra: tuple[tuple[int, str], ...] = ()  # further days, counted from 1970-01-01, each with its name


def country_code(text: str) -> str:
    """`VN` or `DE-BY`, from that in any case, or from a country's three-letter code or English name."""
    from holidays import list_supported_countries
    from holidays.registry import COUNTRIES

    codes = {fold(name): names[1] for key, names in COUNTRIES.items() for name in (key, *names)}
    country, _, part = (text, "", "") if fold(text) in codes else text.replace("_", "-").partition("-")
    if fold(country) not in codes:
        raise UpswingError(
            f"--country is {text!r}. Give an ISO 3166 code, such as VN or DE-BY, or list the days with --holidays."
            + suggestion(country, (names[0] for names in COUNTRIES.values()))
        )
    code = codes[fold(country)]
    if not part:
        return code
    parts = {fold(own): own for own in list_supported_countries()[code]}
    if fold(part) not in parts:
        known = f"one of {listing(parts.values(), 60)}" if parts else "no part"
        raise UpswingError(f"--country is {text!r}, but {code} has no part {part!r}. Give {code} with {known}.")
    return f"{code}-{parts[fold(part)]}"
