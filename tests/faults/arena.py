"""A real exchange on a socket, a client that says whatever a script tells it, and a bystander.

`Arena.play` fails unless the exchange met no error of its own, answered only in sound FIX, could restart
from its journal, kept the bystander's order from the other client, and left the bystander undisturbed.
"""

import asyncio
import re
import socket
import time
import tomllib
from contextlib import closing
from operator import attrgetter

from lasalle.engine.commands import Enter, RollDay, SetAway, SetPhase
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import MARKET_MAKER, Order
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY
from lasalle.gateway.dialect.definition import dictionary
from lasalle.gateway.fix.decoder import decode
from lasalle.gateway.fix.standard import FIX42, FIX44
from lasalle.gateway.fix.validation import Validator
from lasalle.gateway.journal.folder import read_folder
from lasalle.gateway.journal.recovery import recover
from lasalle.gateway.server import Server
from lasalle.gateway.settings import Configuration, ServeOptions
from lasalle.gateway.settings.locations import DEFAULT_EXCHANGE
from tests.faults.samples import CALL, HIGHER, PROTECTED
from tests.gateway.fix.wiring import SECOND, stamp

STYLES = [(FIX42, "57=TEST|"), (FIX44, ""), (FIX44, "57=TEST|"), (FIX42, "")]
PATIENCE_S = 20

OPERATOR = {
    "away": [
        SetAway("ACME", 99_900, 100, 101_000, 100),
        SetAway(CALL, 10_000, 10, 11_000, 10),
        SetAway(HIGHER, 5_000, 10, 6_000, 10),
    ],
    "halted": [SetPhase("XYZ", Phase.HALTED), SetPhase("ACME", Phase.HALTED)],
    "open": [SetPhase("XYZ", Phase.OPEN), SetPhase("ACME", Phase.OPEN)],
    "roll": [RollDay()],
}

_PRIVATE = "BYSTANDERS-OWN"
_QUIET_SERIES = "ZQ7W991218C00001000"
_NUMBERS = attrgetter(
    *("quantity", "leaves", "notional", "limit", "price", "stop_price", "expires_at", "max_floor"),
    *("min_quantity", "peg_offset", "drill_allowance", "custom_group"),
)
_OUTBOUND = {version: Validator(dictionary(version), 10**6) for version in (FIX42, FIX44)}


def configuration():
    """The default exchange. The client may do all that a port can, under every kind of risk limit."""
    tables = tomllib.loads(DEFAULT_EXCHANGE.read_text())
    scopes = ["class", "efid", "group"]
    tables["port"] = [
        {"comp_id": "WILD", "role": "bulk", "auction_notices": True, "risk_reset": scopes},
        {"comp_id": "BYSTANDER"},
    ]
    tables["efid_group"] = [{"name": "DESK", "efids": ["WILD"]}]
    tables["risk"] = [
        {"efid": "WILD", "class": "*", "measure": measure, "limit": limit, "interval_ms": 1000}
        for measure, limit in (("volume", 2000), ("notional", 10**6), ("count", 50), ("percentage", 2000))
    ]
    tables["journal"] = {"retention_mb": 4}
    return Configuration.model_validate(tables)


class Wire:
    """A client's end of a socket. It never waits, so the exchange can share its thread."""

    def __init__(self, port, comp_id, style):
        self.socket = socket.create_connection(("127.0.0.1", port))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.setblocking(False)
        self.version, sub_id = style
        self.parties = f"49={comp_id}|56=CBOE|{sub_id}"
        self.seq = 0
        self.heard = b""
        self.closed = False

    def frame(self, line):
        msg_type, _, fields = line.partition("|")
        given = re.search(r"(?:^|\|)34=(\d{1,18})(?:\||$)", fields)
        self.seq = int(given[1]) if given else self.seq + 1
        header = f"{self.parties}34={self.seq}|52={stamp(time.time_ns())}".split("|")
        lacking = [field for field in header if f"|{field[:3]}" not in f"|{fields}"]
        body = "|".join([f"35={msg_type}", *lacking, *([fields] if fields else []), ""])
        data = _bytes(f"8={self.version}|9={len(body)}|{body}")
        return data + b"10=%03d\x01" % (sum(data) % 256)

    async def say(self, line):
        try:
            data = _bytes(line[1:]) if line.startswith("!") else self.frame(line)
            await asyncio.get_running_loop().sock_sendall(self.socket, data)
        except ConnectionError:
            self.closed = True
        for _ in range(2):  # One turn of the loop reads, and the next may be the one that commits.
            await asyncio.sleep(0)
        self.listen()

    def listen(self):
        try:
            while data := self.socket.recv(1 << 20):
                self.heard += data
            self.closed = True
        except BlockingIOError:
            pass
        except ConnectionError:
            self.closed = True

    async def until(self, condition):
        give_up = time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < give_up, "the exchange does not answer"
            await asyncio.sleep(0)
            self.listen()

    async def ask(self, line):
        """The next messages after saying something that is always answered."""
        self.heard = b""
        await self.say(line)
        await self.until(lambda: self.heard or self.closed)
        return decode(self.heard)


