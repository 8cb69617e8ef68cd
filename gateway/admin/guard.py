"""Who may speak to the HTTP port, and how much they may say.

With no token the port is on loopback, where the danger is a web page in the operator's browser: it can
post here (so a foreign Origin is refused), or point its own name at 127.0.0.1 (so a foreign Host is).
With a token the exchange cannot know the names it is reached by, and the token stands in for the Host check.
"""

import asyncio
import hmac
import re
from ipaddress import ip_address

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from lasalle.gateway.admin.routes import console

BODY_TIMEOUT_S = 10

_CHALLENGE = {"www-authenticate": "Bearer"}
_ON_EVERY_ANSWER = {
    "cache-control": "no-store",
    "content-security-policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
}


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Guard:
    """ASGI middleware. `own_name` is the host the exchange was told to listen on."""

    def __init__(self, app: ASGIApp, own_name: str, token: str | None, max_body_bytes: int) -> None:
        self._app = app
        self._own_name = own_name.lower()
        self._token = token
        self._max_body_bytes = max_body_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_ON_EVERY_ANSWER)
            await send(message)

        request = Request(scope, receive)
        try:
            self._admit(scope["path"], request.headers)
            unread = [{"type": "http.request", "body": await self._body(request)}]
        except ClientDisconnect:
            return
        except HTTPException as refusal:
            # A browser cannot send the token until the console has asked for it.
            asks = refusal.status_code == 401 and scope["path"] == "/"
            answer = console.page() if asks else JSONResponse({"detail": refusal.detail})
            answer.status_code = refusal.status_code
            answer.headers.update(refusal.headers or {})
            return await answer(scope, receive, send_with_headers)

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        # Every body here is JSON, whatever `curl -d` calls it.
        MutableHeaders(scope=scope)["content-type"] = "application/json"
        await self._app(scope, replay, send_with_headers)

    def _admit(self, path: str, headers: Headers) -> None:
        host = headers.get("host", "").lower()
        origin = headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise HTTPException(
                403, f"the Origin {origin!r} is foreign: only the console may call from a page"
            )
        if self._token is None:
            if not self._is_own(host):
                raise HTTPException(403, f"the Host {host!r} is foreign: use localhost, or set a token")
        elif path != "/health" and not path.startswith(f"{console.ASSETS}/"):
            scheme, _, token = headers.get("authorization", "").partition(" ")
            if scheme.lower() != "bearer":
                raise HTTPException(401, "send the header `Authorization: Bearer TOKEN`", _CHALLENGE)
            if not hmac.compare_digest(token.strip().encode(), self._token.encode()):
                raise HTTPException(401, "the bearer token is wrong", _CHALLENGE)

    def _is_own(self, host: str) -> bool:
        name = re.sub(r":[0-9]+$", "", host).removeprefix("[").removesuffix("]")
        return name == self._own_name or is_loopback(name)

    async def _body(self, request: Request) -> bytes:
        too_large = HTTPException(
            413, f"the body is over {self._max_body_bytes} bytes; see http_body_bytes under [limits]"
        )
        if int(request.headers.get("content-length", 0)) > self._max_body_bytes:
            raise too_large
        body = bytearray()
        try:
            async with asyncio.timeout(BODY_TIMEOUT_S):
                async for chunk in request.stream():
                    body += chunk
                    if len(body) > self._max_body_bytes:
                        raise too_large
        except TimeoutError:
            raise HTTPException(408, f"the body did not arrive within {BODY_TIMEOUT_S} s") from None
        return bytes(body)
