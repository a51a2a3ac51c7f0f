"""What reading assumed and left out on its way to a panel."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from upswing.data.plan import Plan
from upswing.support.errors import UpswingWarning

_MOST_TOLD = 8


class ReadingWarning(UpswingWarning):
    """The account of a reading, which the commands print in their own way."""


class LeftOut(NamedTuple):
    what: str
    amount: float  # the cases in it, where the values are counts that add up

    def __str__(self) -> str:
        if not self.amount:
            return self.what
        what, bracket, cure = self.what.partition(" (--")
        return f"{what}, holding {self.amount:,.10g} case{'' if self.amount == 1 else 's'}{bracket}{cure}"


class Fact(NamedTuple):
    """A guess or an omission in parts, so that it can be told in another language."""

    sentence: str
    topic: str = ""  # the option that was guessed, or a kind of doubt such as `undated`
    columns: tuple[str, ...] = ()
    number: int = 0  # of rows
    amount: float = 0  # the cases in them
    routine: bool = False


@dataclass(frozen=True)
class Account:
    plan: Plan  # what was given, and all that was inferred
    assumed: tuple[str, ...] = ()  # a sentence for each guess that changes a number or a date, naming its option
    left_out: tuple[LeftOut, ...] = ()
    routine: bool = True  # nothing was guessed but what has to be guessed of any file
    facts: tuple[Fact, ...] = ()  # one for each of `assumed` and `left_out`

    def lines(self) -> list[str]:
        """What every command says."""
        lines = (
            [f"Assumed: {' '.join(_some(self.assumed, 'And {} more, which `check` lists.'))}"] if self.assumed else []
        )
        if self.left_out:
            lines.append(f"Left out: {'; '.join(_some(self.left_out, 'and {} more, which `check` lists'))}.")
        return lines


def _some(items: Sequence[object], more: str) -> list[str]:
    rest = len(items) - _MOST_TOLD
    return [*map(str, items[:_MOST_TOLD]), *([more.format(rest)] if rest > 0 else [])]
