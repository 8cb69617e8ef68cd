"""What counting costs the journal, at the engine's edge."""

from lasalle.engine.commands import Enter, RiskReset, RollDay
from lasalle.engine.exchange import Exchange
from lasalle.engine.orders import Order
from lasalle.engine.settings import MILLISECOND, ClassSettings, ExchangeSettings, RiskLimit
from lasalle.engine.terms.prices import BUY, DOLLAR, SELL
from tests.engine.risk.floor import CALL

LIMITS = [
    RiskLimit("volume", 10**6, "MM", root="*", interval_ns=50 * MILLISECOND),
    RiskLimit("percentage", 10**9, "MM"),
]


class Stored:
    """An engine, and its risk facts as a journal would hold them."""

    def __init__(self):
        self.engine = Exchange(ExchangeSettings([ClassSettings("XYZ")], risk_limits=LIMITS), 0)
        self.facts = {}

    def run(self, command, ms):
        self.engine.handle(command, ms * MILLISECOND)
        return self.write(self.engine.take_changes().facts)

    def write(self, facts):
        facts = [fact for fact in facts if fact.key.startswith("risk/")]
        self.facts |= {fact.key: fact.values for fact in facts}
        self.facts = {key: values for key, values in self.facts.items() if values is not None}
        return sum(len(fact.values or []) for fact in facts)

    def trade(self, ms):
        self.run(Enter(Order("MM", "MM", f"S{ms}", CALL, SELL, 2, DOLLAR, "M")), ms)
        return self.run(Enter(Order("T", "T", f"B{ms}", CALL, BUY, 2, DOLLAR, "F")), ms)

    def snapshot(self):
        return {fact.key: fact.values for fact in self.engine.risk.facts()}


def test_a_fill_writes_the_same_however_full_the_window_and_only_the_window_is_kept():
    stored = Stored()
    written = [stored.trade(ms) for ms in range(200)]
    assert set(written[1:]) == {6}  # three numbers for each limit
    assert len(stored.facts) == 2 + 50 + 1  # the counters, the interval's fills and the day's sum
    assert stored.facts == stored.snapshot()
    stored.run(RollDay(), 200)
    assert stored.facts == {}


def test_a_snapshot_taken_between_commands_brings_nothing_back():
    stored = Stored()
    for ms in range(20):
        stored.trade(ms)
    slices = stored.engine.risk.facts()
    stored.write([next(slices), next(slices)])
    stored.run(RiskReset("", "MM", "SFC"), 20)
    stored.trade(21)
    stored.write(slices)
    assert stored.facts == stored.snapshot()
    assert len(stored.facts) == 4
