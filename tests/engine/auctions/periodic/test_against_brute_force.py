"""Seeded random books, each auction checked against a search of every price and every volume."""

import random
from collections import Counter, namedtuple

import pytest

from lasalle.engine.commands import Cancel
from lasalle.engine.events import AuctionSummary, AuctionType, Fill
from lasalle.engine.orders import Peg, Periodic, Routing
from lasalle.engine.terms.prices import BUY, SELL
from tests.engine.auctions.periodic.floor import Floor

# A price to trade around, and the step between the limits that orders use.
NEIGHBOURHOODS = [(100_000, 100), (5_000, 1), (10_000, 100), (1_000, 40)]
SEEDS = range(20)

Part = namedtuple("Part", "priority order size limit minimum")


def limit_now(order, bid, offer):
    if order.peg == Peg.MIDPOINT:
        peg = (bid + offer + (order.side == SELL)) // 2
    elif order.peg == Peg.PRIMARY:
        peg = bid if order.side == BUY else offer
    else:
        return order.limit
    return min(peg, order.limit) if order.side == BUY else max(peg, order.limit)


def parts_of(orders, side, bid, offer):
    """One side's interest, in the order that 11.25(e) gives."""
    parts = []
    for order in orders:
        if order.side != side or not order.leaves:
            continue
        minimum = min(order.min_quantity, order.leaves)
        if order.periodic:
            limit = limit_now(order, bid, offer)
            parts.append(Part((2, -order.leaves, 0, order.stamp), order, order.leaves, limit, minimum))
            continue
        better = -side * order.price
        kind = {Peg.NONE: 1, Peg.PRIMARY: 2, Peg.MIDPOINT: 3}[order.peg] if order.hidden else 4
        parts.append(Part((1, better, 0, order.stamp), order, order.shown, order.price, 0))
        parts.append(
            Part((3, better, kind, order.stamp), order, order.leaves - order.shown, order.price, minimum)
        )
    return sorted([part for part in parts if part.size], key=lambda part: part.priority)


def give_out(parts, volume):
    given = Counter()
    for part in parts:
        size = min(part.size, volume)
        if size and size >= part.minimum:
            given[part.order.id] += size
            volume -= size
    return given


def brute_force(floor):
    """(price, volume, shares by OrderID), or None if nothing can trade."""
    bid, offer = floor.market.national(BUY), floor.market.national(SELL)
    middle = (bid + offer) // 2
    sides = {side: parts_of(floor.orders, side, bid, offer) for side in (BUY, SELL)}
    outcomes = []
    for price in range(bid, offer + 1):
        if (price >= 10_000 and price % 100 and price != middle) or abs(price - middle) > middle // 10:
            continue
        buys = [part for part in sides[BUY] if part.limit >= price]
        sells = [part for part in sides[SELL] if part.limit <= price]
        wanted, offered = sum(part.size for part in buys), sum(part.size for part in sells)
        for volume in range(min(wanted, offered), 0, -1):
            bought, sold = give_out(buys, volume), give_out(sells, volume)
            if bought.total() == sold.total() == volume:
                outcomes.append((-volume, abs(wanted - offered), abs(price - middle), price, bought + sold))
                break
    if not outcomes:
        return None
    best = min(outcomes, key=lambda outcome: outcome[:4])
    return best[3], -best[0], best[4]


def random_step(floor, dice, centre, step):
    roll = dice.random()
    if roll < 0.08:
        return floor.away(centre - step * dice.randint(0, 5), centre + step * dice.randint(0, 5))
    if roll < 0.14 and floor.orders:
        return floor.handle(Cancel("PORT", "X", dice.choice(floor.orders).cl_ord_id))
    side, size = dice.choice([BUY, SELL]), dice.randint(1, 12)
    terms = {"routing": Routing.BOOK_ONLY, "periodic": dice.choice([0, 0, 1, 1, 2])}
    if terms["periodic"] or dice.random() < 0.6:
        terms |= {"hidden": True, "peg": dice.choice([Peg.NONE] * 4 + [Peg.MIDPOINT, Peg.PRIMARY])}
        terms["min_quantity"] = dice.choice([0, 0, dice.randint(1, size), size])
    else:
        terms["max_floor"] = dice.choice([0, 0, 2])
    if dice.random() < 0.2:
        terms["prevention"] = dice.choice("NOBSDd") + "F"
    return floor.enter(side, size, centre + step * dice.randint(-5, 5), dice.choice("AB"), **terms)


def check_continuous_book(floor):
    """Only two eligible orders, which need an auction, or an order short of its minimum may stand crossed."""
    firm = [order for order in floor.orders if order.is_ranked and not order.minimum]
    crossed = [
        (buy, sell)
        for buy in firm
        for sell in firm
        if buy.side == BUY and sell.side == SELL and buy.price >= sell.price
        if not (buy.periodic and sell.periodic)
    ]
    assert crossed == []
    for order in floor.orders:
        if order.periodic == Periodic.AUCTION_ONLY or (order.periodic and floor.exchange.processes()):
            assert not order.is_ranked
        elif order.leaves and not (order.peg and floor.market.national(BUY) > floor.market.national(SELL)):
            assert order.is_ranked


def check_auction(floor):
    expected = brute_force(floor)
    minimums = {order.id: order.minimum for order in floor.orders}
    events = floor.advance(100)
    (summary,) = [event for event in events if isinstance(event, AuctionSummary)]
    fills = [e for e in events if isinstance(e, Fill) and e.auction_type == AuctionType.PERIODIC]
    shares = Counter()
    for fill in fills:
        shares[fill.order.id] += fill.last_size
        assert fill.last_price == summary.price
        assert fill.side * (fill.limit - fill.last_price) >= 0
    assert sum(fill.side * fill.last_size for fill in fills) == 0
    assert all(size >= minimums[order_id] for order_id, size in shares.items())
    assert ((summary.price, summary.size, shares) if summary.size else None) == expected
    return summary.size > 0


@pytest.mark.parametrize(("centre", "step"), NEIGHBOURHOODS)
def test_every_auction_is_the_best_of_all_prices(centre, step):
    traded = 0
    for seed in SEEDS:
        print(f"seed {seed}")
        dice, floor = random.Random(seed), Floor()
        floor.away(centre - 4 * step, centre + 4 * step)
        for _ in range(4):
            for _ in range(10):
                random_step(floor, dice, centre, step)
                check_continuous_book(floor)
            if floor.exchange.processes():
                traded += check_auction(floor)
                check_continuous_book(floor)
            while floor.exchange.processes():
                assert check_auction(floor), "an auction that nobody disturbed must trade"
                check_continuous_book(floor)
    assert traded > len(SEEDS)
