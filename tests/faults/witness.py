"""A client that trades flat out, remembers all it was told, and holds a restarted exchange to it."""

import time

from tests.gateway.fix.wiring import seal, stamp
from tests.gateway.serving.sockets import Client

SYMBOLS = ("ACME", "BZX300118C00100000")
_ENVELOPE = (9, 10, 43, 52, 122)  # What a resend may change.
_BURST = 25


class Witness(Client):
    def __init__(self, comp_id, random):
        super().__init__(comp_id, header="56=CBOE|57=TEST|")
        self.comp_id = comp_id
        self.random = random
        self.reports = {}  # by MsgSeqNum(34)
        self.open = {}  # The last report of each open order, by OrderID(37).
        self.requests = {}  # by our own MsgSeqNum(34)
        self.highest = 0
        self.audited = 0

    async def trade(self):
        """Until the connection is lost. Two bursts are in flight, so the exchange is never idle."""
        self._send_burst()
        while True:
            self._send_burst()
            while (fields := await self.receive()) is not None and fields[35] != "0":
                self.highest = int(fields[34])
                self._note(fields)
            if fields is None:
                return self.close()
            self.highest = int(fields[34])

    def _send_burst(self):
        resting = list(self.open.values())
        self.writer.write(b"".join(self._request(resting) for _ in range(_BURST)) + self.frame("1", "112=t|"))

    def _request(self, resting):
        random = self.random
        side = random.choice((1, 2))
        cents = 100 + random.randint(-2, 6) * (1 if side == 2 else -1)
        terms = f"38={random.randint(1, 9)}|40=2|44={cents / 100:.2f}|"
        if resting and random.random() < min(len(resting) / 100, 0.6):
            old = resting.pop(random.randrange(len(resting)))
            kind, fields = random.choice((("F", ""), ("F", ""), ("G", terms)))
            fields += f"41={old[11]}|"
        else:
            kind, fields = "D", f"55={random.choice(SYMBOLS)}|54={side}|{terms}"
        self.requests[self.seq] = request = (kind, f"11={self.seq}|{fields}")
        return self.frame(*request)

    async def come_back(self, port):
        """Log on, and send again whatever the exchange had not stored."""
        logon = await self.log_on(port)
        assert int(logon[34]) > self.highest, f"MsgSeqNum {logon[34]} was used before the crash"
        self.send("2", f"7={int(logon[34])}|16={int(logon[34])}|")  # Answered even across a gap.
        first = await self.receive()
        if first[35] == "2":
            for seq in range(int(first[7]), self.seq):
                kind, fields = self.requests.get(seq, ("4", f"123=Y|36={seq + 1}|"))
                now = stamp(time.time_ns())
                self.writer.write(seal(f"{self.head.format(kind)}34={seq}|43=Y|122={now}|52={now}|{fields}"))
        await self.drain()

    async def audit(self, everything=False):
        """Ask for all since the last audit again, and for the state of each open order."""
        await self.drain()
        first = 1 if everything else self.audited + 1
        resent = await self.ask("2", f"7={first}|16=0|")
        again = {int(fields[34]): _body(fields) for fields in resent if fields[35] != "4"}
        for seq, report in self.reports.items():
            assert seq < first or again.get(seq) == report, f"{report} came back as {again.get(seq)}"
        for fields in again.values():
            if int(fields[34]) not in self.reports:
                self._note(fields)

        for report in self.open.values():
            self.send("H", f"37={report[37]}|")
        statuses = await self.drain()
        assert [_state(fields) for fields in statuses] == [_state(report) for report in self.open.values()]
        self.send("1", "112=t|")
        self.audited = self.highest = int((await self.receive())[34])

    async def size_shown(self, symbol, entry_type):
        self.send("V", f"262=book|263=0|267=1|269={entry_type}|146=1|55={symbol}|")
        return sum(int(size) for tag, size in await self.receive_pairs() if tag == 271)

    def _note(self, fields):
        assert fields[35] in "89", fields
        self.reports[int(fields[34])] = _body(fields)
        if fields[35] == "8" and fields[20] != "3":
            self.open[fields[37]] = fields
            if fields[151] == "0":
                del self.open[fields[37]]


def _body(fields):
    return {tag: value for tag, value in fields.items() if tag not in _ENVELOPE}


def _state(report):
    return [report.get(tag) for tag in (37, 11, 38, 44, 14, 151)]
