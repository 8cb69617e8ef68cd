"""Makes a small data folder as a kill leaves it, and notes what its clients saw. test_formats.py opens it.

Each format-N/ stands for what users have on disk, so it must never be made again once it is released.

    python -m tests.gateway.journal.make_folder FOLDER
"""

import asyncio
import json
import shutil
import sqlite3
import sys
from contextlib import closing
from datetime import timedelta
from pathlib import Path

from lasalle.testing import Exchange, option

CONFIG = """\
[journal]
retention_days = 36_500  # by the wall clock, and this folder must outlast it

[[class]]
symbol = "XYZ"
profile = "c1"

[[class]]
symbol = "*"
profile = "byx"

[[port]]
comp_id = "*"
cancel_on_disconnect = "none"

[[port]]
comp_id = "MAKER"
role = "bulk"
capacity = "M"
cancel_on_disconnect = "none"

[[risk]]
efid = "RISKY"
measure = "volume"
limit = 2

[[risk]]
efid = "NEAR"
class = "*"
measure = "volume"
limit = 3
interval_ms = 3_600_000
"""
CALL, HIGHER, HALTED = (option("XYZ", "2030-01-18", "call", strike) for strike in (100, 105, 110))
DRILLED = option("XYZ", "2030-01-18", "call", 95)
PUT = option("XYZ", "2030-01-18", "put", 50)


async def trade(exchange):
    buyer = await exchange.connect("BUYER")
    seller = await exchange.connect("SELLER", sub_id="0001", fix="4.4", dialect="standard")
    maker, risky = await exchange.connect("MAKER"), await exchange.connect("RISKY")
    await exchange.away(CALL, "0.90", "1.30")
    await maker.mass_quote({CALL: ((10, "1.00"), (10, "1.20")), HIGHER: ((10, "0.50"), (10, "0.60"))})
    orders = {
        "reserve": await buyer.buy(500, "ACME", "10.00", display=100, tif="gtc"),
        "hidden": await buyer.buy(200, "ACME", "10.01", hidden=True, prevent="NF"),
        "taker": await seller.sell(250, "ACME", "10.00"),
        "refused": await buyer.buy(1, PUT, "50.00"),
        "stop": await seller.sell(2, CALL, "0.95", stop="0.96"),
        "tripped": await risky.buy(3, CALL, "1.20"),
    }
    await exchange.restart(crash=False)  # A snapshot; what follows is only in batches.
    await exchange.advance(60)
    burst = {option("XYZ", "2030-01-18", "call", strike): ((1, "0.01"), None) for strike in range(200, 400)}
    await maker.mass_quote(burst)  # Long enough to be stored compressed.
    orders["behind"] = await buyer.buy(100, "ACME", "9.99")
    await orders["behind"].replace(300, "10.00")
    orders["cancelled"] = await seller.sell(100, "ACME", "11.00")
    await orders["cancelled"].cancel()
    orders["spread"] = await buyer.buy(4, {CALL: 1, HIGHER: -1}, "0.45")
    orders["reversed spread"] = await seller.buy(1, {CALL: -1, HIGHER: 1}, "-0.45")
    await exchange.advance(1)
    orders["counted"] = await risky.buy(2, HIGHER, "0.60", efid="NEAR")
    orders["agency"], orders["initiator"] = await buyer.cross("buy", 10, CALL, "1.10")
    orders["auction buy"] = await buyer.buy(100, "WIDE", "5.00", periodic="only")
    await exchange.away("WIDE", "4.95", "5.05")
    orders["auction sell"] = await seller.sell(100, "WIDE", "5.00", periodic="only")
    await exchange.advance(1)
    orders["peg"] = await buyer.buy(100, "WIDE", peg="midpoint")
    orders["dated"] = await buyer.buy(1, HIGHER, "0.10", expires=await exchange.now() + timedelta(hours=1))
    await seller.sell(1, DRILLED, "3.00")
    await seller.sell(1, DRILLED, "3.15")
    orders["drilling"] = await buyer.buy(2, DRILLED, "3.30")
    await exchange.phase(HALTED, "halted")
    return orders


async def make(folder):
    folder.mkdir()
    async with await Exchange.start(CONFIG, journal=True) as exchange:
        orders = await trade(exchange)
        symbols = ("ACME", CALL, HIGHER, DRILLED, option("XYZ", "2030-01-18", "call", 399))
        seen = {
            "books": {s: [await exchange.bids(s), await exchange.asks(s)] for s in symbols},
            "orders": {
                name: {
                    "order_id": order.order_id,
                    "reports": [
                        {tag: report.get(tag) for tag in (56, 34, 17, 151, 58, 442)}
                        for report in await order.reports()
                    ],
                }
                for name, order in orders.items()
            },
        }
        running = exchange._embedded.options.data_dir
        for tail in running.glob("*-tail?"):
            shutil.copy(tail, folder)
        with closing(sqlite3.connect(running / "journal.db")) as db:
            db.execute("VACUUM INTO ?", (str(folder / "journal.db"),))
    (folder / "lasalle.toml").write_text(CONFIG)
    (folder / "seen.json").write_text(json.dumps(seen, indent=1) + "\n")


if __name__ == "__main__":
    asyncio.run(make(Path(sys.argv[1])))
