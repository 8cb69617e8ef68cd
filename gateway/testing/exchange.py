"""An exchange under test: connect clients to it, and work its clock, markets and faults.

Everything goes over its FIX and HTTP sockets, so one started here and one joined are driven alike.
"""

from __future__ import annotations

import inspect
import re
import ssl
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self
from urllib.parse import quote

import httpx

from lasalle.gateway.fix.standard import version_named
from lasalle.gateway.settings import Configuration
from lasalle.gateway.testing.calls import awaited, forgotten
from lasalle.gateway.testing.client import Client
from lasalle.gateway.testing.conversation import Conversation, Record, account_of_refusals
from lasalle.gateway.testing.expectations import Expectation, check_patterns, kind_of
from lasalle.gateway.testing.fields import text_of
from lasalle.gateway.testing.initiator import Initiator
from lasalle.gateway.testing.link import PATIENCE_S, Identity, LinkFactory, VersionName
from lasalle.gateway.testing.messages import Message
from lasalle.gateway.testing.orders import Order
from lasalle.gateway.testing.requests import code
from lasalle.gateway.testing.required import RequiredTags
from lasalle.gateway.testing.terms import Price
from lasalle.gateway.testing.watch import Sender, Taken, Watch

if TYPE_CHECKING:
    from lasalle.gateway.testing.embedded import Embedded

Config = str | Mapping[str, Any] | Path | Configuration | None

DEFAULT_START = "2026-01-05T15:00:00Z"  # a Monday, 10:00 in New York
_TARGET_SUBS = {"cboe": "TEST", "standard": ""}
_SENDERS: dict[str, Sender] = {"client": "client", "exchange": "exchange"}
_NEEDS_TOKEN = "the bearer token is missing or wrong; a command takes it from LASALLE_HTTP_TOKEN"


class ExchangeError(Exception):
    """The exchange refused an operator's request, or could not be reached; `status` is then 0."""

    def __init__(self, status: int, cause: str) -> None:
        super().__init__(cause)
        self.status = status


