"""The exchange that these tests share. EFID MM has three ports, and is in the group DESK with PEER."""

from lasalle.testing import accepted, option, rejected

CONFIG = """
    [[class]]
    symbol = "XYZ"
    profile = "bzx"

    [[class]]
    symbol = "ABC"
    profile = "bzx"

    [[class]]
    symbol = "AUC"
    profile = "c1"

    [[port]]
    comp_id = "MM"
    risk_reset = ["class", "efid", "group"]
    cancel_on_disconnect = "none"
    auction_notices = true

    [[port]]
    comp_id = "MM-2"
    efid = "MM"
    cancel_on_disconnect = "none"

    [[port]]
    comp_id = "MM-BULK"
    efid = "MM"
    role = "bulk"

    [[port]]
    comp_id = "PEER"
    cancel_on_disconnect = "none"

    [[port]]
    comp_id = "RIVAL"
    extra_efids = ["RIVAL-2"]
    risk_reset = ["class", "efid", "group"]

    [[efid_group]]
    name = "DESK"
    efids = ["MM", "PEER"]
"""

CALL = option("XYZ", "2030-01-18", "call", 100)
PUT = option("XYZ", "2030-01-18", "put", 100)
ELSEWHERE = option("ABC", "2030-01-18", "call", 100)
NEAR, FAR = (option("AUC", "2030-01-18", "call", strike) for strike in (100, 105))
SPREAD = {NEAR: 1, FAR: -1}

CLASS = {"efid": "MM", "class": "XYZ"}
EFID = {"efid": "MM"}
GROUP = {"group": "DESK"}
SCOPES = {"class": CLASS, "efid": EFID, "group": GROUP}
LETTERS = {"class": "s", "efid": "f", "group": "+"}


def limit(scope, measure, size, **terms):
    return scope | {"measure": measure, "limit": size} | terms


async def connect(exchange, *names):
    return [await exchange.connect(name) for name in names]


async def trade(seller, buyer, size, symbol=CALL, price="1.00", **buyers_terms):
    """One execution that leaves nothing behind."""
    offer = await seller.sell(size, symbol, price)
    await buyer.buy(size, symbol, price, **buyers_terms)
    assert await offer.fills() == [(size, price)]


async def used(exchange):
    """Each of MM's counts, by measure."""
    counters = (await exchange.http("GET", "/risk?efid=MM"))["counters"]
    counts = {counter["measure"]: counter["used"] for counter in counters}
    assert len(counts) == len(counters)
    return counts


async def may_enter(client, symbol=CALL, **terms):
    __tracebackhide__ = True
    await (await client.buy(1, symbol, "0.50", **terms)).expect(accepted())


async def is_locked_out(client, letter, symbol=CALL, text="locked out", **terms):
    __tracebackhide__ = True
    await (await client.buy(1, symbol, "0.50", **terms)).expect(rejected(reason=letter, text=text))
