"""Each rule, staged. A scene acts, yields the number of steps to wait, and acts again.

No scene checks what happened: a visitor may have halted the series or taken the order. Each one tidies
up after itself, so the book stays bounded however long the demo runs.
"""

from collections.abc import AsyncGenerator

from lasalle.gateway.demo.floor import Floor
from lasalle.gateway.demo.listings import dollars
from lasalle.gateway.demo.traders import other, toward
from lasalle.gateway.testing.terms import Side

Scene = AsyncGenerator[int, None]


async def drill_through(floor: Floor) -> Scene:
    """21.17(d): a market order climbs a thin book, one buffer each second."""
    symbol = floor.listings.series("BZX", "call", 41)
    side = floor.any_side()
    book = [await floor.fund.send(side, 10, symbol, 100 - toward(side, 10))]
    for distance in (0, 18, 27, 36):
        book.append(await floor.fund.send(other(side), 10, symbol, 100 + toward(side, distance)))
    order = await floor.retail.send(side, 40, symbol, None)
    yield 16
    await floor.retail.pull(order)
    await floor.fund.pull(*book)


async def fat_finger(floor: Floor) -> Scene:
    """21.17(b): a bid with its decimal point in the wrong place."""
    call = floor.listings.bzx_call
    await floor.retail.send("buy", 5, call, (await floor.nbbo(call))["buy"] * 10, tif="ioc")
    yield 0


async def put_at_strike(floor: Floor) -> Scene:
    """21.17(c): a bid for a put at its strike."""
    put = floor.listings.series("BZX", "put", 5)
    await floor.retail.send("buy", 5, put, 5_00, tif="ioc")
    yield 0


async def wide_market(floor: Floor) -> Scene:
    """21.17(a): a market order where the NBBO is 8.00 wide."""
    symbol = floor.listings.series("BZX", "call", 35)
    await floor.set_away(symbol, 1_00, 9_00)
    await floor.retail.send("buy", 5, symbol, None, tif="ioc")
    yield 0


async def no_bid(floor: Floor) -> Scene:
    """21.17(e): a market order to sell what nobody bids for becomes an offer at a penny."""
    symbol = floor.listings.series("BZX", "call", 60)
    await floor.set_away(symbol, None, 30)
    order = await floor.retail.send("sell", 5, symbol, None)
    yield 8
    await floor.retail.pull(order)


async def quote_timer(floor: Floor) -> Scene:
    """5.32(h): one market maker goes for another's quote, and must wait."""
    call, side = floor.listings.qpt_call, floor.any_side()
    order = await floor.prop.send(side, 10, call, (await floor.nbbo(call))[side])
    yield 2
    await floor.prop.pull(order)


async def aim(floor: Floor) -> Scene:
    """5.37: a customer's order is stopped a cent inside the market, and a response may improve on it."""
    call, side = floor.listings.near_call, floor.any_side()
    await floor.broker.client.cross(side, 30, call, dollars((await floor.nbbo(call))[side] - toward(side, 1)))
    yield 0


async def aim_stop_prices(floor: Floor) -> Scene:
    """5.37(b): a stop outside the NBBO is refused; with auto-match it is adjusted."""
    call, side = floor.listings.near_call, floor.any_side()
    stop = dollars((await floor.nbbo(call))[side] + toward(side, 4))
    await floor.broker.client.cross(side, 20, call, stop)
    await floor.broker.client.cross(side, 20, call, stop, auto_match=True)
    yield 0


async def sam(floor: Floor) -> Scene:
    """5.39: a block of 500 meets the order that was solicited for it."""
    call = floor.listings.near_call
    stop = dollars(_middle(await floor.nbbo(call)))
    await floor.broker.client.cross(
        floor.any_side(), 500, call, stop, auction="sam", contras=[{"capacity": "B"}]
    )
    yield 0


