"""The dropped files, the choices and what they came to. Only the one working thread changes them."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO

import upswing
from upswing.app import choices as saved
from upswing.app import uploads
from upswing.app.attempts import Outcome, attempt
from upswing.app.choices import Choices
from upswing.app.downloads import Order
from upswing.app.job import Job
from upswing.app.outline import Outline, outline_of
from upswing.app.preview import Curve, by_stratum, curve_of
from upswing.app.uploads import BOUNDARIES, COUNTS, POPULATIONS, Upload
from upswing.data.panel import Panel
from upswing.data.plan import Plan
from upswing.data.strata import Panels

_MOST_CURVES = 6
_OPENING = ("sheet", "encoding", "line_list", "year_column")  # the options that can change a table's columns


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

    @property
    def answers(self) -> dict[str, Plan]:
        """The options that would settle the reader's doubt, by their flags."""
        plans = (Plan().overridden(**choice.options) for choice in self.reading.choices)
        return {plan.flags(): plan for plan in plans}

    def order(self, language: str) -> Order | None:
        """None unless the data have been read."""
        if self.data is None:
            return None
        options = replace(self.choices.report, language=language)
        return Order(self.data, self.counts, self.populations, self.boundaries, self.choices.plan, options)


def _read(state: State) -> State:
    state = replace(state, data=None, curves=())
    with attempt() as outcome:
        data = upswing.read(list(state.counts), list(state.populations), config=state.choices.plan)
        panels = list(by_stratum(data).items())[:_MOST_CURVES]
        state = replace(state, data=data, curves=tuple(curve_of(name, panel) for name, panel in panels))
    return replace(state, reading=outcome)


def _with_plan(state: State, plan: Plan) -> State:
    """If the files cannot be opened that way, the outline stays, and with it the lists that can mend the choice."""
    if any(getattr(plan, option) != getattr(state.choices.plan, option) for option in _OPENING):
        with attempt():
            state = replace(state, outline=outline_of(state.counts, plan))
    return _read(replace(state, choices=replace(state.choices, plan=plan), earlier=state.choices.plan))


def _opened(counts: list[Upload], before: State) -> State:
    """With the choices that were saved for its layout. Boundaries and populations stay if the layout does."""
    state, outline, recalled = State(tuple(counts)), None, None
    with attempt() as outcome:
        outline = outline_of(counts, Plan())
    if outline is None:
        return replace(before, counts=state.counts, outline=None, data=None, reading=outcome)
    if before.layout in (None, outline.layout):
        state = replace(state, boundaries=before.boundaries, populations=before.populations)
    with attempt() as outcome:
        recalled = saved.recalled(outline.layout)
    state = replace(state, layout=outline.layout, outline=outline, is_saved=bool(recalled), trouble=outcome.refusal)
    is_mended = before.layout == outline.layout and before.data is None  # It was refused, and is dropped again.
    recalled = before.choices if is_mended else recalled or Choices()
    return _with_plan(replace(state, choices=Choices(report=recalled.report)), recalled.plan)


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.state, self._uploads, self._results = State(), folder / "uploads", folder / "results"
        self._uploads.mkdir()

    def _show(self, state: State) -> None:
        """Files that are no longer shown are removed at once."""
        before, self.state = self.state, state
        if before.job and before.job is not state.job:
            before.job.remove()
        uploads.keep_only([*state.counts, *state.populations, *filter(None, [state.boundaries])], self._uploads)

    def _at_rest(self) -> State:
        return replace(self.state, job=None, trouble="")

    def take(self, role: str, files: list[tuple[str, IO[bytes]]]) -> None:
        """Boundaries may come among the counts. No files at all take away those of that role."""
        state = self._at_rest()
        with attempt() as outcome:
            tables = [uploads.stored(name, content, self._uploads) for name, content in files]
            shapes = [own for own in tables if role == BOUNDARIES or (role == COUNTS and uploads.holds_shapes(own))]
            tables = [own for own in tables if own not in shapes]
            boundaries = uploads.as_boundaries(shapes, self._uploads) if shapes else None
        if outcome.refusal:
            return self._show(replace(state, trouble=outcome.refusal))
        if role == COUNTS and tables:
            state = replace(_opened(tables, state), earlier=None)
        elif role == COUNTS and not shapes:
            state = State()
        elif role == POPULATIONS and state.outline:
            state = _read(replace(state, populations=tuple(tables)))
        self._show(replace(state, boundaries=boundaries) if shapes or role == BOUNDARIES else state)

    def choose(self, choices: Choices) -> None:
        state = self._at_rest()
        if state.outline and choices.plan != state.choices.plan:
            state = _with_plan(state, choices.plan)
        self._show(replace(state, choices=choices))

    def forget(self) -> None:
        """And go back to the guesses."""
        with attempt() as outcome:
            saved.forget(self.state.layout or "")
        if not outcome.refusal:
            self.choose(Choices())
        self._show(replace(self.state, is_saved=bool(outcome.refusal), trouble=outcome.refusal))

    def start(self, language: str) -> Job | None:
        """The job of making the report, which has yet to be run. Asking for it confirms the choices."""
        state, is_saved = self._at_rest(), False
        if not (state.layout and (order := state.order(language))):
            return None
        with attempt() as outcome:
            is_saved = saved.remember(state.layout, state.choices)
        self._show(replace(state, job=Job(order, self._results), is_saved=is_saved, trouble=outcome.refusal))
        return self.state.job
