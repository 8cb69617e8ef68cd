"""Two opening orders never trade in a closing-only series, by any path. Only NEAR is one."""

import pytest

from lasalle.testing import accepted, cancel_rejected, cancelled, filled, rejected, replaced, repriced
from tests.conduct.conftest import waived
from tests.engine.options import call
from tests.engine.sides import Mirror, both_sides

NEAR, FAR = call("XYZ", 100), call("XYZ", 105)
SPREAD = {NEAR: 1, FAR: -1}
POSTS = {"capacity": "M", "routing": "P", "position": "open"}
TAKES = {"capacity": "M", "routing": "B", "tif": "ioc", "position": "open"}


@pytest.fixture
def enforced():
    return False


@pytest.fixture
async def exchange(start_exchange, tmp_path, enforced):
    (tmp_path / "series.csv").write_text(f"OSI Symbol,Closing Only\n{NEAR},True\n{FAR},False\n")
    ports = [{"comp_id": "*", "cancel_on_disconnect": "none", "auction_notices": True}]
    classes = [{"symbol": "XYZ", "series_file": str(tmp_path / "series.csv"), "closing_only_terms": enforced}]
    return await start_exchange({"port": ports, "class": classes}, journal=True)


async def test_it_takes_the_closing_orders_at_that_price_and_goes_no_further(mirror, maker, taker):
    opener = await maker.sell(5, NEAR, "1.00", **POSTS)
    await maker.sell(2, NEAR, "1.00", position="close")
    await maker.sell(5, NEAR, "1.01", position="close")
    await mirror.restart()
    await (await taker.buy(3, NEAR, "1.01", **TAKES, min_size=3)).expect(cancelled())
    await (await taker.buy(9, NEAR, "1.01", **TAKES)).expect(filled(2, "1.00"), cancelled(reason="c"))
    await opener.expect()
    await (await taker.buy(1, NEAR, "1.00", position="close")).expect(filled(1, "1.00"))


async def test_an_unseen_opening_order_is_passed_over_and_other_series_are_free(mirror, maker, taker):
    await maker.sell(1, NEAR, "0.99", **POSTS, all_or_none=True)
    await maker.sell(1, NEAR, "1.00", position="close")
    await (await taker.buy(1, NEAR, "1.00", **TAKES)).expect(filled(1, "1.00"))
    await maker.sell(1, FAR, "1.00", **POSTS)
    await (await taker.buy(1, FAR, "1.00", **TAKES)).expect(filled(1, "1.00"))


async def test_a_replace_that_says_it_opens_is_held_to_the_same(maker, taker):
    plain = await maker.sell(2, NEAR, "1.50")
    await plain.replace(1, position="open")
    await plain.expect(cancel_rejected(reason="c"))
    posted = await maker.sell(2, NEAR, "1.00", capacity="M", routing="P")
    await posted.replace(1, position="open")
    await posted.expect(replaced())
    await (await taker.buy(1, NEAR, "1.00", **TAKES)).expect(cancelled(reason="c"))


async def test_in_the_opening_the_later_of_two_sits_out(mirror, maker, taker):
    await mirror.phase("XYZ", "queuing")
    first = await maker.sell(5, NEAR, "1.00", **POSTS)
    later = await taker.buy(5, NEAR, "1.00", **POSTS)
    closer = await taker.buy(2, NEAR, "1.00", position="close")
    await mirror.phase("XYZ", "open")
    await first.expect(filled(2, "1.00"))
    await closer.expect(filled(2, "1.00"))
    await later.expect(repriced("0.99"))


@pytest.mark.parametrize("auction", ["aim", "sam", "qcc"])
@pytest.mark.parametrize("symbol", [NEAR, SPREAD], ids=["simple", "complex"])
async def test_the_two_sides_of_a_cross_cannot_both_open(taker, auction, symbol):
    for order in await taker.cross("buy", 1000, symbol, "1.00", auction=auction):
        await order.expect(rejected(reason="c"))


async def test_an_opening_agency_order_passes_over_opening_responses(mirror, maker, taker):
    agency, _ = await taker.cross("buy", 10, NEAR, "1.05", contras=[{"position": "close"}])
    notice = await maker.notice()
    opener = await maker.respond(notice, 10, "1.01", **POSTS)
    await maker.respond(notice, 4, "1.02", position="close")
    await mirror.advance(ms=100)
    await agency.expect(filled(4, "1.02"), filled(6, "1.05"))
    await opener.expect(cancelled())


