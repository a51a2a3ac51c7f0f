"""Fetching a publisher's files into the user's cache."""

import logging
import os
import time
from pathlib import Path
from typing import Any

from upswing.inputs import limits
from upswing.inputs.remote.sources import SOURCES
from upswing.support.errors import UpswingError, listing, suggestion
from upswing.support.files import replacing
from upswing.support.progress import progress

CACHE_FORMAT = "v1"
ATTEMPTS = 3
FIRST_WAIT_SECONDS = 1.0
_TIMEOUT_SECONDS = (10, 60)


class _FailedError(Exception):
    def __init__(self, cause: str, lasting: bool = False) -> None:
        super().__init__(cause)
        self.lasting = lasting


def cache_folder(source: str) -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("UPSWING_CACHE") or user_cache_path("upswing")) / CACHE_FORMAT / source


def _download(address: str, target: Path) -> None:
    import requests

    with replacing(target) as partial:
        try:
            with requests.get(address, stream=True, timeout=_TIMEOUT_SECONDS) as response:
                if not response.ok:
                    lasting = response.status_code < 500 and response.status_code != 429
                    raise _FailedError(f"the server answered {response.status_code} {response.reason}", lasting)
                length = response.headers.get("Content-Length", "")
                total = int(length) if length.isdigit() and "Content-Encoding" not in response.headers else None
                with partial.open("wb") as file, progress(f"Bytes of {target.name}", total) as advance:
                    for chunk in response.iter_content(2**18):
                        if not file.tell() and chunk.lstrip()[:15].lower().startswith((b"<!doctype html", b"<html")):
                            raise _FailedError("the server sent a web page in its place", lasting=True)
                        advance(file.write(chunk))
                        limits.check_limit(address, file.tell(), limits.UNPACKED_BYTES, "bytes", "Fetch it yourself.")
        except requests.exceptions.ChunkedEncodingError:
            raise _FailedError("the connection was cut") from None
        except requests.RequestException:
            raise _FailedError("the server cannot be reached") from None
        if not partial.stat().st_size:
            raise _FailedError("the server sent an empty file")


def _download_with_retries(address: str, target: Path) -> None:
    for attempt in range(1, ATTEMPTS + 1):
        try:
            return _download(address, target)
        except _FailedError as failure:
            if failure.lasting or attempt == ATTEMPTS:
                raise
        time.sleep(FIRST_WAIT_SECONDS * 2 ** (attempt - 1))


def fetch(source: str, *, refresh: bool = False) -> list[Path]:
    """The paths of a publisher's files, downloaded if the cache lacks them or if `refresh` is set."""
    if source not in SOURCES:
        raise UpswingError(
            f"There is no source {source!r}. Choose from {listing(SOURCES, 20)}.{suggestion(source, SOURCES)}"
        )
    publisher, folder, mirror = SOURCES[source], cache_folder(source), os.environ.get("UPSWING_MIRROR")
    logging.getLogger("upswing").info("Data: %s. Terms: %s.", publisher.credit, publisher.terms)
    wanted = {
        name: f"{mirror.rstrip('/')}/{source}/{name}" if mirror else address
        for name, address in publisher.files.items()
        if refresh or not (folder / name).is_file()
    }
    for name, address in list(wanted.items()):
        try:
            _download_with_retries(address, folder / name)
        except _FailedError as failure:
            steps = "".join(f"\n  {address}\n    as {folder / name}" for name, address in wanted.items())
            kept = " The copy in the cache is untouched." if (folder / name).is_file() else ""
            raise UpswingError(
                f"{name} could not be fetched: {failure}.{kept} Try again later, or download{steps}"
            ) from None
        del wanted[name]
    return [folder / name for name in publisher.files]


def is_source_name(source: Any) -> bool:
    """A file or folder of the same name comes first."""
    return isinstance(source, str) and source in SOURCES and not Path(source).exists()


def resolve_source(source: Any) -> list[Any]:
    return list(fetch(source)) if is_source_name(source) else [source]
