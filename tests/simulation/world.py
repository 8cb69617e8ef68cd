"""The exchange that a seed draws: its classes and their rules, its instruments, ports and risk limits."""

from dataclasses import dataclass, field
from pathlib import Path

from lasalle.gateway.settings.configuration import Configuration
from tests.referee.rulebook import BZX_PRICING, PRICE_CHECKS
from tests.simulation.wire import PENNY, SECOND

SERIES_FILE = str(Path(__file__).with_name("closing_only.csv"))
START = 1_767_625_200 * SECOND  # Monday 2026-01-05, 10:00 in New York


@dataclass
class Listing:
    symbol: str
    root: str
    anchor: int  # its fair price wanders about this
    ticks: tuple  # small, the price from which the large one applies, large
    fair: int = 0

    @property
    def is_option(self):
        return self.symbol != self.root

    def on_tick(self, price):
        small, threshold, large = self.ticks
        return max(price - price % (small if price < threshold else large), small)


@dataclass
class Package:
    """A strategy: its legs, each with a ratio that is negative if sold."""

    legs: list
    is_option: bool = True

    @property
    def root(self):
        return self.legs[0][0].root

    @property
    def fair(self):
        return sum(leg.fair * ratio for leg, ratio in self.legs)

    def on_tick(self, price):
        return price - price % PENNY


@dataclass
class Seat:
    comp_id: str
    version: str
    cboe: bool
    settings: dict = field(default_factory=dict)
    gives_required_tags: bool = False


_TICKS = {
    "penny-all": (100, 0, 100),
    "penny": (100, 30_000, 500),
    "standard": (500, 30_000, 1000),
    "equity": (1, 10_000, 100),
}
# Ordinary calls, a put near its strike, a call that often has no bid, and one that expires on the Tuesday.
_SERIES = {
    "300118C00100000": 30_000,
    "300118C00105000": 12_000,
    "300118P00002000": 19_000,
    "300118C00150000": 500,
    "260106C00110000": 8_000,
}
_RATIOS = ((1, -1), (1, -1), (1, 1), (2, -1), (1, -3), (1, -4), (2, -3), (1, -2, 1), (1, 1, 1))
EFIDS = ("MM1", "MM2", "MM3", "FIRM", "BROKER", "RETAIL", "PLAIN")


