"""A FIX client to be examined: sound, or with one named defect. It shares no code with the product."""

import asyncio
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import count

_FRAME = re.compile(rb"8=FIX.*?\x0110=\d{3}\x01", re.DOTALL)
_ADMIN = ("A", "0", "1", "2", "4", "5")


@dataclass
class Order:
    id: str
    symbol: str
    side: int
    size: int
    is_open: bool = True
    bought: int = 0


class Engine:
    def __init__(self, port, defect="", *, fix="4.2", cboe=False, resets=False, heartbeat=30):
        self.port, self.defect, self.fix, self.cboe = port, defect, fix, cboe
        self.resets, self.heartbeat = resets, heartbeat
        self.next_in = self.next_out = 1
        self.writer = None

    def send(self, msg_type, fields, seq=None):
        now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")
        header = {35: msg_type, 49: "FIRM", 56: "NYSE" if self.defect == "wrong target" else "CBOE"}
        header |= {34: seq or self.next_out, 52: now} | ({50: "0001", 57: "TEST"} if self.cboe else {})
        header |= {43: "Y"} if seq and "PossDupFlag" not in self.defect else {}
        header |= {122: now} if 43 in header and self.defect != "sends no OrigSendingTime" else {}
        self.next_out += not seq
        if self.cboe and (osi := re.fullmatch(r"(\w+)300118C(\d{5})000", fields.get(55, ""))):
            fields = fields | {55: osi[1], 167: "OPT", 200: "203001", 205: 18, 201: 1, 202: int(osi[2])}
        body = "".join(f"{tag}={now if tag == 60 else value}\x01" for tag, value in (header | fields).items())
        frame = f"8={'FIXT.1.1' if self.fix > '5' else f'FIX.{self.fix}'}\x019={len(body)}\x01{body}".encode()
        self.writer.write(frame + b"10=%03d\x01" % (sum(frame) % 256))

    async def run(self):
        while True:
            with suppress(OSError):
                reader, self.writer = await asyncio.open_connection("127.0.0.1", self.port)
                beating = asyncio.create_task(self.beat())
                try:
                    await self.converse(reader)
                finally:
                    beating.cancel()
                    self.writer.close()
            if self.defect == "never reconnects":
                return
            await asyncio.sleep(0.05)

    async def beat(self):
        while self.heartbeat and self.defect != "sends no heartbeats":
            await asyncio.sleep(self.heartbeat)
            self.send("0", {})

    async def converse(self, reader):
        if self.resets or self.defect == "forgets its numbers":
            self.next_in = self.next_out = 1
        logon = {98: 0, 108: self.heartbeat} | ({141: "Y"} if self.resets else {})
        self.send("A", logon | ({1137: 9} if self.fix > "5" else {}))
        unread, self.asked_from = b"", 0
        while data := await reader.read(65536):
            unread += data
            while frame := _FRAME.match(unread):
                unread = unread[frame.end() :]
                pairs = (field.split("=", 1) for field in frame[0].decode().split("\x01")[:-1])
                if not self.take({int(tag): value for tag, value in pairs}):
                    return

    def take(self, message):
        """Returns whether to stay connected."""
        kind, seq = message[35], int(message[34])
        if kind == "5":
            if self.defect != "does not answer a logout":
                self.send("5", {})
            return False
        if kind == "2" and self.defect == "resends without PossDupFlag":
            self.send("0", {}, seq=int(message[7]))
        elif kind == "2" and self.defect != "ignores resend requests":
            self.send("4", {123: "Y", 36: self.next_out}, seq=int(message[7]))
        if kind == "A":
            self.logged_on()
        if seq > self.next_in and self.defect not in ("ignores gaps", "misses fills while away"):
            if self.asked_from != self.next_in:
                self.asked_from = self.next_in
                self.send(
                    "2", {7: seq if self.defect == "asks from the wrong number" else self.next_in, 16: 0}
                )
            return True
        if seq < self.next_in and self.defect != "counts duplicates":
            return True
        self.next_in = max(self.next_in, int(message[36]) if kind == "4" else seq + 1)
        if kind == "1" and self.defect != "ignores test requests":
            self.send("0", {} if self.defect == "drops the TestReqID" else {112: message[112]})
        elif kind not in _ADMIN:
            self.heard(message)
        return True


