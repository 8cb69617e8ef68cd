"""Busting and correcting a trade. It is Lasalle's own, and cites no rule.

Only the orders' records change: what they have traded, and at what price. No order reopens, and books, last
sales and risk counters stay as the trade left them. A complex order's legs stand or fall together.
"""

from typing import Final

from lasalle.engine.auctions.auction import Auction
from lasalle.engine.commands import AmendTrade
from lasalle.engine.core.holds import running_processes
from lasalle.engine.desks.listings import Listings
from lasalle.engine.events import Amendment, LegFill, Step
from lasalle.engine.orders import PastFill, Status
from lasalle.engine.terms.instruments import OPTION, parse_symbol
from lasalle.engine.terms.prices import MAX_PRICE, PENNY
from lasalle.engine.terms.reasons import Reason, Why

BUSTED: Final = Reason("A", "trade {trade} was busted by the exchange's operator")
CORRECTED: Final = Reason("A", "trade {trade} was corrected by the exchange's operator")

ALREADY_BUSTED: Final = Reason("J", "trade {trade} has been busted, and that is final")
IN_AUCTION: Final = Reason("J", "an order of trade {trade} is being auctioned; ask again when that has ended")
NO_CHANGE: Final = Reason("Z", "trade {trade} is already {size} at {$price}")
BAD_SIZE: Final = Reason("Z", "the quantity must be from 1 to the {size} that first traded")
BAD_PRICE: Final = Reason("Z", "{symbol} cannot trade at {$price}: its prices are positive{cents}")
LEG_SIZE: Final = Reason("Z", "trade {trade} is a leg of a complex order, whose ratio a new size would break")
UNEVEN_NET: Final = Reason("Z", "at {$price} the complex order's net price would need over four decimals")
NO_LEGS: Final = Reason("Z", "trade {trade} is not between two complex orders, so it takes no legs' prices")
NOT_A_LEG: Final = Reason("Y", "{symbol} is not a leg of trade {trade}")
LEGS_DISAGREE: Final = Reason("Z", "those legs' prices make a net price of {$net}, not {$price}")
NO_LEG_FITS: Final = Reason("Z", "no one leg can move the net price to {$price}; give the legs' prices")


