"""Every check can fail: each is shown a true history with one thing made wrong."""

from contextlib import contextmanager

import pytest

from lasalle.engine.commands import SetAway
from lasalle.engine.events import Fill, Liquidity, PhaseChanged, Trade
from lasalle.engine.orders import TimeInForce
from lasalle.engine.terms.phase import Phase
from tests.gateway.journal.stored import forge
from tests.simulation.checks.books import check_directory, check_market
from tests.simulation.checks.feed import Feed
from tests.simulation.checks.journal import check_recovery, check_replay
from tests.simulation.checks.ledger import Ledger
from tests.simulation.checks.tape import Tape
from tests.simulation.checks.violation import Violation
from tests.simulation.run import Failure, Run, simulate
from tests.simulation.tickets import Terms
from tests.simulation.world import Listing, Package

EQUITIES = 7  # a seed whose exchange lists ACME alone


@contextmanager
def caught(invariant):
    with pytest.raises(Violation) as raised:
        yield
    assert raised.value.invariant == invariant


# A client's reports: it buys 10 spreads at 1.80, and 4 trade.

NEAR, FAR = (Listing(symbol, "XYZ", 0, ()) for symbol in ("NEAR", "FAR"))
TERMS = {("C1", 1): Terms(Package([(NEAR, 1), (FAR, -1)]), 1, 18_000)}
ORDER = {"35": "8", "37": "O1", "11": "C1", "54": "1", "38": "10"}
FILL = ORDER | {"150": "F", "39": "1", "32": "4", "31": "1.80", "151": "6", "14": "4", "6": "1.80"}
REPORTS = [
    ORDER | {"17": "E1", "150": "0"},
    FILL | {"17": "E2"},
    FILL | {"17": "E3", "442": "2", "55": "NEAR", "31": "3.00"},
    FILL | {"17": "E4", "442": "2", "55": "FAR", "31": "1.20", "54": "2"},
    FILL | {"17": "E5", "150": "4", "39": "4", "151": "0"},
]


def read(reports):
    ledger = Ledger(TERMS)
    ledger.expect("AB", {11: "C1"})
    for report in reports:
        ledger.read(report)
    ledger.settle({}, set())


def changed(place, **fields):
    wrong = {tag.removeprefix("tag"): value for tag, value in fields.items()}
    return [*REPORTS[:place], REPORTS[place] | wrong, *REPORTS[place + 1 :]]


def test_true_reports_pass():
    read(REPORTS)


