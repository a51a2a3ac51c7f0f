"""What was inferred about a file, in a form that can be said, saved and given back."""

from collections.abc import Sequence
from typing import NamedTuple

from upswing.support.errors import UpswingError, suggestion


class Guess(NamedTuple):
    option: str | None  # the argument that overrides it, as Python spells it, if it is one to be saved
    value: str | tuple[str, ...] | None  # given as that argument, it leads to the same reading
    note: str = ""  # one line for the user; empty if the file left no doubt


def check_choice(flag: str, given: str | None, choices: Sequence[str]) -> None:
    if given is not None and given not in choices:
        named = f"{', '.join(choices[:-1])} or {choices[-1]}"
        raise UpswingError(f"{flag} is {given!r}. Choose {named}.{suggestion(str(given), choices)}")
