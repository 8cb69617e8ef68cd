"""A class's settings: its profile, and the defaults of docs/configuration.md, under its own keys."""

import csv
from functools import cache
from pathlib import Path

from tests.referee.prices import NONE, Ticks, price_of

TICKS = {
    "standard": Ticks(500, 30_000, 1000),
    "penny": Ticks(100, 30_000, 500),
    "penny-all": Ticks(100, 0, 100),
    "equity": Ticks(1, 10_000, 100),
}

BZX_PRICING = ("between_ticks", "post_only_takes", "post_only_meets_slid")
PRICE_CHECKS = ("debit_credit_check", "buy_strategy_check", "zero_bid_check", "max_value_check")
_PLAIN = {
    "ticks": "penny-all",
    "contract": "standard",
    "adjusted": False,
    "allocation": "price-time",
    "priority_customer": False,
    "on_lock": "adjust",
    "bulk_takes_market_makers": True,
    "cancel_on_halt": "none",
    "on_close_lead_s": 0,
    "lockout_bars_modifies": False,
    "post_only_rebate": "0.01",
    "price_check_buffers": {},
    **dict.fromkeys(BZX_PRICING + PRICE_CHECKS, False),
}
_BZX = dict.fromkeys(("opening", "no_bid", "market_width", "fat_finger", "put_check", "drill_through"), True)
_C1 = _BZX | dict.fromkeys(("complex_orders", "aim", "sam", "qcc", "sum", "coa", "priority_customer"), True)
_PROFILES = {
    "bzx": _BZX | {"complex_orders": {"legs_first": True}, "coa": {"quoters_first": True}},
    "c1": _C1 | {"allocation": "pro-rata", "bulk_takes_market_makers": False},
    "byx": {"ticks": "equity", "periodic_auction": True},
}

# docs/strict.md: the rules that each venue has, and the defaults that `strict` chooses.
_COMPLEX_TERMS = (
    "bulk_complex_post_only",
    "complex_only_terms",
    "complex_all_or_none_terms",
    "closing_only_terms",
)
STRICT_RULES = {
    "c1": ("lockout_bars_modifies", "bulk_day_only", "bulk_simple_post_only", *_COMPLEX_TERMS),
    "bzx": ("lockout_bars_modifies", *_COMPLEX_TERMS),
    "byx": ("lockout_bars_modifies",),
}
COUNTED = (*STRICT_RULES["c1"], "bulk_crosses", "purges")
_STRICT_DEFAULTS = {
    "c1": {"on_close_lead_s": 180} | dict.fromkeys(PRICE_CHECKS, True),
    "bzx": {"on_close_lead_s": 180, "on_lock": "slide", "cancel_on_halt": "all"}
    | dict.fromkeys(BZX_PRICING + PRICE_CHECKS, True),
    "byx": {"on_lock": "slide"},
}

_WIDTHS = {
    "1.99": "0.50",
    "5": "0.80",
    "10": "1",
    "20": "2",
    "50": "3",
    "100": "5",
    "200": "8",
    "above": "12",
}
_RULES = {
    "no_bid": {"max_offer": "0.50"},
    "market_width": {"percent": 100, "min": "5.00", "max": "10.00"},
    "fat_finger": {
        "buffer": {
            "1.99": "0.50",
            "5": "0.75",
            "10": "1",
            "20": "1.50",
            "50": "2",
            "100": "3",
            "above": "4%",
        },
        "pre_open_multiple": 2,
        "quote_buffer": {"percent": 5, "min": "0.05", "max": "1.00"},
    },
    "put_check": {"on": True},
    "drill_through": {
        "buffer": {"5": "0.10", "20": "0.20", "50": "0.30", "100": "0.40", "above": "0.50"},
        "period_ms": 1000,
        "complex_buffer": {"percent": 5, "min": "0.02", "max": "0.25"},
    },
    "quote_protection": {"timer_us": 1000},
    "opening": {"max_width": _WIDTHS, "collar_width": _WIDTHS},
    "complex_orders": {"tick": "0.01", "max_legging_legs": 4},
    "aim": {"period_ms": 100, "tick": "0.01", "small_auctions_overlap": False},
    "sam": {"period_ms": 100, "tick": "0.01", "min_size": 500},
    "qcc": {"min_size": 1000},
    "forced_opening": {"after_s": 180, "conditions": "equity"},
    "wide_market": {"width": _WIDTHS, "period_ms": 200},
    "sum": {"period_ms": 10},
    "coa": {"period_ms": 100},
    "periodic_auction": {
        "period_ms": 100,
        "min_size": 100,
        "collar": {"25": "10%", "50": "5%", "above": "3%"},
    },
}


class Rulebook:
    """Each rule is an attribute: its table, or None if it is off."""

    def __init__(self, table, strict):
        profile = table.get("profile", "c1")
        keys = _PLAIN | _PROFILES[profile] | dict.fromkeys(STRICT_RULES[profile], strict)
        keys |= (_STRICT_DEFAULTS[profile] if strict else {}) | table
        vars(self).update(keys)
        self.closing_only = _closing_only(keys["series_file"]) if "series_file" in keys else set()
        self.is_equity = profile == "byx"
        self.ticks = TICKS[keys["ticks"]]
        self.roots = [table["symbol"], *table.get("roots", ())]
        for rule, defaults in _RULES.items():
            given = keys.get(rule, False)
            setattr(self, rule, None if given is False else defaults | ({} if given is True else given))


def port_settings(table, strict):
    return {"purges": not strict, "bulk_crosses": not strict} | table


@cache
def _closing_only(path):
    rows = csv.DictReader(Path(path).read_text().splitlines())
    return {row["OSI Symbol"] for row in rows if row["Closing Only"] == "True"}


def amount(setting, price):
    """One amount, or a table keyed by the highest price that each covers. It is dollars or a percentage."""
    if isinstance(setting, dict):
        covering = [(NONE if key == "above" else price_of(key), value) for key, value in setting.items()]
        setting = min(band for band in covering if price <= band[0])[1]
    return price * price_of(setting[:-1]) // 1_000_000 if setting.endswith("%") else price_of(setting)


def share(setting, price):
    """A percentage of the price, held between a minimum and a maximum."""
    return min(max(price * setting["percent"] / 100, price_of(setting["min"])), price_of(setting["max"]))
