"""BZX Rule 21.17(b) and, for bulk quotes, (f): no limit price far through the other side of the NBBO."""

from typing import Final

from lasalle.engine.core.market import Market
from lasalle.engine.core.pipeline import Rule
from lasalle.engine.orders import Order, OrderType, TimeInForce
from lasalle.engine.settings import FatFingerSettings, band_amount
from lasalle.engine.terms.phase import Phase
from lasalle.engine.terms.prices import is_price
from lasalle.engine.terms.reasons import Reason, Why

_WORDS: Final = "limit {$limit} is more than {$buffer} through the NBBO price {$contra}"
ORDER_TOO_FAR: Final = Reason("Z", _WORDS, "21.17(b)")
QUOTE_TOO_FAR: Final = Reason("Z", _WORDS, "21.17(f)")


class FatFinger(Rule):
    def __init__(self, settings: FatFingerSettings) -> None:
        self.settings = settings

    def admit(self, order: Order, market: Market) -> Why | None:
        if order.order_type != OrderType.LIMIT or order.time_in_force == TimeInForce.ON_CLOSE:
            return None
        side = order.side
        is_open = market.phase == Phase.OPEN
        # A queuing book may be crossed, so before the open only the away market is a reference.
        contra = market.national(-side) if is_open else market.away(-side)
        through = side * (order.limit - contra)
        if through <= 0 or not is_price(contra) or order.auction_id:
            return None
        if order.is_quote:
            reason = QUOTE_TOO_FAR
            buffer = self.settings.quote_buffer.of(contra)
        else:
            reason = ORDER_TOO_FAR
            buffer = band_amount(self.settings.buffers, abs(order.limit))
            if not is_open:
                buffer *= self.settings.pre_open_multiple
        sign = order.orientation
        return reason.of(order.limit * sign, buffer, contra * sign) if through > buffer else None