def _bytes(text):
    return text.replace("|", "\x01").encode("latin-1")


def _terms(orders):
    return {order.id: _NUMBERS(order) for order in orders if order.leaves}


class Arena:
    def __init__(self, data_dir):
        options = ServeOptions(
            data_dir=data_dir, fix_port=0, http_port=0, clock="manual", start="2030-01-02T15:00:00"
        )
        self.server = Server(configuration(), options)
        self.escaped = []  # What reached the event loop.

    async def __aenter__(self):
        asyncio.get_running_loop().set_exception_handler(lambda _, context: self.escaped.append(context))
        await self.server.start()
        self.bystander = Wire(self.server.fix_port, "BYSTANDER", STYLES[0])
        await self.bystander.ask("A|98=0|108=0|141=Y")
        return self

    async def __aexit__(self, *_):
        self.bystander.socket.close()
        await self.server.crash()

    async def play(self, script, style=0, logs_on=True):
        """Run a script on empty books, and return the answers."""
        try:
            return await self._play(script, style, logs_on)
        except Exception as error:
            error.add_note(f"In style {style}, the script:\n{script}")
            raise

    async def _play(self, script, style, logs_on):
        self.server.reset()
        order = f"D|11={_PRIVATE}|1={_PRIVATE}|55={_QUIET_SERIES}|54=1|38=1|40=2|44=0.05|59=1"
        [ack] = await self.bystander.ask(order)
        assert ack.text(39) == "0", ack
        wild = Wire(self.server.fix_port, "WILD", STYLES[style % len(STYLES)])
        with wild.socket:
            if logs_on:
                await wild.ask("A|98=0|108=0|141=Y")
            for line in script.split("\n"):
                await self._step(wild, line.replace("THEIRS", ack.text(37)))
            self.server.acceptor.tick()
            self._check_restart()
            if not wild.closed:
                wild.socket.shutdown(socket.SHUT_WR)
            await wild.until(lambda: wild.closed)
        await wild.until(lambda: not any(port.connected for port in self.server.ports.find("WILD")))
        self._check_health()
        await self._check_bystander()
        assert _PRIVATE in script or _PRIVATE.encode() not in wild.heard
        answers = decode(wild.heard)
        for answer in answers:
            _OUTBOUND[wild.version].validate(answer)
        return answers

    async def _step(self, wild, line):
        if line == "@wait":
            self.server.advance_clock(SECOND)
        elif line == "@aggressor":  # It starts a quote protection timer.
            self.server.submit(Enter(Order("MAKER", "MAKER", "a", PROTECTED, BUY, 5, 11_000, MARKET_MAKER)))
        elif line[1:] in OPERATOR and line[0] == "@":
            for command in OPERATOR[line[1:]]:
                self.server.submit(command)
        elif not wild.closed:
            notices = re.findall(rb"\x01131=(\w+)", wild.heard) if "AUCTION" in line else []
            line = line.replace("AUCTION", notices[-1].decode() if notices else "1")
            await wild.say(line.replace("SOON", f"{stamp(self.server.clock.now())}.500"))

    def _check_health(self):
        if self.server.failure is not None:
            raise self.server.failure
        for context in self.escaped:
            raise context.get("exception") or AssertionError(context)
        assert self.server.serving

    def _check_restart(self):
        """No order may come back changed, or keep the exchange from starting."""
        self.server.advance_clock(0)  # Commits.
        running = self.server.exchange
        with closing(read_folder(self.server.options.data_dir)) as store:
            state, _ = recover(store, store.last_batch(), 1000)
        assert _terms(state.orders) == _terms(running.snapshot_orders())
        restarted = Exchange(running.settings, running.now)
        restarted.restore(state.counters, state.orders, state.facts, running.now)
        restarted.advance(running.now + 2 * SECOND)

    async def _check_bystander(self):
        self.bystander.listen()
        assert decode(self.bystander.heard)[1:] == []
        [status] = await self.bystander.ask(f"H|11={_PRIVATE}")
        assert (status.text(39), status.text(151)) == ("0", "1"), status
