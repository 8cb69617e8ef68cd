"""An eligible order that an auction leaves goes back to the continuous book."""

from lasalle.testing import filled


async def test_it_may_complete_the_minimum_of_an_order_that_came_meanwhile(mirror):
    market = mirror.around("20.00")
    seller, buyer, whole = [await market.connect(name) for name in ("SELLER", "BUYER", "WHOLE")]
    await market.away("ACME", "19.90", "20.20")
    await seller.sell(900, "ACME", "20.00", periodic="eligible", routing="B")
    left = await seller.sell(300, "ACME", "20.05", periodic="eligible", routing="B")
    await buyer.buy(900, "ACME", "20.05", periodic="only", routing="B")
    shown = await seller.sell(200, "ACME", "20.08", routing="B")
    order = await whole.buy(500, "ACME", "20.11", all_or_none=True, routing="B")
    await market.advance(ms=100)
    await order.expect(filled(300, "20.05"), filled(200, "20.08"))
    await left.expect(filled(300, "20.05"))
    await shown.expect(filled(200, "20.08"))
