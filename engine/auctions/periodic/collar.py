"""The prices at which a periodic auction may trade: inside the NBBO, and near the reference price."""

from lasalle.engine.core.market import Market
from lasalle.engine.settings import band_amount
from lasalle.engine.terms.prices import BUY, MAX_PRICE, SELL, UNBOUNDED, is_price


class Collar:
    """As the market stands now. It holds no price while the NBBO is crossed."""

    def __init__(self, market: Market) -> None:
        self.ticks = market.ticks
        self.bid = market.national(BUY)
        self.offer = market.national(SELL)
        self.is_crossed = self.bid > self.offer
        two_sided = is_price(self.bid) and is_price(self.offer)
        self.midpoint = (self.bid + self.offer) // 2 if two_sided else UNBOUNDED
        self.reference = self.midpoint if two_sided else market.last_price
        self.low = max(self.bid, market.lowest)
        self.high = min(self.offer, MAX_PRICE)
        settings = market.settings.periodic_auction
        if settings is not None and is_price(self.reference):
            band = band_amount(settings.collars, self.reference)
            self.low = max(self.low, self.reference - band)
            self.high = min(self.high, self.reference + band)

    def joins(self, side: int, limit: int, contra_limit: int) -> bool:
        """Whether a tick or the midpoint, inside the collar, suits both of two opposite limits."""
        low = max(self.low, contra_limit if side == BUY else limit)
        high = min(self.high, limit if side == BUY else contra_limit)
        return low <= self.midpoint <= high or self.ticks.aggressive(BUY, low) <= high
