"""What a story is made of. Each step can be played on a stage, and written as a step of a scenario file.

An order's terms are in the scenario files' own words, so what is printed is what was sent.
"""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta

from lasalle.engine.commands import RiskReset, RollDay, SetAway, SetPhase
from lasalle.engine.terms.phase import PHASE_NAMES
from lasalle.gateway.testing import requests
from tests.referee import acts
from tests.simulation.wire import price_text, time_text

SIDES = {1: "buy", -1: "sell"}
_EPOCH = datetime.fromtimestamp(0, UTC)


class Step:
    __slots__ = ()

    def simpler(self):
        """The same step with one thing less to it."""
        terms = getattr(self, "terms", {})
        for word in [word for word in terms if word != "routing"]:
            yield replace(self, terms={key: value for key, value in terms.items() if key != word})
        if getattr(self, "bid", None) and self.ask:
            yield from (replace(self, bid=None), replace(self, ask=None))


@dataclass(slots=True)
class Order(Step):
    by: str
    name: str
    side: int
    size: int
    symbol: str
    price: int | None
    terms: dict = field(default_factory=dict)  # "expires" is in milliseconds from now

    def play(self, stage):
        symbol = stage.symbols[self.symbol]
        fields = {11: self.name} | requests.instrument(symbol, stage.VERSION)
        fields |= _order_fields(self, stage, self.size, self.price)
        stage.orders[self.name] = self
        stage.request(self.by, "AB" if requests.is_complex(symbol) else "D", fields)

    def words(self, now):
        terms = dict(self.terms)
        if "expires" in terms:
            terms["expires"] = (_EPOCH + timedelta(milliseconds=now // 1000 + terms["expires"])).isoformat()
        ticket = f"{self.size} {self.symbol} at {_price(self.price)}"
        return {SIDES[self.side]: ticket, "by": self.by, "as": self.name} | terms


@dataclass(slots=True)
class Respond(Step):
    """To the latest auction."""

    by: str
    name: str
    size: int
    price: int
    terms: dict = field(default_factory=dict)

    def play(self, stage):
        if stage.notice is not None:
            auction, symbol, side = stage.notice
            terms = self.terms | {"auction": auction}
            Order(self.by, self.name, -side, self.size, symbol, self.price, terms).play(stage)

    def words(self, now):
        return {
            "respond": f"{self.size} at {_price(self.price)}",
            "by": self.by,
            "as": self.name,
        } | self.terms


@dataclass(slots=True)
class Replace(Step):
    order: str
    size: int
    price: int | None

    def play(self, stage):
        if order := stage.orders.get(self.order):
            fields = _order_fields(order, stage, self.size, self.price)
            fields = {11: stage.new_id(), 41: stage.id_of(self.order)} | {
                tag: fields.get(tag) for tag in (38, 40, 44, 99, 111)
            }
            stage.request(order.by, "G", fields)

    def words(self, now):
        return {"replace": self.order, "size": self.size} | (
            {} if self.price is None else {"price": _price(self.price)}
        )


@dataclass(slots=True)
class Cancel(Step):
    order: str

    def play(self, stage):
        if order := stage.orders.get(self.order):
            stage.request(order.by, "F", {11: stage.new_id(), 41: stage.id_of(self.order)})

    def words(self, now):
        return {"cancel": self.order}


@dataclass(slots=True)
class Quote(Step):
    by: str
    name: str
    symbol: str
    bid: tuple | None  # size and price; zeros pull it, and None leaves it
    ask: tuple | None

    def play(self, stage):
        bid, ask = (level and (level[0], price_text(level[1])) for level in (self.bid, self.ask))
        entry = requests.quote(self.name, stage.symbols[self.symbol], bid, ask)
        stage.request(self.by, "i", {117: self.name, 296: [{302: 1, 295: [entry]}]})

    def words(self, now):
        return {"quote": self.symbol, "by": self.by, "as": self.name} | _levels(self)


@dataclass(slots=True)
class Cross(Step):
    by: str
    name: str
    side: int
    size: int
    symbol: str
    stop: int
    capacity: str = "C"
    contra_capacity: str = "B"
    terms: dict = field(default_factory=dict)  # auction, limit, auto_match, last_priority, sweep, position

    def play(self, stage):
        terms, symbol = self.terms, stage.symbols[self.symbol]
        parties = ((self.side, self.name, self.capacity), (-self.side, self.contra, self.contra_capacity))
        fields = {548: self.name, 549: {"qcc": 2, "sam": 3}.get(terms.get("auction"), 1)}
        fields |= requests.instrument(symbol, stage.VERSION) | {
            38: self.size,
            40: 2,
            44: price_text(self.stop),
        }
        fields |= requests.auto_match(terms.get("auto_match", False))
        fields |= {
            30003: terms.get("limit"),
            9849: 1 if terms.get("last_priority") else None,
            18: {"iso": "f", "sweep": "s"}.get(terms.get("sweep")),
            552: [
                requests.cross_side(SIDES[side], [{"size": self.size, "id": name, "capacity": capacity}])
                for side, name, capacity in parties
            ],
        }
        fields[552][0][78][0][77] = "C" if terms.get("position") == "close" else "O"
        stage.request(self.by, "As" if requests.is_complex(symbol) else "s", fields)

    @property
    def contra(self):
        return f"{self.name}c"

    def words(self, now):
        return {
            "cross": f"{SIDES[self.side]} {self.size} {self.symbol} at {_price(self.stop)}",
            "by": self.by,
            "as": self.name,
            "capacity": self.capacity,
            "contras": [{"as": self.contra, "capacity": self.contra_capacity}],
        } | self.terms


@dataclass(slots=True)
class Purge(Step):
    by: str
    instruction: str  # MassCancelInst(7700)
    root: str | None = None
    efid: str | None = None

    def play(self, stage):
        stage.request(
            self.by, "F", {115: self.efid, 11: stage.new_id(), 7700: self.instruction, 55: self.root}
        )

    def words(self, now):
        narrowed = {word: value for word, value in (("class", self.root), ("efid", self.efid)) if value}
        return {"mass_cancel": self.instruction, "by": self.by} | narrowed


@dataclass(slots=True)
class Away(Step):
    symbol: str
    bid: tuple | None  # size and price
    ask: tuple | None

    def play(self, stage):
        (bid_size, bid), (ask_size, ask) = self.bid or (0, None), self.ask or (0, None)
        quote = (stage.symbols[self.symbol], bid, bid_size, ask, ask_size)
        stage.operate(acts.Away(*quote), SetAway(*quote))

    def words(self, now):
        return {"away": self.symbol} | _levels(self)


@dataclass(slots=True)
class Phase(Step):
    phase: str
    of: str

    def play(self, stage):
        of = stage.symbols.get(self.of, self.of)
        stage.operate(acts.Phase(of, self.phase), SetPhase(of, PHASE_NAMES.index(self.phase)))

    def words(self, now):
        return {"phase": self.phase, "of": self.of}


@dataclass(slots=True)
class Roll(Step):
    def play(self, stage):
        stage.operate(acts.Roll(), RollDay())

    def words(self, now):
        return {"roll": "day"}


@dataclass(slots=True)
class ResetRisk(Step):
    efid: str
    root: str | None = None

    def play(self, stage):
        command = RiskReset("", self.efid, "S" if self.root else "SFC", self.root or "")
        stage.operate(acts.ResetRisk(self.efid, self.root), command)

    def words(self, now):
        return {"reset_risk": self.efid} | ({"class": self.root} if self.root else {})


@dataclass(slots=True)
class Advance(Step):
    microseconds: int

    def play(self, stage):
        stage.advance(self.microseconds)

    def words(self, now):
        return {"advance": f"{self.microseconds} us"}


@dataclass(slots=True)
class Restart(Step):
    def play(self, stage):
        stage.restart()

    def words(self, now):
        return {"restart": "crash"}


def _order_fields(order, stage, size, price):
    terms = order.terms
    if "expires" in terms:
        terms = terms | {"expires": time_text(stage.host.now + terms["expires"] * 1_000_000)}
    fields = requests.order(SIDES[order.side], size, None if price is None else price_text(price), terms)
    if 30001 in fields:
        fields[30001] = "Y"
    del fields[60]  # the wall's time, which would make two runs differ
    return fields


def _price(price):
    return "market" if price is None else price_text(price).removesuffix("00")


def _levels(step):
    sides = {"bid": step.bid, "ask": step.ask}
    return {side: f"{level[0]} at {_price(level[1])}" for side, level in sides.items() if level}
