"""The dropped files, the choices, and what they came to."""

from dataclasses import dataclass, field, replace

from upswing.app.attempts import Outcome
from upswing.app.choices import Choices
from upswing.app.downloads import Order
from upswing.app.job import Job
from upswing.app.outline import Outline
from upswing.app.preview import Curve
from upswing.app.signals import Signal, signal_name
from upswing.app.uploads import Upload
from upswing.data.panel import Panel
from upswing.data.plan import Plan
from upswing.data.strata import Panels


@dataclass(frozen=True)
class State:
    """It is replaced whole, so a page never shows half a change."""

    counts: tuple[Upload, ...] = ()
    populations: tuple[Upload, ...] = ()
    boundaries: Upload | None = None
    layout: str | None = None
    outline: Outline | None = None  # None if the files cannot be opened
    choices: Choices = field(default_factory=Choices)
    earlier: Plan | None = None  # before the last change
    is_saved: bool = False
    data: Panel | Panels | None = None
    curves: tuple[Curve, ...] = ()
    reading: Outcome = field(default_factory=Outcome)
    trouble: str = ""  # with saving or storing, in English
    job: Job | None = None
    previous: "State | None" = None  # of the signal to which these files were added

    @property
    def all(self) -> "list[State]":
        """One for each signal of the report, of which this is the last."""
        return [*self.previous.all, self] if self.previous else [self]

    @property
    def signals(self) -> list[Signal]:
        """Those that have been read."""
        signals = self.previous.signals if self.previous else []
        if self.data is None:
            return signals
        name = signal_name(self.counts[0], self.choices.plan, [own.name for own in signals])
        return [*signals, Signal(name, self.data, self.counts, self.populations, self.choices.plan)]

    @property
    def answers(self) -> dict[str, Plan]:
        """The options that would settle the reader's doubt, by their flags."""
        plans = (Plan().overridden(**choice.options) for choice in self.reading.choices)
        return {plan.flags(): plan for plan in plans}

    def order(self, language: str) -> Order:
        return Order(self.signals, self.boundaries, replace(self.choices.report, language=language))
