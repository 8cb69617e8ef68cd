"""Where stories are played: the socketless exchange, a client for each port, and the referee.

The referee sits at a drop port that copies every EFID's reports in one order, and takes market data and
auction notices too. From a trader's own port it gets only the answers that a drop port is not sent.
"""

from collections import Counter
from contextlib import contextmanager
from itertools import count

from lasalle.engine.commands import Reset
from lasalle.gateway.testing import requests
from tests.referee import Referee, acts
from tests.simulation.client import Client
from tests.simulation.host import Host
from tests.simulation.wire import SECOND
from tests.simulation.world import START, Seat


class Stage:
    VERSION = "FIX.4.4"

    def __init__(self, setting, folder=None):
        """Without a folder the journal is in memory, and there can be no restart."""
        self.setting = setting
        self.symbols = setting.symbols
        self.host = Host(setting.configuration, folder, 0, None)
        self.clients = {}
        for port in setting.tables["port"]:
            seat = Seat(
                port["comp_id"], self.VERSION.removeprefix("FIX."), True, port, setting.conduct.strict
            )
            skips = () if port.get("role") == "drop" else ("8", "R")
            self.clients[seat.comp_id] = Client(seat, self.host, self._hear, Counter(), skips)
        self._commands_before = 0
        self._heard = []
        self._strategies = []
        self.heard = []  # after the last step

    @contextmanager
    def running(self):
        with self.host.running():
            self._connect()
            yield self

    @property
    def commands(self):
        """As the sequencer counts them, over all restarts."""
        return self._commands_before + self.host.sequencer.counters.commands

    @property
    def now(self):
        return self.host.now // 1000

    def begin(self, judge=Referee):
        """An empty exchange, and a referee who has seen nothing."""
        self.host.now += SECOND - self.host.now % SECOND
        self.host.sequencer.submit(Reset())
        if self.setting.conduct.is_near_close:
            self._come_near_the_close()
        instruments = self._list_strategies()
        self._listen()
        self.referee = judge(self.setting.tables, instruments, self.now)
        self.story = []  # the steps so far
        self.orders = {}  # the step that entered each, by name
        self.notice = None  # the latest auction: its ID, instrument and side
        self._ids = {}
        self._numbers = count(1)

    def _come_near_the_close(self):
        """A week on, to 15:56:59."""
        week = 7 * 86_400 * SECOND
        self.host.now = START + ((self.host.now - START) // week + 1) * week + (57 * 60 - 1) * SECOND
        while self.host.sequencer.advance() or self.host.exchange.now < self.host.now:
            pass
        self.host.sequencer.submit(Reset())

    def play(self, step):
        self.story.append(step)
        step.play(self)

    def new_id(self):
        return f"x{next(self._numbers)}"

    def id_of(self, name):
        """An order's ClOrdID, which a replace changes."""
        while name in self._ids:
            name = self._ids[name]
        return name

    def name_of(self, cl_ord_id):
        return next((self.name_of(old) for old, new in self._ids.items() if new == cl_ord_id), cl_ord_id)

    def request(self, name, msg_type, fields):
        fields = self.clients[name].completed(msg_type, fields)
        self.clients[name].send(msg_type, fields)
        self._judge(acts.Request(name, msg_type, fields))
        waivers = self.host.exchange.venue.leniency.waived(f"{name}@{self.clients[name].seat.version}")
        counts = Counter()
        for waiver in waivers:
            counts[waiver.latest.reason.setting] += waiver.count
        self.referee.compare_waivers(name, counts)

    def operate(self, act, command):
        self.host.sequencer.submit(command)
        self._judge(act)

    def advance(self, microseconds):
        self.host.now += microseconds * 1000
        self.host.sequencer.advance()
        self._judge(acts.Wait(self.now))

    def restart(self):
        self._commands_before = self.commands
        self.host.kill()
        self.host.start()
        self._connect()
        self._judge(acts.Restart())

    def _connect(self):
        for client in self.clients.values():
            client.connect()
            client.read()
        for symbol in [*self.symbols.values(), *self._strategies]:
            if not requests.is_complex(symbol):
                self._subscribe(symbol, 1)

    def _subscribe(self, symbol, action):
        self.clients["DROP"].send("V", {262: symbol, 263: action, 146: [{55: symbol}]})

    def _list_strategies(self):
        """Every instrument by its MDReqID. A strategy's is the ID that the exchange gives it."""
        instruments = {symbol: symbol for symbol in self.symbols.values() if not requests.is_complex(symbol)}
        while self._strategies:
            self._subscribe(self._strategies.pop(), 2)
        for legs in filter(requests.is_complex, self.symbols.values()):
            self.clients["FIRM"].send("c", {320: "S", 321: 1} | requests.instrument(legs, self.VERSION))
            [strategy] = [message["55"] for message, _ in self._listen() if message["35"] == "d"]
            self._strategies.append(strategy)
            self._subscribe(strategy, 1)
            instruments[strategy] = legs
        return instruments

    def _judge(self, act):
        self.heard = self._listen()
        self.referee.watch(act, self.heard)

    def _listen(self):
        failure = self.host.sequencer.failure
        if failure is not None:
            raise RuntimeError(f"an internal error: {failure!r}") from failure
        for client in self.clients.values():
            if client.link.inbox:
                client.read()
        heard, self._heard = self._heard, []
        return heard

    def _hear(self, message, pairs):
        self._heard.append((message, pairs))
        if message["35"] == "R":
            self.notice = (message["131"], self.setting.named_by(message), 1 if message["54"] == "1" else -1)
        elif message.get("150") == "5":
            self._ids[message["41"]] = message["11"]
