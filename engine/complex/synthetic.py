"""What the legs' markets say of a strategy: its SBBO, and the net prices at which it may trade.

Cboe Rule 5.33(f)(2): no leg trades at zero or outside its own BBO. With ratios within three to one, a leg
may match a Priority Customer's price only if some leg improves on that side of the SBBO. With wider
ratios, every Priority Customer must be improved on, and no leg trades through another exchange.
"""

from lasalle.engine.complex.net_price import Span, split
from lasalle.engine.core.market import Market
from lasalle.engine.terms.instruments import Leg
from lasalle.engine.terms.prices import BUY, MAX_PRICE, PENNY, SELL, is_price, no_price


class LegSide:
    """One side of a leg's market."""

    def __init__(self, series: Market, side: int) -> None:
        self.side = side
        self.best = series.best(side)
        self.national = series.national(side)
        self.has_customer = series.has_customer(side)

    def edge(self, national: bool, clear_of_customers: bool) -> int:
        """The furthest price toward this side at which the leg may trade, in pennies."""
        side = self.side
        edge = side * self.best + (PENNY if clear_of_customers and self.has_customer else 0)
        if national:
            edge = max(edge, side * self.national)
        edge = max(edge, PENNY if side == BUY else -MAX_PRICE)
        return side * -(-edge // PENNY)


class LegMarket:
    def __init__(self, leg: Leg, series: Market) -> None:
        self.leg = leg
        self.series = series
        self.bid = LegSide(series, BUY)
        self.offer = LegSide(series, SELL)

    def forming(self, side: int) -> LegSide:
        """The side of the leg that goes into the strategy's bid or offer."""
        return self.bid if side * self.leg.side == BUY else self.offer

    def span(self, national: bool, clear_of_customers: bool) -> Span:
        """Its prices as they count toward the net: negative for a leg that is sold."""
        sign = self.leg.side
        shown = [price for price in (self.bid.national, self.offer.national) if is_price(price)]
        fair = sum(shown) // (len(shown) * PENNY) if shown else 1
        low = self.forming(BUY).edge(national, clear_of_customers)
        high = self.forming(SELL).edge(national, clear_of_customers)
        return Span(self.leg.ratio, sign * low, sign * high, sign * fair)

    def qcc_span(self, passes_unseen: bool) -> Span:
        """Within its NBBO, and never at the price of a Priority Customer, displayed or not."""
        sign = self.leg.side
        shown = self.span(True, True)
        bids = self._customer_prices(sign)
        offers = self._customer_prices(-sign)
        if passes_unseen:
            shown.barred = bids + offers
            return shown
        low = max([shown.low, *[price + 1 for price in bids]])
        high = min([shown.high, *[price - 1 for price in offers]])
        return Span(shown.ratio, low, high, shown.fair)

    def _customer_prices(self, side: int) -> list[int]:
        """In pennies as they count toward the net, at our best price or better."""
        series = self.series
        return [
            self.leg.side * level.price // PENNY
            for level in series.side(side).down_to(series.best(side))
            if any(order.is_customer for order in level.all_orders())
        ]


class Synthetic:
    """The legs' markets at one moment. An order that an auction has `stopped` may trade through away."""

    def __init__(self, legs: list[Leg], series: list[Market], conforms: bool, stopped: bool) -> None:
        self.legs = [LegMarket(leg, series[place]) for place, leg in enumerate(legs)]
        self.conforms = conforms
        self.heeds_away = not (conforms or stopped)

    def suppose(self, series: Market, side: int, price: int, is_customer: bool) -> None:
        """As they would be with one more displayed order."""
        for leg in self.legs:
            joined = leg.bid if side == BUY else leg.offer
            if leg.series is series and side * price >= side * joined.best:
                joined.has_customer = is_customer or (joined.has_customer and price == joined.best)
                joined.best = price

    def best(self, side: int, or_away: bool = False) -> int:
        """The SBB or SBO. With `or_away`, the away market stands in for a leg that has no price here."""
        net = 0
        for leg in self.legs:
            forming = leg.forming(side)
            price = forming.national if or_away and not is_price(forming.best) else forming.best
            if not is_price(price):
                return no_price(side)
            net += leg.leg.side * leg.leg.ratio * price
        return net

    def has_customer(self, side: int) -> bool:
        return any(leg.forming(side).has_customer for leg in self.legs)

    def edge(self, side: int) -> int:
        """The furthest net price toward the SBB or SBO at which two complex orders may trade."""
        net = 0
        for leg in self.legs:
            net += leg.leg.side * leg.leg.ratio * leg.forming(side).edge(self.heeds_away, not self.conforms)
        if self.conforms and self.has_customer(side):
            net += side
        return net * PENNY

    def leg_prices(self, net: int) -> list[int] | None:
        """Inside each leg's NBBO and clear of Priority Customers where that can be done."""
        if net % PENNY or not self.edge(BUY) <= net <= self.edge(SELL):
            return None
        for national in [True] if self.heeds_away else [True, False]:
            for clear_of_customers in [True, False] if self.conforms else [True]:
                pennies = split([leg.span(national, clear_of_customers) for leg in self.legs], net // PENNY)
                if pennies is not None:
                    return [abs(price) * PENNY for price in pennies]
        return None

    def qcc_leg_prices(self, net: int) -> list[int] | None:
        """Better than Priority Customers who are not displayed, too, where that can be done."""
        if net % PENNY:
            return None
        for passes_unseen in (False, True):
            pennies = split([leg.qcc_span(passes_unseen) for leg in self.legs], net // PENNY)
            if pennies is not None:
                return [abs(price) * PENNY for price in pennies]
        return None
