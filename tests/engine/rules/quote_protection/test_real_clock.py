from datetime import datetime, timedelta

import pytest

from lasalle.testing import filled, repriced
from tests.engine.options import call, on_the_options_exchange

pytestmark = on_the_options_exchange


def instant(report, field):
    return datetime.strptime(report[field][:24], "%Y%m%d-%H:%M:%S.%f")


@pytest.mark.exchange(clock="real", start=None)
async def test_h_2_a_500_us_timer_never_ends_early(quoter, aggressor):
    """SendingTime(52) is the wall clock's, whatever exchange time says."""
    series = call("FAST")
    await quoter.quote(series, ask=(100, "1.10"))
    for _ in range(40):
        order = await aggressor.buy(1, series, "1.10")
        waits, fill = await order.expect(repriced("1.09"), filled(1, "1.10"), within=5)
        deadline = instant(waits, "TransactTime") + timedelta(microseconds=500)
        assert instant(fill, "TransactTime") == deadline
        assert instant(fill, "SendingTime") >= deadline
