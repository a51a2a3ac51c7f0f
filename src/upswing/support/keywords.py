"""A wrong keyword to a public function names the right one, before any work is done."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, get_args, is_typeddict

from upswing.support.errors import UpswingError, listing, suggestion

Function = Callable[..., Any]


class KeywordError(UpswingError, TypeError):
    """Also the TypeError that Python would have raised."""


def keywords(function: Function) -> list[str] | None:
    """With those of `**options: Unpack[...]`. None if it takes any."""
    names = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind != parameter.VAR_KEYWORD:
            names.append(parameter.name)
        elif unpacked := [own for own in get_args(parameter.annotation) if is_typeddict(own)]:
            names += unpacked[0].__annotations__
        else:
            return None
    return names


def _cure(wrong: str, known: list[str], read: Function) -> str:
    if wrong in (keywords(read) or ()):
        return f" It belongs to upswing.read(..., {wrong}=...)."
    return suggestion(wrong, known) or f" It takes {listing(known, len(known))}."


def checking_keywords(function: Function, find: Callable[[str], Function]) -> Function:
    """`find` gives a public function by its name."""
    known = keywords(function)
    if known is None:
        return function

    @wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        for name in kwargs:
            if name not in known:
                raise KeywordError(f"{function.__name__}() has no argument {name!r}.{_cure(name, known, find('read'))}")
        return function(*args, **kwargs)

    return checked
