"""BZX Rule 21.17(a): no market orders while the NBBO is too wide."""

from typing import Final

from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Rule
from lasalle.engine.orders import Order, OrderType, TimeInForce
from lasalle.engine.rules.no_bid import has_no_contra
from lasalle.engine.settings import WHOLE_BP, MarketWidthSettings
from lasalle.engine.terms.instruments import OPTION
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import BUY, SELL, is_price, more_aggressive
from lasalle.engine.terms.reasons import Reason, Why

TOO_WIDE: Final = Reason(
    "Z", "NBBO {$bid} x {$offer} is {$width} wide, more than the {$allowed} allowed", "21.17(a)"
)


class MarketWidth(Rule):
    def __init__(self, settings: MarketWidthSettings, after_no_bid: bool) -> None:
        self.share = settings.width
        self.after_no_bid = after_no_bid

    def admit(self, order: Order, market: Market) -> Why | None:
        if order.order_type != OrderType.MARKET or order.time_in_force == TimeInForce.ON_CLOSE:
            return None
        if market.phase != Phase.OPEN or market.instrument.kind != OPTION:
            return None
        if self.after_no_bid and has_no_contra(order, market):
            return None  # (e)(1) has let it in, to be converted or to join a drill-through
        bid = max(_national_without(order, market, BUY), 0)
        offer = _national_without(order, market, SELL)
        if not is_price(offer):
            return None
        share = self.share
        allowed = max(share.least, min(share.most, (bid + offer) * share.percent_bp // (2 * WHOLE_BP)))
        return TOO_WIDE.of(bid, offer, offer - bid, allowed) if offer - bid > allowed else None

    def admit_leftover(self, order: Order, market: Market) -> Why | None:
        return self.admit(order, market)


def _national_without(order: Order, market: Market, side: int) -> int:
    """A resting order that is replaced by a market order cannot vouch for the width with its own price."""
    if not order.is_ranked or order.side != side:
        return market.national(side)
    best = market.away(side)
    for price, size in market.depth(side, 2):
        if price != order.display_price or size > order.shown:
            best = more_aggressive(side, best, price)
    return best