class World:
    def __init__(self, dice):
        self.dice = dice
        self.listings = []
        self.packages = []
        kinds = dice.choice(("c", "c", "c", "c", "z", "y", "y", "cz", "czy"))
        classes = [{"c": self._c1, "z": self._bzx, "y": self._byx}[kind]() for kind in kinds]
        self.roots = [table["symbol"] for table in classes]
        self.strict = dice.chance(0.3)
        self.seats = self._seats()
        self.tables = {
            "strict": self.strict,
            "class": classes,
            "port": [{"comp_id": seat.comp_id, **seat.settings} for seat in self.seats],
            "efid_group": [{"name": "DESK", "efids": ["MM1", "MM3"]}],
            "risk": self.risk_limits(),
            "journal": {"snapshot_every": 1000},
            "limits": {"finished_orders": dice.choice((20, 200))},
        }
        if dice.chance(0.3):
            self.tables["schedule"] = {}
        self.configuration = Configuration.model_validate(self.tables)

    def risk_limits(self):
        dice = self.dice
        sizes = {"volume": 600, "notional": 2000, "count": 40, "percentage": 2000, "trips": 3}
        limits = []
        for measure in dice.sample(list(sizes), dice.randint(0, 4)):
            limit = {"measure": measure, "limit": sizes[measure]}
            if dice.chance(0.2):
                limit["group"] = "DESK"
            else:
                limit |= {"efid": dice.choice(EFIDS), "class": dice.maybe(0.6, "*", *self.roots)}
            if dice.chance(0.7):
                limit["interval_ms"] = dice.choice((1000, 60_000))
            if measure in ("volume", "count") and dice.chance(0.5):
                limit |= {"count_auctions": False, "contra_percent": {"C": 50}}
            limits.append({key: value for key, value in limit.items() if value is not None})
        return limits

    def _seats(self):
        dice = self.dice
        roles = {
            "MM1": {"role": "bulk", "capacity": "M"},
            "MM2": {"role": "bulk", "capacity": "M"},
            "MM3": {"capacity": "M"},
            "FIRM": {"extra_efids": ["BROKER"]},
            "BROKER": {"capacity": "B", "firm": "FIRM"},
            "RETAIL": {"capacity": "C"},
            "PLAIN": {},
        }
        seats = []
        for comp_id, settings in roles.items():
            settings |= {
                "cancel_on_disconnect": dice.choice(("none", "none", "day", "all")),
                "risk_reset": ["class", "efid", "group"],
                "cancel_on_forced_opening": dice.choice(("none", "none", "market", "all")),
            }
            if dice.chance(0.2):
                settings["match_prevention"] = dice.choice(("NF", "OF", "BM"))
            if dice.chance(0.15):
                settings["cancel_on_halt"] = dice.choice(("all", "day", "none"))
            seats.append(
                Seat(comp_id, dice.choice(("4.2", "4.4")), comp_id != "PLAIN", settings, self.strict)
            )
        purge = {"role": "purge", "efid": "MM1", "extra_efids": ["BROKER", "PLAIN"]}
        seats.append(Seat("PURGE", "4.2", True, purge, self.strict))
        seats.append(Seat("DROP", "4.4", True, {"role": "drop", "efid": "BROKER"}))
        seats.append(Seat("FEED", "4.2", True, {"role": "feed", "auction_notices": True}))
        seats.append(Seat("TICKER", "4.4", False, {"role": "feed"}))
        return seats

    def _c1(self):
        dice = self.dice
        table = self._options("XYZ", "c1")
        if dice.chance(0.25):
            table["series_file"] = SERIES_FILE
        return table | {
            "allocation": dice.choice(("pro-rata", "pro-rata", "price-time")),
            "bulk_takes_market_makers": dice.chance(0.3),
            "entitlement": {"efid": "MM1"},
            "complex_orders": {"max_legging_legs": dice.choice((2, 4))},
            "aim": {"priority_orders": dice.chance(0.5), "small_auctions_overlap": dice.chance(0.5)},
            "sam": {"min_size": 500, "priority_orders": dice.chance(0.5)},
            "sum": dice.chance(0.8) and {"period_ms": dice.choice((10, 100))},
            "coa": dice.chance(0.8),
        }

    def _bzx(self):
        return self._options("BZX", "bzx") | {key: self.dice.chance(0.6) for key in BZX_PRICING}

    def _options(self, root, profile):
        dice = self.dice
        ticks = dice.choice(("penny-all", "penny-all", "penny", "standard"))
        for name in dice.sample(list(_SERIES), dice.choice((1, 2, 2, 3, 3))):
            self.listings.append(Listing(root + name, root, _SERIES[name], _TICKS[ticks], _SERIES[name]))
        series = [listing for listing in self.listings if listing.root == root]
        for ratios in dice.sample(_RATIOS, 3):
            if len(ratios) <= len(series):
                self.packages.append(
                    Package(list(zip(dice.sample(series, len(ratios)), ratios, strict=True)))
                )
        drill_through = {"buffer": dice.choice(("0.02", "0.05", "0.10")), "period_ms": dice.choice((20, 200))}
        table = {
            "symbol": root,
            "profile": profile,
            "ticks": ticks,
            "on_lock": dice.choice(("adjust", "adjust", "slide", "cancel")),
            "quote_protection": dice.chance(0.6) and {"timer_us": 5000},
            "drill_through": dice.chance(0.85) and drill_through,
            "market_width": {"percent": 10, "min": "0.30", "max": "0.50"},
            "fat_finger": dice.chance(0.8),
            "no_bid": dice.chance(0.8),
            "opening": dice.chance(0.8) and {"max_width": dice.choice(("0.15", "0.50"))},
        }
        if table["drill_through"] and dice.chance(0.4):
            table["wide_market"] = {"width": "0.08", "period_ms": 10}
        if table["opening"] and dice.chance(0.5):
            table["forced_opening"] = {"after_s": 1, "conditions": dice.choice(("equity", "index"))}
        return table | {check: dice.chance(0.3) for check in PRICE_CHECKS}

    def _byx(self):
        anchor = self.dice.choice((100_000, 100_000, 10_000))
        self.listings.append(Listing("ACME", "ACME", anchor, _TICKS["equity"], anchor))
        return {"symbol": "ACME", "profile": "byx", "on_lock": self.dice.choice(("adjust", "slide"))}
