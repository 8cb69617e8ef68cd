"""Cboe Rule 5.34(b): no net price that a strategy's legs say it cannot be worth.

Each check is a strict one, with a setting of its own. All prices here are as the order pays them: a debit is
positive and a credit negative, whichever its side and whichever way round its legs were sent.
"""

from typing import Final, cast

from lasalle.engine.complex.shape import CREDIT, DEBIT
from lasalle.engine.complex.strategy import Strategy
from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Barrier, Reach, Rule
from lasalle.engine.events import Fill
from lasalle.engine.orders import Order
from lasalle.engine.settings import ClassSettings, PriceCheckBuffers
from lasalle.engine.terms.prices import is_price, less_aggressive
from lasalle.engine.terms.reasons import Why, strict_reason

_RULE: Final = "5.34(b)"
_DEBIT_CREDIT: Final = "debit_credit_check"
_MAX_VALUE: Final = "max_value_check"

WRONG_WAY: Final = strict_reason(
    _DEBIT_CREDIT, "Z", "a {kind} strategy is priced at a {other} of {$price}, beyond {$buffer}", _RULE
)
STOPS_AT_DEBIT: Final = strict_reason(
    _DEBIT_CREDIT, "Z", "a market order for a credit strategy pays no debit beyond {$buffer}", _RULE
)
AFTER_A_CREDIT: Final = strict_reason(
    _DEBIT_CREDIT, "Z", "a market order that has traded at a credit pays no debit", _RULE
).of()
TOO_CHEAP: Final = strict_reason(
    "buy_strategy_check", "Z", "an order that buys every leg must pay at least {$least}", _RULE
)
ZERO_BID: Final = strict_reason("zero_bid_check", "Z", "only an IOC may bid zero for a {shape}", _RULE)
TOO_DEAR: Final = strict_reason(
    _MAX_VALUE,
    "Z",
    "net price {$price} is more than {$buffer} above the {shape}'s maximum value {$most}",
    _RULE,
)
STOPS_AT_VALUE: Final = strict_reason(
    _MAX_VALUE, "Z", "a market order pays at most {$buffer} above the {shape}'s maximum value {$most}", _RULE
)


class Cap:
    """The most that a market order may pay under one check."""

    def __init__(self, paid: int, enforced: bool, why: Why) -> None:
        self.paid = paid
        self.enforced = enforced
        self.why = why


class Everyone(Barrier):
    def bars(self, resting: Order) -> bool:
        return True


class ComplexPrices(Rule):
    def __init__(self, settings: ClassSettings) -> None:
        self.settings = settings
        self.buffers = settings.price_check_buffers or PriceCheckBuffers()

    # Limit orders

    def admit(self, order: Order, market: Market) -> Why | None:
        if order.is_market:
            return None
        strategy = cast(Strategy, market)
        settings = self.settings
        paid = order.side * order.limit
        for enforced, why in (
            (settings.buy_strategy_check, self._too_cheap(order, strategy, paid)),
            (settings.debit_credit_check, self._wrong_way(order, strategy, paid)),
            (settings.zero_bid_check, _zero_bid(order, strategy, paid)),
            (settings.max_value_check, self._too_dear(order, strategy, paid)),
        ):
            if why is not None and market.venue.leniency.refusal(enforced, order.port, why) is not None:
                return why
        return None

    def _too_cheap(self, order: Order, strategy: Strategy, paid: int) -> Why | None:
        if any(leg.side != order.side for leg in strategy.legs):
            return None
        least = self.buffers.buy_strategy * sum([leg.ratio for leg in strategy.legs])
        return TOO_CHEAP.of(least) if paid < least else None

    def _wrong_way(self, order: Order, strategy: Strategy, paid: int) -> Why | None:
        kind = order.side * strategy.shape.kind
        buffer = self.buffers.debit_credit
        if kind * paid >= -buffer:
            return None
        own, other = ("debit", "credit") if kind == DEBIT else ("credit", "debit")
        return WRONG_WAY.of(own, other, abs(paid), buffer)

    def _too_dear(self, order: Order, strategy: Strategy, paid: int) -> Why | None:
        shape = strategy.shape
        buffer = self.buffers.max_value.of(shape.most)
        if shape.most and order.side * shape.kind * paid > shape.most + buffer:
            return TOO_DEAR.of(abs(paid), buffer, shape.name, shape.most)
        return None

    # Market orders

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        """Runs after drill-through, so this also catches the iteration that passes a cap."""
        if not order.is_market:
            return
        side = order.side
        # What cannot rest is cancelled in any case, and is told in advance which cap will stop it.
        goes = order.is_immediate or not is_price(reach.rest)
        took_credit = order.took_credit or (goes and side * market.best_tradable(-side) < 0)
        for cap in self._caps(order, market, took_credit):
            if cap.enforced and side * reach.trade > cap.paid:
                reach.stop_at(market.ticks.passive(side, side * cap.paid), cap.why, stays=False)

    def barrier(self, order: Order, market: Market, price: int) -> Barrier | None:
        """The credit may have come since its reach was set."""
        return Everyone() if self._turns_to_debit(order, price) else None

    def post(self, order: Order, market: Market, reach: Reach) -> None:
        if self._turns_to_debit(order, reach.rest):
            reach.cancel(AFTER_A_CREDIT)

    def limit_in_auction(self, order: Order, market: Market, limit: int) -> int:
        for cap in self._caps(order, market, order.took_credit) if order.is_market else []:
            if cap.enforced:
                limit = less_aggressive(order.side, limit, order.side * cap.paid)
        return limit

    def filled(self, fill: Fill, market: Market) -> None:
        """A fill beyond a cap means that its check is off, so it is only counted."""
        order = fill.order
        if order.is_market:
            paid = fill.side * fill.last_price
            for cap in self._caps(order, market, order.took_credit):
                if paid > cap.paid:
                    market.venue.leniency.refusal(cap.enforced, order.port, cap.why, order.id)
            order.took_credit = order.took_credit or paid < 0

    def _turns_to_debit(self, order: Order, price: int) -> bool:
        return order.took_credit and order.side * price > 0 and self.settings.debit_credit_check

    def _caps(self, order: Order, market: Market, took_credit: bool) -> list[Cap]:
        settings = self.settings
        shape = cast(Strategy, market).shape
        kind = order.side * shape.kind
        caps: list[Cap] = []
        if kind == CREDIT:
            buffer = self.buffers.debit_credit
            caps.append(Cap(buffer, settings.debit_credit_check, STOPS_AT_DEBIT.of(buffer)))
        if took_credit and not (caps and caps[0].paid == 0):
            caps.append(Cap(0, settings.debit_credit_check, AFTER_A_CREDIT))
        if kind == DEBIT and shape.most:
            buffer = self.buffers.max_value.of(shape.most)
            why = STOPS_AT_VALUE.of(buffer, shape.name, shape.most)
            caps.append(Cap(shape.most + buffer, settings.max_value_check, why))
        return caps


def _zero_bid(order: Order, strategy: Strategy, paid: int) -> Why | None:
    shape = strategy.shape
    buys = order.side * shape.kind == DEBIT and shape.name in ("vertical", "butterfly")
    return ZERO_BID.of(shape.name) if buys and paid == 0 and not order.is_immediate else None
