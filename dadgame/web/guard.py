"""Refuses every request but those of the page that was opened from the printed URL."""

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dadgame.limits import MAX_REQUEST_BYTES

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; base-uri 'self'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """The token is the page's `token` parameter, and the first part of every other path.

    A cookie would not do: a browser sends it to all other ports of this machine too.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        suffix = "" if port == 80 else f":{port}"
        self._hosts = {f"127.0.0.1{suffix}", f"localhost{suffix}"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await (self._refusal(scope) or self._app)(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers, path = Headers(scope=scope), scope["path"]
        if (host := headers.get("host", "").lower()) not in self._hosts:
            return _refuse(403, "This server answers only as 127.0.0.1 or localhost.")
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return _refuse(403, "This server answers only its own page.")
        given = path[1:].partition("/")[0] or QueryParams(scope["query_string"]).get("token", "")
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return _refuse(403, "Open the whole URL that `dadgame serve` printed, with its token.")
        if "transfer-encoding" in headers:
            return _refuse(411, "A request must state its length.")
        if int(headers.get("content-length", 0)) > MAX_REQUEST_BYTES:
            return _refuse(413, f"A request may have at most {MAX_REQUEST_BYTES:,} bytes.")
        return None


def _refuse(status: int, reason: str) -> PlainTextResponse:
    return PlainTextResponse(reason, status, {"Connection": "close"})
