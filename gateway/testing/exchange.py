"""An exchange under test: connect clients to it, and work its clock, markets and faults.

Everything goes over its FIX and HTTP sockets, so one started here and one joined are driven alike.
"""

from __future__ import annotations

import asyncio
import ssl
from collections.abc import Callable, Mapping
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self
from urllib.parse import quote

import httpx

from lasalle.gateway.settings import Configuration
from lasalle.gateway.testing.client import Client
from lasalle.gateway.testing.conversation import Conversation, Record
from lasalle.gateway.testing.expectations import Expectation
from lasalle.gateway.testing.fields import text_of
from lasalle.gateway.testing.initiator import Initiator
from lasalle.gateway.testing.link import PATIENCE_S, Identity, LinkFactory
from lasalle.gateway.testing.messages import Message
from lasalle.gateway.testing.orders import Order
from lasalle.gateway.testing.terms import Price

if TYPE_CHECKING:
    from lasalle.gateway.testing.embedded import Embedded

Config = str | Mapping[str, Any] | Path | Configuration | None

DEFAULT_START = "2026-01-05T15:00:00Z"  # a Monday, 10:00 in New York
_POLL_S = 0.005
_NEEDS_TOKEN = "the bearer token is missing or wrong; a command takes it from LASALLE_HTTP_TOKEN"


class ExchangeError(Exception):
    """The exchange refused an operator's request, or could not be reached; `status` is then 0."""

    def __init__(self, status: int, cause: str) -> None:
        super().__init__(cause)
        self.status = status


