"""The server's life: a port on this computer, a secret address, and an end that leaves no data behind."""

import mimetypes
import secrets
import signal
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NamedTuple

import uvicorn

from upswing.app.guard import LOOPBACK, Guard
from upswing.app.pages import MEGABYTE
from upswing.app.private_folder import private_folder
from upswing.app.routes import App
from upswing.app.speaking import spoken
from upswing.support.errors import UpswingError

UPLOAD_LIMIT = 500 * MEGABYTE
_PATIENCE_SECONDS = 3  # at the end, for a request and then for the work
_ENDINGS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # SIGHUP comes when the terminal's window is closed.


class Served(NamedTuple):
    address: str
    server: uvicorn.Server
    listener: socket.socket

    def run(self) -> None:
        """Until the user quits."""
        self.server.run([self.listener])


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError):
        raise UpswingError(f"--port {port} is taken or not allowed. Give another, or none for a free one.") from None


@contextmanager
def serving(port: int = 0, language: str | None = None, limit: int = UPLOAD_LIMIT) -> Iterator[Served]:
    """Requests wait until `run` is called. When the block ends, all uploads and results are removed."""

    def end(*ignored: object) -> None:
        server.should_exit = True

    if language is not None:
        spoken(language)  # Refuse an unknown one now.
    # Windows takes these from its registry, where they are often wrong, and browsers then refuse the files.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    with _listener(port) as listener, ExitStack() as signals, private_folder() as folder:
        token, port, app = secrets.token_urlsafe(24), listener.getsockname()[1], App(folder, language, limit, end)
        guarded = Guard(app.starlette(token), token, port, limit)
        # Without a log of requests, since each has the token.
        quiet: dict[str, Any] = {"access_log": False, "log_config": None, "log_level": "error", "server_header": False}
        plain: dict[str, Any] = {"ws": "none", "lifespan": "off", "proxy_headers": False}
        server = uvicorn.Server(uvicorn.Config(guarded, timeout_graceful_shutdown=_PATIENCE_SECONDS, **quiet, **plain))
        if threading.current_thread() is threading.main_thread():
            # Uvicorn hands a signal on once it has stopped, which by default would end us before the removal.
            for ending in (getattr(signal, name) for name in _ENDINGS if hasattr(signal, name)):
                signals.callback(signal.signal, ending, signal.signal(ending, end))
        try:
            yield Served(f"http://{LOOPBACK}:{port}/{token}/", server, listener)
        finally:
            app.close(_PATIENCE_SECONDS)
