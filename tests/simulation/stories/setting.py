"""The exchange that a story is set in: one class, one or two series, a few ports and risk limits."""

from functools import cached_property
from typing import NamedTuple

from lasalle.gateway.settings.configuration import Configuration
from tests.referee.rulebook import BZX_PRICING, PRICE_CHECKS, STRICT_RULES
from tests.simulation.world import SERIES_FILE

PORTS = {
    "MM1": {"role": "bulk", "capacity": "M"},
    "MM2": {"role": "bulk", "capacity": "M", "cancel_on_forced_opening": "all"},
    "RIVAL": {"capacity": "M"},
    "FIRM": {},
    "BROKER": {"firm": "FIRM", "cancel_on_forced_opening": "market"},
    "RETAIL": {"capacity": "C"},
    "FIRM2": {"efid": "FIRM"},
}
TRADERS = list(PORTS)
PURGED = ["MM1", "RIVAL"]  # the purge port's EFIDs
SCHEDULE = {"timezone": "UTC", "queuing": "13:00", "open": "14:00", "close": "16:00"}


class Conduct(NamedTuple):
    strict: bool = False
    port_keys: tuple = ()  # of every trading port
    is_near_close: bool = False  # Stories begin a second before on-close orders are due.


LENIENT = Conduct()


class Setting:
    """`symbols` gives a short name to each instrument, as in a scenario file."""

    def __init__(self, table, symbols, risk=(), conduct=LENIENT):
        self.table = table
        self.conduct = conduct
        self.root = table["symbol"]
        self.is_equity = table["profile"] == "byx"
        self.names = symbols
        self.symbols = {
            name: symbol if isinstance(symbol, str) else {symbols[leg]: n for leg, n in symbol.items()}
            for name, symbol in symbols.items()
        }
        shared = {"cancel_on_disconnect": "none", "risk_reset": ["class", "efid", "group"]}
        ports = [
            {"comp_id": name, "auction_notices": True, **shared, **dict(conduct.port_keys)}
            | {key: value for key, value in keys.items() if key in ("firm", "efid") or not self.is_equity}
            for name, keys in PORTS.items()
        ]
        drop = {"comp_id": "DROP", "role": "drop", "efid": TRADERS[0], "extra_efids": TRADERS[1:-1]}
        purge = {"comp_id": "PURGE", "role": "purge", "efid": PURGED[0], "extra_efids": PURGED[1:]}
        self.tables = {
            "strict": conduct.strict,
            "class": [table],
            "port": [*ports, purge, drop | {"auction_notices": True, "timestamp_precision": "us"}],
            "efid_group": [{"name": "DESK", "efids": ["MM1", "RIVAL"]}],
            "risk": list(risk),
        }
        if conduct.is_near_close:
            self.tables["schedule"] = SCHEDULE

    @cached_property
    def configuration(self):
        return Configuration.model_validate(self.tables)

    def extras(self):
        """Its risk limits, and the keys that its class adds to the profile."""
        keys = list(self.table)[2:]
        needed = ["drill_through"] * ("SPREAD" in self.names or "wide_market" in keys)
        return self.tables["risk"] + [key for key in keys if key not in needed]

    def without(self, extra):
        table = {key: value for key, value in self.table.items() if key != extra}
        return Setting(
            table, self.names, [limit for limit in self.tables["risk"] if limit != extra], self.conduct
        )

    def named_by(self, notice):
        """The short name of the instrument in an auction notice."""
        if "555" in notice:
            return next(name for name, symbol in self.names.items() if not isinstance(symbol, str))
        strike = f"{round(float(notice['202']) * 1000):08d}"
        return next(name for name, symbol in self.names.items() if str(symbol).endswith(strike))


CALL, FAR_CALL, PUT = "300118C00100000", "300118C00105000", "300118P00002000"
THEMES = ("protections", "timer", "auctions", "complex", "risk", "equities", "venues", "spreads")


def draw(dice, theme):
    """Half are lenient. The rest are strict, or have a few strict settings on alone."""
    setting = _draw_rules(dice, theme)
    if dice.chance(0.5):
        return setting
    table, strict = dict(setting.table), dice.chance(0.5)
    keys = {"cancel_on_halt": dice.choice(("all", "day", "none")), "purges": strict, "bulk_crosses": strict}
    port_keys = tuple(each for each in keys.items() if dice.chance(0.3))
    table |= {rule: not strict for rule in STRICT_RULES[table["profile"]] if dice.chance(0.3)}
    if strict and dice.chance(0.7):
        del table["on_lock"]
    is_near_close = strict and not setting.is_equity and dice.chance(0.4)
    return Setting(table, setting.names, setting.tables["risk"], Conduct(strict, port_keys, is_near_close))


