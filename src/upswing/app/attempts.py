"""Calls into the library, whose refusals and warnings go to the page and never stop the app."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from polars.exceptions import PanicException

from upswing.reading.advice import Choice, UnclearError
from upswing.support.errors import UpswingError, UpswingWarning


@dataclass
class Outcome:
    """The texts are the library's, and so in English."""

    refusal: str = ""
    choices: list[Choice] = field(default_factory=list)  # that would settle it
    warnings: list[str] = field(default_factory=list)

    def rename(self, path: Path, name: str) -> None:
        """Call that file by the user's name for it."""
        pattern = re.compile(f"({re.escape(str(path.parent))}.)?{re.escape(path.name)}")
        self.refusal, *self.warnings = (pattern.sub(lambda _: name, text) for text in (self.refusal, *self.warnings))


def fault(error: BaseException) -> str:
    logging.getLogger("upswing").error("A fault in Upswing:", exc_info=error)
    return f"This is a fault in Upswing ({type(error).__name__}). The window in which it started has the details."


@contextmanager
def noting(texts: list[str]) -> Iterator[None]:
    """Adds the block's warnings to `texts`. On one thread only, since Python's filters are shared by all."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UpswingWarning)
        yield
    texts += dict.fromkeys(str(own.message) for own in caught if own.category is UpswingWarning)


@contextmanager
def attempt() -> Iterator[Outcome]:
    """It is filled in when the block ends."""
    outcome = Outcome()
    with noting(outcome.warnings):
        try:
            yield outcome
        except UpswingError as error:
            outcome.refusal, outcome.choices = str(error), error.choices if isinstance(error, UnclearError) else []
        except MemoryError:
            outcome.refusal = "There is not enough memory. Close other programs, or keep fewer rows."
        except OSError as error:
            outcome.refusal = f"A file cannot be used: {error.strerror or error}. Check that the disk has room."
        except (Exception, PanicException) as error:
            outcome.refusal = fault(error)
