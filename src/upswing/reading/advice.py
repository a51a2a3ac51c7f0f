"""Advice on a file that can be read in several ways. Each option is tried before it is offered."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, islice
from typing import Any, NamedTuple

from upswing.data.plan import Plan
from upswing.support.errors import UpswingError
from upswing.support.text import shell_word

_MOST_OFFERED, _MOST_FOLLOWED = 4, 2


class Choice(NamedTuple):
    options: dict[str, Any]  # of `read`
    purpose: str = ""  # the words that lead up to its flags. Without any, it is offered as a whole command


class UnclearError(UpswingError):
    """One of the `choices` might settle it. `closing` follows them, and `complete` says that the message names them."""

    def __init__(self, problem: str, choices: Iterable[Choice] = (), closing: str = "", complete: bool = False) -> None:
        super().__init__(problem)
        self.choices, self.closing, self.complete = list(choices), closing, complete


def either(problem: str, option: str, values: Iterable[str]) -> UnclearError:
    """What only the user can know."""
    return UnclearError(problem, [Choice({option: value}) for value in values], complete=True)


def _flags(options: dict[str, Any]) -> str:
    return Plan().overridden(**options).flags()


def _joined(options: dict[str, Any], more: dict[str, Any]) -> dict[str, Any]:
    lists = {name: [*options[name], *more[name]] for name in ("sum",) if name in options and name in more}
    where = {"where": options["where"] | more["where"]} if "where" in options and "where" in more else {}
    return options | more | lists | where


def followed(plan: Plan, options: dict[str, Any]) -> Plan:
    """The plan with the options of a choice."""
    return plan.overridden(**_joined({"sum": plan.sum or ()}, options))


@dataclass
class Adviser:
    plan: Plan  # as given
    attempt: Callable[[Plan], object]  # raises unless that plan reads the file sensibly
    tries: int  # that are left
    failures: list[str] = field(default_factory=list)

    def _working(self, choices: list[Choice], given: dict[str, Any]) -> Iterator[Choice]:
        """Each with whatever further options it turns out to need."""
        for choice in choices:
            options = _joined(given, choice.options)
            if options == given or self.tries <= 0:
                continue
            self.tries -= 1
            try:
                self.attempt(followed(self.plan, options))
            except UnclearError as error:
                most = 1 if choice.purpose and not error.complete else _MOST_FOLLOWED
                further = list(islice(self._working(error.choices, options), most))
                if not further:
                    self.failures.append(f"With {_flags(options)}: {error}")
                yield from (Choice(own.options, choice.purpose) for own in further)
            except UpswingError as error:
                self.failures.append(f"With {_flags(options)}: {error}")
            else:
                yield Choice(options, choice.purpose)

    def advised(self, error: UnclearError, sources: list[str]) -> UnclearError:
        """With the choices that work. `sources` are as the user gave them, or none if they were frames."""
        if error.complete:
            return error
        worded = any(choice.purpose for choice in error.choices)
        working = islice(self._working(error.choices, {}), None if worded else _MOST_OFFERED)
        choices = list({_flags(own.options): own for own in working}.values())
        return UnclearError(self._message(error, choices, worded, sources), choices, complete=True)

    def _message(self, error: UnclearError, choices: list[Choice], worded: bool, sources: list[str]) -> str:
        found = {_flags(own.options): own.purpose for own in choices}
        problem = " ".join(filter(None, [str(error), error.closing]))
        if not found:
            return (
                f"{problem} Upswing found no options that read it sensibly.\n  {self.failures[0]}"
                if self.failures
                else problem
            )
        if worded:
            text = "; or ".join(
                f"{purpose} {' or '.join(flags)}" for purpose, flags in groupby(found, found.__getitem__)
            )
            return f"{error} {text[0].upper()}{text[1:]}. {error.closing}".rstrip()
        typed = replace(self.plan, features=None).flags()
        start = " ".join(filter(None, ["upswing check", " ".join(map(shell_word, sources)) or "COUNTS", typed]))
        return f"{problem} Try{' the one that fits' * (len(found) > 1)}:" + "".join(
            f"\n  {start} {own}" for own in found
        )
