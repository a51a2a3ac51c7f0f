"""The temporary folder that holds every upload and all that is made from it."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

_PREFIX, _LOCK = "upswing-app-", "in-use"


def _hold(lock: IO[bytes]) -> None:
    """Until the file is closed or the process ends. It raises OSError if another holds it."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove_abandoned(parent: Path) -> None:
    """An app that was killed, or lost its power, could not remove its own."""
    for folder in parent.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            with (folder / _LOCK).open("r+b") as lock:
                _hold(lock)
            shutil.rmtree(folder)


@contextmanager
def private_folder() -> Iterator[Path]:
    """Only this user can open it. Meanwhile the libraries' own temporary files go there too."""
    _remove_abandoned(Path(tempfile.gettempdir()))
    folder, usual = Path(tempfile.mkdtemp(prefix=_PREFIX)), tempfile.tempdir
    try:
        with (folder / _LOCK).open("wb") as lock:
            _hold(lock)
            tempfile.tempdir = str(folder)
            yield folder
    finally:
        tempfile.tempdir = usual
        shutil.rmtree(folder, ignore_errors=True)
