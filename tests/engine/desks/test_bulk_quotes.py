from lasalle.testing import accepted, cancelled, filled, rejected
from tests.engine.options import BZX, XYZ, call, on_the_options_exchange

pytestmark = on_the_options_exchange

HIGHER = call("BZX", 105)


async def test_a_side_is_replaced_left_alone_or_deleted(mirror, quoter):
    await quoter.quote(BZX, bid=(5, "0.90"), ask=(5, "1.10"))
    await quoter.quote(BZX, bid=(7, "0.95"))
    assert (await mirror.bids(BZX), await mirror.asks(BZX)) == ([(7, "0.95")], [(5, "1.10")])
    await quoter.quote(BZX, ask=(0, "1.10"))
    assert (await mirror.bids(BZX), await mirror.asks(BZX)) == ([(7, "0.95")], [])


async def test_a_quote_may_move_through_its_own_old_price(mirror, quoter):
    await quoter.quote(BZX, bid=(5, "0.90"), ask=(5, "1.00"))
    await (await quoter.quote(BZX, bid=(5, "1.20"), ask=(5, "1.30"))).expect(accepted())
    assert (await mirror.bids(BZX), await mirror.asks(BZX)) == ([(5, "1.20")], [(5, "1.30")])


async def test_nothing_reacts_until_the_whole_update_is_in(mirror, quoter, taker):
    await quoter.quote(BZX, bid=(5, "0.90"), ask=(5, "1.00"))
    stop = await taker.buy(5, BZX, stop="1.20")
    await quoter.quote(BZX, bid=(5, "1.20"), ask=(5, "1.30"))
    await stop.expect(filled(5, "1.30"))


async def test_a_refused_entry_does_not_hold_up_the_others(mirror, quoter):
    good, bad = await quoter.mass_quote({BZX: ((5, "0.90"), None), HIGHER: ((5, "0.905"), None)})
    await bad.expect(rejected(text="off tick"))
    await good.expect()
    assert (await mirror.bids(BZX), await mirror.bids(HIGHER)) == ([(5, "0.90")], [])


async def test_only_a_cut_in_size_keeps_priority(mirror, quoter, maker, taker):
    await quoter.quote(BZX, ask=(10, "1.00"))
    behind = await maker.sell(10, BZX, "1.00")
    cut = await quoter.quote(BZX, ask=(6, "1.00"))
    await taker.buy(1, BZX, "1.00")
    await cut.expect(filled(1, "1.00", LeavesQty=5))
    await quoter.quote(BZX, ask=(5, "1.00"))
    await taker.buy(1, BZX, "1.00")
    await behind.expect(filled(1, "1.00"))


async def test_an_ioc_quote_never_rests(mirror, quoter):
    await quoter.quote(BZX, bid=(10, "1.00"))
    await (await quoter.quote(BZX, bid=(5, "1.00"), tags={59: "3"})).expect(cancelled())
    assert await mirror.bids(BZX) == []


async def test_a_quote_is_adjusted_rather_than_routed(mirror, quoter):
    await mirror.away(BZX, ask="1.00")
    quote = await quoter.quote(BZX, bid=(5, "1.00"))
    assert (await quote.fills(), await mirror.bids(BZX)) == ([], [(5, "0.99")])


async def test_quote_cancel_pulls_the_ports_own_quotes(mirror, quoter):
    await (await mirror.connect("MM2")).quote(BZX, bid=(1, "0.80"))
    await quoter.mass_quote(dict.fromkeys((BZX, HIGHER), ((5, "0.90"), (5, "1.10"))))
    await quoter.cancel_quotes(BZX)
    assert (await mirror.bids(BZX), await mirror.bids(HIGHER)) == ([(1, "0.80")], [(5, "0.90")])
    await quoter.cancel_quotes()
    assert (await mirror.bids(BZX), await mirror.asks(HIGHER)) == ([(1, "0.80")], [])


async def test_on_c1_a_bulk_port_takes_any_interest_but_a_market_makers(mirror, quoter, rival, maker):
    await rival.sell(5, XYZ, "1.00")
    await maker.sell(2, XYZ, "1.00")
    quote = await quoter.quote(XYZ, bid=(10, "1.00"))
    await quote.expect(filled(2, "1.00"), cancelled(rule="5.32(c)", text="{1.00}"))
    await (await quoter.buy(1, XYZ, "1.00")).expect(cancelled(rule="5.32(c)"))


async def test_on_bzx_it_takes_a_market_makers_too(mirror, quoter, rival):
    await rival.sell(5, BZX, "1.00")
    await (await quoter.quote(BZX, bid=(5, "1.00"))).expect(filled(5, "1.00"))


async def test_only_a_bulk_port_may_quote_and_only_options(quoter, taker):
    await (await taker.quote(BZX, bid=(5, "1.00"))).expect(rejected(text="bulk"))
    await (await quoter.quote("ACME", bid=(5, "1.00"))).expect(rejected(reason="Y"))
