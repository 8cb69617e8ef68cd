"""A running exchange: HTTP for what its operator does, and a FIX connection for each client in a log."""

import re
import secrets
import socket
import time
from contextlib import suppress
from typing import Any
from urllib.parse import quote

import httpx

from lasalle.engine.settings import MICROSECOND, SECOND
from lasalle.engine.terms.prices import format_price, side_name
from lasalle.gateway.fix.decoder import Decoder
from lasalle.gateway.fix.standard import VERSIONS
from lasalle.gateway.fix.writer import Framer, body_of
from lasalle.gateway.playback.stage import HOUSE, Auction, Refused, Seat
from lasalle.gateway.settings.errors import SettingsError

_PATIENCE_S = 30
_MAX_MESSAGE_BYTES = 1 << 26
_LONGEST_STEP_US = 300 * 86_400 * 10**6


class _Connection:
    """It asks for no heartbeats, and learns that it has heard everything by a TestRequest(1)."""

    def __init__(self, address: tuple[str, int], seat: Seat, target: str) -> None:
        version = VERSIONS[seat.version]
        self._name = f"{seat.comp_id} at {address[0]}:{address[1]}"
        self._framer = Framer(version.begin_string, seat.comp_id, target, seat.sub_id, seat.target_sub)
        self._decoder = Decoder(_MAX_MESSAGE_BYTES)
        self._seq = 0
        try:
            self._socket = socket.create_connection(address, _PATIENCE_S)
        except OSError as error:
            raise SettingsError(f"{self._name} cannot connect: {error}; give --fix-port") from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.send("A", body_of([(98, 0), (108, 0), (141, "Y"), (1137, version.appl_ver_id)]))

    def send(self, msg_type: str, body: bytes) -> None:
        self._seq += 1
        with suppress(OSError):  # The next read says why.
            self._socket.sendall(self._framer.frame(msg_type, self._seq, time.time_ns(), body))

    def catch_up(self) -> list[bytes]:
        mark = str(self._seq)
        self.send("1", body_of([(112, mark)]))
        frames: list[bytes] = []
        while True:
            while (message := self._decoder.next()) is not None:
                if message.msg_type == "0" and message.text(112) == mark:
                    return frames
                if message.msg_type == "5":
                    raise SettingsError(f"{self._name} was logged out: {message.text(58)}")
                frames.append(message.raw)
            data = b""
            with suppress(OSError):
                data = self._socket.recv(1 << 16)
            if not data:
                raise SettingsError(f"{self._name} was refused or cut off; GET /logons and /ports say why")
            self._decoder.feed(data)

    def close(self) -> None:
        self.send("5", b"")
        with suppress(OSError), self._socket:
            self._socket.recv(1 << 16)


