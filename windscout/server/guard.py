"""What every request must pass, and the headers that every response gets."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_BODY = 4_000_000  # bytes; a draft of 10,000 turbines has half of that

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; frame-ancestors 'none'",  # a page brings its own
    "Referrer-Policy": "no-referrer",  # since the address holds the token
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_TOO_LARGE = 413, f"The request is larger than the limit of {LARGEST_BODY // 1_000_000} MB."


class Guard:
    """Lets through only the requests of the server's own page."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._find_refusal(Request(scope))
        body, has_more = bytearray(), refusal is None
        while has_more:  # a chunked body does not say how long it is
            message = await receive()
            if message["type"] == "http.disconnect":
                return
            body += message.get("body", b"")
            refusal = _TOO_LARGE if len(body) > LARGEST_BODY else None
            has_more = message.get("more_body", False) and refusal is None
        if refusal:
            await JSONResponse({"error": refusal[1]}, refusal[0])(scope, receive, send_with_headers)
            return
        unread: list[Message] = [{"type": "http.request", "body": bytes(body)}]

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        await self._app(scope, receive_again, send_with_headers)

    def _find_refusal(self, request: Request) -> tuple[int, str] | None:
        host = request.headers.get("host", "").lower()
        if host not in self._hosts:
            return 403, "This server answers only at the address that `windscout edit` printed."
        if any(origin != f"http://{host}" for origin in request.headers.getlist("origin")):
            return 403, "This server answers only its own page."
        token = request.headers.get("x-token") or request.query_params.get("token", "")
        if not secrets.compare_digest(token.encode(errors="replace"), self._token):
            return 403, "The token is missing or old. Open the address that `windscout edit` printed last."
        return _TOO_LARGE if int(request.headers.get("content-length", 0)) > LARGEST_BODY else None
