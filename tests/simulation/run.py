"""One seeded run: a step is a client's request or something from the surroundings, and then the checks."""

from collections import Counter, deque
from functools import partial
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

from lasalle.engine.commands import SetAway, SetPhase
from lasalle.engine.events import OrderEvent, Refused, Step
from lasalle.engine.terms.instruments import base36
from lasalle.engine.terms.phase import Phase
from tests.simulation import features
from tests.simulation.checks.books import check_directory, check_market
from tests.simulation.checks.drop_copy import DropCopy
from tests.simulation.checks.feed import Feed
from tests.simulation.checks.journal import check_recovery, check_replay
from tests.simulation.checks.ledger import Ledger
from tests.simulation.checks.promises import Promises
from tests.simulation.checks.tape import Tape
from tests.simulation.client import Client
from tests.simulation.dice import Dice
from tests.simulation.host import Host
from tests.simulation.narration import describe
from tests.simulation.surroundings import Surroundings
from tests.simulation.tickets import Tickets
from tests.simulation.traders import Traders
from tests.simulation.world import EFIDS, World

STEPS_AN_AUDIT = 150


class Failure(AssertionError):
    pass


def simulate(seed, commands, story=30):
    """Returns what was exercised, and a digest of every byte that the clients received."""
    with TemporaryDirectory() as folder:
        run = Run(seed, Path(folder), story)
        try:
            with run.host.running():
                run.play(commands)
                check_replay(run.host.folder)
        except Exception as error:
            lines = [line if isinstance(line, str) else describe(line) for line in run.story]
            again = f'make simulate ARGS="--run {seed} --per-seed {commands} --story 500"'
            lines.append(f"Seed {seed} failed at command {run.commands}: {error}\nRun it again with: {again}")
            raise Failure("\n".join(lines)) from error
    run.seen["commands"] = run.commands
    return run.seen, sha256(b"".join(client.received.digest() for client in run.clients)).hexdigest()


