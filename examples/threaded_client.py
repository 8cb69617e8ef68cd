"""A FIX 4.2 client as most engines are built: a thread reads the socket, and your code may block.

    lasalle serve
    python examples/threaded_client.py [FIX_PORT]

It keeps a position from its fills. test_threaded_client.py tests it.
"""

import socket
import sys
import threading
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count
from queue import Queue

SOH = "\x01"
PATIENCE_S = 10


def now() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


class Trader:
    """Enough of a session for a short visit. A lasting one also needs heartbeats and gap recovery."""

    def __init__(self, host: str, port: int, comp_id: str) -> None:
        self.comp_id = comp_id
        self.position: Counter[str] = Counter()
        self._reports: Queue[dict[int, str]] = Queue()
        self._sequence, self._ids = count(1), count(1)
        self._socket = socket.create_connection((host, port))
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        self._send("A", {98: "0", 108: "0", 141: "Y"})  # no heartbeats; start both ends from 1

    def __enter__(self) -> "Trader":
        return self

    def __exit__(self, *_: object) -> None:
        with self._socket, suppress(OSError):  # The exchange may have hung up first.
            self._send("5", {})
            self._reader.join(PATIENCE_S)

    def buy(self, size: int, symbol: str, price: str) -> None:
        self._order("1", size, symbol, price)

    def sell(self, size: int, symbol: str, price: str) -> None:
        self._order("2", size, symbol, price)

    def next_report(self) -> dict[int, str]:
        """The next ExecutionReport(8), by tag. `position` already counts it."""
        return self._reports.get(timeout=PATIENCE_S)

    def _order(self, side: str, size: int, symbol: str, price: str) -> None:
        terms = {55: symbol, 54: side, 38: str(size), 40: "2", 44: price, 60: now()}
        self._send("D", {11: f"order-{next(self._ids)}", 21: "1"} | terms)

    def _send(self, msg_type: str, fields: dict[int, str]) -> None:
        header = {35: msg_type, 49: self.comp_id, 56: "CBOE", 34: str(next(self._sequence)), 52: now()}
        body = "".join(f"{tag}={value}{SOH}" for tag, value in (header | fields).items())
        message = f"8=FIX.4.2{SOH}9={len(body)}{SOH}{body}".encode()
        self._socket.sendall(message + f"10={sum(message) % 256:03}{SOH}".encode())

    def _read(self) -> None:
        unread, message = "", {}
        with suppress(OSError):
            while data := self._socket.recv(65536):
                *fields, unread = (unread + data.decode("latin-1")).split(SOH)
                for field in fields:
                    tag, _, value = field.partition("=")
                    message[int(tag)] = value
                    if tag == "10":  # CheckSum ends a message.
                        self._received(message)
                        message = {}

    def _received(self, message: dict[int, str]) -> None:
        if message[35] == "8":
            if message[150] in ("1", "2"):  # a fill, partial or whole
                self.position[message[55]] += int(message[32]) * (1 if message[54] == "1" else -1)
            self._reports.put(message)


def main(port: int) -> None:
    with Trader("127.0.0.1", port, "SELLER") as seller, Trader("127.0.0.1", port, "BUYER") as buyer:
        seller.sell(100, "WIDG", "10.00")
        seller.next_report()
        buyer.buy(100, "WIDG", "10.05")
        buyer.next_report()
        fill = buyer.next_report()
        print(f"BUYER: filled {fill[32]} at {fill[31]}, and holds {buyer.position['WIDG']} WIDG")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 9878)
