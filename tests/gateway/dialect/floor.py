"""The dialect between a real engine and ports that have no sockets.

Requests are written `11=A|55=XYZ`. Every message that comes back is checked against our dictionary.
"""

from lasalle.engine.commands import AmendTrade, SetAway, SetPhase
from lasalle.engine.events import Trade
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import PastFill
from lasalle.engine.terms.phase import PHASE_NAMES
from lasalle.gateway.dialect.definition import dictionary, inbound_dictionaries
from lasalle.gateway.dialect.router import Router
from lasalle.gateway.fix.decoder import decode
from lasalle.gateway.fix.standard import FIX42, VERSIONS
from lasalle.gateway.fix.validation import Validator
from lasalle.gateway.fix.writer import Framer
from lasalle.gateway.ports.port import PortRecord, Ports
from lasalle.gateway.settings import parse

START = 1_767_625_200_000_000_000  # 2026-01-05 15:00 UTC
MS = 1_000_000
CALL = "XYZ300118C00100000"
HIGHER_CALL = "XYZ300118C00105000"
PARTS = "55=XYZ|167=OPT|200=203001|205=18|201=1|202=100"
SPREAD = f"555=2|654=a|600={CALL}|623=1|624=1|564=O|654=b|600={HIGHER_CALL}|623=1|624=2|564=C"
STYLES = [(version, cboe) for version in VERSIONS for cboe in (True, False)]

MARKETS = """
[[class]]
symbol = "XYZ"
profile = "c1"
ticks = "penny-all"
sum = false

[[class]]
symbol = "ACME"
profile = "byx"

[[port]]
comp_id = "MM"
role = "bulk"
auction_notices = true
"""

_INBOUND = inbound_dictionaries()
_OUTBOUND = {version: Validator(dictionary(version)) for version in VERSIONS}


def fields(message, *tags):
    """Those of the tags that the message has at its top level, as `150=0|39=0`."""
    return "|".join(f"{tag}={message.text(tag)}" for tag in tags if message.has(tag))


def each(messages, *tags):
    return [fields(message, *tags) for message in messages]


def cross(terms="", instrument=PARTS, price="1.05", size=10, kind=1):
    sides = f"552=2|54=1|78=1|80={size}|11=AG|47=C|77=O|54=2|78=1|80={size}|11=CO|47=F|77=O"
    return f"548=X1|549={kind}|550=1|{instrument}|38={size}|40=2|44={price}|{sides}{terms}"


class Floor:
    def __init__(self, toml="", version=FIX42, cboe=True, markets=MARKETS):
        configuration = parse(toml + markets)
        self.now = START
        self.style = (version, cboe)
        self.exchange = Exchange(configuration.engine_settings(0), START)
        self.router = Router(self.exchange, configuration)
        self.ports = Ports(configuration, _INBOUND)
        self.heard = []
        self.trades = []
        self.router.publish(self.exchange.start(START))

    def connect(self, comp_id, sub_id="", style=None):
        version, cboe = style or self.style
        number = len(self.ports.by_number) + 1
        record = PortRecord(number, version, comp_id, sub_id, "CBOE", "TEST" if cboe else "", 0, True)
        port = self.ports.restore(record, 1, 1)
        self.router.add_port(port)
        self.router.logged_on(port)
        return Trader(self, port)

    def publish(self, events, *request):
        self.trades += [event for event in events if isinstance(event, Trade)]
        self.router.publish(events, *request)

    def amend(self, trade, price=None):
        """Bust a trade between two orders, as it was made, or else give it that price."""
        fills = []
        for fill in (trade.buyer, trade.seller):
            was = PastFill(
                fill.order, fill.cl_ord_id, fill.exec_id, fill.time, fill.liquidity, fill.auction_type
            )
            was.size = was.first_size = fill.last_size
            was.price, was.legs = fill.last_price, fill.legs or []
            fills.append(was)
        fills[1].trade_id = trade.id
        command = AmendTrade(trade.id, fills, price is None)
        command.price = price
        self.run(command)

    def run(self, command):
        self.publish(self.exchange.handle(command, self.now))

    def advance(self, ns):
        self.now += ns
        self.publish(self.exchange.advance(self.now))

    def away(self, symbol, bid, ask):
        self.run(SetAway(symbol, bid, 100, ask, 100))

    def phase(self, name, phase):
        self.run(SetPhase(name, PHASE_NAMES.index(phase)))


class Trader:
    def __init__(self, floor, port):
        self.floor = floor
        self.port = port

    def translate(self, msg_type, text):
        """The message and its command, not yet run."""
        floor, version = self.floor, self.port.version
        body = (text + "|").replace("|", "\x01").replace("¦", "|").encode("latin-1")
        [message] = decode(
            Framer(version.begin_string, self.port.comp_id, "CBOE").frame(msg_type, 1, START, body)
        )
        floor.ports.validators[version.id].validate(message)
        return message, floor.router.translate(self.port, message, floor.now)

    def command(self, msg_type, text):
        return self.translate(msg_type, text)[1]

    def send(self, msg_type, text):
        message, command = self.translate(msg_type, text)
        if command is not None:
            self.floor.publish(self.floor.exchange.handle(command, self.floor.now), self.port, message)
        return self.read()

    def buy(self, name, size, price, terms="", instrument=PARTS):
        return self.send("D", f"11={name}|{instrument}|54=1|38={size}|40=2|44={price}{terms}")

    def sell(self, name, size, price, terms="", instrument=PARTS):
        return self.send("D", f"11={name}|{instrument}|54=2|38={size}|40=2|44={price}{terms}")

    def read(self):
        out = self.port.session.out
        frames, out.unstored = out.unstored, []
        messages = decode(b"".join(frames))
        for message in messages:
            _OUTBOUND[self.port.version.id].validate(message)
        self.floor.heard += messages
        return messages
