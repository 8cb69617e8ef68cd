"""Draws a story a step at a time. Each story favours two or three terms and processes, so that they meet.

The author reads the referee's books, never the exchange's, to choose prices that matter.
"""

from tests.referee.orders import AUCTION
from tests.referee.prices import NEVER, PENNY, exists
from tests.simulation.stories import steps
from tests.simulation.stories.setting import LENIENT, PURGED, TRADERS
from tests.simulation.wire import price_text

_COMMON = ["minimum", "reserve", "hidden", "post-only", "adjust", "slide", "cancel back", "ISO", "routable"]
_COMMON += ["IOC", "FOK", "GTC", "GTD", "on-open", "market", "prevention", "stop"]
_COMMON += ["all-or-none", "on-close"]
TERMS = {False: _COMMON, True: [*_COMMON, "peg", "peg", "prevention", "periodic"]}

# How often each kind of step comes, and how much more often in a story that favours it.
_STEPS = {
    "order": 40,
    "cancel": 3,
    "replace": 4,
    "wait": 14,
    "away": 8,
    "halt": 0.5,
    "roll": 0.3,
    "restart": 0.2,
}
_BY_THEME = {
    "protections": {"quote": 5},
    "timer": {"quote": 18},
    "auctions": {"quote": 6, "cross": 14},
    "complex": {"quote": 14, "cross": 8},
    "risk": {"quote": 10, "cross": 5, "reset": 2, "purge": 0.7},
    "equities": {},
    "venues": {"quote": 6, "cross": 5, "halt": 3},
    "spreads": {"quote": 12, "cross": 6, "halt": 3},
}
_FAVOURS = {"away": 25, "halt": 6, "roll": 4, "restart": 4, "replace": 14, "wait": 25, "order": 50}


