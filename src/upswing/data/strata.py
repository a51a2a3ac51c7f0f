"""A panel for each disease or other stratum, and questions that are asked of each in turn."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Concatenate, ParamSpec, Protocol, TypeVar

import polars as pl

from upswing.data.account import Account
from upswing.data.panel import Panel
from upswing.data.plan import Plan
from upswing.support.errors import UpswingError, listing

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
_MOST_DESCRIBED = 6


@dataclass(frozen=True, repr=False, eq=False)
class Panels(Mapping[str, Panel]):
    """What `read(each=column)` gives: a mapping from each value of that column to its panel."""

    column: str
    panels: dict[str, Panel]

    def __getitem__(self, stratum: str) -> Panel:
        return self.panels[stratum]

    def __iter__(self) -> Iterator[str]:
        return iter(self.panels)

    def __len__(self) -> int:
        return len(self.panels)

    def __repr__(self) -> str:
        return f"<Panels by {self.column}: {listing(self)}>"

    def description(self) -> str:
        descriptions = {panel.description() for panel in self.values()}
        if len(descriptions) == 1:
            return f"{descriptions.pop()}, for each {self.column}: {listing(self)}"
        shown = [f"{stratum}: {panel.description()}" for stratum, panel in self.items()]
        more = [f"and {len(shown) - _MOST_DESCRIBED} more"] if len(shown) > _MOST_DESCRIBED else []
        return "\n  ".join([f"a panel for each {self.column}:", *shown[:_MOST_DESCRIBED], *more])

    @property
    def plan(self) -> Plan:
        """The options on which the strata's plans agree."""
        first, *others = (panel.plan.options for panel in self.values())
        return Plan(**{name: own for name, own in first.items() if all(other.get(name) == own for other in others)})

    @property
    def account(self) -> Account:
        """Of all strata. What is true of only some of them is told with their names."""
        assumed: dict[str, list[str]] = {}
        for stratum, panel in self.items():
            for phrase in panel.account.assumed:
                assumed.setdefault(phrase, []).append(stratum)
        phrases = [
            phrase if len(own) == len(self) else f"For {listing(own, 3)}: {phrase}" for phrase, own in assumed.items()
        ]
        left_out = [
            own._replace(what=f"of {stratum}, {own.what}")
            for stratum, panel in self.items()
            for own in panel.account.left_out
        ]
        return Account(self.plan, tuple(phrases), tuple(left_out), all(own.account.routine for own in self.values()))

    def answers(self, ask: Callable[[str, Panel], Answer]) -> dict[str, Answer]:
        """`ask` of each stratum and its panel. An error names the stratum."""
        answers = {}
        for stratum, panel in self.items():
            try:
                answers[stratum] = ask(stratum, panel)
            except UpswingError as error:
                raise UpswingError(f"For {self.column} {stratum}: {error}") from None
        return answers

    def stacked(self, tables: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
        """The strata's tables as one, with the stratum in a first column."""
        taken = any(self.column in table.columns for table in tables.values())
        column = f"{self.column}_stratum" if taken else self.column
        labelled = [
            pl.Series(column, [stratum] * len(table), pl.String).to_frame().hstack(table)
            for stratum, table in tables.items()
        ]
        return pl.concat(labelled, how="diagonal_relaxed")


class Question(Protocol[Arguments]):
    def __call__(self, panel: Panel | Panels, *args: Arguments.args, **kwargs: Arguments.kwargs) -> pl.DataFrame: ...


def for_each(question: Callable[Concatenate[Panel, Arguments], pl.DataFrame]) -> Question[Arguments]:
    """Lets a function from a panel to a table take `Panels` too."""

    @wraps(question)
    def ask(panel: Panel | Panels, *args: Arguments.args, **kwargs: Arguments.kwargs) -> pl.DataFrame:
        if isinstance(panel, Panels):
            return panel.stacked(panel.answers(lambda _, one: question(one, *args, **kwargs)))
        return question(panel, *args, **kwargs)

    return ask
