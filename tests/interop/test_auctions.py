"""One QuickFIX client starts an AIM or a C-AIM, and another responds, with our dictionary."""

import pytest

from lasalle.testing import cancelled, filled, leg_filled, option

NEAR = option("XYZ", "2030-01-18", "call", 100)
FAR = option("XYZ", "2030-01-18", "call", 105)


@pytest.mark.parametrize("fix", ["4.2", "4.3", "4.4", "5.0", "5.0SP1", "5.0SP2"])
@pytest.mark.parametrize("dialect", ["cboe", "standard"])
async def test_aim(exchange, fix, dialect):
    broker, maker = [await exchange.connect(name, fix=fix, dialect=dialect) for name in ("BROKER", "MM1")]
    await maker.quote(NEAR, bid=(10, "1.00"), ask=(10, "1.10"))
    agency, initiator = await broker.cross("buy", 100, NEAR, "1.05")
    notice = await maker.notice()
    assert [notice[name] for name in ("Symbol", "StrikePrice", "Side")] == ["XYZ", "100.00", "1"]
    response = await maker.respond(notice, 30, "1.04")
    await exchange.advance(ms=100)
    await agency.expect(filled(30, "1.04"), filled(70, "1.05"))
    await initiator.expect(filled(70, "1.05"), cancelled())
    await response.expect(filled(30, "1.04"))


@pytest.mark.parametrize("fix", ["4.2", "4.3", "4.4", "5.0", "5.0SP1", "5.0SP2"])
async def test_complex_aim(exchange, fix):
    broker, maker = await exchange.connect("BROKER", fix=fix), await exchange.connect("MM1", fix=fix)
    await maker.mass_quote({NEAR: ((10, "2.00"), (10, "2.10")), FAR: ((10, "1.00"), (10, "1.10"))})
    agency, initiator = await broker.cross("buy", 100, {NEAR: 1, FAR: -1}, "1.05")
    response = await maker.respond(await maker.notice(), 30, "1.04")
    await exchange.advance(ms=100)
    await agency.expect(filled(30, "1.04"), filled(70, "1.05"))
    await initiator.expect(filled(70, "1.05"), cancelled())
    await response.expect(
        filled(30, "1.04"), leg_filled(30, Symbol=NEAR, Side=2), leg_filled(30, Symbol=FAR, Side=1)
    )