class Exchange:
    """`Exchange.start(...)` runs a new one; `Exchange(host, ...)` joins one that is running."""

    def __init__(
        self,
        host: str = "127.0.0.1",
        fix_port: int = 9878,
        http_port: int = 8080,
        *,
        token: str | None = None,
    ) -> None:
        self.host = host
        self.fix_port = fix_port
        self.http_port = http_port
        self._http = httpx.AsyncClient(
            base_url=httpx.URL(scheme="http", host=host, port=http_port),
            headers={"Authorization": f"Bearer {token}"} if token else None,
            timeout=PATIENCE_S,
            trust_env=False,
            verify=ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),  # unused; the default takes 20 ms to load
        )
        self._embedded: Embedded | None = None
        self._make_link: LinkFactory = Initiator
        self._clients: list[Client] = []
        self._record = Record()

    @classmethod
    async def start(
        cls,
        config: Config = None,
        *,
        clock: Literal["manual", "real"] = "manual",
        start: datetime | str | None = DEFAULT_START,
        seed: int = 0,
        journal: bool = False,
    ) -> Self:
        """On free ports. `config` is TOML text, the same as a dict, a file, or None for the default."""
        from lasalle.gateway.testing.embedded import Embedded, configuration_of

        embedded = Embedded(configuration_of(config), {"clock": clock, "start": start, "seed": seed}, journal)
        await embedded.start()
        exchange = cls(embedded.options.host, embedded.options.fix_port, embedded.options.http_port)
        exchange._embedded = embedded
        return exchange

    async def connect(
        self,
        comp_id: str,
        *,
        sub_id: str = "",
        password: str | None = None,
        fix: Literal["4.2", "4.4"] = "4.2",
        dialect: Literal["cboe", "standard"] = "cboe",
        target: str | None = None,
        on_message: Callable[[Message], object] | None = None,
    ) -> Client:
        """A logged-on client. With `on_message` it hands over each message and keeps none."""
        if target is None:
            target = self._embedded.configuration.exchange.comp_ids[0] if self._embedded else "CBOE"
        identity = Identity(f"FIX.{fix}", comp_id, sub_id, target, "TEST" * (dialect == "cboe"), password)
        conversation = Conversation(identity, self._make_link, self._record, on_message)
        client = Client(conversation, self.host, self.fix_port)
        self._clients.append(client)
        await conversation.open(self.host, self.fix_port)
        return client

    # Time and markets

    async def advance(self, s: float = 0, *, ms: float = 0, us: int = 0) -> None:
        """Move the manual clock, firing what falls due, the last instant included."""
        total = Decimal(str(s)) * 1_000_000 + Decimal(str(ms)) * 1_000 + us
        await self.http("POST", "/clock/advance", {"us": round(total)})

    async def now(self) -> datetime:
        return datetime.fromisoformat((await self.http("GET", "/clock"))["now"])

    async def away(
        self,
        symbol: str,
        bid: Price | None = None,
        ask: Price | None = None,
        *,
        bid_size: int = 100,
        ask_size: int = 100,
    ) -> None:
        """Set the other exchanges' best bid and offer. A side left out has no price."""
        bid, ask = (None if price is None else text_of(price) for price in (bid, ask))
        body = {"bid": bid, "bid_size": bid_size, "ask": ask, "ask_size": ask_size}
        await self.http("PUT", _path("away", symbol), body)

    async def phase(self, name: str, phase: Literal["queuing", "open", "halted", "closed"]) -> None:
        """`name` is a class or one instrument."""
        await self.http("PUT", _path("phase", name), {"phase": phase})

    async def roll_day(self) -> None:
        await self.http("POST", "/day/roll")

    async def bids(self, symbol: str) -> list[tuple[int, str]]:
        """Displayed size and price, best first."""
        return await self._depth(symbol, "bids")

    async def asks(self, symbol: str) -> list[tuple[int, str]]:
        return await self._depth(symbol, "asks")

    async def _depth(self, symbol: str, side: str) -> list[tuple[int, str]]:
        book = await self.http("GET", _path("books", symbol))
        return [(level["size"], level["price"]) for level in book[side]]

    async def history(self, order: Order | str) -> list[dict[str, Any]]:
        """Each step of an order, given itself or by its OrderID(37), with its paragraph and numbers."""
        order_id = order if isinstance(order, str) else order.order_id
        return list((await self.http("GET", _path("orders", order_id)))["history"])

    # Risk and faults

    async def set_risk(self, *limits: Mapping[str, Any]) -> None:
        """Replace every limit. Each is a `[[risk]]` table as a dict."""
        await self.http("PUT", "/risk/limits", [dict(limit) for limit in limits])

    async def reset_risk(
        self, efid: str | None = None, *, root: str | None = None, group: str | None = None
    ) -> None:
        """Lift lockouts and clear counters, as the operator: an EFID's, in one class or all, or a group's."""
        scope = {"efid": efid, "class": root, "group": group}
        await self.http("POST", "/risk/reset", {key: name for key, name in scope.items() if name})

    async def fault(self, comp_id: str, **faults: int) -> None:
        """`disconnect`, `skip_sequence`, `delay_ms`, `duplicate` or `reject_next`. With none, clear them."""
        path = _path("ports", comp_id) + "/faults"
        await (self.http("POST", path, faults) if faults else self.http("DELETE", path))

    # Your own client

    async def wait_for(self, comp_id: str, expected: Expectation, *, within: float = 5) -> Message:
        """The first of a port's last 200 messages, either way, that fits; waiting for it if need be."""
        __tracebackhide__ = True
        deadline = asyncio.get_running_loop().time() + within
        while True:
            messages = await self._traffic(comp_id)
            if found := next(filter(expected.matches, messages), None):
                return found
            if asyncio.get_running_loop().time() >= deadline:
                seen = "".join(f"\n  {message}" for message in messages[-20:]) or " none"
                raise AssertionError(f"{comp_id} had no {expected} within {within} s. Its messages:{seen}")
            await asyncio.sleep(_POLL_S)

    async def _traffic(self, comp_id: str) -> list[Message]:
        try:
            log = await self.http("GET", _path("ports", comp_id) + "/messages?limit=200")
        except ExchangeError as error:
            if error.status != 404:
                raise
            return []  # It has not logged on yet.
        return [
            Message(entry["type"], [(field["tag"], field["value"]) for field in entry["fields"]])
            for entry in reversed(log)
        ]

    # The process

    async def reset(self) -> None:
        """Empty every book and counter, with no reports, and pass over what clients have not read."""
        await self.http("POST", "/reset")
        for client in self._clients:
            await client.read()

    async def restart(self, config: Config = None, *, crash: bool = True) -> None:
        """Stop as if killed, or else cleanly; start from the journal; reconnect the clients that were on."""
        from lasalle.gateway.testing.embedded import configuration_of

        if self._embedded is None:
            raise RuntimeError("an exchange that was joined, not started here, cannot be restarted")
        if self._embedded.folder is None:
            raise RuntimeError("only an exchange started with journal=True can restart")
        if config is not None:
            self._embedded.configuration = configuration_of(config)
        connected = [client for client in self._clients if client.connected]
        self._record.lines.append(("", "-- crash and restart" if crash else "-- stop and restart"))
        await self._embedded.stop(crash=crash)
        await self._embedded.start()
        for client in connected:
            await client.reconnect()

    async def http(self, method: str, path: str, body: object = None) -> Any:
        """Any route of the HTTP interface. Returns its JSON, or raises ExchangeError."""
        __tracebackhide__ = True
        if method != "GET":
            self._record.lines.append(("", f"-- {method} {path} {body or ''}"))
        try:
            response = await self._http.request(method, path, json=body)
        except httpx.TransportError as error:
            cause = "is it running?" if isinstance(error, httpx.ConnectError) else repr(error)
            raise ExchangeError(0, f"no answer from {self._http.base_url}: {cause}") from None
        if response.status_code == httpx.codes.UNAUTHORIZED:
            raise ExchangeError(response.status_code, _NEEDS_TOKEN)
        is_json = response.headers.get("content-type") == "application/json"
        answer = response.json() if is_json else response.text
        if response.is_error:
            cause = answer.get("detail", answer) if isinstance(answer, dict) else answer
            raise ExchangeError(response.status_code, f"{method} {path}: {cause}")
        return answer

    async def close(self) -> None:
        """Disconnect its clients and, if it was started here, stop it."""
        try:
            for client in self._clients:
                if self._embedded is None:
                    await client.disconnect()
                await client._conversation.link.discard()
        finally:
            await self._http.aclose()
            if self._embedded is not None:
                await self._embedded.discard()
        if self._record.unawaited:
            raise AssertionError("an expect(...) was never awaited, so it checked nothing")

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


def _path(route: str, name: str) -> str:
    return f"/{route}/{quote(name, safe='')}"
