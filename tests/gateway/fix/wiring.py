"""A session joined to an echo application in simulated time, and a plain-Python FIX client side.

The client side shares no code with the codec, so each checks the other.
"""

import re
from datetime import UTC, datetime

from lasalle.gateway.fix.decoder import Decoder
from lasalle.gateway.fix.dictionary import Field, Member, MessageType
from lasalle.gateway.fix.errors import Garbled, LogonRefused, Oversized
from lasalle.gateway.fix.session import Session
from lasalle.gateway.fix.standard import FIX42, VERSIONS, with_session_layer
from lasalle.gateway.fix.validation import Validator
from lasalle.gateway.fix.writer import Framer, body_of

SECOND = 10**9
START = int(datetime(2030, 1, 15, 23, 59, 30, tzinfo=UTC).timestamp()) * SECOND


def stamp(ns):
    return datetime.fromtimestamp(ns // SECOND, UTC).strftime("%Y%m%d-%H:%M:%S")


def seal(text):
    """A frame from `|`-separated fields, adding BodyLength(9) and CheckSum(10) if they are absent."""
    text = text.replace("|", "\x01")
    if "\x019=" not in text:
        begin, body = text.split("\x01", 1)
        text = f"{begin}\x019={len(re.sub('10=[0-9]{3}.$', '', body))}\x01{body}"
    if not re.search("\x0110=[0-9]+\x01$", text):
        text += f"10={sum(text.encode('latin-1')) % 256:03}\x01"
    return text.encode("latin-1")


def frames_of(data):
    """Cut our output into frames, checking each one's length and checksum."""
    frames = []
    while data:
        head = re.match(rb"8=FIX\.4\.[24]\x019=([0-9]+)\x01", data)
        end = head.end() + int(head[1])
        assert data[end : end + 7] == b"10=%03d\x01" % (sum(data[:end]) % 256)
        frames.append(data[: end + 7])
        data = data[end + 7 :]
    return frames


def pairs_of(frame):
    fields = (field.split("=", 1) for field in frame.decode("latin-1").split("\x01") if field)
    return [(int(tag), value) for tag, value in fields]


def small_dictionary(version=FIX42):
    """The few application messages that these tests and the acceptor scripts send."""
    typed = {
        "STRING": "11 17 22 37 55 320 322 336 600 654",
        "CHAR": "20 39 150 624",
        "INT": "323 393",
        "QTY": "14 38 80 151",
        "PRICE": "6 44",
        "UTCTIMESTAMP": "60 126",
        "NUMINGROUP": "78 146 386 552 555",
    }
    fields = [Field(int(tag), f"Tag{tag}", kind) for kind, tags in typed.items() for tag in tags.split()]
    listed = {(21, "CHAR"): "123", (40, "CHAR"): "1234", (54, "CHAR"): "12", (167, "STRING"): ["FUT", "OPT"]}
    listed[18, "MULTIPLEVALUESTRING"] = "fG"
    fields += [Field(tag, f"Tag{tag}", kind, {v: f"V{v}" for v in vs}) for (tag, kind), vs in listed.items()]

    def members(required, optional=()):
        return [Member(tag, tag in required) for tag in (*required, *optional)]

    order = members([11, 21, 55, 54, 60, 40], [18, 38, 44, 126, 167, 354, 355])
    definition = members([320, 322, 393], [22, 55, 58, 167, 323, 336])
    parties = Member(78, False, members([80, 11]), any_order=True)
    messages = [
        MessageType("D", "Order", [*order, Member(386, False, members([], [336]))]),
        MessageType("d", "Definition", [*definition, Member(146, False, members([], [600]))]),
        MessageType("8", "Report", members([37, 17, 20, 150, 39, 55, 54, 151, 14, 6])),
        MessageType("AB", "Spread", [*members([11], [44]), Member(555, True, members([654, 624], [600]))]),
        MessageType("s", "Cross", [*members([], [11, 44]), Member(552, True, [Member(54, True), parties])]),
    ]
    return with_session_layer(version, fields, messages)


class EchoAcceptor:
    """Knows one client, TW42, and sends each of its orders back."""

    def __init__(self, dictionary, restart_on_logon=False, max_held=100):
        self.begin_string = VERSIONS[dictionary.version].begin_string
        self.session = Session(Validator(dictionary), Framer(self.begin_string, "ISLD", "TW42"), max_held)
        self.restart_on_logon = restart_on_logon
        self.now = START
        self.link = None
        self.stored = {}
        self.orders = []

    def connect(self):
        return Link(self)

    def wait(self, seconds):
        for _ in range(round(seconds * 10)):
            self.now += SECOND // 10
            self.session.tick(self.now)
            self.flush()

    def take(self, link, message):
        session = self.session
        if link is self.link:
            due = session.receive(message, self.now) or session.next_held(self.now)
            while due is not None:
                self.echo(due)
                due = session.next_held(self.now)
            return
        identity = (message.begin_string, message.msg_type, message.text(49), message.text(56))
        if identity != (self.begin_string, "A", "TW42", "ISLD"):
            raise LogonRefused
        session.check_logon(message, self.now)
        session.logon(message, self.now, self.restart_on_logon)
        self.link = link

    def echo(self, message):
        if message.msg_type == "8":
            self.session.reject_unsupported(message, self.now)
        elif not (message.flag(97) and message.text(11) in self.orders):
            self.orders.append(message.text(11))
            fields = [
                pair for pair in message.pairs() if pair[0] not in (8, 9, 10, 34, 35, 43, 49, 52, 56, 122)
            ]
            self.session.out.send(message.msg_type, body_of(fields), self.now)

    def flush(self):
        out = self.session.out
        self.stored.update(enumerate(out.unstored, out.next_seq - len(out.unstored)))
        out.unstored = []
        while out.resending:
            first, last = out.resend_range(2)  # Short stretches, so that gap fills must span them.
            out.resend([self.stored[n] for n in range(first, last + 1) if n in self.stored], last, self.now)
        if self.link is not None:
            self.link.inbox += frames_of(out.take_ready())
            if self.session.ending:
                self.link.close()


class Link:
    """The client's end of one connection."""

    def __init__(self, acceptor):
        self.acceptor = acceptor
        self.decoder = Decoder()
        self.inbox = []
        self.closed = False

    def write(self, data):
        self.decoder.feed(data)
        while not self.closed:
            try:
                if (message := self.decoder.next()) is None:
                    return
                self.acceptor.take(self, message)
            except (Garbled, Oversized, LogonRefused):
                if self is not self.acceptor.link:
                    self.close()
            self.acceptor.flush()

    def send(self, msg_type, seq, fields=""):
        header = f"8={self.acceptor.begin_string}|35={msg_type}|34={seq}|49=TW42|56=ISLD"
        self.write(seal(f"{header}|52={stamp(self.acceptor.now)}|{fields}"))

    def read(self, *tags):
        """What has arrived since the last read: the given tags of each message, as `35=0|112=X`."""
        messages, self.inbox = [dict(pairs_of(frame)) for frame in self.inbox], []
        return ["|".join(f"{tag}={fields[tag]}" for tag in tags if tag in fields) for fields in messages]

    def close(self):
        self.closed = True
        if self is self.acceptor.link:
            self.acceptor.link = None
            self.acceptor.session.disconnected()
