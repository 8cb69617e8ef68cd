"""BZX Rule 21.17(c): a put cannot be worth its strike, so nobody may pay that much for one."""

from typing import Final

from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Reach, Rule
from lasalle.engine.orders import Order
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY, SELL, is_price
from lasalle.engine.terms.reasons import Reason, Why

PUT_AT_STRIKE: Final = Reason("Z", "put bid {$bid} is not below strike {$strike}", "21.17(c)")
OFFER_AT_STRIKE: Final = Reason("Z", "put offer {$offer} is not below strike {$strike}", "21.17(c)")
REST_AT_STRIKE: Final = Reason(
    "Z", "the rest of the order would not trade below strike {$strike}", "21.17(c)"
)


class PutCheck(Rule):
    """Adjusted classes do without this rule."""

    def admit(self, order: Order, market: Market) -> Why | None:
        if not _covers(order, market):
            return None
        strike = market.instrument.strike
        if not order.is_market:
            return PUT_AT_STRIKE.of(order.limit, strike) if order.limit >= strike else None
        if order.is_dormant or market.phase != Phase.OPEN:
            return None
        # An order with a minimum may yet sell to it below the strike; `bound` then cancels the rest.
        offers = market.side(SELL).levels
        offer = min(market.national(SELL), offers[-1].price) if offers else market.national(SELL)
        return OFFER_AT_STRIKE.of(offer, strike) if is_price(offer) and offer >= strike else None

    def bound(self, order: Order, market: Market, reach: Reach) -> None:
        # Runs after drill-through, so this also catches the iteration that reaches the strike.
        strike = market.instrument.strike
        if order.is_market and _covers(order, market) and reach.covers(strike):
            reach.stop_at(market.ticks.behind(BUY, strike), REST_AT_STRIKE.of(strike), stays=False)

    def limit_in_auction(self, order: Order, market: Market, limit: int) -> int:
        strike = market.instrument.strike
        return market.ticks.behind(BUY, strike) if _covers(order, market) and limit >= strike else limit


def _covers(order: Order, market: Market) -> bool:
    return market.instrument.is_put and order.side == BUY and not order.is_quote
