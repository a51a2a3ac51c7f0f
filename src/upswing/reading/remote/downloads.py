"""Fetching a publisher's files into the user's cache."""

import datetime as dt
import logging
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from upswing.reading.remote import cache
from upswing.reading.remote.content import CutShortError, FetchError, check_file
from upswing.reading.remote.sources import SOURCES, Publisher
from upswing.support.errors import UpswingError, listing, suggestion, warn
from upswing.support.files import replacing

ATTEMPTS = 3
FIRST_WAIT_SECONDS = 1.0
CURRENT_FOR = dt.timedelta(hours=1)  # so that the commands of one sitting ask once, and see the same data
_ALL_ROWS = "?$limit=100000000"  # Socrata stops at 1,000 unless told otherwise.


class _UnchangedError(Exception):
    """Leaves `replacing` without replacing."""


def _download(publisher: Publisher, address: str, target: Path, revalidating: bool) -> None:
    from upswing.reading.remote.transfer import get_file, get_pages, open_session

    get, known = get_pages if publisher.paged else get_file, cache.noted_edition(target) if revalidating else {}
    try:
        session = open_session(ATTEMPTS - 1, FIRST_WAIT_SECONDS, revalidating, publisher.takes_token)
        with session, replacing(target) as partial:
            with partial.open("wb") as file:
                edition = get(session, address, known, file, target.name)
            if edition is None:
                raise _UnchangedError
            check_file(partial, target.name)
            if publisher.changes:
                cache.note_edition(target, partial, edition)
    except _UnchangedError:
        with suppress(OSError):
            target.touch()


def _download_whole(publisher: Publisher, address: str, target: Path, revalidating: bool = False) -> None:
    """urllib3 tries a request again until its answer begins. One that breaks off after that is ours to repeat."""
    for _ in range(ATTEMPTS - 1):
        with suppress(CutShortError):
            return _download(publisher, address, target, revalidating)
    return _download(publisher, address, target, revalidating)


def _revalidate(source: str, address: str, target: Path) -> None:
    try:
        _download_whole(SOURCES[source], address, target, revalidating=True)
    except (FetchError, UpswingError) as failure:
        warn(
            f"{source} could not be brought up to date: {str(failure).rstrip('.')}. The copy in the cache is used, "
            f"which is {cache.age_in_words(target)}."
        )


def fetch(source: str, *, refresh: bool = False) -> list[Path]:
    """The paths of a publisher's files, downloaded if the cache lacks them, if they have changed, or on `refresh`."""
    if source not in SOURCES:
        raise UpswingError(
            f"There is no source {source!r}. Choose from {listing(SOURCES, 20)}.{suggestion(source, SOURCES)}"
        )
    publisher, folder, mirror = SOURCES[source], cache.cache_folder(source), os.environ.get("UPSWING_MIRROR")
    logging.getLogger("upswing").info("Data: %s. Terms: %s.", publisher.credit, publisher.terms)
    addresses = {
        folder / name: f"{mirror.rstrip('/')}/{source}/{name}" if mirror else address
        for name, address in publisher.files.items()
    }
    wanted = [path for path in addresses if refresh or not path.is_file()]
    for path, address in addresses.items():
        if path in wanted:
            try:
                _download_whole(publisher, address, path)
            except FetchError as failure:
                query = _ALL_ROWS if publisher.paged else ""
                steps = "".join(f"\n  {addresses[left]}{query}\n    as {left}" for left in wanted[wanted.index(path) :])
                kept = " The copy in the cache is untouched." if path.is_file() else ""
                raise UpswingError(
                    f"{path.name} could not be fetched: {failure}.{kept} Try again later, or download{steps}"
                ) from None
        elif publisher.changes and cache.age(path) > CURRENT_FOR:
            _revalidate(source, address, path)
    return list(addresses)


def is_source_name(source: Any) -> bool:
    """A file or folder of the same name comes first."""
    return isinstance(source, str) and source in SOURCES and not Path(source).exists()


def resolve_source(source: Any) -> list[Any]:
    return list(fetch(source)) if is_source_name(source) else [source]
