"""Making the report and its downloads, one after another, while the page looks on."""

import secrets
import shutil
import threading
from contextlib import suppress
from pathlib import Path

from upswing.app.attempts import Outcome, attempt
from upswing.app.downloads import SITE, Download, Order, downloads
from upswing.app.preview import by_stratum
from upswing.support.progress import listening


class _Stopped(BaseException):
    """No `except Exception` on the way may take it for a failure."""


class Job:
    def __init__(self, order: Order, results: Path) -> None:
        self.order, self.downloads = order, downloads(order)
        self.name = secrets.token_hex(8)  # in its addresses, so that no link or picture can be another report's
        self.folder = results / self.name
        self.outcomes: dict[str, Outcome] = {}  # by file. It is replaced whole, since pages read it meanwhile
        self.share = 0.0  # of the site that is done
        self.is_running = True
        self._stop = threading.Event()
        self._stages = 0

    def is_ready(self, file: str) -> bool:
        return file in self.outcomes and not self.outcomes[file].refusal

    def commands(self) -> list[str]:
        return [line for own in self.downloads if self.is_ready(own.file) for line in own.commands]

    def _listen(self, label: str, done: int, total: int | None) -> None:
        if self._stop.is_set():
            raise _Stopped
        if total and not self.outcomes:
            self._stages += done == 0
            strata = sum(len(by_stratum(own.data)) for own in self.order.signals)  # Each has a stage.
            self.share = max(self.share, min((self._stages - 1 + done / total) / strata, 1))

    def _make(self, download: Download) -> None:
        with attempt() as outcome:
            self._listen(download.kind, 0, None)
            download.make(self.folder / download.file)
        if shapes := self.order.boundaries:  # Their reader names them by the path that we gave them.
            outcome.rename(shapes.path, shapes.name)
        self.outcomes = self.outcomes | {download.file: outcome}

    def run(self) -> None:
        """Nothing is made if the site is refused, as it is where small counts cannot be suppressed."""
        with suppress(_Stopped), listening(self._listen):
            for download in self.downloads:
                self._make(download)
                if not self.is_ready(SITE):
                    break
        self.is_running = False

    def stop(self) -> None:
        """From any thread. It ends at its next step."""
        self._stop.set()

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
