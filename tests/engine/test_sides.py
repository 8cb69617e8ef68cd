from lasalle.testing import filled, option, repriced

CALL = option("BZX", "2030-01-18", "call", 100)


async def test_the_mirror_really_trades_the_other_side(mirror, exchange):
    maker, taker = await mirror.connect("MAKER"), await mirror.connect("TAKER")
    await maker.sell(10, CALL, "1.05")
    order = await taker.buy(30, CALL, "1.40")
    await order.expect(filled(10, "1.05"), repriced("1.15", text="0.10 through {1.05}"))
    assert await mirror.bids(CALL) == [(20, "1.15")]

    book = {"buy": ([(20, "1.15")], []), "sell": ([], [(20, "0.85")])}[mirror.side]
    assert (await exchange.bids(CALL), await exchange.asks(CALL)) == book