class _Terms:
    """What a fill becomes."""

    def __init__(self, was: PastFill, size: int, price: int) -> None:
        self.was = was
        self.size = size
        self.price = price
        self.legs = [
            LegFill(leg.symbol, leg.side, leg.size * size // was.size, leg.price, "", "") for leg in was.legs
        ]


def amend_trade(command: AmendTrade, listings: Listings) -> None:
    """A refusal is the operator's to hear."""
    venue = listings.venue
    for was in command.fills:  # The command's copy serves for an order that has been forgotten.
        was.order = venue.directory.numbered(was.order.id) or was.order
    planned = _refusal(command, listings) or _plan(command)
    if isinstance(planned, Why):
        venue.refuse(planned)
        return
    for terms in planned:
        _apply(terms, command.trade_id, listings)


def _refusal(command: AmendTrade, listings: Listings) -> Why | None:
    if not command.fills[0].size:
        return ALREADY_BUSTED.of(command.trade_id)
    parties = [was.order.id for was in command.fills]
    for process in running_processes(listings.venue):
        if isinstance(process, Auction) and process.order.id in parties:  # It counts by the order's fills.
            return IN_AUCTION.of(command.trade_id)
    return None


def _plan(command: AmendTrade) -> list[_Terms] | Why:
    if command.busts:
        return [_Terms(was, 0, was.price) for was in command.fills]
    one = command.fills[0]
    other = next(was for was in command.fills if was.trade_id == command.trade_id)
    stood_at = other.price * other.order.orientation
    size = other.size if command.quantity is None else command.quantity
    price = stood_at if command.price is None else command.price
    if not 1 <= size <= other.first_size:
        return BAD_SIZE.of(other.first_size)
    if other.legs:
        return _plan_complex(command, one, other, size)
    if command.leg_prices:
        return NO_LEGS.of(command.trade_id)
    if size == other.size and price == stood_at:
        return NO_CHANGE.of(command.trade_id, size, price)
    why = _check_price(other.order.symbol, price)
    if why is not None:
        return why
    if one.legs:
        return _plan_leg(one, other, price) if size == other.size else LEG_SIZE.of(command.trade_id)
    return [_Terms(one, size, price), _Terms(other, size, price)]


def _plan_leg(package: PastFill, other: PastFill, price: int) -> list[_Terms] | Why:
    """One of the trades that a complex order made by legging. Its net price follows."""
    leg = package.legs[other.leg]
    move = leg.side * leg.size * (price - leg.price)
    if move % package.size:
        return UNEVEN_NET.of(price)
    terms = _Terms(package, package.size, package.price + _as_bought(package) * move // package.size)
    terms.legs[other.leg].price = price
    return [terms, _Terms(other, other.size, price)]


def _plan_complex(command: AmendTrade, one: PastFill, other: PastFill, size: int) -> list[_Terms] | Why:
    """Its price is the strategy's, whichever way round each order was sent."""
    weights = {leg.symbol: one.order.side * leg.side * leg.size // one.size for leg in one.legs}
    before = {leg.symbol: leg.price for leg in one.legs}
    prices = dict(before)
    for symbol, price in command.leg_prices.items():
        why = _check_price(symbol, price) if symbol in prices else NOT_A_LEG.of(symbol, command.trade_id)
        if why is not None:
            return why
        prices[symbol] = price
    net = sum([weight * prices[symbol] for symbol, weight in weights.items()])
    wanted = net if command.price is None else command.price
    if wanted != net and command.leg_prices:
        return LEGS_DISAGREE.of(net, wanted)
    if wanted != net and not _move_a_leg(prices, weights, wanted - net):
        return NO_LEG_FITS.of(wanted)
    if size == one.size and prices == before:
        return NO_CHANGE.of(command.trade_id, size, wanted)
    planned = [_Terms(was, size, wanted * was.order.orientation) for was in (one, other)]
    for terms in planned:
        for leg in terms.legs:
            leg.price = prices[leg.symbol]
    return planned


def _move_a_leg(prices: dict[str, int], weights: dict[str, int], move: int) -> bool:
    """The dearest that can take the whole difference."""
    for _, symbol in sorted([(-price, symbol) for symbol, price in prices.items()]):
        price = prices[symbol] + move // weights[symbol]
        if move % weights[symbol] == 0 and _check_price(symbol, price) is None:
            prices[symbol] = price
            return True
    return False


def _check_price(symbol: str, price: int) -> Why | None:
    """Auctions and midpoints trade between the ticks, so a correction may too."""
    instrument = parse_symbol(symbol)
    in_cents = instrument is not None and instrument.kind == OPTION
    if 0 < price <= MAX_PRICE and not (in_cents and price % PENNY):
        return None
    return BAD_PRICE.of(symbol, price, ", in whole cents" if in_cents else "")


def _as_bought(fill: PastFill) -> int:
    """1 if its sender called it a purchase, and so pays its net price."""
    return fill.order.side * fill.order.orientation


def _apply(terms: _Terms, trade_id: int, listings: Listings) -> None:
    venue = listings.venue
    was = terms.was
    order = was.order
    order.filled += terms.size - was.size
    order.notional += (terms.size * terms.price - was.size * was.price) * order.orientation
    if not order.leaves and terms.size != was.size:
        order.status = Status.FILLED if order.filled >= order.quantity else Status.CANCELLED
    step = Step.CORRECTED if terms.size else Step.BUSTED
    why = (CORRECTED if terms.size else BUSTED).of(was.trade_id or trade_id)
    event = Amendment(step, was, terms.size, terms.price, terms.legs, why)
    market = listings.markets.get(order.symbol)
    if market is None:  # It has expired.
        venue.report(event)
    else:
        market.report(event)
    for place, leg in enumerate(terms.legs):
        if leg.size != was.legs[place].size or leg.price != was.legs[place].price:
            leg.exec_id = venue.next_exec_id()
