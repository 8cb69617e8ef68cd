"""The qualified contingent cross (Cboe Rule 5.6(c)): a large pair trades whole at once, unexposed.

It must be within the NBBO and clear of Priority Customers, or both sides are cancelled. In a strategy that
holds for each leg, and for the complex book.
"""

from typing import Final

from lasalle.engine.auctions.view import View
from lasalle.engine.commands import AutoMatch, Cross
from lasalle.engine.complex.strategy import Strategy
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import cancel, trade
from lasalle.engine.events import AuctionType, Execution
from lasalle.engine.settings import QccSettings
from lasalle.engine.terms.prices import BUY, SELL
from lasalle.engine.terms.reasons import Reason, Why

_RULE: Final = "5.6(c)"

TOO_SMALL: Final = Reason("Z", "{size} contracts is below a QCC's minimum of {minimum}", _RULE)
ONE_PRICE: Final = Reason(
    "Z", "a QCC has one price: no agency limit, auto-match or last priority", _RULE
).of()
OUTSIDE: Final = Reason("N", "the QCC's price {$price} is not within {$bid} x {$offer}", _RULE)
AT_A_CUSTOMER: Final = Reason("N", "a Priority Customer rests at the QCC's price {$price}", _RULE)
NO_LEG_PRICES: Final = Reason(
    "N", "no leg prices within their NBBOs and clear of Priority Customers add up to {$price}", _RULE
)
CROSSED: Final = Reason("A", "a qualified contingent cross trades at once, with no auction", _RULE).of()


def check_qcc(cross: Cross, view: View, settings: QccSettings) -> Why | None:
    size = view.contracts(cross.agency.quantity)
    minimum = settings.min_size * view.market.settings.contracts_per_standard
    if size < minimum:
        return TOO_SMALL.of(size, minimum)
    has_limit = cross.agency_limit not in (None, cross.agency.limit * cross.agency.orientation)
    return ONE_PRICE if has_limit or cross.auto_match != AutoMatch.OFF or cross.last_priority else None


def execute_qcc(cross: Cross, market: Market) -> None:
    """Its orders have been accepted."""
    agency = cross.agency
    why = _obstacle(market, agency.limit, agency.orientation)
    if why is not None:
        for order in [agency, *cross.contras]:
            cancel(order, market, why)
        return
    execution = Execution(AuctionType.QCC, 0, CROSSED)
    for contra in cross.contras:
        trade(agency, contra, market, agency.limit, contra.leaves, execution)


def _obstacle(market: Market, price: int, sign: int) -> Why | None:
    """`sign` turns a strategy's prices the way round that the cross was sent."""
    bid = max(market.national(BUY), market.best(BUY))
    offer = min(market.national(SELL), market.best(SELL))
    if not bid <= price <= offer:
        return OUTSIDE.of(price * sign, bid if sign > 0 else -offer, offer if sign > 0 else -bid)
    for side in (BUY, SELL):
        for level in market.side(side).down_to(price):
            if any(
                each.is_customer and price in (each.price, each.display_price) for each in level.all_orders()
            ):
                return AT_A_CUSTOMER.of(price * sign)
    if isinstance(market, Strategy) and market.leg_prices(price, AuctionType.QCC) is None:
        return NO_LEG_PRICES.of(price * sign)
    return None
