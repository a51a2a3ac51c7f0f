"""The download cache.

v1/<source>/<file>                   as published. Its time of change is when it was last known to be current
v1/.editions/<source>/<file>.json    optional: how to ask the server whether it has changed
"""

import datetime as dt
import hashlib
import json
import os
from pathlib import Path

from upswing.support.errors import plural
from upswing.support.files import write_text

CACHE_FORMAT = "v1"


def cache_folder(source: str) -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("UPSWING_CACHE") or user_cache_path("upswing")) / CACHE_FORMAT / source


def _note_of(path: Path) -> Path:
    return path.parent.parent / ".editions" / path.parent.name / f"{path.name}.json"


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def note_edition(path: Path, downloaded: Path, validators: dict[str, str]) -> None:
    """Of the file `downloaded`, which is about to become `path`."""
    write_text(_note_of(path), json.dumps({"sha256": _digest(downloaded), "validators": validators}))


def noted_edition(path: Path) -> dict[str, str]:
    """Nothing if the note is of another file: one put there by hand, say, or by a fetch at the same time."""
    try:
        note = json.loads(_note_of(path).read_bytes())
        return dict(note["validators"]) if note["sha256"] == _digest(path) else {}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _last_current(path: Path) -> dt.datetime:
    return dt.datetime.fromtimestamp(path.stat().st_mtime, dt.UTC).astimezone()


def age(path: Path) -> dt.timedelta:
    return abs(dt.datetime.now(dt.UTC) - _last_current(path))


def age_in_words(path: Path) -> str:
    old = age(path)
    span = plural(old.days, "day") if old.days else plural(old // dt.timedelta(hours=1), "hour")
    return f"from {_last_current(path):%Y-%m-%d}, {span} old"
