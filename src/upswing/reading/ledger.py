"""Where each step of a reading writes down what it decided, assumed and left out."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from upswing.data.account import Account, Fact, LeftOut
from upswing.data.plan import Plan
from upswing.reading.tables.guesses import Guess
from upswing.reading.tables.side_numbers import SideNumbers
from upswing.reading.tables.table import RawTable
from upswing.support.errors import UpswingError, plural, warn


@dataclass
class Ledger:
    plan: Plan  # as given
    notes: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    facts: list[Fact] = field(default_factory=list)
    settled: defaultdict[str, set[Any]] = field(default_factory=lambda: defaultdict(set))
    routine: bool = True
    takes_options: bool = True  # False where the user has no way to give any
    counts_have_decimal_mark: bool = False
    on_trial: bool = False  # the plan is advice that has yet to be given

    def note(self, sentence: str) -> None:
        """For `check` alone."""
        self.notes.append(sentence)

    def warn(self, sentence: str) -> None:
        """Of a fault that only a change to the file can mend."""
        if sentence not in self.notes:
            self.note(sentence)
            warn(sentence)

    def doubt(self, sentence: str) -> None:
        """Of a reading that may well be nonsense: the user may insist on it, but it is never advised."""
        if self.on_trial:
            raise UpswingError(sentence)
        self.warn(sentence)

    def settle(self, **options: Any) -> None:
        """What these options came to. One on which two tables differ stays out of the plan."""
        for name, value in options.items():
            self.settled[name].add(value)

    def assume(
        self,
        phrase: str,
        *,
        routine: bool = False,
        topic: str = "",
        columns: Sequence[str] = (),
        number: int = 0,
        **options: Any,
    ) -> None:
        """A guess that every command tells. The phrase ends with the option that overrides it."""
        self.assumed.append(f"{phrase[0].upper()}{phrase[1:]}.")
        self.facts.append(Fact(self.assumed[-1], topic, tuple(columns), number, routine=routine))
        self.routine &= routine
        self.settle(**options)

    def take(self, guesses: Iterable[Guess]) -> None:
        for guess in guesses:
            if guess.option:
                self.settle(**{guess.option: guess.value})
            if guess.note:
                self.assume(guess.note.removesuffix("."), topic=guess.option or "")

    def leave_out(self, number: int, noun: str, amount: float, why: str, topic: str = "") -> None:
        """Told as `3 rows` `why`, with the amount that they hold."""
        if number:
            self.skip(f"{plural(number, noun)} {why}", amount, topic if noun == "row" else "", number)

    def skip(self, what: str, amount: float = 0, topic: str = "", number: int = 0) -> None:
        """Of anything but rows."""
        self.left_out.append(LeftOut(what, amount))
        self.facts.append(Fact(f"Left out {what}.", topic, number=number, amount=amount))
        self.routine = False

    def branch(self) -> Self:
        """A ledger for one stratum, which starts with all that is written here."""
        settled = defaultdict(set, {name: set(values) for name, values in self.settled.items()})
        return replace(
            self,
            notes=[*self.notes],
            assumed=[*self.assumed],
            left_out=[*self.left_out],
            facts=[*self.facts],
            settled=settled,
        )

    def so_far(self, option: str) -> Any:
        """What it has been settled as, if only as one thing."""
        values = self.settled.get(option, set())
        return next(iter(values)) if len(values) == 1 else None

    def side_numbers(self, table: RawTable) -> SideNumbers:
        """If the counts have a decimal mark, --decimal cannot give these the other one without spoiling them."""
        return SideNumbers(
            table, self.plan.decimal, has_option=self.takes_options and not self.counts_have_decimal_mark
        )

    def close(self, counted: bool) -> tuple[Account, tuple[str, ...]]:
        """The account, and the notes. `counted`: the values add up, so the amounts left out mean something."""
        agreed = {name: next(iter(values)) for name, values in self.settled.items() if len(values) == 1}
        # The as-of date belongs to one run, and would hold back every later one.
        plan = replace(Plan().overridden(**agreed).overridden(**self.plan.options), as_of=None)
        left_out = tuple(own if counted else own._replace(amount=0) for own in self.left_out)
        facts = tuple(own if counted else own._replace(amount=0) for own in self.facts)
        account = Account(plan, tuple(dict.fromkeys(self.assumed)), left_out, self.routine, facts)
        told = [*account.assumed, *(f"Left out {own}." for own in left_out)]
        return account, (*dict.fromkeys(self.notes), *told)
