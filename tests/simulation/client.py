"""A FIX initiator that keeps its sequence numbers for ever, and recovers gaps in both directions."""

from hashlib import sha256

from lasalle.gateway.testing.required import RequiredTags
from tests.simulation import wire
from tests.simulation.checks.violation import require
from tests.simulation.host import Link


class Client:
    """`reader` is given each application message once, in order, as a dict and as pairs.

    Messages of the types in `skips` are counted and not read.
    """

    def __init__(self, seat, host, reader, seen, skips=()):
        self.seat = seat
        self.name = seat.comp_id
        self.reader = reader
        self.link = None
        self.received = sha256()
        self._host = host
        self._seen = seen
        self._skips = tuple(f"35={msg_type}\x01" for msg_type in skips)
        self._sent = []
        self._next_in = 1
        self._asked = False

    @property
    def connected(self):
        return self.link is not None and self.link.is_open

    def connect(self):
        self.link = Link(self._host)
        self._asked = False
        self.send("A", {98: 0, 108: 0})

    def send(self, msg_type, fields, commits=True):
        self.link.write(self.number(msg_type, fields), commits)

    def number(self, msg_type, fields):
        """The next message's bytes. If they are never written, the exchange will find a gap."""
        fields = self.completed(msg_type, fields)
        self._sent.append((msg_type, wire.body(fields), self._host.now))
        return self._frame(msg_type, len(self._sent), self._sent[-1][1])

    def completed(self, msg_type, fields):
        """With the tags that its port requires."""
        if not (self.seat.gives_required_tags and msg_type in ("D", "AB", "F", "G", "c", "s", "As")):
            return fields
        settings = self.seat.settings
        given = {tag: value for tag, value in fields.items() if value is not None}
        if 552 in given:
            given[552] = [
                side | {78: [party | {77: party.get(77, "O")} for party in side[78]]} for side in given[552]
            ]
        given = RequiredTags(settings.get("efid", self.name), settings.get("capacity")).added_to(
            msg_type, given
        )
        return {**given, 60: wire.time_text(self._host.now)}

    def ask_again(self, count):
        self.send("2", {7: max(self._next_in - count, 1), 16: 0})

    def read(self):
        while self.link is not None and self.link.inbox:
            data, self.link.inbox = self.link.inbox, b""
            self.received.update(data)
            for content in wire.contents(data):
                if content.startswith(self._skips) and f"\x0134={self._next_in}\x01" in content:
                    self._next_in += 1
                else:
                    pairs = wire.pairs(content)
                    self._receive(dict(pairs), pairs)

    def _receive(self, message, pairs):
        msg_type, seq = message["35"], int(message["34"])
        require(msg_type not in ("3", "j", "5"), "a sound message was refused", self.name, message)
        if seq < self._next_in:
            require("43" in message, "a sequence number was used twice", self.name, message)
            return
        if msg_type == "2":
            self._resend(int(message["7"]))
        if seq > self._next_in:
            if not self._asked:
                self._asked = True
                self.send("2", {7: self._next_in, 16: 0})
            return
        self._asked = False
        self._next_in = int(message["36"]) if msg_type == "4" else seq + 1
        if msg_type not in ("0", "2", "4", "A"):
            self._seen["report recovered by resend"] += "43" in message
            self.reader(message, pairs)

    def _resend(self, first):
        frames = []
        for seq, (msg_type, content, sent_at) in enumerate(self._sent[first - 1 :], first):
            if msg_type in ("0", "2", "A", "V"):
                msg_type, content = "4", wire.body({123: "Y", 36: seq + 1})
            else:
                self._seen["request recovered by resend"] += 1
            frames.append(self._frame(msg_type, seq, f"43=Y\x01122={wire.time_text(sent_at)}\x01{content}"))
        self.link.write(b"".join(frames))

    def _frame(self, msg_type, seq, content):
        sub_id = "57=TEST\x01" if self.seat.cboe else ""
        sent_at = wire.time_text(self._host.now)
        header = f"35={msg_type}\x0149={self.name}\x0156=CBOE\x01{sub_id}34={seq}\x0152={sent_at}\x01"
        return wire.frame(self.seat.version, header + content)
