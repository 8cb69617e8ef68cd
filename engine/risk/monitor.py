"""The Risk Monitor Mechanism (Cboe Rule 5.34(c)(4)): one object, in every class's pipeline.

Fills are counted as they happen, but a trip waits until the message at hand has finished trading, as (D)
requires. Then, before anything else reacts, (C) locks its scope out and cancels what is open there.
"""

from collections.abc import Iterator

from lasalle.engine.commands import MassCancel, RiskReset
from lasalle.engine.core.changes import Fact, Values
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Rule
from lasalle.engine.core.reactions import Stage, Watcher
from lasalle.engine.core.venue import Venue
from lasalle.engine.events import Fill, RiskTripped
from lasalle.engine.orders import Order
from lasalle.engine.risk.counter import Counter
from lasalle.engine.risk.kill_switch import KillSwitch
from lasalle.engine.risk.lockouts import Lockout, Lockouts
from lasalle.engine.risk.measures import format_amount
from lasalle.engine.risk.program import CountingProgram, Meter
from lasalle.engine.risk.pull import pull
from lasalle.engine.risk.resets import Resets
from lasalle.engine.risk.scope import efids_in, in_class
from lasalle.engine.risk.stored_limits import LIMITS, read_limits, write_limits
from lasalle.engine.settings import MILLISECOND, RiskLimit
from lasalle.engine.terms.reasons import Why


class RiskMonitor(Rule):
    def __init__(self, venue: Venue, markets: dict[str, Market]) -> None:
        self.venue = venue
        self._markets = markets
        self.lockouts = Lockouts(venue)
        self.program = CountingProgram(venue, self._trip)
        self.program.set_limits(venue.settings.risk_limits)
        self._resets = Resets(venue, self.program, self.lockouts)
        self._kill_switch = KillSwitch(venue, markets, self.lockouts)
        self._changed_limits: Values | None = None

    def admit(self, order: Order, market: Market) -> Why | None:
        if not self.lockouts.by_efid:
            return None
        lockout = self.lockouts.barring(order, market.instrument.class_symbol)
        return (
            None if lockout is None else lockout.why(self._resets.has_just_ignored(order.port, lockout.scope))
        )

    def admit_change(self, order: Order, market: Market) -> Why | None:
        """For a change that only reduces risk, and so is not admitted as a new order is."""
        lockout = self.lockouts.barring(order, market.instrument.class_symbol)
        if lockout is None:
            return None
        enforced = market.settings.lockout_bars_modifies
        return self.venue.leniency.refusal(enforced, order.port, lockout.why_unchangeable())

    def filled(self, fill: Fill, market: Market) -> None:
        meters = self.program.by_efid.get(fill.order.efid)
        if meters is not None:
            self.program.count(fill, meters, market.instrument.class_symbol)

    def reset(self, command: RiskReset) -> None:
        command.root = self.venue.settings.class_symbol(command.root)
        self._resets.apply(command)

    def mass_cancel(self, command: MassCancel) -> None:
        command.root = self.venue.settings.class_symbol(command.root)
        self._kill_switch.engage(command)

    def set_limits(self, limits: list[RiskLimit]) -> None:
        self._changed_limits = write_limits(limits, self.venue.settings)
        self.venue.record(LIMITS, self._changed_limits)
        self.program.set_limits(limits)
        self.program.check_all()

    def roll_day(self) -> None:
        """A trip ends with the counts behind it. A self-imposed lockout stays until it is reset."""
        self.program.clear_all()
        for lockout in self.lockouts.trips():
            self.lockouts.lift(lockout.scope, False)

    def facts(self) -> Iterator[Fact]:
        if self._changed_limits is not None:
            yield Fact(LIMITS, self._changed_limits)
        yield from self.lockouts.facts()
        yield from self.program.facts()

    def restore(self, facts: dict[str, Values]) -> None:
        if LIMITS in facts:
            limits = read_limits(facts[LIMITS], self.venue.settings)
            if limits is None:
                self.venue.record(LIMITS, None)
            else:
                self._changed_limits = facts[LIMITS]
                self.program.set_limits(limits)
        self.lockouts.restore(facts)
        self.program.restore(facts)
        # The configuration may have added an EFID to a group that is locked out.
        for lockout in self.lockouts.trips():
            self.venue.reactions.queue(_Pull(self, lockout))
        self.program.check_all()

    def _trip(self, meter: Meter, counter: Counter) -> None:
        self.venue.reactions.queue(_Trip(self, meter, counter))

    def pull_scope(self, lockout: Lockout) -> None:
        scope = lockout.scope
        orders = self.venue.directory.open_under(efids_in(scope, self.venue.settings.efid_groups))
        markets = self._markets
        pull(
            [order for order in orders if in_class(markets[order.symbol], scope.root)], markets, lockout.why()
        )


class _Trip(Watcher):
    """(C), once (D) is satisfied. The count it reports includes whatever traded meanwhile."""

    def __init__(self, monitor: RiskMonitor, meter: Meter, counter: Counter) -> None:
        super().__init__(Stage.RISK)
        self.monitor = monitor
        self.meter = meter
        self.counter = counter

    def react(self) -> None:
        venue, limit = self.monitor.venue, self.meter.limit
        scope = self.meter.scope(self.counter.root)
        used = format_amount(self.counter.reading(venue.now))
        window = f"in {limit.interval_ns // MILLISECOND} ms" if limit.interval_ns else "for the day"
        lockout = Lockout(
            scope, venue.now, [limit.measure, used, format_amount(self.meter.threshold), window]
        )
        self.monitor.lockouts.impose(lockout)
        venue.announce(RiskTripped(efids_in(scope, venue.settings.efid_groups), scope.root, lockout.why()))
        self.monitor.pull_scope(lockout)


class _Pull(Watcher):
    """(C) again after a restart, once the books are back."""

    def __init__(self, monitor: RiskMonitor, lockout: Lockout) -> None:
        super().__init__(Stage.RISK)
        self.monitor = monitor
        self.lockout = lockout

    def react(self) -> None:
        self.monitor.pull_scope(self.lockout)