@awaited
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
        self._watches: dict[str, Watch] = {}
        self._taken = Taken()
        self._errors_at_reset: float | None = None  # of an exchange that was joined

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
        exchange._record.refused_logons = embedded.refused_logons
        return exchange

    async def connect(
        self,
        comp_id: str,
        *,
        sub_id: str = "",
        password: str | None = None,
        fix: VersionName = "4.2",
        dialect: Literal["cboe", "standard"] = "cboe",
        target: str | None = None,
        on_message: Callable[[Message], object] | None = None,
    ) -> Client:
        """A logged-on client. With `on_message` it hands over each message and keeps none."""
        if inspect.iscoroutinefunction(on_message):
            raise TypeError("on_message is called and never awaited, so it must be a plain function")
        target_sub = code(_TARGET_SUBS, str(dialect).lower(), "a dialect")
        if target is None:
            target = self._embedded.configuration.exchange.comp_ids[0] if self._embedded else "CBOE"
        identity = Identity(version_named(str(fix)), comp_id, sub_id, target, target_sub, password)
        conversation = Conversation(identity, self._make_link, self._record, on_message, self._sent_to)
        client = Client(conversation, self.host, self.fix_port)
        self._clients.append(client)
        try:
            await conversation.open(self.host, self.fix_port)
        except ConnectionError as error:
            raise type(error)(f"{error}{await self._refused_logons()}") from None
        conversation.required_tags = await self._required_tags(identity)
        return client

    async def _required_tags(self, client: Identity) -> RequiredTags | None:
        if self._embedded and not any(port.required_tags for port in self._embedded.configuration.ports):
            return None
        with suppress(ExchangeError):  # Only its FIX may be ours.
            for port in await self.http("GET", "/ports"):
                is_ours = (port["comp_id"], port["sub_id"] or "") == (client.comp_id, client.sub_id)
                if is_ours and port.get("required_tags"):
                    return RequiredTags(port["efid"], port["capacity"])
        return None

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

    async def underlying(self, symbol: str, price: Price | None = None) -> str:
        """Move a `[[market]]` to `price` at once, if one is given. Returns where it stands."""
        path = _path("underlying", symbol)
        state = await (
            self.http("GET", path) if price is None else self.http("PUT", path, {"price": text_of(price)})
        )
        return str(state["price"])

    async def fair_values(self, symbol: str) -> dict[str, str]:
        """Each series in a `[[market]]`'s chain, and what it is worth now."""
        return dict((await self.http("GET", _path("underlying", symbol)))["series"])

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

    # The operator's hand

    async def trades(self, symbol: str = "") -> list[dict[str, Any]]:
        """The latest thousand, oldest first, as `GET /trades` gives them."""
        return list(reversed(await self.http("GET", f"/trades?limit=1000&symbol={quote(symbol, safe='')}")))

    async def bust(self, trade: int | Message | Order) -> dict[str, Any]:
        """Void a trade: one with this ID, this fill's, or this order's latest. Neither order reopens."""
        __tracebackhide__ = True
        return dict(await self.http("POST", f"/trades/{(await self._trade_ids(trade))[0]}/bust"))

    async def correct(
        self,
        trade: int | Message | Order,
        *,
        price: Price | None = None,
        quantity: int | None = None,
        legs: Mapping[str, Price] | None = None,
    ) -> dict[str, Any]:
        """Give a trade, named as for `bust`, another price or a smaller size. `legs` are prices by series."""
        __tracebackhide__ = True
        trade_id, *others = await self._trade_ids(trade)
        if others:
            raise ValueError("a complex order that legged has a trade in each leg: give that leg's fill")
        body = {
            "price": None if price is None else text_of(price),
            "quantity": quantity,
            "legs": {symbol: text_of(each) for symbol, each in (legs or {}).items()},
        }
        return dict(await self.http("POST", f"/trades/{trade_id}/correct", body))

    async def cancel(self, order: Order | str, *, port: str = "") -> None:
        """Cancel any client's order, given itself or by its OrderID(37) or ClOrdID(11), unasked."""
        __tracebackhide__ = True
        name = order if isinstance(order, str) else order.order_id
        await self.http("DELETE", f"{_path('orders', name)}?force=true&port={quote(port, safe='')}")

    async def _trade_ids(self, trade: int | Message | Order) -> list[int]:
        __tracebackhide__ = True
        if isinstance(trade, int):
            return [trade]
        if isinstance(trade, Order):  # Its client may be away, so the exchange is asked.
            exec_ids = [step["exec_id"] for step in await self.history(trade) if step["step"] == "filled"]
        elif isinstance(trade, Message):
            exec_ids = [trade[17]] if kind_of(trade) in ("filled", "leg_filled") else []
        else:
            raise TypeError(f"name a trade by its ID, a fill's report or an order, not by {trade!r}")
        found = exec_ids and await self.http("GET", f"/trades?exec_id={exec_ids[-1]}&limit=1000")
        if not found:
            raise LookupError(f"the exchange knows of no trade for {trade}")
        return [each["id"] for each in reversed(found)]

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

    async def wait_for(
        self, comp_id: str, expected: Expectation, *, within: float = 5, sent_by: Sender | None = None
    ) -> Message:
        """A port's oldest message, either way, that fits and has ended no other wait; waiting if need be."""
        __tracebackhide__ = True
        check_patterns(expected)
        sender = None if sent_by is None else code(_SENDERS, sent_by, "a sender")
        watch = self._watch(comp_id)
        if (found := await watch.take(expected, sender, within)) is None:
            refused = await self._refused_logons()
            raise AssertionError(
                f"{comp_id} had no {expected} within {within} s. Its messages:{watch}{refused}"
            )
        return found

    async def _refused_logons(self) -> str:
        """Whoever's they are: a client with the wrong CompID is not where the test looks for it."""
        try:
            refusals = await self.http("GET", "/logons?accepted=false")
        except ExchangeError:
            return ""
        return account_of_refusals((each["comp_id"], each["reason"]) for each in refusals)

    def _watch(self, comp_id: str) -> Watch:
        return self._watches.setdefault(comp_id, Watch(self.http, comp_id, self._taken))

    async def _sent_to(self, client: Identity) -> list[Message]:
        """What the exchange has sent a client since its last Logon, whether or not it was there."""
        if self._http.is_closed:
            return []
        watch = self._watch(client.comp_id)
        try:
            await watch.catch_up()
        except ExchangeError as error:
            if error.status not in (0, httpx.codes.UNAUTHORIZED):  # It has stopped, or only its FIX is ours.
                raise
        sent = [seen.message for seen in watch.seen if seen.sender == "exchange"]
        sent = [m for m in sent if (m[8], m.get(57) or "") == (client.begin_string, client.sub_id)]
        return sent[max((at for at, message in enumerate(sent) if message.type == "A"), default=0) :]

    # The process

    async def reset(self, *, sessions: bool = False, clock: bool = False) -> None:
        """Empty every book and counter, with no reports, and pass over what clients have not read.

        `sessions` drops every connection and its sequence numbers; `clock` puts the clock back to its start.
        """
        await self._check_for_internal_errors()
        await self.http(
            "POST", "/reset", {"sessions": sessions, "clock": clock} if sessions or clock else None
        )
        self._watches.clear()
        self._taken = Taken()
        if self._embedded is None:
            self._errors_at_reset = await self._internal_errors()
        for client in self._clients:
            if sessions:
                await client._conversation.forget_session(self._make_link)
            await client.read()
            client._conversation.forget_order_ids()

    async def _internal_errors(self) -> float:
        counts = re.findall(r"^lasalle_internal_errors_total (\S+)", await self.http("GET", "/metrics"), re.M)
        return float(counts[0])

    async def _check_for_internal_errors(self) -> None:
        """Of an exchange that was joined. One started here raises the error itself when it stops."""
        before, self._errors_at_reset = self._errors_at_reset, None
        with suppress(ExchangeError):  # The test may have stopped it.
            if before is not None and await self._internal_errors() > before:
                raise RuntimeError("the exchange met an internal error; its log has the cause")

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
        self._watches.clear()
        self._taken = Taken()
        for client in connected:
            await client.reconnect()

    async def http(self, method: str, path: str, body: object = None) -> Any:
        """Any route of the HTTP interface. Returns its JSON, or raises ExchangeError."""
        __tracebackhide__ = True
        if method != "GET":
            self._record.lines.append(("", f"-- {method} {path} {body or ''}"))
        try:
            # An advance takes as long as the market that it plays through.
            patience = httpx.Timeout(PATIENCE_S, read=None if path == "/clock/advance" else PATIENCE_S)
            response = await self._http.request(method, path, json=body, timeout=patience)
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
        __tracebackhide__ = True
        if unnoticed := await self._close():
            raise AssertionError(unnoticed)

    async def _close(self) -> str:
        """Returns what went wrong that no call has raised."""
        unawaited = forgotten(self._record)
        try:
            for client in self._clients:
                if self._embedded is None:
                    await client.disconnect()
                await client._conversation.link.discard()
            await self._check_for_internal_errors()
        finally:
            await self._http.aclose()
            if self._embedded is not None:
                await self._embedded.discard()
        complaint, self._record.complaint = self._record.complaint, ""
        return unawaited or complaint

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        __tracebackhide__ = True
        if error is None:
            await self.close()
        elif unnoticed := await self._close():
            error.add_note(unnoticed)


def _path(route: str, name: str) -> str:
    if isinstance(name, Mapping):
        raise TypeError(
            "the exchange knows a strategy by its ID, not its legs: use Symbol(55) of a report on it"
        )
    return f"/{route}/{quote(name, safe='')}"
