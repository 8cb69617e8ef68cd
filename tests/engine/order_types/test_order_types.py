"""Stop, all-or-none, ISO, post-only and on-close orders."""

import pytest

from lasalle.testing import accepted, cancelled, filled, rejected, replaced, repriced
from tests.engine.options import BZX, XYZ, call, on_the_options_exchange

pytestmark = on_the_options_exchange


async def trade(maker, taker, price):
    await maker.sell(1, BZX, price)
    await taker.buy(1, BZX, price)


async def test_a_stop_is_unseen_until_a_trade_reaches_its_price(mirror, maker, taker):
    await maker.sell(5, BZX, "1.10")
    stop = await taker.buy(5, BZX, stop="1.05")
    await trade(maker, taker, "1.04")
    await stop.expect(accepted(StopPx="1.05"))
    assert await mirror.bids(BZX) == []
    await trade(maker, taker, "1.05")
    await stop.expect(filled(5, "1.10"))


async def test_a_stop_limit_is_elected_by_the_nbbo_on_its_own_side(mirror, taker):
    await taker.buy(5, BZX, "1.02", stop="1.05")
    await mirror.away(BZX, "1.04", "1.10")
    assert await mirror.bids(BZX) == []
    await mirror.away(BZX, "1.05", "1.10")
    assert await mirror.bids(BZX) == [(5, "1.02")]


async def test_a_stop_is_not_elected_by_an_earlier_trade(mirror, maker, taker):
    await trade(maker, taker, "1.08")
    await maker.sell(5, BZX, "1.10")
    await (await taker.buy(5, BZX, stop="1.05")).expect(accepted())


async def test_one_stops_trade_elects_the_next(mirror, maker, taker):
    for price in ("1.10", "1.20"):
        await maker.sell(5, BZX, price)
    second, first = [await taker.buy(5, BZX, stop=price) for price in ("1.10", "1.05")]
    await trade(maker, taker, "1.05")
    await first.expect(filled(5, "1.10"))
    await second.expect(filled(5, "1.20"))


async def test_a_stop_can_be_moved_or_cancelled_while_it_waits(mirror, taker):
    await mirror.away(BZX, "1.00", "1.10")
    moved, pulled = [await taker.buy(5, BZX, stop="1.05") for _ in range(2)]
    await pulled.cancel()
    await moved.replace(stop="1.00")
    await moved.expect(replaced(), filled(5, "1.10"))
    await mirror.away(BZX, "1.05", "1.10")
    await pulled.expect(cancelled())


async def test_a_resting_all_or_none_order_is_hidden_and_passes_smaller_orders_by(mirror, maker, taker):
    order = await taker.buy(10, XYZ, "1.00", all_or_none=True)
    assert await mirror.bids(XYZ) == []
    await (await maker.sell(9, XYZ, "1.00", tif="ioc")).expect(cancelled())
    await maker.sell(10, XYZ, "1.00")
    await order.expect(filled(10, "1.00"))


async def test_an_all_or_none_order_trades_once_enough_has_gathered(mirror, maker, taker):
    await maker.sell(6, XYZ, "1.00")
    order = await taker.buy(10, XYZ, "1.02", all_or_none=True)
    await maker.sell(3, XYZ, "1.01")
    await order.expect()
    await maker.sell(1, XYZ, "1.02")
    await order.expect(filled(6, "1.00"), filled(3, "1.01"), filled(1, "1.02"))


async def test_an_all_or_none_order_never_trades_through_a_displayed_price(mirror, maker, taker):
    await maker.sell(1, BZX, "1.00")
    order = await taker.buy(10, BZX, "1.05", all_or_none=True)
    await (await maker.sell(10, BZX, "1.03", tif="ioc")).expect(cancelled())
    await order.expect()


async def test_nor_through_a_price_displayed_earlier_in_the_same_command(mirror, maker, taker):
    await mirror.phase(BZX, "halted")
    order = await taker.buy(10, BZX, "1.05", all_or_none=True)
    await maker.sell(1, BZX, "1.00")
    await maker.sell(10, BZX, "1.03")
    await mirror.phase(BZX, "open")
    assert await order.fills() == [(1, "1.00"), (9, "1.03")]


async def test_an_iso_ignores_the_away_market(mirror, maker, taker):
    await mirror.away(BZX, ask="1.00")
    await maker.sell(5, BZX, "1.02")
    await (await taker.buy(8, BZX, "1.03", iso=True)).expect(filled(5, "1.02"))
    assert await mirror.bids(BZX) == [(3, "1.03")]


async def test_a_post_only_order_never_takes(mirror, maker, taker):
    offer = await maker.sell(5, XYZ, "1.00")
    await (await taker.buy(5, XYZ, "0.99", routing="P")).expect(accepted())
    await (await taker.buy(5, XYZ, "1.00", routing="P")).expect(repriced("0.99", rule="5.32(b)"))
    for on_lock in "RS":
        order = await taker.buy(5, XYZ, "1.00", routing="P", on_lock=on_lock)
        await order.expect(cancelled(reason="W", text="would trade at {1.00}"))
    await offer.expect()


async def test_on_close_orders_enter_at_the_close(mirror, maker, taker):
    market, limit = await taker.buy(5, BZX, tif="close"), await taker.buy(5, BZX, "1.00", tif="close")
    await maker.sell(7, BZX, "1.00")
    await market.expect()
    assert await mirror.bids(BZX) == []
    await mirror.phase(BZX, "closed")
    await market.expect(filled(5, "1.00"))
    await limit.expect(filled(2, "1.00"), cancelled(reason="X"))


async def test_an_on_close_order_does_not_trade_if_the_series_is_halted_then(mirror, maker, taker):
    await maker.sell(5, BZX, "1.00")
    order = await taker.buy(5, BZX, tif="close")
    await mirror.phase(BZX, "halted")
    await mirror.phase(BZX, "closed")
    await order.expect(cancelled(reason="X"))


async def test_terms_that_contradict_each_other_are_refused(mirror, taker):
    await mirror.away(BZX, "0.90", "1.10")
    for price, terms, words in [
        ("1.00", {"stop": "1.00", "tif": "ioc"}, "Day, GTC or GTD"),
        (None, {"iso": True}, "needs a limit price"),
        (None, {"routing": "P"}, "needs a limit price"),
        ("1.00", {"routing": "P", "tif": "ioc"}, "cannot be IOC"),
        ("1.00", {"peg": "midpoint"}, "only equities"),
        ("1.00", {"tif": "open"}, "too late"),
        ("1.00", {"capacity": "A"}, "not one for options"),
    ]:
        await (await taker.buy(5, BZX, price, **terms)).expect(rejected(text=words))


@pytest.mark.parametrize(
    ("root", "on_tick", "off_tick"),
    [
        ("NICKEL", ["2.95", "3.00", "3.10"], ["2.99", "3.05"]),
        ("PENNY", ["2.99", "3.00", "3.05"], ["2.995", "3.01"]),
        ("BZX", ["0.01", "3.01"], ["3.005"]),
    ],
)
async def test_increments_change_at_three_dollars(taker, root, on_tick, off_tick):
    for price in on_tick:
        await (await taker.buy(1, call(root), price)).expect(accepted())
    for price in off_tick:
        await (await taker.buy(1, call(root), price)).expect(rejected(text="off tick"))