class Author:
    def __init__(self, dice, stage, theme, aim=""):
        """`aim` is something rare that every story should have: "stops", "halts" or "the lowest tick"."""
        self._aim = aim
        self._stops = {}  # by side, the price at which stops are elected together
        self._dice = dice
        self._stage = stage
        self._theme = theme
        setting = stage.setting
        self._is_equity = setting.is_equity
        self._root = setting.root
        self._markets = dict(zip(setting.names, stage.referee.floor.markets.values(), strict=True))
        self._series = [name for name, market in self._markets.items() if not market.legs]
        self._names = list(self._markets) + ["SPREAD"] * 2 * ("SPREAD" in self._markets)
        self._fair = {name: self._anchor(name) for name in self._series}
        self._count = 0
        self._is_venue = theme in ("venues", "spreads")
        if theme == "spreads" and dice.chance(0.4):  # worth nothing, or next to it
            self._fair = dict.fromkeys(self._series, 200 if dice.chance(0.2) else 10_000)

        weights = _STEPS | _BY_THEME[theme]
        self._tries_strict_rules = setting.conduct != LENIENT or dice.chance(0.2)
        if self._tries_strict_rules:
            weights["purge"] = dice.choice((0.5, 5))
        favoured = dice.choice(list(_FAVOURS))
        weights[favoured] = _FAVOURS[favoured]
        if stage.host.folder is None:
            del weights["restart"]
        if not self._markets[self._series[0]].rules.aim:
            weights.pop("cross", None)
        if aim == "halts":  # with no quotes and no away market, so that openings have no composite
            weights = {"order": 40, "halt": 10}
        self._kinds = [getattr(self, f"_{kind}") for kind in weights]
        self._weights = list(weights.values())
        terms = TERMS[self._is_equity]
        self._terms = (
            dice.sample(terms, 3) * 6
            + terms
            + ["post-only", "market"] * 5 * self._is_venue
            + ["on-close"] * 12 * setting.conduct.is_near_close
        )
        self._traders = dice.sample(TRADERS, 3) + ["RIVAL"] * (3 if theme in ("timer", "complex") else 0)
        self._periodic = dice.choice((0.1, 0.5, 0.7)) if self._is_equity else 0
        self._marks = dice.choice((0, 0, 0.7)) if self._is_equity else dice.choice((0, 0, 0, 0, 0.5))

    def opening_steps(self):
        """A market to trade against, though not always a whole one."""
        dice = self._dice
        for name in self._series if self._aim != "halts" else ():
            if dice.chance(0.8 if self._is_equity else 0.5):
                yield self._away(name)
            if not self._is_equity and dice.chance(0.8):
                yield self._quote(name, spread=1)

    def next_step(self):
        dice, floor = self._dice, self._stage.referee.floor
        is_held_up = self._is_venue and self._stage.story[-1:] == [steps.Phase("open", self._root)]
        if is_held_up and any(market.phase == "queuing" for market in self._markets.values()):
            return steps.Advance(dice.choice((999_999, 1_000_000)))
        if dice.random() < 0.25 and any(market.phase != "open" for market in self._markets.values()):
            return steps.Phase("open", self._root)
        if floor.auctions and dice.random() < 0.3:
            return self._respond()
        return dice.choices(self._kinds, self._weights)[0]() or self._order()

    # Prices

    def _anchor(self, name):
        if self._is_equity:
            return 200_500
        if name == "PUT":
            return 19_500  # just under its strike
        if "SPREAD" in self._markets:
            return 30_000 if name == "CALL" else 10_000
        if self._aim == "the lowest tick":
            return self._markets[name].ticks.small
        return self._dice.choice((10_000, 10_000, 29_500, 500, 5_000))

    def _price(self, name, side, through):
        """So many ticks through the fair price; a strategy's follows from its legs'."""
        market = self._markets[name]
        if market.legs:
            ratios = self._stage.setting.names[name]
            return sum(self._fair[leg] * ratio for leg, ratio in ratios.items()) + side * through * PENNY
        ticks = market.ticks
        step = max(ticks.small, PENNY)
        return max(ticks.down(self._fair[name] + side * through * step), step)

    def _limit(self, name, side):
        dice = self._dice
        luck = dice.random()
        if luck < 0.25:  # at or beside the price that matters
            market = self._markets[name]
            price = market.national(-side if luck < 0.2 else side)
            if exists(price):
                price += dice.choice((0, 0, -1, 1)) * max(market.ticks.at(price), PENNY)
                return price if market.legs else max(market.ticks.down(price), market.ticks.small)
        return self._price(
            name, side, dice.choice((6, 9, 14, 20)) if luck > 0.8 else int(luck * 997) % 10 - 6
        )

    def _size(self):
        return self._dice.choice(
            (100, 100, 200, 300, 500, 900) if self._is_equity else (1, 2, 5, 5, 10, 10, 20, 50)
        )

    def _name(self):
        self._count += 1
        return f"o{self._count}"

    # Steps

    def _order(self):
        dice = self._dice
        name, side, size = dice.choice(self._names), dice.choice((1, -1)), self._size()
        order = steps.Order(
            dice.choice(self._traders), self._name(), side, size, name, self._limit(name, side)
        )
        wanted = {dice.choice(self._terms) for _ in range(dice.choice((0, 1, 1, 1, 2, 2, 3)))}
        if self._aim == "stops":
            wanted = {"stop"} if dice.chance(0.4) else set()
        if dice.random() < self._periodic:
            wanted.add("periodic")
        if dice.random() < self._marks:
            wanted.add("prevention")
        self._give_terms(order, wanted)
        if self._is_venue:
            self._give_venue_terms(order)
        return order

    def _give_terms(self, order, wanted):
        """Only combinations that the manual allows: a refusal must have a rule behind it."""
        dice, terms, market = self._dice, order.terms, self._markets[order.symbol]
        if market.legs:
            wanted &= {"IOC", "GTC", "GTD", "post-only", "all-or-none", "prevention", "routable"} | (
                {"market"} if self._is_venue and not market.rules.drill_through else set()
            )
        if "periodic" in wanted:
            wanted &= {"periodic", "peg", "minimum", "prevention", "GTD"}
            terms["periodic"] = "eligible" if "GTD" in wanted else dice.choice(("only", "eligible"))
        if "peg" in wanted:
            wanted -= {
                "market",
                "stop",
                "ISO",
                "reserve",
                "hidden",
                "routable",
                "adjust",
                "slide",
                "cancel back",
            }
            wanted -= {"on-open", "on-close", "all-or-none"}
            self._peg(order, wanted)
        if "post-only" in wanted:
            wanted -= {
                "market",
                "IOC",
                "FOK",
                "routable",
                "stop",
                "all-or-none",
                "minimum",
                "on-open",
                "on-close",
            }
        if "stop" in wanted:
            wanted -= {"IOC", "FOK", "on-open", "on-close", "ISO"}
            terms["stop"] = price_text(self._price(order.symbol, order.side, dice.randint(-3, 4)))
            if self._aim == "stops":
                terms["stop"] = self._stops.setdefault(order.side, terms["stop"])
        if "market" in wanted or ("stop" in wanted and dice.chance(0.5)):
            wanted -= {"ISO", "reserve"}
            order.price = None

        times = [word for word in ("IOC", "FOK", "GTC", "GTD", "on-open", "on-close") if word in wanted]
        if market.phase == "open" and times == ["on-open"] and dice.chance(0.9):
            times = []
        if times[:1] == ["GTD"]:
            terms["expires"] = dice.choice((2, 30, 150, 10**10))
        elif times:
            terms["tif"] = times[0].lower().removeprefix("on-")
            if times[0] == "IOC" and not self._is_equity and dice.chance(0.3):
                terms["opt_out"] = True

        if "all-or-none" in wanted:
            terms["all_or_none"] = True
            order.size *= dice.choice((1, 1, 10))
        elif "minimum" in wanted:
            terms["min_size"] = dice.choice(
                (order.size, max(order.size // 2, 1), max(order.size * 2 // 3, 1))
            )
            if "peg" not in wanted and terms.get("tif") != "ioc":
                wanted.add("hidden")
        elif "reserve" in wanted and "hidden" not in wanted and order.size > (100 if self._is_equity else 1):
            terms["display"] = 100 if self._is_equity else max(order.size // 3, 1)
        if "hidden" in wanted:
            terms["hidden"] = True
        elif "slide" in wanted:
            terms["on_lock"] = dice.choice("SSML")
        elif "adjust" in wanted:
            terms["on_lock"] = dice.choice("Pm")
        elif "cancel back" in wanted:
            terms["on_lock"] = "R"

        if "post-only" in wanted:
            terms["routing"] = "P"
        elif market.legs:
            terms["routing"] = "B" if "routable" in wanted else dice.choice(("B", "BL", "BL"))
        elif "routable" in wanted and "minimum" not in wanted:
            terms["routing"] = dice.choice("RRSX" if self._is_equity else ("R", "R", "RL", "SL", "XL"))
        else:
            terms["routing"] = "B" if self._is_equity else dice.choice(("BL",) * 7 + ("BS",))
        if self._tries_strict_rules and not self._is_equity and dice.chance(0.15):
            if not market.legs:
                terms["capacity"] = "F"
            elif not wanted & {"post-only", "GTC", "GTD"}:
                terms["routing"] = "DL"
        if "ISO" in wanted:
            terms["iso"] = True
        if "prevention" in wanted:
            terms["prevent"] = dice.choice("NNOOBSDd") + dice.choice("FFFFM")
        if self._theme == "risk" and dice.chance(0.1):
            terms["risk_reset"] = dice.choice(("S", "F", "G", "SFG"))

    def _give_venue_terms(self, order):
        dice, terms, market = self._dice, order.terms, self._markets[order.symbol]
        if "display" in terms and dice.chance(0.7):
            terms["display_range"] = dice.choice((1, 2, 9))
        if order.price is not None and market.rules.between_ticks and dice.chance(0.4):
            order.price += dice.randint(0, 4) * PENNY
        away = market.away[order.side]
        if terms["routing"] == "P" and exists(away) and dice.chance(0.4):
            order.price = away  # where a slid order may be ranked
        may_open = market.legs or terms["routing"] == "P" or terms.get("tif") == "ioc"
        if market.rules.closing_only and dice.chance(0.7 if may_open else 0.05):
            terms["position"] = "open"
            order.by = order.by if market.legs else dice.choice(("RIVAL", "RIVAL", "MM1", order.by))

    def _peg(self, order, wanted):
        dice, terms = self._dice, order.terms
        is_only = terms.get("periodic") == "only"
        kinds = (
            ("primary", "midpoint")
            if is_only
            else ("primary", "market", "midpoint", "midpoint_unless_locked")
        )
        terms["peg"] = dice.choice((*kinds, "midpoint"))
        if terms["peg"] == "primary" and dice.chance(0.3) and not wanted & {"periodic", "minimum"}:
            terms["on_lock"] = "v"
        elif terms["peg"] in ("primary", "market") and dice.chance(0.4):
            terms["peg_offset"] = price_text(
                order.side * PENNY * (1 if is_only else dice.choice((1, -1, -2)))
            )
        if dice.chance(0.6):
            order.price = None

    def _quote(self, name=None, spread=-1):
        dice = self._dice
        name = name or dice.choice(self._series)
        levels = [
            (dice.choice((3, 5, 10, 20)), self._price(name, side, -dice.randint(spread, 4)))
            for side in (1, -1)
        ]
        if levels[0][1] >= levels[1][1] or dice.chance(0.3 if spread < 0 else 0.1):
            levels[dice.choice((0, 1))] = dice.choice((None, None, (0, 0)))
        return steps.Quote(dice.choice(("MM1", "MM1", "MM2")), self._name(), name, *levels)

    def _away(self, name=None):
        dice = self._dice
        name = name or dice.choice(self._series)
        if dice.chance(0.3):
            self._fair[name] = self._price(name, 1, dice.choice((-7, -2, -1, 1, 2, 7)))
        size = self._size()
        bid, ask = (
            (size, self._price(name, side, -dice.choice((0, 1, 1, 2, 3, 5, 5, 12))))
            if dice.chance(0.85)
            else None
            for side in (1, -1)
        )
        return steps.Away(name, ask, bid) if dice.chance(0.02) else steps.Away(name, bid, ask)

    def _cross(self):
        dice = self._dice
        name, side = (
            "SPREAD" if "SPREAD" in self._markets else dice.choice(self._series),
            dice.choice((1, -1)),
        )
        market = self._markets[name]
        edges = [market.national(1), market.national(-1), *(order.price for order in market.book(side))]
        edge = dice.choice([price for price in edges if exists(price)] or [self._price(name, side, 0)])
        stop = max(edge + dice.choice((0, 0, 0, -1, 1, 1, 2)) * side * PENNY, PENNY)
        terms = {"auction": "sam"} if dice.chance(0.15) else {}
        size = (
            500 if terms else dice.choice((5, 10, 49, 50, 60, 499 if market.rules.contract == "mini" else 20))
        )
        if not terms and dice.chance(0.5):
            terms["auto_match"] = dice.choice(
                (True, True, "unadjusted", price_text(max(stop - side * 200, PENNY)))
            )
        elif not terms and dice.chance(0.3):
            terms["last_priority"] = True
        if dice.chance(0.15):
            terms["limit"] = price_text(max(stop + dice.randint(-2, 1) * side * PENNY, PENNY))
        if dice.chance(0.2) and not market.legs and "auction" not in terms:
            terms["sweep"] = dice.choice(("iso", "sweep"))
        if self._is_venue:
            if dice.chance(0.6):
                terms, size = {"auction": "qcc"}, dice.choice((49, 50, 500, 500))
            terms["position"] = dice.choice(("open", "close"))
            if market.legs:  # The price checks judge a stop as it is adjusted, and the referee as it is sent.
                terms.pop("auto_match", None)
        by, capacities = (
            dice.choice(("FIRM", "BROKER") * 4 + ("MM2",) * self._tries_strict_rules),
            (dice.choice("CCF"), dice.choice("BBBBBMMC")),
        )
        return steps.Cross(by, self._name(), side, size, name, stop, *capacities, terms)

    def _respond(self):
        dice = self._dice
        _, name, side = self._stage.notice
        order = next(reversed(self._stage.referee.floor.auctions.values())).order
        best = order.limit if order.cross else self._markets[name].national(-side)
        price = (best if exists(best) else self._price(name, side, 0)) - side * PENNY * dice.randint(-1, 3)
        if order.cross is None:
            price = self._markets[name].ticks.down(price)
        size = dice.choice((2, 5, 20, 600))
        is_net = self._theme == "spreads" and name == "SPREAD"
        return steps.Respond(
            dice.choice(("MM1", "MM2", "RIVAL")), self._name(), size, price if is_net else max(price, 500)
        )

    def _live_order(self):
        """With the name that it was entered under."""
        orders = [order for market in self._markets.values() for order in market.open_orders()]
        orders = [order for order in orders if not order.is_quote and order.cross is None]
        order = orders and self._dice.choice(orders)
        return order, order and self._stage.name_of(order.name)

    def _cancel(self):
        order, name = self._live_order()
        return order and steps.Cancel(name)

    def _replace(self):
        dice = self._dice
        order, name = self._live_order()
        if not order or order.auction_id or order.place is AUCTION or order.min_size or order.display_size:
            return None
        if order.was_iso and not order.iso:
            return None  # The manual does not say whether it would be an ISO again.
        entry = self._stage.orders[name]
        if order.stop and entry.price is None and exists(order.limit):
            return None  # 21.17(e) has made it a limit order, and a replace repeats its first terms.
        price = order.limit if exists(order.limit) else None
        if price is not None and dice.chance(0.6):
            price = self._limit(entry.symbol, order.side)
        lot = 100 if self._is_equity else 1
        return steps.Replace(name, max(order.size + dice.choice((0, 0, -1, 2)) * lot, lot), price)

    def _wait(self):
        """Up to a deadline, to just short of it, or past it."""
        dice, stage = self._dice, self._stage
        ahead = stage.referee.deadline() - stage.now
        if ahead < NEVER // 2 and ahead <= 1_000_000 and dice.chance(0.8):
            return steps.Advance(
                max(dice.choice((ahead, ahead, ahead, ahead - 1, ahead // 3, ahead + 31)), 1)
            )
        return steps.Advance(dice.choice((1, 307, 1000, 23_000, 100_000, 100_000, 211_003)))

    def _halt(self):
        dice = self._dice
        return steps.Phase(
            dice.choice(("halted", "halted", "queuing", "closed")), dice.choice((self._root, *self._series))
        )

    def _roll(self):
        """What trades at the close and what trades at the opening are told apart by coming in two steps."""
        floor = self._stage.referee.floor
        orders = [order for market in self._markets.values() for order in market.open_orders()]
        is_busy = floor.auctions or any(order.time_in_force == "close" or order.periodic for order in orders)
        is_busy = is_busy and any(market.phase == "open" for market in self._markets.values())
        return steps.Phase("closed", self._root) if is_busy else steps.Roll()

    def _restart(self):
        return steps.Restart()

    def _reset(self):
        return steps.ResetRisk(
            self._dice.choice(("MM1", "RIVAL", "FIRM")), self._dice.choice((None, self._root))
        )

    def _purge(self):
        dice = self._dice
        instruction = dice.choice(("AMN", "FMN", "FML")) + dice.choice("BBSC") + dice.choice("CCP")
        root = dice.choice((None, self._root))
        if dice.chance(0.3):
            return steps.Purge("PURGE", instruction, root, dice.maybe(0.5, *PURGED))
        return steps.Purge(dice.choice(self._traders), instruction, root)