class Candidate(Engine):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.ids = (f"C{number}" for number in count(1))
        self.orders = {}  # by every ClOrdID that each has had
        self.fills = {}

    def logged_on(self):
        for order in self.open_orders() if self.resets and self.defect != "asks for no status" else ():
            self.send("H", {11: order.id, 55: order.symbol, 54: order.side})

    def distinct(self, symbol=None):
        return [
            each
            for each in {id(o): o for o in self.orders.values()}.values()
            if symbol in (None, each.symbol)
        ]

    def open_orders(self, symbol=None):
        return [order for order in self.distinct(symbol) if order.is_open]

    def heard(self, report):
        if report[35] == "R":
            return self.respond(report)
        order, kind, defect = self.orders.get(report.get(11)), report.get(150), self.defect
        if report[35] == "9" or order is None:
            return None
        if report[35] == "UCC" or report.get(20) == "1" or kind == "H":
            if defect == "rejects busts":
                self.send("j", {45: report[34], 372: report[35], 380: 3})
            order.bought -= self.fills[report[19]] * (defect != "ignores busts")
            order.is_open = order.is_open or defect == "reopens a busted order"
        elif report.get(20) == "3" or kind == "I":
            order.bought, order.is_open = int(report[14]), report[151] != "0"
        elif kind in ("1", "2", "F") and (order.is_open or defect != "takes its cancel for done"):
            self.fills[report[17]] = int(report[14 if defect == "adds up CumQty" else 32])
            order.bought += self.fills[report[17]]
            order.is_open = report[151] != "0" and defect != "takes a partial fill for the end"
        elif kind == "5" and defect != "keeps the old ClOrdID":
            order.id = report[11]
        elif kind == "4" and (41 in report or defect != "ignores unsolicited cancels"):
            order.is_open = False
        elif kind == "8":
            order.is_open = defect == "ignores rejects"
        elif kind == "D":
            order.is_open = defect != "takes a restatement for the end"
        return None

    def respond(self, notice):
        strike = f"{round(float(notice[202]) * 1000):08d}" if 202 in notice else ""
        symbol = f"{notice[55]}300118C{strike}" if strike else notice[55]
        tags = {} if self.defect == "leaves out the auction's ID" else {9370: notice[131]}
        delay = 1.5 if self.defect == "responds late" else 0
        asyncio.get_running_loop().call_later(delay, self.enter, symbol, 2, 10, "1.04", tags)

    def enter(self, symbol, side, size, price, tags):
        order = Order(next(self.ids), symbol, side, size)
        self.orders[order.id] = order
        terms = {
            11: order.id,
            21: 1,
            55: symbol,
            54: side,
            60: "",
            38: size,
            40: 2,
            44: price,
            47: "F",
            77: "O",
        }
        self.send("D", terms | tags)

    def amend(self, order, msg_type, terms):
        name = next(self.ids)
        self.orders[name] = order
        named = name if self.defect == "cancels by the wrong ID" else order.id
        self.send(
            msg_type, {11: name, 41: named, 55: order.symbol, 54: order.side, 60: "", 38: order.size} | terms
        )
        if self.defect == "takes its cancel for done":
            order.is_open = False

    def obey(self, instruction):
        """As the person at its screen would."""
        action, symbol, price = instruction.action, instruction.symbol, instruction.price
        if action in ("buy", "sell"):
            tags = {} if self.defect == "cannot send RiskReset" else instruction.tags
            symbol = symbol.replace("C0", "P0") if self.defect == "mixes up puts and calls" else symbol
            self.enter(symbol, 1 if action == "buy" else 2, instruction.size, price, tags)
        for order in self.open_orders(symbol) if action in ("cancel", "replace", "close_out") else ():
            self.amend(order, *(("G", {21: 1, 40: 2, 44: price}) if action == "replace" else ("F", {})))
        if action == "close_out" and (bought := sum(order.bought for order in self.distinct(symbol))):
            self.enter(symbol, 2, bought, price, {})