class RemoteStage:
    """A manual clock moves by the files' intervals. A real one goes its own way."""

    def __init__(self, url: str, token: str | None, fix_port: int | None, start: int) -> None:
        self._url = url if "://" in url else f"http://{url}"
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        try:
            self._http = httpx.Client(
                base_url=self._url, headers=headers, timeout=_PATIENCE_S, trust_env=False
            )
            acceptor = self._call("GET", "/acceptor")
        except (httpx.InvalidURL, Refused) as error:
            raise SettingsError(f"{url} is not the address of a Lasalle exchange: {error}") from None
        self.comp_ids = tuple(acceptor["comp_ids"])
        self._address = (self._http.base_url.host, fix_port or acceptor["port"])
        self._has_tls = acceptor["tls"]
        self._is_manual = self._call("GET", "/clock")["manual"]
        self._now = start
        self._connections: dict[Seat, _Connection] = {}
        self._is_stirred = False  # since `replies`
        self._prefix = f"play-{secrets.token_hex(3)}-"  # An earlier run's orders may still be open.
        self._before = self._counters()

    def move_to(self, time: int) -> None:
        while (step := min((time - self._now) // MICROSECOND, _LONGEST_STEP_US)) > 0:
            self._now += step * MICROSECOND
            if self._is_manual:
                self._call("POST", "/clock/advance", {"us": step})
        self._is_stirred = True

    def send(self, seat: Seat, msg_type: str, body: bytes) -> None:
        if self._has_tls:
            raise SettingsError(f"{self._url} takes FIX only over TLS, which play does not speak")
        if seat not in self._connections:
            self._connections[seat] = _Connection(self._address, seat, self.comp_ids[0])
        # The sender is heard out first, so that the others' reports are on their way by their turn.
        self._connections = {seat: self._connections[seat]} | self._connections
        self._connections[seat].send(msg_type, body)
        self._is_stirred = True

    def replies(self) -> list[tuple[Seat, bytes]]:
        if not self._is_stirred:
            return []
        self._is_stirred = False
        return [(seat, frame) for seat, each in self._connections.items() for frame in each.catch_up()]

    def force_cancel(self, order_id: str) -> None:
        with suppress(Refused):
            self._call("DELETE", f"/orders/{order_id}?force=true")

    def auctions(self) -> list[Auction]:
        return [
            Auction(each["auction_id"], each["symbol"], self._now + (each["remaining_us"] or 0) * MICROSECOND)
            for each in self._call("GET", "/auctions?limit=1000")["running"]
            if each["auction_id"]
        ]

    def await_end(self, auction: Auction) -> None:
        if not self._is_manual:
            time.sleep(max(auction.ends - self._now, 0) / SECOND + 0.002)
        self.move_to(auction.ends)

    def set_away(self, symbol: str, bid: int, bid_size: int, ask: int, ask_size: int) -> None:
        prices = {"bid": format_price(bid) if bid else None, "ask": format_price(ask) if ask else None}
        self._call("PUT", f"/away/{quote(symbol, '')}", prices | {"bid_size": bid_size, "ask_size": ask_size})

    def set_phase(self, symbol: str, phase: str) -> None:
        self._call("PUT", f"/phase/{quote(symbol, '')}", {"phase": phase})

    def rest(self, name: str, symbol: str, side: int, size: int, price: int) -> None:
        self._enter(name, symbol, side, size, price, "day")

    def reduce(self, name: str, size: int) -> bool:
        """HTTP cannot amend an order, so this cancels it."""
        with suppress(Refused):
            self._call("DELETE", f"/orders/{quote(self._prefix + name, '')}")
        return False

    def take(self, symbol: str, side: int, size: int, price: int) -> dict[str, int]:
        order = self._enter("taker", symbol, side, size, price, "ioc")
        ours, theirs = ("buyer", "seller")[::side]
        taken = {"": order["filled"]}
        for trade in self._call("GET", f"/trades?limit={min(size, 50)}&symbol={quote(symbol, '')}"):
            name = trade[theirs]["cl_ord_id"]
            if trade[ours]["order_id"] == order["order_id"] and name.startswith(self._prefix):
                name = name.removeprefix(self._prefix)
                taken[name] = taken.get(name, 0) + trade["size"]
                taken[""] -= trade["size"]
        return taken

    def totals(self) -> tuple[int, int]:
        trades, volume = self._counters()
        return trades - self._before[0], volume - self._before[1]

    def close(self) -> None:
        for connection in self._connections.values():
            connection.close()
        self._http.close()

    def _enter(self, name: str, symbol: str, side: int, size: int, price: int, lasts: str) -> Any:
        ticket = {"symbol": symbol, "side": side_name(side), "quantity": size, "price": format_price(price)}
        terms = {"time_in_force": lasts, "efid": HOUSE, "cl_ord_id": self._prefix + name}
        order = self._call("POST", "/orders", ticket | terms)
        if order["status"] == "rejected":
            raise Refused(order["history"][-1]["text"])
        return order

    def _counters(self) -> tuple[int, int]:
        found = dict(re.findall(r"^lasalle_(trades|volume)_total (\S+)", self._call("GET", "/metrics"), re.M))
        return int(float(found["trades"])), int(float(found["volume"]))

    def _call(self, method: str, path: str, body: object = None) -> Any:
        self._is_stirred = True
        try:
            response = self._http.request(method, path, json=body)
        except httpx.HTTPError as error:
            raise SettingsError(f"{self._url} does not answer: {error}") from None
        is_json = "json" in response.headers.get("content-type", "")
        if response.is_success and (is_json or path == "/metrics"):
            return response.json() if is_json else response.text
        cause = response.json().get("detail") if is_json else response.reason_phrase
        if response.status_code in (404, 422):
            raise Refused(cause)
        raise SettingsError(f"{self._url} answered {method} {path} with {response.status_code}: {cause}")
