"""What happens to the exchange: time, other markets, the operator, bad networks and crashes."""

from lasalle.engine.commands import RiskReset, RollDay, SetAway, SetPhase, SetRiskLimits
from lasalle.engine.terms.phase import Phase
from lasalle.gateway.settings.configuration import Configuration
from tests.simulation.wire import PENNY, SECOND
from tests.simulation.world import EFIDS


class Surroundings:
    def __init__(self, run):
        self._run = run
        self._dice = run.dice
        self._world = run.world
        self._host = run.host
        self._reopen_in = 0
        self._weights = run.dice.leaning(
            move_away=40, halt=1, close=0.4, roll_day=0.3, sleep=0.3, change_limits=0.3, cut=2,
            lose_request=2, ask_again=1, duplicate=1, crash=0.5, purge=0.5,
        ) | {"wait": 30, "reset_risk": 5, "reopen": 2}  # fmt: skip

    def act(self):
        [kind] = self._dice.choices(list(self._weights), list(self._weights.values()))
        self._reopen_in -= 1
        if self._reopen_in == 0:
            kind = "reopen"
        self._run.seen[kind.replace("_", " ")] += 1
        getattr(self, kind)()

    def wait(self):
        """Up to a deadline exactly, to just short of it, or for a while."""
        host = self._host
        until_deadline = host.exchange.next_deadline() - host.now
        if 1 < until_deadline < SECOND and self._dice.chance(0.5):
            host.now += until_deadline - self._dice.choice((0, 0, 1))
        else:
            host.now += self._dice.choice((1, 5, 20, 100)) * 1_000_000
        host.sequencer.advance()

    def sleep(self):
        """For hours, through the schedule if there is one, unless a drill-through would iterate all along."""
        host = self._host
        until = host.now + self._dice.choice((10, 20_000, 60_000)) * SECOND
        self._run.operate(SetPhase("*", Phase.HALTED))
        while host.now < until and not host.exchange.processes():
            host.now = min(until, host.exchange.next_deadline() or until)
            host.sequencer.advance()
        self._reopen_in = self._dice.randint(1, 10)

    def move_away(self):
        dice = self._dice
        listing = dice.choice(self._world.listings)
        step = max(listing.ticks[0], PENNY)
        drift = dice.randint(-2, 2) + (listing.fair < listing.anchor) - (listing.fair > listing.anchor)
        listing.fair = max(listing.fair + drift * step, PENNY)
        bid, ask = (
            dice.maybe(
                0.85, listing.on_tick(listing.fair + side * dice.choice((0, 1, 2, 3, 5, 9, 30)) * step)
            )
            for side in (-1, 1)
        )
        if dice.chance(0.02):
            bid, ask = ask, bid
        size = dice.choice((1, 10, 100)) * (1 if listing.is_option else 50)
        self._run.operate(SetAway(listing.symbol, bid, size, ask, size))

    def halt(self):
        self._suspend(self._dice.choice((Phase.HALTED, Phase.QUEUING)))

    def close(self):
        self._suspend(Phase.CLOSED)

    def reopen(self):
        self._run.operate(SetPhase("*", Phase.OPEN))

    def roll_day(self):
        self._run.operate(RollDay())
        self._reopen_in = self._dice.randint(1, 5)

    def reset_risk(self):
        efid = self._dice.choice(EFIDS)
        self._run.operate(RiskReset("", efid, "F"))
        self._run.operate(RiskReset("", "", "G", group="DESK"))

    def purge(self):
        [client] = [client for client in self._run.clients if client.name == "PURGE"]
        if client.connected:
            msg_type, fields = self._run.tickets.mass_cancel()
            style = self._dice.choice("MSBAI")
            client.send(msg_type, fields | {7700: fields[7700][0] + style + fields[7700][2:], 7695: "P"})

    def change_limits(self):
        tables = self._world.tables | {"risk": self._world.risk_limits()}
        self._run.operate(SetRiskLimits(Configuration.model_validate(tables).engine_settings().risk_limits))

    def cut(self):
        """Perhaps with answers on their way to the client, or half a request on its way here."""
        client = self._dice.choice(self._run.clients)
        if client.connected:
            if client in self._run.traders_online():
                request = client.number(*self._run.traders.request(client))
                client.link.write(request[: self._dice.choice((30, len(request)))])
            client.link.cut()
            client.link = None

    def lose_request(self):
        for client in self._one_trader():
            client.number(*self._run.traders.request(client))
            client.send("0", {})

    def ask_again(self):
        for client in self._one_trader():
            client.ask_again(self._dice.randint(1, 30))

    def duplicate(self):
        """The same order again, marked PossResend(97), is never a second order."""
        for client in self._one_trader():
            msg_type, fields = self._run.tickets.order(client, self._dice.choice(self._world.listings))
            self._run.ledgers[client.name].expect(msg_type, fields)
            client.link.write(client.number(msg_type, fields) + client.number(msg_type, {97: "Y"} | fields))

    def crash(self):
        """Half the time a request has run, and is not yet stored."""
        self._run.audit()
        for client in self._one_trader() if self._dice.chance(0.5) else []:
            client.send(*self._run.traders.request(client), commits=False)
        self._run.restart(self._dice.choice((0, 1_000_000, 3 * SECOND, 70_000 * SECOND)))
        self._reopen_in = self._dice.randint(1, 10)

    def _suspend(self, phase):
        symbols = [listing.symbol for listing in self._world.listings]
        strategies = [market.symbol for market in self._host.exchange.markets() if market.strategy_legs()]
        self._run.operate(
            SetPhase(self._dice.choice(["*", *self._world.roots, *symbols, *strategies]), phase)
        )
        self._reopen_in = self._dice.randint(1, 12)

    def _one_trader(self):
        online = self._run.traders_online()
        return [self._dice.choice(online)] if online else []
