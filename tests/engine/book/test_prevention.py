"""Match trade prevention: each modifier, and whom it keeps apart."""

import pytest

from lasalle.testing import cancelled, filled, rejected, restated
from tests.engine.books import CALL, CLASSES

PORTS = """
[[port]]
comp_id = "ONE"
firm = "FIRM"

[[port]]
comp_id = "TWO"
firm = "FIRM"

[[port]]
comp_id = "CAREFUL"
match_prevention = "OF"
"""

pytestmark = pytest.mark.exchange(CLASSES + PORTS)

GONE, WHOLE = [cancelled(reason="V", CumQty=0)], []


def cut(quantity, leaves):
    return [restated(reason="V", OrderQty=quantity, LeavesQty=leaves, ExecRestatementReason=5)]


@pytest.mark.parametrize(
    ("modifier", "size", "resting_modifier", "to_incoming", "to_resting"),
    [
        ("N", 6, "O", GONE, WHOLE),
        ("O", 6, "N", WHOLE, GONE),
        ("B", 6, "N", GONE, GONE),
        ("S", 9, "N", GONE, WHOLE),
        ("S", 10, "N", GONE, GONE),
        ("S", 11, "N", WHOLE, GONE),
        ("D", 9, "D", GONE, cut(1, 1)),
        ("D", 9, "N", GONE, GONE),
        ("D", 10, "D", GONE, GONE),
        ("D", 14, "N", cut(4, 4), GONE),
        ("d", 9, "d", GONE, cut(10, 1)),
        ("d", 9, "N", GONE, GONE),
        ("d", 10, "d", GONE, GONE),
        ("d", 14, "N", cut(14, 4), GONE),
    ],
)
async def test_the_incoming_modifier_decides(
    mirror, modifier, size, resting_modifier, to_incoming, to_resting
):
    firm = await mirror.connect("ONE")
    resting = await firm.sell(10, CALL, "1.05", prevent=f"{resting_modifier}F")
    incoming = await firm.buy(size, CALL, "1.05", prevent=f"{modifier}F")
    await incoming.expect(*to_incoming)
    await resting.expect(*to_resting)


@pytest.mark.parametrize(
    ("resting", "port", "incoming", "prevented"),
    [
        ("NF", "TWO", "NF", True),
        ("NF", "STRANGER", "NF", False),
        ("NM", "ONE", "NM", True),
        ("NM", "TWO", "NM", False),
        ("NF", "ONE", "NM", False),
        ("NF1", "ONE", "NF1", True),
        ("NF1", "ONE", "NF", True),
        ("NF1", "ONE", "NF2", False),
        ("NF", "ONE", None, False),
        (None, "ONE", "NF", False),
    ],
)
async def test_both_orders_must_ask_at_one_level_and_group(exchange, resting, port, incoming, prevented):
    one = await exchange.connect("ONE")
    other = one if port == "ONE" else await exchange.connect(port)
    await one.sell(10, CALL, "1.05", prevent=resting)
    order = await other.buy(10, CALL, "1.05", prevent=incoming)
    await order.expect(cancelled(reason="V") if prevented else filled(10, "1.05"))


async def test_orders_ahead_trade_first_and_a_survivor_goes_on(mirror):
    firm, stranger = await mirror.connect("CAREFUL"), await mirror.connect("STRANGER")
    await stranger.sell(2, CALL, "1.05")
    own = await firm.sell(10, CALL, "1.05", id="OWN")
    await stranger.sell(3, CALL, "1.06")
    await (await firm.buy(2, CALL, "1.06")).expect(filled(2, "1.05"))
    await own.expect()
    await (await firm.buy(3, CALL, "1.06", id="NEW")).expect(filled(3, "1.06"))
    await own.expect(cancelled(reason="V", text="3 at {1.05} with own order NEW"))


@pytest.mark.parametrize(("own", "outcome"), [(9, filled(10, "1.05")), (10, cancelled(reason="N"))])
async def test_an_fok_that_cancels_the_smallest_passes_only_a_smaller_order(mirror, own, outcome):
    firm, stranger = await mirror.connect("ONE"), await mirror.connect("STRANGER")
    resting = await firm.sell(own, CALL, "1.05", prevent="NF")
    await stranger.sell(10, CALL, "1.05")
    await (await firm.buy(10, CALL, "1.05", tif="fok", prevent="SF")).expect(outcome)
    await resting.expect(*(GONE if own < 10 else WHOLE))


async def test_an_unknown_modifier_is_refused(exchange):
    order = await (await exchange.connect("ONE")).buy(1, CALL, "1.00", prevent="QF")
    await order.expect(rejected(text="PreventMatch(7928)"))
