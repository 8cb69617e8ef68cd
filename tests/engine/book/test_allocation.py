"""Who gets what at one price: the base algorithms and their overlays."""

from fractions import Fraction
from random import Random

import pytest

from lasalle.engine.book.allocation import proportions
from lasalle.testing import filled
from tests.engine.options import BZX, XYZ, call, on_the_options_exchange

pytestmark = on_the_options_exchange

DPM = call("DPM")  # MM1 is its designated market maker


async def sizes_filled(orders):
    return [sum(size for size, _ in await order.fills()) for order in orders]


async def quotes(mirror, series, *sizes):
    """From MM1, MM2 and so on, all offered at 1.00."""
    return [
        await (await mirror.connect(f"MM{number}")).quote(series, ask=(size, "1.00"))
        for number, size in enumerate(sizes, start=1)
    ]


async def test_price_time_knows_no_capacity(mirror, maker, customer, taker):
    resting = [await client.sell(10, BZX, "1.01") for client in (maker, customer)]
    resting.append(await maker.sell(10, BZX, "1.00"))
    await (await taker.buy(25, BZX, "1.01")).expect(filled(10, "1.00"), filled(10, "1.01"), filled(5, "1.01"))
    assert await sizes_filled(resting) == [10, 5, 10]


async def test_pro_rata_rounds_in_size_then_time_order(mirror, maker, taker):
    stories = [
        (15, [30, 20, 10], [8, 5, 2]),
        (15, [10, 20, 30], [2, 5, 8]),
        (10, [10, 10, 10], [4, 3, 3]),
        (25, [50, 30, 20], [13, 8, 4]),
        (5, [10, 10], [3, 2]),
        (1, [10, 11], [0, 1]),
    ]
    for strike, (size, sizes, shares) in enumerate(stories, start=1):
        resting = [await maker.sell(each, call("XYZ", strike), "1.00") for each in sizes]
        await taker.buy(size, call("XYZ", strike), "1.00")
        assert await sizes_filled(resting) == shares


def test_pro_rata_conserves_contracts_and_stays_within_one_of_each_exact_share():
    random = Random(532)
    for _ in range(2_000):
        weights = [random.randint(1, random.choice([3, 10, 500])) for _ in range(random.randint(1, 12))]
        size = random.randint(1, sum(weights))
        parts = proportions(weights, size)
        assert sum(parts) == size
        for weight, part in zip(weights, parts, strict=True):
            assert 0 <= part <= weight
            assert abs(part - Fraction(weight * size, sum(weights))) <= 1


async def test_priority_customers_fill_first_by_time_and_professionals_do_not(mirror, maker, customer, taker):
    resting = [await maker.sell(30, XYZ, "1.00"), await maker.sell(10, XYZ, "1.00", capacity="U")]
    resting += [await customer.sell(size, XYZ, "1.00") for size in (4, 20)]
    await taker.buy(6, XYZ, "1.00")
    assert await sizes_filled(resting) == [0, 0, 4, 2]
    await taker.buy(26, XYZ, "1.00")
    assert await sizes_filled(resting) == [6, 2, 4, 20]


async def test_displayed_size_goes_before_reserve_and_all_or_none_goes_last(mirror, maker, customer, taker):
    resting = [
        await customer.sell(5, XYZ, "1.00", all_or_none=True),
        await customer.sell(20, XYZ, "1.00", display=5),
        await maker.sell(10, XYZ, "1.00"),
    ]
    await taker.buy(18, XYZ, "1.00")
    assert await sizes_filled(resting) == [0, 8, 10]
    await taker.buy(17, XYZ, "1.00")
    assert await sizes_filled(resting) == [5, 20, 10]


async def test_the_entitlement_is_of_what_customers_leave(mirror, customer, taker):
    resting = [*await quotes(mirror, DPM, 100, 200, 200), await customer.sell(10, DPM, "1.00")]
    await taker.buy(110, DPM, "1.00")
    assert await sizes_filled(resting) == [40, 30, 30, 10]


@pytest.mark.parametrize(
    ("sizes", "shares"),
    [
        ([100, 900], [30, 30]),
        ([100, 300, 300, 300], [18, 14, 14, 14]),
        ([800, 200], [48, 12]),
        ([10, 900], [10, 50]),
    ],
    ids=["half against one", "30% against three", "its pro-rata share if larger", "no more than its size"],
)
async def test_the_entitlement_depends_on_who_else_is_there(mirror, taker, sizes, shares):
    resting = await quotes(mirror, DPM, *sizes)
    await taker.buy(60, DPM, "1.00")
    assert await sizes_filled(resting) == shares


async def test_the_entitlement_is_only_for_quoting_at_the_best_price(mirror, maker, taker):
    resting = await quotes(mirror, DPM, 100, 900)
    await maker.sell(1, DPM, "0.99")
    await taker.buy(61, DPM, "1.00")
    assert await sizes_filled(resting) == [6, 54]


@pytest.mark.parametrize(("size", "shares"), [(5, [4, 0, 1]), (6, [2, 3, 1])])
async def test_small_size_orders_go_to_the_designated_market_maker(mirror, customer, taker, size, shares):
    resting = [*await quotes(mirror, DPM, 100, 900), await customer.sell(1, DPM, "1.00")]
    await taker.buy(size, DPM, "1.00")
    assert await sizes_filled(resting) == shares


@pytest.mark.parametrize(("size", "shares"), [(100, [6, 40, 54]), (5, [0, 2, 3])])
async def test_a_preferred_market_maker_displaces_the_designated_one(mirror, taker, size, shares):
    resting = await quotes(mirror, DPM, 100, 100, 900)
    await taker.buy(size, DPM, "1.00", tags={1462: "MM2"})
    assert await sizes_filled(resting) == shares
