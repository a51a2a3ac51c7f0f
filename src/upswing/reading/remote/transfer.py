"""One file over HTTP, whole or in Socrata's pages."""

import csv
import gzip
import io
import logging
import os
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any, Self

import requests
import urllib3
from requests.adapters import HTTPAdapter

from upswing.reading import limits
from upswing.reading.remote.content import CutShortError, FetchError, check_csv
from upswing.support.progress import progress
from upswing.version import __version__

PAGE_ROWS = 50_000  # the most that every version of Socrata's API gives at once
LONGEST_WAIT_SECONDS = 120
_TIMEOUT_SECONDS = (10, 60)  # to connect, and between bytes
_TRY_AGAIN = (202, 429, 500, 502, 503, 504)  # Socrata answers 202 while it prepares a result.
_THROTTLED, _EXTRA_TRIES = 429, 3  # with the usual ones, waits of 4 to 64 seconds
_TOKEN_VARIABLE, _TOKEN_HEADER = "SOCRATA_APP_TOKEN", "X-App-Token"
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_CHUNK = 2**18

Validators = dict[str, str]  # the headers by which a server knows an edition of its file again


class _PatientRetry(urllib3.Retry):
    """Says when it waits, outlasts a throttle, and does not keep a person waiting for long."""

    def increment(self, method: Any = None, url: Any = None, response: Any = None, *others: Any, **named: Any) -> Self:
        retry = super().increment(method, url, response, *others, **named)
        # Being throttled is no fault, and has tries of its own.
        if response and response.status == _THROTTLED and self.total is not None and len(retry.history) <= _EXTRA_TRIES:
            retry.total = self.total
        return retry

    def get_backoff_time(self) -> float:
        throttled = sum(past.status == _THROTTLED for past in self.history)
        if not throttled or self.history[-1].status != _THROTTLED:
            return super().get_backoff_time()
        seconds = self.backoff_factor * 2 ** (throttled + 1)
        logging.getLogger("upswing").info("The server limits requests. Waiting %.0f s.", seconds)
        return seconds

    def get_retry_after(self, response: Any) -> float | None:
        try:
            seconds = super().get_retry_after(response)
        except urllib3.exceptions.InvalidHeader:
            return None
        if seconds and seconds > LONGEST_WAIT_SECONDS:
            raise FetchError(f"the server is busy, and asks for a pause of {seconds / 60:,.0f} minutes")
        if seconds:
            logging.getLogger("upswing").info("The server is busy. Waiting %.0f s, as it asks.", seconds)
        return seconds


class _Session(requests.Session):
    def rebuild_auth(self, prepared_request: Any, response: Any) -> None:
        """The app token follows a redirect no further than a password would."""
        super().rebuild_auth(prepared_request, response)
        if self.should_strip_auth(response.request.url, prepared_request.url):
            prepared_request.headers.pop(_TOKEN_HEADER, None)


def open_session(retries: int, first_wait: float, has_copy: bool, takes_token: bool) -> requests.Session:
    """With a copy to fall back on, a server that does not answer is tried only once."""
    unanswered = 0 if has_copy else retries
    retry = _PatientRetry(
        retries,
        connect=unanswered,
        read=unanswered,
        other=0,
        status_forcelist=_TRY_AGAIN,
        backoff_factor=first_wait,
        raise_on_status=False,
    )
    session = _Session()
    if takes_token and (token := os.environ.get(_TOKEN_VARIABLE, "").strip()):
        if not (token.isascii() and token.isalnum()):
            raise FetchError(f"{_TOKEN_VARIABLE} holds more than the letters and digits of an app token")
        session.headers[_TOKEN_HEADER] = token
    session.headers.update({"User-Agent": f"upswing/{__version__}", "Accept-Encoding": "gzip"})
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(max_retries=retry))
    return session


@contextmanager
def _causes_named() -> Iterator[None]:
    try:
        yield
    except requests.exceptions.SSLError as error:
        if "certificate" not in str(error).lower():
            raise FetchError("no secure connection could be made") from None
        raise FetchError(
            "the server's certificate could not be verified. If your network inspects traffic, set "
            "REQUESTS_CA_BUNDLE to the file of its certificates"
        ) from None
    except requests.exceptions.ProxyError:
        raise FetchError("the proxy cannot be reached, or refused the request") from None
    except requests.RequestException:
        raise FetchError("the server cannot be reached") from None
    except (urllib3.exceptions.HTTPError, EOFError, gzip.BadGzipFile, zlib.error):
        raise CutShortError from None


