"""Random requests that are well formed, and near enough to the market that most of them do something."""

from dataclasses import dataclass, replace
from itertools import count

from tests.simulation.wire import PENNY, SECOND, price_text, time_text
from tests.simulation.world import Package


@dataclass
class Terms:
    """What a client asked for under one ClOrdID. The checks hold the exchange to it."""

    product: object
    side: int
    limit: int | None
    iso: bool = False
    stop: int | None = None
    is_quote: bool = False
    is_agency: bool = False
    matches_to: float | None = None  # an auto-matching initiator's furthest price


class Tickets:
    def __init__(self, dice, world, host):
        self.terms = {}  # by ClOrdID and side
        self._dice = dice
        self._world = world
        self._host = host
        self._numbers = count(1)
        self._capacities = [None, None, "U", *dice.choice(("CM", "CM", "CCCCM", "CMMMMMM"))]
        self._odds = dice.leaning(
            market=0.06, stop=0.05, timing=0.3, routing=0.3, on_lock=0.2, hidden=0.06, reserve=0.08,
            minimum=0.05, all_or_none=0.04, iso=0.04, prevention=0.12, peg=0.15, periodic=0.25, far=0.08,
        )  # fmt: skip

    def name(self):
        return f"C{next(self._numbers)}"

    def order(self, client, product):
        dice = self._dice
        side = dice.choice((1, -1))
        is_complex = isinstance(product, Package)
        size = self._size(product)
        terms = Terms(product, side, None if self._has("market") else self._price(product, side))
        fields = {
            115: dice.maybe(0.3, "BROKER") if client.name == "FIRM" else None,
            **self._instrument(product),
        }
        if self._has("stop") and not is_complex:
            terms.stop = self._price(product, side)
            fields[99] = price_text(terms.stop)
        elif self._has("timing"):
            fields[59] = dice.choice("111233334667")
            if fields[59] == "6":
                fields[126] = time_text(self._host.now + dice.choice((1, 10, 300, 2_000_000)) * SECOND // 10)
        fields |= self._instructions(terms, size)
        fields |= self._for_options(is_complex) if product.is_option else self._for_equities(terms)
        if fields.get(59) != "6":  # Another term has chosen the time in force since.
            fields.pop(126, None)
        fields = self._priced(terms) | fields | {38: size, 54: _side(side), 11: self._named(terms)}
        return "AB" if is_complex else "D", dict(sorted(fields.items(), key=lambda field: field[0] != 115))

    def response(self, product, side, auction_id):
        terms = Terms(product, side, self._penny_price(product, side))
        fields = {11: self._named(terms), **self._instrument(product), 54: _side(side), 9370: auction_id}
        fields |= {38: self._dice.choice((1, 5, 30, 600)), 7928: self._prevention()} | self._priced(terms)
        return "AB" if isinstance(product, Package) else "D", fields

    def replacement(self, standing):
        dice = self._dice
        terms = replace(standing.terms)
        fields = {41: standing.cl_ord_id, 9619: dice.maybe(0.1, "Y"), 111: dice.maybe(0.1, 0, 1, 3, 100)}
        if dice.chance(0.6):
            terms.limit = None if dice.chance(0.08) else self._price(terms.product, terms.side)
        if terms.stop is not None and dice.chance(0.5):
            fields[99] = price_text(self._price(terms.product, terms.side))
        size = dice.choice((standing.quantity, max(standing.quantity - 1, 1), self._size(terms.product)))
        return "G", {11: self._named(terms), 38: size, **self._priced(terms), **fields}

    def quotes(self, listings):
        dice = self._dice
        entries = []
        for listing in listings:
            entry = {299: self.name(), 55: listing.symbol}
            for side, price_tag, size_tag in dice.sample(((1, 132, 134), (-1, 133, 135)), dice.randint(1, 2)):
                price = listing.on_tick(listing.fair - side * dice.randint(-1, 6) * listing.ticks[0])
                self.terms[entry[299], side] = Terms(listing, side, price, is_quote=True)
                entry |= {price_tag: price_text(price), size_tag: dice.choice((0, 3, 10, 10, 25, 200))}
            entries.append(entry)
        return "i", {
            117: self.name(),
            59: dice.maybe(0.05, 3),
            9303: dice.maybe(0.25, "P"),
            9479: dice.maybe(0.2, *"PmSR"),
            296: [{302: 1, 295: entries}],
        }

    def cross(self, product):
        dice = self._dice
        side = dice.choice((1, -1))
        solicited = dice.chance(0.25)
        stop = self._penny_price(product, side)
        market = self._host.exchange.market(getattr(product, "symbol", ""))
        if (
            market is not None
            and 0 < market.national(1) < market.national(-1) < market.national(1) + 20 * PENNY
        ):
            stop = dice.randrange(market.national(1), market.national(-1) + 1, PENNY)
        size = dice.choice((500, 600) if solicited else (1, 3, 20, 60, 100))
        kind = 3 if solicited else 1
        if solicited and dice.chance(0.3):
            kind, size = 2, 1000  # a qualified contingent cross
        fields = {548: self.name(), 549: kind, **self._instrument(product), 38: size}
        fields |= {40: 2, 44: price_text(stop), 18: dice.maybe(0.2, *"fsG")}
        matches_to = None
        if not solicited and dice.chance(0.4):
            fields[9040] = dice.randint(1, 3)
            matches_to = -side * float("inf")
            if fields[9040] == 2:
                matches_to = stop - side * dice.randint(0, 3) * PENNY
                fields[9044] = price_text(matches_to)
        elif not solicited:
            fields[9849] = dice.maybe(0.2, 1)
        iso = fields[18] == "f"
        agency = {
            80: size,
            11: self._named(Terms(product, side, stop, iso, is_agency=True)),
            47: dice.choice("CCCUF"),
            77: dice.choice("OC"),
        }
        contras = [
            {
                80: part,
                11: self._named(Terms(product, -side, stop, iso, matches_to=matches_to)),
                47: dice.choice("BBMMFC"),
                77: dice.choice("OCC"),
            }
            for part in ((size,) if size < 3 or dice.chance(0.7) else (size // 3, size - size // 3))
        ]
        fields[552] = [
            {54: _side(side), 7928: dice.maybe(0.1, "NF", "OF"), 78: [agency]},
            {54: _side(-side), 78: contras},
        ]
        return "As" if isinstance(product, Package) else "s", fields

    def mass_cancel(self):
        dice = self._dice
        purge = dice.chance(0.5)
        reports = dice.choice("MMSB")
        lockout = "L" if purge and dice.chance(0.3) else "N"
        return "F", {
            7700: ("F" if purge else "A") + reports + lockout + dice.choice("BBSC") + dice.choice("CP"),
            7695: None if reports == "M" else self.name(),
            **dice.choice(({}, {55: dice.choice(self._world.roots)}, {7699: 1})),
        }

    def _instructions(self, terms, size):
        dice = self._dice
        terms.iso = self._has("iso")
        fields = {18: "f" * terms.iso + "G" * self._has("all_or_none") or None, 7699: dice.maybe(0.1, 1, 2)}
        fields |= {7928: self._prevention(), 7692: dice.maybe(0.15, "SFG", "SFGC", "TE")}
        if self._has("on_lock"):
            fields[9479] = dice.choice("PmSMLR")
        if self._has("hidden"):
            fields[9479] = dice.choice("IIIr")
        if self._has("reserve"):
            fields[111] = max(size // dice.randint(2, 4), 1)
            fields[8020] = dice.maybe(0.5, 2, 100)
        if self._has("minimum"):
            fields |= {110: dice.randint(1, size), 9479: dice.maybe(0.7, "I")}
        return fields

    def _for_options(self, is_complex):
        dice = self._dice
        fields = {
            47: dice.choice(self._capacities),
            77: dice.maybe(0.4, *"OOC"),
            30001: dice.maybe(0.2, "Y"),
            1462: dice.maybe(0.1, "MM2"),
        }
        if self._has("routing"):
            routings = ("BL", "BL", "BS", "P", "D") if is_complex else ("B", "BS", "P", "RL", "S", "X")
            fields[9303] = dice.choice(routings)
        if is_complex:
            fields[6253] = dice.maybe(0.05, "0", "0.03")
        return fields

    def _for_equities(self, terms):
        dice = self._dice
        fields = {9303: dice.choice("BBPSX")} if self._has("routing") else {}
        if self._has("peg") and terms.stop is None:
            peg = dice.choice("RPMm")
            terms.iso = False
            fields |= {40: "P", 18: peg, 211: dice.maybe(0.4 * (peg in "RP"), "0.01", "-0.01")}
        if self._has("periodic"):
            fields |= dice.choice(({9355: 1, 59: "R"}, {9355: 2})) | {9479: "I"}
        return fields

    def _prevention(self):
        dice = self._dice
        return dice.choice("NOBSDd") + dice.choice(("F", "F", "M", "F1")) if self._has("prevention") else None

    def _has(self, feature):
        return self._dice.chance(self._odds[feature])

    def _named(self, terms):
        name = self.name()
        self.terms[name, terms.side] = terms
        return name

    def _size(self, product):
        sizes = (1, 2, 3, 5, 10, 10, 20, 50, 300) if product.is_option else (30, 100, 100, 150, 200, 300, 900)
        return self._dice.choice(sizes)

    def _price(self, product, side):
        dice = self._dice
        step = PENNY if isinstance(product, Package) else max(product.ticks[0], PENNY // 2)
        through = dice.choice((8, 15, 30, 120)) if self._has("far") else dice.randint(-6, 3)
        between = PENNY * dice.randint(1, 4) if product.root == "BZX" and dice.chance(0.15) else 0
        return product.on_tick(product.fair + side * through * step) + between

    def _penny_price(self, product, side):
        price = product.fair - product.fair % PENNY + side * self._dice.randint(-2, 3) * PENNY
        return price if isinstance(product, Package) else max(price, PENNY)

    def _priced(self, terms):
        if terms.limit is None:
            return {40: 1 if terms.stop is None else 3}
        return {40: 2 if terms.stop is None else 4, 44: price_text(terms.limit)}

    def _instrument(self, product):
        if not isinstance(product, Package):
            return {55: product.symbol}
        legs = [
            {600: leg.symbol, 623: abs(ratio), 624: _side(ratio), 654: place}
            for place, (leg, ratio) in enumerate(product.legs, 1)
        ]
        return {167: "MLEG", 555: legs}

    def either_way(self, product):
        """A strategy is sent with its legs in any order, and half the time flipped."""
        if not isinstance(product, Package):
            return product
        sign = self._dice.choice((1, -1))
        return Package(
            [(leg, sign * ratio) for leg, ratio in self._dice.sample(product.legs, len(product.legs))]
        )


def _side(sign):
    return 1 if sign > 0 else 2
