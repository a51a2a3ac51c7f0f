"""What the user can do to the state. Only the one working thread calls it."""

from dataclasses import replace
from pathlib import Path
from typing import IO

import upswing
from upswing.app import choices as saved
from upswing.app import uploads
from upswing.app.attempts import attempt
from upswing.app.choices import Choices
from upswing.app.downloads import SITE
from upswing.app.job import Job
from upswing.app.outline import outline_of
from upswing.app.preview import by_stratum, curve_of
from upswing.app.state import State
from upswing.app.uploads import BOUNDARIES, COUNTS, POPULATIONS, SIGNAL, Upload
from upswing.data.plan import Plan

_MOST_CURVES = 6
_OPENING = ("sheet", "encoding", "line_list", "year_column")  # the options that can change a table's columns


def _read(state: State) -> State:
    state = replace(state, data=None, curves=())
    with attempt() as outcome:
        data = upswing.read(list(state.counts), list(state.populations), config=state.choices.plan)
        panels = list(by_stratum(data).items())[:_MOST_CURVES]
        state = replace(state, data=data, curves=tuple(curve_of(name, panel) for name, panel in panels))
    return replace(state, reading=outcome)


def _with_plan(state: State, plan: Plan) -> State:
    """If the files cannot be opened that way, the outline stays, and with it the lists that can mend the choice."""
    if state.previous:  # A report has one as-of date.
        plan = replace(plan, as_of=state.previous.choices.plan.as_of)
    if any(getattr(plan, option) != getattr(state.choices.plan, option) for option in _OPENING):
        with attempt():
            state = replace(state, outline=outline_of(state.counts, plan))
    return _read(replace(state, choices=replace(state.choices, plan=plan), earlier=state.choices.plan))


def _opened(counts: list[Upload], before: State) -> State:
    """With the choices that were saved for its layout. Boundaries and populations stay if the layout does."""
    state, outline, recalled = State(tuple(counts), previous=before.previous), None, None
    with attempt() as outcome:
        outline = outline_of(counts, Plan())
    if outline is None:
        return replace(before, counts=state.counts, outline=None, data=None, reading=outcome)
    if before.layout in (None, outline.layout):
        state = replace(state, boundaries=before.boundaries, populations=before.populations)
    elif before.previous:
        state = replace(state, boundaries=before.boundaries)
    with attempt() as outcome:
        recalled = saved.recalled(outline.layout)
    state = replace(state, layout=outline.layout, outline=outline, is_saved=bool(recalled), trouble=outcome.refusal)
    is_mended = before.layout == outline.layout and before.data is None  # It was refused, and is dropped again.
    recalled = before.choices if is_mended else recalled or Choices()
    report = before.choices.report if before.previous else recalled.report
    return replace(_with_plan(replace(state, choices=Choices(report=report)), recalled.plan), earlier=None)


def _with_report_of(later: State, state: State) -> State:
    """With what belongs to the whole report, and not to one signal."""
    return replace(state, boundaries=later.boundaries, choices=replace(state.choices, report=later.choices.report))


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.state, self._uploads, self._results = State(), folder / "uploads", folder / "results"
        self._uploads.mkdir()

    def _show(self, state: State) -> None:
        """Files that are no longer shown are removed at once."""
        before, self.state = self.state, state
        if before.job and before.job is not state.job:
            before.job.remove()
        tables = [upload for own in state.all for upload in (*own.counts, *own.populations)]
        uploads.keep_only([*tables, *filter(None, [state.boundaries])], self._uploads)

    def _at_rest(self) -> State:
        return replace(self.state, job=None, trouble="")

    def take(self, role: str, files: list[tuple[str, IO[bytes]]]) -> None:
        """Boundaries may come among the counts. No files at all take away those of that role."""
        state = self._at_rest()
        with attempt() as outcome:
            tables = [uploads.stored(name, content, self._uploads) for name, content in files]
            shapes = [
                own for own in tables if role == BOUNDARIES or (role != POPULATIONS and uploads.holds_shapes(own))
            ]
            tables = [own for own in tables if own not in shapes]
            boundaries = uploads.as_boundaries(shapes, self._uploads) if shapes else None
        if outcome.refusal:
            return self._show(replace(state, trouble=outcome.refusal))
        if role == COUNTS and tables:
            is_reported = self.state.job and self.state.job.is_ready(SITE)
            state = _opened(tables, _with_report_of(state, state.all[0]) if is_reported else state)
        elif role == SIGNAL and tables and state.data is not None:
            state = _opened(tables, _with_report_of(state, State(previous=state)))
        elif role == SIGNAL and not files and state.previous:
            state = _with_report_of(state, state.previous)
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
            self.choose(Choices(report=self.state.choices.report) if self.state.previous else Choices())
        self._show(replace(self.state, is_saved=bool(outcome.refusal), trouble=outcome.refusal))

    def start(self, language: str) -> Job | None:
        """The job of making the report, which has yet to be run. Asking for it confirms the choices."""
        state, is_saved = self._at_rest(), False
        if state.data is None:
            return None
        with attempt() as outcome:
            for own in reversed(state.all):  # Of two with the same layout, the first will be dropped first again.
                is_saved |= saved.remember(own.layout or "", replace(own.choices, report=state.choices.report))
        self._show(
            replace(state, job=Job(state.order(language), self._results), is_saved=is_saved, trouble=outcome.refusal)
        )
        return self.state.job
