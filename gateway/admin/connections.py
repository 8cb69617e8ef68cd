"""HTTP connections that give up their place.

uvicorn times a connection out only between requests. One that never finishes a request, or never reads the
answer, would stay for ever, and enough of them would take the descriptors that FIX clients need.
"""

import asyncio

from uvicorn.protocols.http.h11_impl import H11Protocol

MAX_CONNECTIONS = 256  # past this a request is answered 503; past twice this a connection is dropped
REQUEST_TIMEOUT_S = 60


class Connection(H11Protocol):
    _expiry: asyncio.TimerHandle

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._allow(REQUEST_TIMEOUT_S if len(self.connections) <= 2 * MAX_CONNECTIONS else 0)

    def on_response_complete(self) -> None:
        self._expiry.cancel()
        self._allow(REQUEST_TIMEOUT_S)
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self._expiry.cancel()
        super().connection_lost(exc)

    def _allow(self, seconds: float) -> None:
        self._expiry = self.loop.call_later(seconds, self._expire)

    def _expire(self) -> None:
        request = self.cycle
        if request is not None and not request.more_body and not request.response_started:
            self._allow(REQUEST_TIMEOUT_S)  # It is we who are slow, as in a long advance of the clock.
        else:
            self.transport.abort()
