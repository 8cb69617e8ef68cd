"""Profiles and rules, from TOML to the engine's settings. Prices there are ten-thousandths of a dollar."""

from datetime import time

import pytest

from lasalle.engine.settings import Band, Share, band_amount
from lasalle.gateway.settings import load, parse

PROTECTIONS = {"no_bid", "market_width", "fat_finger", "put_check", "drill_through"}
AUCTIONS = {"aim", "sam", "sum", "coa"}
RULES = PROTECTIONS | AUCTIONS | {"quote_protection", "periodic_auction", "complex_orders", "opening"}


def one_class(keys=""):
    (only,) = parse(f'[[class]]\nsymbol = "XYZ"\n{keys}').engine_settings().classes
    return only


def rules_on(settings):
    return {rule for rule in RULES if getattr(settings, rule)}


@pytest.mark.parametrize(
    ("profile", "is_option", "pro_rata", "rules"),
    [
        ("c1", True, True, PROTECTIONS | AUCTIONS | {"complex_orders", "opening"}),
        ("bzx", True, False, PROTECTIONS | {"opening", "complex_orders", "coa"}),
        ("byx", False, False, {"periodic_auction"}),
    ],
)
def test_profiles(profile, is_option, pro_rata, rules):
    settings = one_class(f'profile = "{profile}"')
    assert (settings.is_option, settings.pro_rata, settings.priority_customer) == (
        is_option,
        pro_rata,
        pro_rata,
    )
    assert rules_on(settings) == rules


@pytest.mark.parametrize("rule", sorted(RULES - {"periodic_auction"}))
def test_a_rule_is_false_true_or_a_table(rule):
    assert not getattr(one_class(f"{rule} = false"), rule)
    assert getattr(one_class(f"{rule} = true"), rule)
    assert getattr(one_class(f"{rule} = {{}}"), rule) == getattr(one_class(f"{rule} = true"), rule)


def test_turning_off_complex_orders_takes_their_auction_with_it():
    assert rules_on(one_class()) - rules_on(one_class("complex_orders = false")) == {"complex_orders", "coa"}


def test_true_is_the_published_default():
    settings = one_class("drill_through = true\nmarket_width = true")
    assert settings.market_width.width == Share(10_000, 50_000, 100_000)
    assert settings.drill_through.period_ns == 1_000_000_000
    assert [band_amount(settings.drill_through.buffers, price) for price in (50_000, 50_100)] == [
        1_000,
        2_000,
    ]


def test_overrides_reach_the_engine_in_its_units():
    settings = one_class("""
        ticks = "standard"
        contract = "micro"
        allocation = "price-time"
        priority_customer = false
        adjusted = true
        market_width = { percent = 12.5, min = 0.29 }
        no_bid = { max_offer = "0.75" }
        fat_finger = { buffer = "7%", quote_buffer = { max = "2" } }
        drill_through = { buffer = "0.05", period_ms = 3000 }
        quote_protection = { timer_us = 5000 }
        entitlement = { efid = "MM1", percents = [60, 40] }
        aim = { period_ms = 250, tick = "0.05", shows_price = true }
        sam = { min_size = 1000 }
        sum = { period_ms = 1 }
        coa = { period_ms = 500 }
    """)
    assert (settings.ticks, settings.contracts_per_standard, settings.adjusted) == ("standard", 100, True)
    assert not settings.pro_rata
    assert not settings.priority_customer
    assert settings.market_width.width == Share(1_250, 2_900, 100_000)
    assert settings.no_bid.max_offer == 7_500
    assert band_amount(settings.fat_finger.buffers, 1_000_000) == 70_000
    assert settings.fat_finger.quote_buffer == Share(500, 500, 20_000)
    assert band_amount(settings.drill_through.buffers, 9_000_000) == 500
    assert (settings.drill_through.period_ns, settings.quote_protection.timer_ns) == (3 * 10**9, 5 * 10**6)
    assert (settings.entitlement.efid, settings.entitlement.percents) == ("MM1", [60, 40])
    assert (settings.aim.period_ns, settings.aim.tick, settings.aim.shows_price) == (250_000_000, 500, True)
    assert (settings.sam.min_size, settings.sam.period_ns) == (1000, 100_000_000)
    assert (settings.sum.period_ns, settings.coa.period_ns) == (1_000_000, 500_000_000)


def test_periodic_auction_overrides():
    auction = one_class(
        'profile = "byx"\nperiodic_auction = { period_ms = 50, collar = "2%" }'
    ).periodic_auction
    assert (auction.period_ns, band_amount(auction.collars, 100_000)) == (50_000_000, 2_000)


def test_bands_may_come_in_any_order():
    buffers = one_class(
        'drill_through.buffer = { above = "1%", "20" = "0.20", "5.00" = 0.1 }'
    ).drill_through.buffers
    assert buffers[:2] == [Band(50_000, 1_000), Band(200_000, 2_000)]
    assert band_amount(buffers, 1_000_000) == 10_000


def test_letter_case_does_not_matter():
    (shouted,) = (
        parse('[[CLASS]]\nSymbol = "xyz"\nPROFILE = "BZX"\nTicks = "Penny"').engine_settings().classes
    )
    assert shouted == one_class('profile = "bzx"\nticks = "penny"')


def test_with_no_class_any_symbol_trades():
    assert [(each.symbol, each.is_option) for each in parse("").engine_settings().classes] == [
        ("*", True),
        ("*", False),
    ]


def test_the_default_exchange_takes_any_symbol_and_shows_every_rule():
    configuration = load()
    market = configuration.engine_settings()
    assert {each.is_option for each in market.classes if each.symbol == "*"} == {True, False}
    assert set().union(*(rules_on(each) for each in market.classes if each.symbol != "*")) == RULES
    assert {port.role for port in configuration.ports} == {"order", "bulk", "drop", "feed"}
    assert market.risk_limits
    assert market.schedule is None


def test_the_values_spelled_out_in_the_default_exchange_are_the_profiles():
    spelled_out = next(each for each in load().engine_settings().classes if each.symbol == "BZX")
    profile = one_class('profile = "bzx"')
    assert all(getattr(spelled_out, rule) == getattr(profile, rule) for rule in RULES)


def test_schedule():
    schedule = (
        parse('[schedule]\ntimezone = "america/chicago"\nopen = "8:30"\nclose = 15:15:00')
        .engine_settings()
        .schedule
    )
    assert (str(schedule.zone), schedule.open, schedule.close) == (
        "America/Chicago",
        time(8, 30),
        time(15, 15),
    )


def test_a_port_is_its_own_efid_and_firm_unless_told_otherwise():
    own, named = parse(
        '[[port]]\ncomp_id = "A"\n[[port]]\ncomp_id = "B"\nefid = "E"\nextra_efids = ["X"]'
    ).ports
    assert (own.efids, own.firm) == (("A",), "A")
    assert (named.efids, named.firm) == (("E", "X"), "E")


def test_the_template_port_shapes_unlisted_clients():
    configuration = parse('[[port]]\ncomp_id = "*"\ncancel_on_disconnect = "none"')
    port = configuration.unlisted_port("NEW")
    assert (port.comp_id, port.efid, port.firm, port.cancel_on_disconnect) == ("NEW", "NEW", "NEW", "none")
    assert configuration.listed_ports == ()
