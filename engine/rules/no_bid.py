"""BZX Rule 21.17(e): market orders in a series with no bid or no offer."""

from typing import Final

from lasalle.engine.core.holds import find_hold
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import lift
from lasalle.engine.core.pipeline import Cause, Rule
from lasalle.engine.events import OrderEvent, Step
from lasalle.engine.orders import Order, OrderType
from lasalle.engine.rules import drill_through
from lasalle.engine.settings import NoBidSettings
from lasalle.engine.terms.instruments import OPTION
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY, SELL, is_price, no_price
from lasalle.engine.terms.reasons import Reason, Why

CONVERTED: Final = Reason(
    "Z", "no bid, and offer {$offer} is at most {$threshold}: now a limit order at {$price}", "21.17(e)(1)(A)"
)
NO_MARKET: Final = Reason("Z", "no bid and no offer: now a limit order at {$price}", "21.17(e)(1)(A)")
NO_BID: Final = Reason("N", "no bid, and offer {$offer} is above {$threshold}", "21.17(e)(1)(B)")
NO_OFFER: Final = Reason("N", "there is no offer for a market order to buy", "21.17(e)(2)").of()


class NoBid(Rule):
    def __init__(self, settings: NoBidSettings) -> None:
        self.max_offer = settings.max_offer

    def admit(self, order: Order, market: Market) -> Why | None:
        return self._refusal(order, market) if has_no_contra(order, market) else None

    def divert(self, order: Order, market: Market, cause: int) -> bool:
        if order.is_market and cause == Cause.ENTRY and has_no_contra(order, market):
            self._convert(order, market)
        return False

    def admit_leftover(self, order: Order, market: Market) -> Why | None:
        if is_price(market.national(-order.side)):
            return None
        self._convert(order, market)
        return self._refusal(order, market)

    def _refusal(self, order: Order, market: Market) -> Why | None:
        if order.side == BUY:
            return NO_OFFER
        offer = _offer(market)
        if offer <= self.max_offer or find_hold(market, drill_through.NAME, SELL) is not None:
            return None
        return NO_BID.of(offer, self.max_offer)

    def _convert(self, order: Order, market: Market) -> None:
        offer = _offer(market)
        if order.side == SELL and offer <= self.max_offer:
            lift(order, market)
            order.order_type = OrderType.LIMIT
            order.reference = no_price(BUY)  # nor is there a drill-through from an opening's collar
            order.limit = order.price = order.display_price = market.lowest
            why = CONVERTED.of(offer, self.max_offer, order.limit) if offer else NO_MARKET.of(order.limit)
            market.report(OrderEvent(Step.REPRICED, order, why))


def has_no_contra(order: Order, market: Market) -> bool:
    """A market order, in an open series, facing an NBB or NBO of zero."""
    return (
        order.is_market
        and not order.is_dormant
        # (d)(4): stops share the first one's NBBO as they are elected, but not when they are replaced.
        and not (order.triggered and is_price(order.reference) and not order.on_book)
        and market.phase == Phase.OPEN
        and market.instrument.kind == OPTION
        and not is_price(market.national(-order.side))
    )


def _offer(market: Market) -> int:
    offer = market.national(SELL)
    return offer if is_price(offer) else 0
