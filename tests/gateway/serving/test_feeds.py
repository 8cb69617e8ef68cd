"""Drop copy and market data, as their clients meet them."""

import random

import pytest

from lasalle.testing import accepted, cancelled, filled, option

CALL = option("QPT", "2030-01-18", "call", 100)


@pytest.mark.exchange(journal=True)
async def test_a_drop_port_recovers_what_it_missed_even_across_a_crash(exchange):
    copy = await exchange.connect("MM1DROP", fix="4.4")
    maker, taker = await exchange.connect("MM1"), await exchange.connect("TAKER")
    offer = await maker.sell(10, CALL, "1.05")
    await copy.expect(accepted(ClOrdID=offer.id, PossDupFlag=None))
    await copy.disconnect()
    await taker.buy(4, CALL, "1.05")
    await exchange.restart()
    await copy.reconnect()
    copies = await copy.expect(filled(4, "1.05", PossDupFlag=True), cancelled(CumQty=4, PossDupFlag=True))
    assert [each["ExecID"] for each in copies] == [each["ExecID"] for each in (await offer.reports())[1:]]


async def stir(exchange, dice, traders, symbol, orders):
    """One random step: an order of any kind, a change to one, or something that the operator does."""

    def price(low=-12, high=12):
        return f"{(200 + dice.randint(low, high)) / 100:.2f}"

    trader, size, roll = dice.choice(traders), dice.randint(1, 5) * 100, dice.random()
    terms = [{}, {}, {"display": 100}, {"hidden": True}, {"routing": "P"}, {"on_lock": "S", "routing": "B"}]
    terms += [{"stop": price()}, {"all_or_none": True}, {"tif": "gtc"}, {"prevent": "DF"}]
    terms += [{"periodic": "eligible"}, {"peg": "primary", "on_lock": "v"}] * (symbol != CALL)
    if roll < 0.5 or not orders:
        orders.append(
            await trader.order(dice.choice(["buy", "sell"]), size, symbol, price(), **dice.choice(terms))
        )
    elif roll < 0.65:
        await dice.choice(orders[-10:]).replace(size, price())
    elif roll < 0.75 and symbol == CALL:
        await traders[0].quote(symbol, (size, price(high=-1)), (size, price(low=1)))
    elif roll < 0.83:
        await exchange.away(symbol, price(high=-1), price(low=1))
    elif roll < 0.93:
        await exchange.advance(ms=dice.choice([1, 100, 1000]))
    elif roll < 0.99:
        await exchange.phase(symbol, dice.choice(["halted", "queuing", "open", "open", "open", "open"]))
    else:
        await exchange.roll_day()


@pytest.mark.parametrize("symbol", [CALL, "ACME"])
async def test_increments_keep_the_book_through_timers_auctions_halts_and_day_rolls(exchange, symbol):
    traders = [await exchange.connect(name) for name in ("MM1", "MM2", "RETAIL", "FIRM")]
    feed = await exchange.connect("FEED")
    await feed.subscribe(symbol)
    dice, orders, held, changes = random.Random(7), [], {"0": {}, "1": {}}, 0
    for _ in range(150):
        await stir(exchange, dice, traders, symbol, orders)
        updates = [each for each in await feed.read() if each.type == "X"]
        for entry in (entry for update in updates for entry in update.group(268) if entry[269] in held):
            changes += 1
            if entry[279] == "2":
                del held[entry[269]][entry[270]]
            else:
                held[entry[269]][entry[270]] = int(entry[271])
        book = await exchange.http("GET", f"/books/{symbol}")
        assert [*held.values()] == [
            {at["price"]: at["size"] for at in book[side]} for side in ("bids", "asks")
        ]
    assert changes > 30
