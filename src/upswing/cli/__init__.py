"""The `upswing` command: a thin layer over the Python API. Heavy libraries load only when a command runs."""

import gc
import glob
import logging
import os
import sys
import warnings
from typing import NoReturn

from upswing.cli.output import is_closed_pipe
from upswing.support.errors import UpswingError, UpswingWarning
from upswing.support.progress import SHOWN
from upswing.support.text import printable

USAGE_ERROR, INTERRUPTED = 2, 130


def _speak_on_standard_error() -> None:
    said: set[str] = set()

    def show(message: Warning | str, *ignored: object, **also_ignored: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            print(f"Warning: {printable(str(message))}", file=sys.stderr)

    warnings.simplefilter("always", UpswingWarning)
    warnings.showwarning = show
    logger = logging.getLogger("upswing")
    logger.handlers = [logging.StreamHandler(sys.stderr)]
    logger.setLevel(logging.INFO)
    SHOWN.set(True)


def expand_wildcards(arguments: list[str]) -> list[str]:
    """What a POSIX shell would have done, and those of Windows leave to the program.

    Quotes are gone by now, so the value of an option, such as `--missing *`, is expanded only if it looks like a path.
    """
    expanded = []
    for before, argument in zip(["", *arguments], arguments, strict=False):
        is_text = argument.startswith("-") or (before.startswith("--") and not set(argument) & set("./\\"))
        if is_text or not set(argument) & set("*?"):
            expanded.append(argument)
        else:
            pattern = argument.replace("[", "[[]")  # Brackets are no wildcard there.
            expanded += sorted(glob.glob(pattern)) or [argument]  # noqa: PTH207, since Path.glob takes no drive
    return expanded


def run(arguments: list[str]) -> int:
    """Run one command line, and give its exit code."""
    from upswing.cli.commands import make_app

    try:
        with warnings.catch_warnings():
            _speak_on_standard_error()
            try:
                make_app(*arguments[:1])(arguments, prog_name="upswing")
            finally:
                sys.stdout.flush()
    except SystemExit as done:
        return int(done.code or 0)
    except OSError as error:
        if not is_closed_pipe(error):
            raise
    except KeyboardInterrupt:
        return INTERRUPTED
    except UpswingError as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        return USAGE_ERROR
    except MemoryError:
        print(
            "Error: there is not enough memory. Choose fewer rows with --where, or a shorter --lookback.",
            file=sys.stderr,
        )
        return USAGE_ERROR
    return 0


def main() -> NoReturn:
    # The forests have their own threads, and the small matrix products only lose by having more.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # Imports make many objects and no garbage.
    sys.setswitchinterval(0.0005)  # The reading thread should not wait long for the one that imports.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace", **({} if stream.isatty() else {"encoding": "utf-8"}))
    code = run(expand_wildcards(sys.argv[1:]) if sys.platform == "win32" else sys.argv[1:])
    sys.stderr.flush()
    # All output is written by now. Freeing the tables would only add a noticeable wait.
    os._exit(code)
