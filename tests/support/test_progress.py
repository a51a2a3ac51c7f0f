import contextlib
import contextvars
import io
import itertools
from types import SimpleNamespace

from upswing.support import progress as module
from upswing.support.progress import SHOWN, listening, progress


def nested():
    with progress("Dates", 3) as advance:
        for _ in range(3):
            with progress("Permutations", 2) as inner:
                inner(2)
            advance(1)


def shown(stream):
    def run():
        SHOWN.set(True)
        with contextlib.redirect_stderr(stream):
            nested()

    contextvars.Context().run(run)
    return stream.getvalue()


def test_a_listener_hears_the_outer_stage_and_then_the_next():
    heard = []
    with listening(lambda *step: heard.append(step)):
        nested()
        nested()
    nested()
    assert heard == [("Dates", done, 3) for done in range(4)] * 2


def test_a_terminal_gets_one_bar(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    drawn = shown(type("Terminal", (io.StringIO,), {"isatty": lambda self: True})())
    assert ("Dates" in drawn, "Permutations" in drawn) == (True, False)


def test_a_log_hears_only_of_a_long_stage(monkeypatch):
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=itertools.count(step=1).__next__))
    assert shown(io.StringIO()) == ""
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=itertools.count(step=20).__next__))
    assert shown(io.StringIO()) == "Dates: 2 of 3, 0:00:30 left\n"
