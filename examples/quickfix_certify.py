"""A QuickFIX client that keeps a blotter, and passes every step of `lasalle certify`.

    lasalle certify FIRM
    lasalle dictionary > lasalle-FIX42.xml
    python examples/quickfix_certify.py [SETTINGS_FILE [CONSOLE_URL]]

`Blotter` is the client under test: all that it knows comes over FIX. `obey` stands in for the person at its
screen, and reads the instructions from HTTP. It needs the `quickfix` extra.
"""

import json
import sys
import threading
import time
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, build_opener

import quickfix as fix

AUCTION_PRICE = "1.04"
SERIES_TAGS = (55, 167, 200, 205, 201, 202)

Fields = dict[int, str]


@dataclass(eq=False)
class Order:
    cl_ord_id: str
    terms: Fields  # Its series, side and size, which a cancel repeats.
    is_open: bool = True
    filled: int = 0
    fills: dict[str, int] = field(default_factory=dict)  # By ExecID(17), which is how a bust names one.


def series_of(osi: str) -> Fields:
    """As Cboe's clients name it."""
    root, day, right, strike = osi[:-15], osi[-15:-9], osi[-9], int(osi[-8:]) / 1000
    return {
        55: root,
        167: "OPT",
        200: f"20{day[:4]}",
        205: day[4:],
        201: "01"[right == "C"],
        202: f"{strike:g}",
    }


class Blotter(fix.Application):
    """QuickFIX itself sees to heartbeats, gaps, duplicates and reconnecting."""

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()  # QuickFIX calls on a thread of its own.
        self._orders: dict[str, Order] = {}  # By every ClOrdID(11) that each has had.
        self._ids = count(1)
        self._has_reset = False

    def onCreate(self, session: fix.SessionID) -> None:
        self._session = fix.SessionID(
            session.getBeginString().getValue(),
            session.getSenderCompID().getValue(),
            session.getTargetCompID().getValue(),
        )

    def onLogon(self, session: fix.SessionID) -> None:
        if self._has_reset:  # Nothing will be resent, so ask what became of each order.
            for order in self.open_orders({}):
                self._send("H", {11: order.cl_ord_id, 55: order.terms[55], 54: order.terms[54]})

    def onLogout(self, session: fix.SessionID) -> None:
        pass

    def toAdmin(self, message: fix.Message, session: fix.SessionID) -> None:
        self.toApp(message, session)

    def toApp(self, message: fix.Message, session: fix.SessionID) -> None:
        message.getHeader().setField(fix.TargetSubID("TEST"))  # This asks for Cboe's dialect.

    def fromAdmin(self, message: fix.Message, session: fix.SessionID) -> None:
        if message.getHeader().getField(35) == "A":
            self._has_reset = message.isSetField(141)

    def fromApp(self, message: fix.Message, session: fix.SessionID) -> None:
        pairs = (pair.split("=", 1) for pair in message.toString().split("\x01")[:-1])
        fields = {int(tag): value for tag, value in pairs}
        if fields[35] == "R" and fields[55].startswith("CERT"):
            series = {tag: fields[tag] for tag in SERIES_TAGS if tag in fields}
            self.enter(series, "2" if fields[54] == "1" else "1", 10, AUCTION_PRICE, {9370: fields[131]})
        elif fields[35] in ("8", "UCC") and fields.get(11) in self._orders:
            with self._lock:
                self._book(self._orders[fields[11]], fields)

    def _book(self, order: Order, report: Fields) -> None:
        if report[20] == "1":  # A bust takes back a fill, and does not reopen the order.
            order.filled -= order.fills.pop(report[19])
            return
        if report[20] == "3":
            order.filled = int(report[14])
        elif report.get(150) in ("1", "2") and report[17] not in order.fills:
            order.fills[report[17]] = int(report[32])
            order.filled += int(report[32])
        elif report.get(150) == "5":
            order.cl_ord_id = report[11]
        # Whatever the report is for, and whether or not we asked for it.
        order.is_open = int(report.get(151, order.is_open)) > 0

    def _in(self, series: Fields) -> list[Order]:
        with self._lock:
            return [
                order
                for order in dict.fromkeys(self._orders.values())
                if series.items() <= order.terms.items()
            ]

    def open_orders(self, series: Fields) -> list[Order]:
        return [order for order in self._in(series) if order.is_open]

    def position(self, series: Fields) -> int:
        return sum(order.filled if order.terms[54] == "1" else -order.filled for order in self._in(series))

    def enter(self, series: Fields, side: str, size: int, price: str, tags: Fields) -> None:
        order = Order("", series | {54: side, 38: str(size)})
        order.cl_ord_id = self._name(order)
        self._send(
            "D", {11: order.cl_ord_id, 21: "1", 40: "2", 44: price, 47: "F", 77: "O"} | order.terms | tags
        )

    def cancel(self, order: Order) -> None:
        """The order stays open until a report says otherwise: a fill may be on its way."""
        self._send("F", {11: self._name(order), 41: order.cl_ord_id} | order.terms)

    def replace(self, order: Order, price: str) -> None:
        self._send(
            "G", {11: self._name(order), 41: order.cl_ord_id, 21: "1", 40: "2", 44: price} | order.terms
        )

    def _name(self, order: Order) -> str:
        with self._lock:
            name = f"order-{next(self._ids)}"
            self._orders[name] = order
        return name

    def _send(self, msg_type: str, fields: Fields) -> None:
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(msg_type))
        if msg_type != "H":
            message.setField(fix.TransactTime())
        for tag, value in fields.items():
            message.setField(tag, value)
        fix.Session.sendToTarget(message, self._session)


def obey(blotter: Blotter, instruction: dict[str, Any]) -> None:
    action, price = instruction["action"], instruction["price"]
    if action == "log_on":
        return
    series = series_of(instruction["symbol"])
    if action in ("buy", "sell"):
        tags = {int(tag): value for tag, value in instruction["tags"].items()}
        blotter.enter(series, "1" if action == "buy" else "2", instruction["size"], price, tags)
        return
    for order in blotter.open_orders(series):
        if action == "replace":
            blotter.replace(order, price)
        else:
            blotter.cancel(order)
    if action == "close_out":
        blotter.enter(series, "2", blotter.position(series), price, {})


def main(
    settings_file: str = str(Path(__file__).with_suffix(".cfg")), url: str = "http://127.0.0.1:8080"
) -> None:
    blotter, store, settings = Blotter(), fix.MemoryStoreFactory(), fix.SessionSettings(settings_file)
    initiator = fix.SocketInitiator(blotter, store, settings)
    initiator.start()
    http, obeyed = build_opener(ProxyHandler({})), 0
    try:
        while not (board := json.load(http.open(f"{url}/certification", timeout=30)))["finished"]:
            if (instruction := board["instruction"]) and instruction["number"] > obeyed:
                obeyed = instruction["number"]
                print(instruction["text"])
                obey(blotter, instruction)
            time.sleep(0.05)
    finally:
        initiator.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