class Run:
    def __init__(self, seed, folder, story=0):
        self.dice = Dice(seed)
        self.world = World(self.dice)
        self.seen = Counter()
        self.story = deque(maxlen=story)
        self._batches = []
        self.host = Host(self.world.configuration, folder, seed, self._batches.append)
        self.tickets = Tickets(self.dice, self.world, self.host)
        self.tape = Tape(self.tickets.terms, self._market_of)
        self.promises = Promises(self.tickets.terms, self._market_of)
        self.ledgers = {efid: Ledger(self.tickets.terms) for efid in EFIDS}
        self.feeds = {"FEED": Feed(0), "TICKER": Feed(2)}
        self.drop_copy = DropCopy("BROKER")
        self.traders = Traders(self.dice, self.world, self.tickets, self.ledgers)
        self.clients = [
            Client(seat, self.host, self._reader(seat.comp_id), self.seen) for seat in self.world.seats
        ]
        self._surroundings = Surroundings(self)
        self._pace = self.dice.choice((100_000, 1_000_000, 10_000_000))
        self._commands_before = 0
        self._changed = {}
        self._markets = {}
        self._silently_cancelled = set()

    @property
    def commands(self):
        """As the sequencer counts them, over all restarts."""
        return self._commands_before + self.host.sequencer.counters.commands

    def play(self, commands):
        self.audit()
        while self.commands < commands:
            self.step()
            if self.dice.chance(1 / STEPS_AN_AUDIT):
                self.audit()
        self.operate(SetPhase("*", Phase.CLOSED))
        self.audit()

    def step(self):
        dice = self.dice
        # Timers that fall due meanwhile fire inside the next command, as when the loop wakes late.
        self.host.now += dice.randrange(self._pace)
        client = dice.choice(self.clients[: len(EFIDS)])
        if dice.chance(0.2):
            self._surroundings.act()
        elif client.connected:
            burst = dice.choice((1, 1, 1, 1, 1, 1, 1, 3))
            client.link.write(b"".join(client.number(*self.traders.request(client)) for _ in range(burst)))
        elif dice.chance(0.3):
            self._connect_all()
        else:
            self._connect(client)
        self.check()
        self.seen["snapshot slice"] += self.host.tidy()

    def traders_online(self):
        return [client for client in self.clients[: len(EFIDS)] if client.connected]

    def operate(self, command):
        self.host.sequencer.advance()
        self._read_events()
        events = self.host.sequencer.submit(command)
        if isinstance(command, SetAway) and not any(isinstance(event, Refused) for event in events):
            self.story.append(f"{command.symbol} away {command.bid} x {command.ask}")
            self.tape.set_away(command)
            self._changed[command.symbol] = None
        self._read_events()

    def restart(self, down_for):
        self._commands_before = self.commands
        self.story.append("crash")
        self.host.kill()
        for client in self.clients:
            client.link = None
        self.host.now += down_for
        self.host.start()
        self._changed = {market.symbol: None for market in self.host.exchange.markets()}

    def check(self):
        self._read_events()
        for client in self.clients:
            client.read()
        self._read_events()
        for client in self.clients:  # One client's recovery may have traded with another's orders.
            client.read()
        feeds = [
            self.feeds[client.name]
            for client in self.clients
            if client.name in self.feeds and client.connected
        ]
        for symbol in self._changed:
            market = self.host.exchange.market(symbol)
            resting = [] if market is None else check_market(market)
            for feed in feeds:
                feed.compare(symbol, resting)
        self._changed = {}

    def audit(self):
        """The checks that look at everything."""
        exchange = self.host.exchange
        self._connect_all()
        self._changed = {market.symbol: None for market in exchange.markets()}
        self.check()
        check_directory(exchange)
        for client in self.traders_online():
            held = [
                order
                for order in exchange.venue.directory.open_orders()
                if order.port.split("@")[0] == client.name
            ]
            leaves = {base36(order.id, 12): order.leaves for order in held if not order.is_quote}
            self.ledgers[client.name].settle(leaves, self._silently_cancelled)
        self.drop_copy.settle()
        self.seen["whole exchange restored"] += check_recovery(exchange, self.host.folder)

    def _market_of(self, symbol):
        """A series that traded at the close may have expired since."""
        self._markets[symbol] = self.host.exchange.market(symbol) or self._markets[symbol]
        return self._markets[symbol]

    def _connect_all(self):
        for client in self.clients:
            self._connect(client)

    def _connect(self, client):
        feed = self.feeds.get(client.name)
        if not client.connected:
            client.connect()
            client.read()
            if feed is not None:
                feed.books.clear()
        for market in self.host.exchange.markets() if feed else []:
            if market.symbol not in feed.books:
                client.send(*feed.subscription(market.symbol))

    def _read_events(self):
        for events in self._batches:
            self.story.extend(events)
            features.count(events, self.seen)
            self.tape.read(events)
            for event in events:
                if isinstance(event, OrderEvent):
                    self._note(event)
                elif hasattr(event, "symbol"):
                    self._changed[event.symbol] = None
        self.promises.read(
            [event for events in self._batches for event in events], self.host.exchange.venue.stamp
        )
        self._batches.clear()
        failure = self.host.sequencer.failure
        if failure is not None:
            raise RuntimeError(f"an internal error: {failure!r}") from failure

    def _note(self, event):
        order = event.order
        self._changed[order.symbol] = None
        if event.step == Step.ACCEPTED:
            self._market_of(order.symbol)
        self.drop_copy.note(event)
        if event.quiet and event.step == Step.CANCELLED and event.why.reason.paragraph == "5.34(c)(6)":
            self._silently_cancelled.add(base36(order.id, 12))  # It asked for a summary only.

    def _reader(self, name):
        if name in self.ledgers:
            return self.ledgers[name].read
        if name == "PURGE":
            return lambda message, pairs: self.seen.update(["purge summary"] * (message.get("150") == "M"))
        return self.drop_copy.read if name == "DROP" else partial(self._read_feed, name)

    def _read_feed(self, name, message, pairs):
        if message["35"] == "R":
            self.traders.hear_notice(message, pairs)
        else:
            self.feeds[name].read(message, pairs)
