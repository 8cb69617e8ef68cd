"""The strict rules that the engine applies, and each venue's defaults."""

from datetime import UTC, datetime

import pytest

from lasalle.testing import accepted, cancel_rejected, cancelled, filled, replaced, repriced
from tests.conduct.conftest import CALL, HIGHER_CALL, OTHER, SPREAD, both_sides, first, waived

BULK = {"role": "bulk"}
TONIGHT = datetime(2026, 1, 5, 23, 59, tzinfo=UTC)
TOMORROW = datetime(2026, 1, 6, tzinfo=UTC)
SCHEDULE = {"timezone": "UTC", "queuing": "13:00", "open": "14:00", "close": "16:00"}


async def test_orders_on_a_bulk_port_end_with_the_day(trial):
    firm = await trial.start("class", "bulk_day_only", True, port=BULK)
    for terms in ({}, {"expires": TONIGHT}):
        await (await firm.buy(1, CALL, "1.00", capacity="M", **terms)).expect(accepted())
    await firm.quote(HIGHER_CALL, (1, "0.50"), tags={59: 3})
    await trial.broken(
        *[
            await first(await firm.buy(1, CALL, "1.00", capacity="M", **terms))
            for terms in ({"tif": "gtc"}, {"tif": "ioc"}, {"expires": TOMORROW})
        ],
        await first(await firm.buy(1, SPREAD, "0.10", routing="P", tif="gtc")),
    )


async def test_only_a_market_maker_takes_from_a_bulk_port(trial):
    firm = await trial.start("class", "bulk_simple_post_only", True, port=BULK | {"auction_notices": True})
    await (await firm.buy(1, CALL, "1.00", capacity="M")).expect(accepted())
    await (await firm.buy(1, CALL, "1.00", capacity="F", routing="P")).expect(accepted())
    await (await trial.exchange.connect("BROKER")).cross("buy", 1, HIGHER_CALL, "1.00")
    await (await firm.respond(await firm.notice(), 1, "1.00", capacity="F")).expect(accepted())
    await trial.broken(await first(await firm.buy(1, CALL, "1.00", capacity="N")))


async def test_a_complex_order_on_a_bulk_port_is_post_only(trial):
    firm = await trial.start("class", "bulk_complex_post_only", True, port=BULK)
    await (await firm.buy(1, SPREAD, "0.10", routing="P")).expect(accepted())
    await trial.broken(await first(await firm.buy(1, SPREAD, "0.10", capacity="M")))


@pytest.mark.parametrize("strict", [True, False])
async def test_bzx_has_no_rule_for_simple_orders_on_a_bulk_port(start_exchange, strict):
    port = {"comp_id": "MM", "role": "bulk", "required_tags": True}
    exchange = await start_exchange(
        {"strict": strict, "port": [port], "class": [{"symbol": "XYZ", "profile": "bzx"}]}
    )
    await (await (await exchange.connect("MM")).buy(1, CALL, "1.00", tif="gtc")).expect(accepted())
    assert await waived(exchange, "MM") == {}


async def test_complex_only_is_for_market_makers(trial):
    firm = await trial.start("class", "complex_only_terms", True)
    for tif in ("day", "ioc"):
        assert (await first(await firm.buy(1, SPREAD, "0.10", routing="DL", capacity="M", tif=tif)))[
            150
        ] == "0"
    other = await first(await firm.buy(1, SPREAD, "0.10", routing="DL", capacity="N"))
    await trial.exchange.phase("XYZ", "queuing")
    await trial.broken(
        other, await first(await firm.buy(1, SPREAD, "0.10", routing="DL", capacity="M", tif="open"))
    )


async def test_a_complex_all_or_none_order_is_day_and_may_start_a_coa(trial):
    firm = await trial.start("class", "complex_all_or_none_terms", True)
    assert (await first(await firm.buy(5, SPREAD, "0.10", all_or_none=True)))[150] == "0"
    await trial.broken(
        *[
            await first(await firm.buy(5, SPREAD, "0.10", all_or_none=True, **terms))
            for terms in ({"routing": "BL"}, {"tif": "gtc"}, {"tif": "ioc", "routing": "BS"})
        ]
    )


@pytest.mark.parametrize(("root", "letter"), [(None, "f"), ("XYZ", "s")])
async def test_a_lockout_bars_modifies(trial, root, letter):
    firm = await trial.start("class", "lockout_bars_modifies", True)
    cut, ended, moved = [await firm.buy(5, CALL, "1.00", tif="gtc") for _ in range(3)]
    await firm.mass_cancel("FMLBP", root=root)
    await cut.replace(4)
    await ended.replace(0)
    await moved.replace(price="0.99")
    await moved.expect(accepted(), cancel_rejected(text="at its own request"))
    answers = [(await order.reports())[-1] for order in (cut, ended)]
    await trial.broken(*answers)
    assert (answers[0].get(58) or letter)[0] == letter
    await cut.cancel()
    assert (await cut.reports())[-1][150] == "4"
    await firm.buy(1, CALL, "0.50", risk_reset="ET")
    await moved.replace(4, "1.00")
    await moved.expect(replaced())


async def test_a_lockout_bars_a_quotes_size_cut(trial):
    firm = await trial.start("class", "lockout_bars_modifies", True, port=BULK)
    await firm.quote(CALL, (5, "1.00"))
    await firm.mass_cancel("FMLC")
    answer = await first(await firm.quote(CALL, (4, "1.00")))
    assert ("lockout_bars_modifies" in (answer.get(58) or "")) == trial.enforced
    assert await trial.exchange.bids(CALL) == ([] if trial.enforced else [(4, "1.00")])
    assert await trial.counted() == (0 if trial.enforced else 1)


