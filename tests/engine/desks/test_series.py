"""Which series trade: any that has not expired, or those of a file in Cboe's symbol-reference layout."""

import pytest

from lasalle.testing import accepted, cancelled, filled, option, rejected
from tests.engine.options import BZX, XYZ, call, on_the_options_exchange

CLOSING = call("XYZ", 105)
SERIES = """\
Cboe Symbol,OSI Symbol,Underlying,Matching Unit,Closing Only
00Q0kA,XYZ   300118C00100000,XYZ,17,False
00Q0kB,XYZ   300118C00105000,XYZ,17,True
"""


@pytest.fixture
async def firm(start_exchange, tmp_path):
    (tmp_path / "series.csv").write_text(SERIES)
    exchange = await start_exchange(
        {"class": [{"symbol": "XYZ", "series_file": str(tmp_path / "series.csv")}]}
    )
    return await exchange.connect("FIRM")


@on_the_options_exchange
async def test_an_unexpired_series_of_a_configured_root_lists_on_first_use(taker):
    await (await taker.buy(1, option("BZX", "2026-01-05", "put", "2.5"), "1.00")).expect(accepted())
    await (await taker.buy(1, option("BZX", "2026-01-02", "put", 5), "1.00")).expect(rejected(text="expired"))
    await (await taker.buy(1, call("NONE"), "1.00")).expect(rejected(reason="Y"))
    await taker.sell(1, BZX, "1.00")
    await (await taker.buy(1, "BZX   300118C00100000", "1.00")).expect(filled(1, "1.00"))


async def test_a_series_file_lists_its_series_and_no_others(firm):
    await firm.sell(1, XYZ, "1.00")
    await (await firm.buy(1, "00Q0kA", "1.00")).expect(filled(1, "1.00", Symbol="00Q0kA"))
    await (await firm.buy(1, call("XYZ", 110), "1.00")).expect(rejected(reason="Y", text="series file"))


async def test_in_a_closing_only_series_only_a_market_maker_may_open(firm):
    for terms, outcome in [
        ({"tags": {77: "C"}}, accepted()),
        ({}, rejected(reason="c")),
        ({"capacity": "M"}, rejected(reason="c")),
        ({"capacity": "M", "routing": "P"}, accepted()),
        ({"capacity": "M", "routing": "B", "tif": "ioc"}, cancelled()),
    ]:
        await (await firm.buy(1, CLOSING, "1.00", **{"tags": {77: "O"}} | terms)).expect(outcome)


@pytest.mark.parametrize("contract", ["mini", "micro"])
async def test_mini_and_micro_contracts_trade_like_standard_ones(start_exchange, contract):
    exchange = await start_exchange({"class": [{"symbol": "XYZ7", "contract": contract}]})
    firm = await exchange.connect("FIRM")
    await firm.sell(10, call("XYZ7"), "1.00")
    await (await firm.buy(10, call("XYZ7"), "1.00")).expect(filled(10, "1.00"))
