"""What every request must pass before the app sees it, and the headers of every answer."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
_HTTP_PORT = 80
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-DNS-Prefetch-Control": "off",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",  # The browser's cache would outlive the uploads.
}
_REFUSAL = "Open the whole address that `upswing app` printed when it started. It is new each time."


class TooLargeError(Exception):
    """Raised into whatever is reading a request's body."""


class Guard:
    """`token` is the first part of every path. `limit` is the most bytes that a request may carry."""

    def __init__(self, app: ASGIApp, token: str, port: int, limit: int) -> None:
        self._app, self._token, self._limit = app, token.encode(), limit
        self._hosts = {name if port == _HTTP_PORT else f"{name}:{port}" for name in (LOOPBACK, "localhost")}

    def _admits(self, scope: Scope) -> bool:
        headers, given = Headers(scope=scope), scope["path"].removeprefix("/").partition("/")[0]
        host, origin = headers.get("host"), headers.get("origin")
        # A browser names the origin of every request that changes something.
        same_origin = origin == f"http://{host}" or (origin is None and scope["method"] in ("GET", "HEAD"))
        has_token = secrets.compare_digest(given.encode(errors="replace"), self._token)
        return has_token and host in self._hosts and same_origin

    def _limited(self, scope: Scope, receive: Receive) -> Receive:
        """The stated length may be absent, so the bytes are counted too."""
        stated, received = int(Headers(scope=scope).get("content-length", 0)), 0

        async def counted() -> Message:
            nonlocal received
            if stated > self._limit:
                raise TooLargeError
            message = await receive()
            received += len(message.get("body", b""))
            if received > self._limit:
                raise TooLargeError
            return message

        return counted

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if self._admits(scope):
            await self._app(scope, self._limited(scope, receive), with_headers)
        else:
            await PlainTextResponse(_REFUSAL, 403)(scope, receive, with_headers)
