"""Writing files whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from upswing.support.errors import UpswingError

PARTIAL_SUFFIX = ".partial"


def check_writable(flag: str, path: Path) -> None:
    """Before the work, so that none is lost. Its folders need not exist yet."""
    for place in (path, *path.absolute().parents):
        try:
            place.stat()
        except (FileNotFoundError, NotADirectoryError):
            continue
        except OSError as error:
            raise UpswingError(f"{flag} {path} cannot be written: {error.strerror}. Choose another place.") from None
        if place is not path:
            if place.is_dir() and os.access(place, os.W_OK):
                return
            raise UpswingError(f"{flag} {path} cannot be written in {place}. Choose another place.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that takes the place of `path` if the block ends without an error.

    Each writer has its own, whether it is another thread, process or machine.
    """
    partial = path.with_name(f".{path.name[:50]}.{secrets.token_hex(4)}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        partial.replace(path)
    except OSError as error:
        cause = error.strerror or str(error)
        # Windows lets no one replace a file that Excel has open.
        held = isinstance(error, PermissionError) and os.path.isfile(path)  # noqa: PTH113, since it never raises
        cure = (
            "If Excel or another program has it open, close it" if held else "Choose another place, or make room there"
        )
        raise UpswingError(f"{path} cannot be written: {cause}. {cure}.") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8")