async def complex_aim(floor: Floor) -> Scene:
    """5.38: a call spread is refused outside its synthetic market, then auctioned inside it."""
    legs, nbbo = await _call_spread(floor)
    side = floor.any_side()
    for distance in (4, -3):
        await floor.broker.client.cross(side, 30, legs, dollars(nbbo[side] + toward(side, distance)))
    yield 0


async def complex_sam(floor: Floor) -> Scene:
    """5.40."""
    legs, nbbo = await _call_spread(floor)
    await floor.broker.client.cross(
        floor.any_side(), 500, legs, dollars(_middle(nbbo)), auction="sam", contras=[{"capacity": "B"}]
    )
    yield 0


async def complex_order_auction(floor: Floor) -> Scene:
    """5.33(d): a spread is exposed before it would trade with the legs."""
    legs, nbbo = await _call_spread(floor)
    side = floor.any_side()
    await floor.broker.send(side, 30, legs, nbbo[side], tif="ioc", routing="BS")
    yield 0


async def step_up(floor: Floor) -> Scene:
    """5.35: another exchange has the best offer, so an order is shown here before it is routed."""
    call = floor.listings.far_call
    nbbo = await floor.nbbo(call)
    await floor.set_away(call, nbbo["sell"], max(nbbo["buy"] - 1, 1))
    order = await floor.retail.send("buy", 15, call, nbbo["buy"] - 1, routing="RS")
    yield 2
    await floor.retail.pull(order)


async def risk_trip(floor: Floor) -> Scene:
    """5.34(c)(4): a trader runs into its volume limit, is locked out, and resets itself."""
    put, trader = floor.listings.bzx_put, floor.risky
    resting = await trader.send("buy", 1, put, 1, risk_reset="S")
    for _ in range(6):
        side = floor.any_side()
        await trader.send(side, 20, put, (await floor.nbbo(put))[side], tif="ioc")
        yield 2
    yield 12
    await trader.pull(resting, await trader.send("buy", 1, put, 1, risk_reset="S"))


async def periodic_auction(floor: Floor) -> Scene:
    """11.25(e): an auction starts; meanwhile one of its firms sends an order against its own."""
    price = (await floor.nbbo("ACME"))["sell"]  # in the collar, and short of every offer
    own = [await floor.prop.send("buy", 500, "ACME", price, capacity="P", periodic="eligible", prevent="NF")]
    offer = await floor.broker.send("sell", 500, "ACME", price, capacity="A", periodic="only")
    own.append(await floor.prop.send("sell", 200, "ACME", price, capacity="P", periodic="only", prevent="NF"))
    yield 2
    await floor.prop.pull(*own)
    await floor.broker.pull(offer)


async def reopening(floor: Floor) -> Scene:
    """A series queues, and opens with an auction."""
    put = floor.listings.series("XYZ", "put", 95)
    price = 90
    if (await floor.market(put))["phase"] not in ("open", "queuing"):
        return  # The operator's halt, or the schedule's close, stands.
    await floor.set_away(put, price - 4, price + 4)
    await floor.exchange.phase(put, "queuing")
    bid = await floor.retail.send("buy", 25, put, price + 1)
    offer = await floor.fund.send("sell", 25, put, price - 1)
    yield 8
    await floor.exchange.phase(put, "open")
    await floor.retail.pull(bid)
    await floor.fund.pull(offer)


async def _call_spread(floor: Floor) -> tuple[dict[str, int], dict[Side, int]]:
    """Its legs, and its synthetic NBBO."""
    legs = {floor.listings.near_call: 1, floor.listings.far_call: -1}
    near, far = [await floor.nbbo(leg) for leg in legs]
    return legs, {side: near[side] - far[other(side)] for side in near}


def _middle(nbbo: dict[Side, int]) -> int:
    return sum(nbbo.values()) // 2


SCENES = (
    drill_through,
    aim,
    fat_finger,
    quote_timer,
    risk_trip,
    complex_aim,
    put_at_strike,
    periodic_auction,
    reopening,
    step_up,
    wide_market,
    sam,
    no_bid,
    complex_order_auction,
    aim_stop_prices,
    complex_sam,
)