@both_sides
@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize(("profile", "symbol"), [("c1", CALL), ("bzx", CALL), ("byx", "XYZ")])
async def test_bzx_and_byx_slide(start_exchange, side, strict, profile, symbol):
    exchange = await start_exchange({"strict": strict, "class": [{"symbol": "XYZ", "profile": profile}]})
    await exchange.away(symbol, "2.00", "2.10")
    locking, behind = ("2.10", "2.09") if side == "buy" else ("2.00", "2.01")
    order = await (await exchange.connect("FIRM")).order(side, 100, symbol, locking, routing="B")
    report = (await order.reports())[-1]
    assert (report[9690], report[9691]) == (locking if strict and profile != "c1" else behind, behind)


@pytest.mark.parametrize(
    ("strict", "profile", "setting", "lost"),
    [
        (False, "bzx", None, ""),
        (True, "bzx", None, "day gtc quote stop"),
        (True, "c1", None, ""),
        (True, "bzx", "none", ""),
        (False, "c1", "day", "day quote stop"),
        (False, "c1", "all", "day gtc quote stop"),
    ],
)
async def test_what_a_halt_cancels(start_exchange, strict, profile, setting, lost):
    port = {"comp_id": "MM", "role": "bulk", "cancel_on_halt": setting, "cancel_on_disconnect": "none"}
    options = {"symbol": "XYZ", "profile": profile, "bulk_day_only": False}
    exchange = await start_exchange({"strict": strict, "port": [port], "class": [options]}, journal=True)
    maker = await exchange.connect("MM")
    orders = {
        "day": await maker.buy(1, CALL, "1.00", capacity="M"),
        "gtc": await maker.sell(1, CALL, "1.10", capacity="M", tif="gtc"),
        "quote": await maker.quote(CALL, (1, "0.90")),
        "stop": await maker.buy(1, CALL, capacity="M", stop="2.00"),
        "elsewhere": await maker.buy(1, HIGHER_CALL, "1.00", capacity="M"),
    }
    await exchange.restart()
    await maker.reconnect()
    await exchange.phase(CALL, "queuing")
    await exchange.phase(CALL, "halted")
    ends = {name: (await order.reports())[-1] for name, order in orders.items()}
    assert [name for name, end in ends.items() if (end.get(58) or "").startswith("H:")] == lost.split()
    later = await maker.buy(1, CALL, "1.00", capacity="M")
    await exchange.phase(CALL, "halted")
    await later.expect(accepted())


@pytest.mark.exchange({"port": [{"comp_id": "FIRM", "cancel_on_halt": "all"}]})
async def test_a_legs_halt_cancels_complex_orders(exchange):
    order = await (await exchange.connect("FIRM")).buy(1, SPREAD, "0.10", routing="BL")
    await exchange.phase(HIGHER_CALL, "halted")
    await order.expect(accepted(), cancelled(text="cancel_on_halt"))


async def closing(start_exchange, side, strict=True):
    """An hour before the close, with one contract at 1.00, and one each 0.05 and 0.15 worse for `side`."""
    exchange = await start_exchange(
        {
            "strict": strict,
            "schedule": SCHEDULE,
            "port": [{"comp_id": "FIRM", "cancel_on_disconnect": "none"}],
        },
        journal=True,
    )
    prices = ("1.00", "1.05", "1.15") if side == "buy" else ("1.00", "0.95", "0.85")
    await exchange.http(
        "POST", "/orders", [{"symbol": CALL, "side": OTHER[side], "quantity": 1, "price": p} for p in prices]
    )
    return exchange, await exchange.connect("FIRM"), prices


@both_sides
@pytest.mark.parametrize(("strict", "wait_s"), [(True, 3600 - 180), (False, 3600)])
async def test_on_close_orders_enter_180_s_early(start_exchange, side, strict, wait_s):
    exchange, firm, _ = await closing(start_exchange, side, strict)
    order = await firm.order(side, 1, CALL, tif="close")
    await exchange.advance(us=wait_s * 1_000_000 - 1)
    await order.expect(accepted())
    await exchange.advance(us=1)
    await order.expect(filled(1, "1.00"))


@both_sides
async def test_on_close_orders_share_a_drill_through_reference(start_exchange, side):
    """From the second price, the buffer of 0.10 would reach the third."""
    exchange, firm, prices = await closing(start_exchange, side)
    early, late = [await firm.order(side, size, CALL, tif="close", routing="B") for size in (1, 2)]
    await exchange.advance(3600 - 180)
    await early.expect(accepted(), filled(1, prices[0]))
    await late.expect(accepted(), filled(1, prices[1]), repriced("1.10" if side == "buy" else "0.90"))


async def test_an_on_close_order_that_is_late_or_halted_enters_as_soon_as_it_can(start_exchange):
    exchange, firm, prices = await closing(start_exchange, "buy")
    halted = await firm.buy(1, CALL, tif="close")
    await exchange.phase(CALL, "halted")
    await exchange.advance(3600 - 100)
    await halted.expect(accepted())
    await exchange.away(CALL, "0.90", "1.20")
    await exchange.phase(CALL, "open")
    await halted.expect(filled(1, prices[0]))
    await (await firm.buy(1, CALL, tif="close")).expect(accepted(), filled(1, prices[1]))


async def test_the_on_close_time_outlives_a_restart(start_exchange):
    exchange, firm, _ = await closing(start_exchange, "buy")
    await firm.buy(1, CALL, tif="close")
    await exchange.restart()
    await exchange.advance(3600 - 181)
    assert len(await exchange.asks(CALL)) == 3
    await exchange.advance(1)
    assert len(await exchange.asks(CALL)) == 2
