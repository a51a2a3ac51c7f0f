"""The state of the work, as a page."""

from functools import partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from upswing.app import speaking, understood, words
from upswing.app.attempts import Outcome, fault
from upswing.app.downloads import SITE, downloads
from upswing.app.fields import Fields, fields
from upswing.app.preview import HEIGHT, shown_columns
from upswing.app.state import State
from upswing.data.plan import Plan
from upswing.support.language import Language
from upswing.version import __version__

MEGABYTE = 10**6
_TEMPLATES = Environment(
    loader=PackageLoader("upswing.app"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def settled(state: State) -> Plan:
    return state.choices.plan if state.data is None else state.data.plan


def fields_of(state: State, say: Language) -> Fields:
    if not state.outline:
        return Fields([], [], [])
    lists = fields(state.outline, state.choices.plan, settled(state), say)
    return lists._replace(others=[own for own in lists.others if not (own.name == "as_of" and state.previous)])


def _screen(state: State) -> str:
    if state.job and state.job.is_ready(SITE):
        return "report"
    if state.job and state.job.is_running:
        return "progress"
    return "check" if state.outline else "start"


def _to_check(state: State, say: Language, report_language: str) -> dict[str, Any]:
    assert state.outline
    plan, data = state.choices.plan, state.data
    context: dict[str, Any] = {
        "fields": fields_of(state, say),
        "columns": shown_columns(state.outline, settled(state)),
        "labels": words.labels(say),
        "chosen": words.described(plan.options, say),
        "question": understood.question(state.reading.choices, say),
        "answers": {key: words.described(own.options, say) for key, own in state.answers.items()},
        "failure": state.job.outcomes[SITE].refusal if state.job and SITE in state.job.outcomes else "",
    }
    if data is not None:
        context |= {
            "headline": understood.headline(data, say),
            "summary": understood.summary(data, plan, say),
            "doubts": understood.doubts(data, state.reading.warnings, say),
            "caption": partial(understood.caption, say=say),
            "height": HEIGHT,
            "commands": downloads(state.order(report_language))[0].commands,
        }
    return context


def render(name: str, say: Language, **context: Any) -> str:
    """No text of a catalogue is trusted as HTML."""
    shared = {"say": say, "_": say.gettext, "ngettext": say.ngettext, "version": __version__}
    return _TEMPLATES.get_template(f"{name}.html").render(shared | context, screen=name, languages=speaking.offered())


def _page(state: State, say: Language, report_language: str, limit: int) -> str:
    screen = _screen(state)
    context = _to_check(state, say, report_language) if screen == "check" else {}
    too_large = say.gettext(
        "That is more than {size} MB, the limit for one drop. Compress it as .zip or .gz, or keep fewer columns.",
        size=say.number(limit / MEGABYTE, 3),
    )
    return render(
        screen, say, state=state, site=SITE, limit=limit, megabytes=limit / MEGABYTE, too_large=too_large, **context
    )


def page(state: State, say: Language, report_language: str, limit: int) -> str:
    """If the state cannot be shown, another file can still be dropped."""
    try:
        return _page(state, say, report_language, limit)
    except Exception as error:
        return _page(State(reading=Outcome(fault(error))), say, report_language, limit)