def _draw_rules(dice, theme):
    """Buffers are a few ticks and periods are short, so that a few steps reach their ends."""
    if theme == "equities":
        table = {"symbol": "ACME", "profile": "byx", "on_lock": dice.choice(("adjust", "adjust", "slide"))}
        if dice.chance(0.2):
            table["periodic_auction"] = {"collar": "0.1%"}
        return Setting(table, {"ACME": "ACME"}, _risk(dice, "ACME", 30) if dice.chance(0.2) else ())

    if theme in ("venues", "spreads"):
        return _venue(dice, theme == "spreads")
    is_bzx = theme in ("protections", "timer", "risk") and dice.chance(0.6 if theme == "protections" else 0.2)
    root = "BZX" if is_bzx else "XYZ"
    is_complex = theme == "complex" or (theme == "risk" and not is_bzx and dice.chance(0.4))
    drill_through = {
        "buffer": dice.choice(("0.02", "0.03", "0.05", {"1": "0.02", "above": "0.07"})),
        "period_ms": dice.choice((23, 47, 1000)),
        "complex_buffer": {"percent": 5, "min": "5.00", "max": "5.00"},  # No text of ours has this rule.
    }
    table = {
        "symbol": root,
        "profile": "bzx" if is_bzx else "c1",
        "ticks": "penny-all" if is_complex else dice.choice(("penny-all", "penny-all", "penny", "standard")),
        "allocation": dice.choice(("pro-rata", "price-time")),
        "on_lock": dice.choice(("adjust", "adjust", "adjust", "slide", "cancel")),
        "drill_through": dice.chance(0.9) and drill_through,
        "market_width": dice.chance(0.5) or {"percent": 10, "min": "0.08", "max": "0.20"},
        "no_bid": dice.chance(0.9) and {"max_offer": dice.choice(("0.50", "0.08"))},
        "fat_finger": dice.chance(0.7) or {"buffer": "0.15"},
        "opening": dice.chance(0.9) and dice.choice(({}, {"max_width": "0.10", "collar_width": "0.06"})),
        "adjusted": dice.chance(0.1),
    }
    if dice.chance({"timer": 1, "complex": 0.6}.get(theme, 0.2)):
        table["quote_protection"] = {"timer_us": dice.choice((750, 4999))}
    if not is_bzx:
        table["bulk_takes_market_makers"] = dice.chance(0.3)
        table["sum"] = dice.chance(0.6)
        table["contract"] = dice.choice(("standard",) * 4 + ("mini",))
        table["aim"] = {"small_auctions_overlap": dice.chance(0.3)}

    symbols = {"CALL": root + CALL}
    if is_complex:
        symbols |= {"FAR": root + FAR_CALL, "SPREAD": {"CALL": 1, "FAR": dice.choice((-1, -1, -2))}}
    elif dice.chance(0.25):
        symbols = {"PUT": root + PUT}
    elif theme == "risk":
        symbols["FAR"] = root + FAR_CALL
    return Setting(
        table, symbols, _risk(dice, root, 1) if dice.chance(1 if theme == "risk" else 0.15) else ()
    )


def _venue(dice, is_complex):
    """Either profile, with any of the rules that only some classes have, or that only strict turns on."""
    drawn = _draw_rules(dice, "complex" if is_complex else "auctions")
    table, symbols = dict(drawn.table), dict(drawn.names)
    if dice.chance(0.5):
        table = {key: value for key, value in table.items() if key not in ("aim", "sum")} | {"profile": "bzx"}
    else:
        table["qcc"] = {"min_size": 50}
    if dice.chance(0.35):
        table["series_file"] = SERIES_FILE
    if is_complex:
        if dice.chance(0.4):  # Only then are there complex market orders: no text of ours says how they step.
            table["drill_through"] = False
        table |= {check: dice.chance(0.6) for check in PRICE_CHECKS}
        table["price_check_buffers"] = {"debit_credit": dice.choice(("0", "0.02"))}
        # The legs are worth 3.00 and 1.00, so this spread is at its maximum value.
        symbols |= {"FAR": "XYZ300118C00102000"} if dice.chance(0.7) else {}
        symbols["SPREAD"] = {"CALL": 1, "FAR": dice.choice((-1, -1, -1, -2, 1))}
    else:
        table |= {key: dice.chance(0.6 * (table["profile"] == "bzx")) for key in BZX_PRICING}
        table["on_lock"] = dice.choice((table["on_lock"], "slide"))
        if table["drill_through"] and dice.chance(0.5):
            table["wide_market"] = {"width": "0.05", "period_ms": 19} | dice.choice(({}, {"buffer": "0.01"}))
        if dice.chance(0.5):
            table["opening"] = {"max_width": "0.03", "collar_width": "0.06"}
            table["forced_opening"] = {"after_s": 1, "conditions": dice.choice(("equity", "index"))}
    return Setting(table, symbols, drawn.tables["risk"])


def _risk(dice, root, lot):
    sizes = {
        "volume": (5 * lot, 10 * lot, 20 * lot),
        "notional": (10 * lot**2, 25 * lot**2),
        "count": (1, 2, 3),
        "percentage": (50, 100, 150),
        "trips": (1, 2),
    }
    limits = []
    for _ in range(dice.randint(2, 7)):
        measure = dice.choice(list(sizes))
        limit = {"measure": measure, "limit": dice.choice(sizes[measure])}
        efid = dice.choice(("MM1", "RIVAL", "FIRM"))
        limit |= dice.choice(
            ({"group": "DESK"}, {"efid": efid}, *({"efid": efid, "class": c} for c in ("*", root)))
        )
        if dice.chance(0.5):
            limit["interval_ms"] = dice.choice((1, 23, 100))
        if measure in ("volume", "count"):
            if dice.chance(0.4):
                limit["count_auctions"] = False
            if dice.chance(0.4):
                limit["contra_percent"] = {dice.choice("CMF"): dice.choice((0, 20, 50))}
        # Two limits that differ only in size are one.
        if not any(each | {"limit": 0} == limit | {"limit": 0} for each in limits):
            limits.append(limit)
    return limits