@pytest.mark.parametrize(
    ("reports", "invariant"),
    [
        ([], "a request was never answered"),
        (REPORTS[1:], "a report came before the acknowledgement"),
        (REPORTS[:4], "the client and the exchange disagree on open orders"),
        ([*REPORTS, FILL | {"17": "E6"}], "a report came after the final one"),
        ([REPORTS[0], REPORTS[0] | {"17": "E6", "37": "O2"}], "an order was acknowledged twice"),
        ([REPORTS[0], REPORTS[2]], "a leg was reported without its package"),
        ([*REPORTS[:3], REPORTS[4]], "legs traded out of ratio"),
        ([REPORTS[0], FILL | {"17": "0"}], "a status is stale"),
        (changed(1, tag17="E1"), "an ExecID was used twice"),
        (changed(1, tag31="1.81"), "a fill is beyond the order's limit"),
        (changed(1, tag32="11"), "a fill is larger than the order"),
        (changed(1, tag151="7"), "a report's quantities do not follow from the last"),
        (changed(1, tag39="2"), "OrdStatus contradicts LeavesQty"),
        (changed(2, tag31="3.01"), "leg prices do not add up to the net price"),
        (changed(3, tag31="0"), "a leg traded for nothing"),
        (changed(4, tag150="5", tag41="C0"), "a replace names the wrong order"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_report_is_caught(reports, invariant):
    with caught(invariant):
        read(reports)


def test_an_increment_for_a_missing_level_is_caught():
    feed = Feed(0)
    feed.subscription("ACME")
    pairs = [("35", "X"), ("262", "ACME"), ("279", "2"), ("269", "0"), ("270", "1.00")]
    with caught("an increment does not fit the book"):
        feed.read(dict(pairs), pairs)


# A real exchange, where 9.99 is bid, 10.01 is offered, and 100 shares have traded at 10.01.


@pytest.fixture
def run(tmp_path):
    run = Run(EQUITIES, tmp_path, story=100)
    with run.host.running():
        run.audit()
        for client, side, size, price in zip(
            run.clients[3:], (1, -1, 1), (100, 300, 100), (99_900, 100_100, 100_100), strict=False
        ):
            name = run.tickets.name()
            run.tickets.terms[name, side] = Terms(run.world.listings[0], side, price)
            fields = {11: name, 55: "ACME", 54: 1 if side > 0 else 2, 38: size, 40: 2, 44: price / 10_000}
            client.send("D", fields | {7928: "NM"})
        run.audit()
        yield run


def test_a_wrong_trade_is_caught(run):
    taker, maker, trade = (event for event in run.story if isinstance(event, Fill | Trade))

    def read_batch(*events, away=None):
        tape = Tape(run.tickets.terms, run.host.exchange.market)
        tape.set_away(SetAway("ACME", None, 0, away, 100))
        tape.read(events)

    read_batch(taker, maker, trade, away=100_100)
    with caught("contracts bought differ from contracts sold"):
        read_batch(taker, trade)
    with caught("the prints differ from the fills"):
        read_batch(taker, maker)
    with caught("a trade-through"):
        read_batch(taker, maker, trade, away=100_000)
    with caught("a trade while not open"):
        read_batch(PhaseChanged("ACME", Phase.HALTED, None), taker, maker, trade)
    with caught("a better price on the book was passed over"), altered(taker, offer=100_000):
        read_batch(taker, maker, trade)
    with caught("a routed fill was not offered"), altered(taker, liquidity=Liquidity.ROUTED):
        read_batch(taker)
    with caught("an all-or-none order traded in part"), altered(maker.order, all_or_none=True):
        read_batch(taker, maker, trade)


def test_a_wrong_book_is_caught(run):
    exchange = run.host.exchange
    market = exchange.market("ACME")
    [bids], [offers] = market.bids.levels, market.offers.levels
    bid, offer = bids.first, offers.first
    with caught("a cached total is wrong"), altered(bids, shown=99):
        check_market(market)
    with caught("a displayed size is wrong"), altered(bid, leaves=99):
        check_market(market)
    with caught("an order rests past its limit"), altered(bid, limit=99_800):
        check_market(market)
    with caught("an order is ranked at another price"), altered(bid, price=99_800):
        check_market(market)
    with caught("an order outlived its time in force"), altered(bid, time_in_force=TimeInForce.IOC):
        check_market(market)
    locked = altered(offer, price=99_900, display_price=99_900, limit=99_900)
    with caught("an open book is locked or crossed"), locked, altered(offers, price=99_900):
        check_market(market)
    overtaken = altered(market.offers, away=99_800)
    with caught("undisplayed interest crosses another exchange"), overtaken, altered(bid, hidden=True):
        check_market(market)
    with caught("an open order is in no book and no hold"), altered(market.bids, levels=[]):
        check_directory(exchange)
    with caught("market data differs from the book"):
        run.feeds["FEED"].compare("ACME", [bid])


def test_a_wrong_journal_is_caught(run, tmp_path_factory):
    exchange, folder = run.host.exchange, run.host.folder
    market = exchange.market("ACME")
    with caught("an order is stored wrongly"), altered(market.bids.levels[0].first, stamp=0):
        check_recovery(exchange, folder)
    with caught("a fact is stored wrongly"), altered(market, last_price=1):
        check_recovery(exchange, folder)
    with caught("a restart changed something"), altered(market.bids, levels=[]):
        check_recovery(exchange, folder)

    check_replay(forge(folder, tmp_path_factory.mktemp("copy"), b"", b""))
    copy = forge(folder, tmp_path_factory.mktemp("forged"), b"\x01151=200\x01", b"\x01151=201\x01")
    with caught("a replay differs"):
        check_replay(copy)


def test_a_report_missing_from_the_drop_copy_is_caught(run):
    run.drop_copy.due.append((1, 1))
    with caught("the drop copy differs"):
        run.audit()


def test_an_internal_error_is_caught(run):
    run.host.sequencer.failure = KeyError("lost")
    with pytest.raises(RuntimeError, match="an internal error: KeyError"):
        run.check()


def test_a_failure_says_how_to_run_it_again(monkeypatch):
    monkeypatch.setattr(Ledger, "read", lambda *report: None)
    with pytest.raises(Failure, match=r'(?s)Seed 5 failed .* never answered.*ARGS="--run 5 --per-seed 20'):
        simulate(5, 20)


@contextmanager
def altered(thing, **values):
    before = {name: getattr(thing, name) for name in values}
    for name, value in values.items():
        setattr(thing, name, value)
    try:
        yield
    finally:
        for name, value in before.items():
            setattr(thing, name, value)
