"""Pegs that are displayed or post only."""

import pytest

from lasalle.testing import rejected

ACME = "ACME"
VISIBLE = {"peg": "primary", "tags": {9479: "v"}, "routing": "B"}


@pytest.fixture(autouse=True)
async def away(mirror):
    await mirror.around("20.05").away(ACME, "20.00", "20.10")


@pytest.mark.parametrize("peg", ["midpoint", "market"])
async def test_a_post_only_peg_follows_the_nbbo_after_it_was_adjusted(mirror, maker, taker, peg):
    offer = await maker.sell(100, ACME, "20.05", hidden=True)
    order = await taker.buy(100, ACME, peg=peg, routing="P")
    await offer.cancel()
    await mirror.away(ACME, "21.00", "21.10")
    await maker.sell(100, ACME, "21.01", tif="ioc")
    assert await order.fills() == [(100, "21.05" if peg == "midpoint" else "21.10")]


async def test_a_visible_peg_is_shown_and_does_not_hold_itself_up(mirror, maker, taker):
    await taker.buy(100, ACME, **VISIBLE)
    assert await mirror.bids(ACME) == [(100, "20.00")]
    other = await maker.buy(50, ACME, "20.03")
    assert await mirror.bids(ACME) == [(150, "20.03")]
    await other.cancel()
    assert await mirror.bids(ACME) == [(100, "20.00")]
    await mirror.away(ACME, "19.90", "20.10")
    assert await mirror.bids(ACME) == [(100, "19.90")]
    await mirror.away(ACME, ask="20.10")
    assert await mirror.bids(ACME) == []


async def test_a_hidden_peg_follows_the_nbbo_that_a_visible_one_makes(mirror, maker, taker):
    hidden = await maker.buy(100, ACME, peg="midpoint")
    await taker.buy(100, ACME, peg_offset="-0.02" if mirror.flipped else "0.02", **VISIBLE)
    await mirror.away(ACME, "19.90", "20.10")
    await taker.sell(100, ACME, "19.95", tif="ioc")
    assert await hidden.fills() == [(100, "20.01")]


@pytest.mark.parametrize("peg", ["midpoint", "market"])
async def test_no_other_peg_can_be_shown(taker, peg):
    order = await taker.buy(100, ACME, **VISIBLE | {"peg": peg})
    await order.expect(rejected(text="DisplayIndicator(9479)"))
