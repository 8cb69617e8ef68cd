"""The longest iteration and the longest timer that the rules allow."""

import pytest

from lasalle.gateway.settings import SettingsError
from lasalle.testing import filled, repriced
from tests.engine.options import XYZ


def exchange_with(**rule):
    return {"class": [{"symbol": "XYZ", **rule}], "port": [{"comp_id": "MM1", "role": "bulk"}]}


@pytest.mark.parametrize("period_ms", [0, 3_001])
async def test_d_3_A_an_iteration_above_three_seconds_is_refused_at_start(start_exchange, period_ms):
    with pytest.raises(SettingsError, match=rf"period_ms.*{period_ms} ms .*21\.17\(d\).*1 to 3000"):
        await start_exchange(exchange_with(drill_through={"period_ms": period_ms}))


@pytest.mark.parametrize("timer_us", [0, 5_001])
async def test_h_2_a_timer_above_five_milliseconds_is_refused_at_start(start_exchange, timer_us):
    with pytest.raises(SettingsError, match=rf"timer_us.*{timer_us} us .*5\.32\(h\).*1 to 5000"):
        await start_exchange(exchange_with(quote_protection={"timer_us": timer_us}))


@pytest.mark.parametrize("timer_us", [1, 5_000])
async def test_the_extremes_themselves_run(start_exchange, timer_us):
    rules = {"quote_protection": {"timer_us": timer_us}, "drill_through": {"period_ms": 3_000}}
    exchange = await start_exchange(exchange_with(**rules))
    await (await exchange.connect("MM1")).quote(XYZ, ask=(1, "1.00"))
    order = await (await exchange.connect("FIRM")).buy(2, XYZ, capacity="M")
    await exchange.advance(us=timer_us - 1)
    await order.expect(repriced("0.99"))
    await exchange.advance(us=3_000_000 - timer_us)
    await order.expect(filled(1, "1.00"), repriced("1.10"))
    await exchange.advance(us=1)
    await order.expect(repriced("1.20"))