async def test_nor_does_it_sweep_an_opening_order(mirror, maker, taker):
    await maker.sell(3, NEAR, "1.00", **POSTS)
    await maker.sell(2, NEAR, "1.00", position="close")
    agency, _ = await taker.cross("buy", 50, NEAR, "1.05", sweep="sweep", contras=[{"position": "close"}])
    await mirror.advance(ms=100)
    await agency.expect(filled(2, "1.00"), filled(48, "1.05"))


async def test_an_exposed_opening_order_meets_no_opening_response(mirror, maker, taker):
    await mirror.away(NEAR, "0.90", "1.00")
    exposed = await taker.buy(5, NEAR, "1.00", **TAKES | {"routing": "BS"})
    await maker.respond(await maker.notice(), 5, "1.00", **POSTS)
    await maker.sell(5, NEAR, "1.00", **TAKES)
    await maker.sell(1, NEAR, "1.00", position="close")
    await mirror.advance(ms=10)
    await exposed.expect(filled(1, "1.00"), cancelled())


async def test_an_opening_leg_does_not_leg_into_an_opening_order(maker, taker):
    await maker.buy(9, FAR, "1.00")
    await maker.sell(5, NEAR, "2.00", **POSTS)
    await maker.sell(2, NEAR, "2.00", position="close")
    opener = await taker.buy(5, SPREAD, "1.00", position="open", tif="ioc")
    await opener.expect(filled(2, "1.00"), cancelled())
    legs = [{654: 1, 600: NEAR, 623: 1, 624: 1, 564: "C"}, {654: 2, 600: FAR, 623: 1, 624: 2, 564: "O"}]
    await (await taker.buy(1, SPREAD, "1.00", tif="ioc", tags={555: legs})).expect(filled(1, "1.00"))


@pytest.mark.parametrize("how", ["book", "coa", "opening"])
async def test_nor_do_two_complex_orders_that_open_that_leg(mirror, how):
    net = Mirror(mirror.real, mirror.side, pivot="0")
    maker, taker = await net.connect("MAKER"), await net.connect("TAKER")
    await mirror.phase("XYZ", "queuing" if how == "opening" else "open")
    await maker.sell(5, SPREAD, "1.00", position="open", routing="BL")
    await maker.sell(2, SPREAD, "1.00", position="close", routing="BL")
    order = await taker.buy(5, SPREAD, "1.00", position="open", routing="BS" if how == "coa" else "BL")
    await mirror.phase("XYZ", "open")
    await mirror.advance(ms=100)
    await order.expect(filled(2, "1.00"), cancelled(reason="c"))


@both_sides
@pytest.mark.parametrize("enforced", [True, False])
async def test_strictly_only_a_market_maker_opens_by_a_cross_or_a_leg(exchange, taker, side, enforced):
    refused = rejected(reason="c", text="strict: closing_only_terms") if enforced else accepted()
    legs = [{654: 1, 600: NEAR, 623: 1, 624: 1, 564: "O"}, {654: 2, 600: FAR, 623: 1, 624: 2, 564: "C"}]
    for capacity, outcome in [("M", accepted()), ("F", refused)]:
        opens = {"capacity": capacity, "position": "open"}
        orders = [
            await taker.order(side, 1, SPREAD, "0.50", routing="BL", **opens),
            await taker.order(side, 1, SPREAD, "0.50", routing="BL", capacity=capacity, tags={555: legs}),
            (
                await taker.cross(
                    side, 1000, NEAR, "1.00", auction="qcc", contras=[{"position": "close"}], **opens
                )
            )[0],
            (await taker.cross(side, 50, NEAR, "1.00", position="close", contras=[opens]))[0],
        ]
        for order in orders:
            assert outcome.matches((await order.reports())[0])
    await exchange.advance(ms=100)
    plain = await taker.order(side, 2, SPREAD, "0.50", routing="BL")
    await plain.replace(1, position="open")
    await plain.expect(cancel_rejected(reason="c") if enforced else replaced())
    assert (await waived(exchange, "TAKER")).get("closing_only_terms", 0) == (0 if enforced else 5)