def _chunks(response: requests.Response) -> Iterator[bytes]:
    """Inflated here, since urllib3 takes a gzip stream that stops early for a whole one."""
    response.raw.auto_close, response.raw.enforce_content_length = False, True
    sent = io.BufferedReader(response.raw)
    stream = gzip.GzipFile(fileobj=sent) if sent.peek(2).startswith(b"\x1f\x8b") else sent
    size = 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        limits.check_limit(response.url, size, limits.UNPACKED_BYTES, "bytes", "Fetch it yourself.")
        yield chunk


def _about_token(response: requests.Response) -> str:
    if _TOKEN_HEADER in response.request.headers:
        return f". Check the app token in {_TOKEN_VARIABLE}" * (response.status_code == requests.codes.forbidden)
    return f". data.cdc.gov allows more with a free app token in {_TOKEN_VARIABLE}" * (
        response.status_code == _THROTTLED
    )


@contextmanager
def _asking(
    session: requests.Session, address: str, known: Mapping[str, str], query: Mapping[str, Any] | None = None
) -> Iterator[requests.Response | None]:
    """None if the server still has the edition that is `known`."""
    conditions = {condition: known[name] for name, condition in _CONDITIONS.items() if name in known}
    with (
        _causes_named(),
        session.get(address, params=query, headers=conditions, stream=True, timeout=_TIMEOUT_SECONDS) as response,
    ):
        unchanged = response.status_code == requests.codes.not_modified and conditions
        if response.status_code != requests.codes.ok and not unchanged:
            raise FetchError(f"the server answered {response.status_code} {response.reason}{_about_token(response)}")
        yield None if unchanged else response


def get_file(
    session: requests.Session, address: str, known: Validators, file: IO[bytes], name: str
) -> Validators | None:
    """None, with nothing written, if the file is unchanged."""
    with _asking(session, address, known) as response:
        if response is None:
            return None
        length, received = response.headers.get("Content-Length", ""), 0
        with progress(f"Bytes of {name}", int(length) if length.isdecimal() else None) as advance:
            for chunk in _chunks(response):
                file.write(chunk)
                advance(response.raw.tell() - received)
                received = response.raw.tell()
        return {header: response.headers[header] for header in _CONDITIONS if header in response.headers}


def _count_rows(rows: bytes) -> int:
    """A quoted cell may hold a line break."""
    try:
        return sum(map(bool, csv.reader(io.StringIO(rows.decode("latin-1"), newline=""), strict=True)))
    except csv.Error:
        raise CutShortError from None


def get_pages(
    session: requests.Session, address: str, known: Validators, file: IO[bytes], name: str
) -> Validators | None:
    """As `get_file`. Pages are read until an empty one, since a server may give fewer rows than were asked for.

    An ETag speaks only for its page, and so the date of the whole dataset is the one validator.
    """
    offset, first_page, edition = 0, b"", None
    while True:
        query = {"$limit": PAGE_ROWS, "$offset": offset, "$order": ":id"}
        with _asking(session, address, {} if offset else known, query) as response:
            if response is None:
                return None
            page, modified = b"".join(_chunks(response)), response.headers.get("Last-Modified")
        header, _, rows = page.partition(b"\n")
        if not offset:
            check_csv(page, page)
            first_page, edition = page, modified
            file.write(header + b"\n")
        elif modified and edition and modified != edition:
            raise CutShortError("the data changed while they were being read")
        elif page == first_page or not page.strip():  # A mirror of plain files gives the whole at every offset.
            break
        elif header.strip() != first_page.partition(b"\n")[0].strip():
            raise FetchError("the server sent something else in place of a later page")
        elif not rows.strip():
            break
        else:
            check_csv(page, page)
        file.write(rows if rows.endswith(b"\n") else rows + b"\n")
        limits.check_limit(address, file.tell(), limits.UNPACKED_BYTES, "bytes", "Fetch it yourself.")
        offset += _count_rows(rows)
        logging.getLogger("upswing").info("Rows of %s: %s", name, f"{offset:,}")
    return {"Last-Modified": edition} if edition else {}
