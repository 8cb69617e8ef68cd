"""Crosses: an agency order and its contra orders are accepted together or refused together."""

from typing import Final

from lasalle.engine.auctions.aim import Aim, check_aim
from lasalle.engine.auctions.citations import Cited
from lasalle.engine.auctions.paired import PairedAuction
from lasalle.engine.auctions.qcc import check_qcc, execute_qcc
from lasalle.engine.auctions.sam import Sam, check_sam
from lasalle.engine.auctions.stop_price import StopPrice
from lasalle.engine.auctions.view import View, view_of
from lasalle.engine.book.matching import route, take_level
from lasalle.engine.commands import Cross, Sweep
from lasalle.engine.complex.strategy import Strategy
from lasalle.engine.core.directory import Directory
from lasalle.engine.core.market import Market
from lasalle.engine.core.order_life import accept, cancel, reject, trade
from lasalle.engine.core.pipeline import pipeline_of
from lasalle.engine.desks import validation
from lasalle.engine.desks.orders import DUPLICATE
from lasalle.engine.desks.strategies import Strategies
from lasalle.engine.events import AUCTION_NAMES, AuctionType, Execution, OrderEvent, Step
from lasalle.engine.orders import Order
from lasalle.engine.rules.closing_only import check_openers
from lasalle.engine.terms.phase import PHASE_NAMES, Phase
from lasalle.engine.terms.prices import BUY, MAX_PRICE, SELL, less_aggressive
from lasalle.engine.terms.reasons import Reason, Why
from lasalle.engine.terms.ticks import Ticks

NOT_OFFERED: Final = Cited("Z", "the class {root} has no {auction}", "(a)")
NOT_OPEN: Final = Cited("H", "an auction cannot start while the market is {phase}", "(a)")
OFF_TICK: Final = Cited("Z", "{name} {$price} is out of range, or off the increment of {$tick}", "(a)")
CROSSED: Final = Cited("x", "the NBBO {$bid} x {$offer} is crossed", "(a)")
NO_SWEEP: Final = Cited("Z", "only a simple AIM can be an ISO or a sweep", "(a)")
NO_LEG_PRICES: Final = Reason("Z", "no leg prices within the legs' markets add up to {$stop}", "5.33(f)(2)")
CUSTOMERS_SWEEP: Final = Reason(
    "Z", "the two sides of a Sweep and AIM may not both be Priority Customers", "5.37(b)(4)(B)"
).of()
KEPT_APART: Final = Reason("c", "the two sides would both open a position in a closing-only series").of()
SWEPT: Final = Reason("A", "swept, as better than the stop {$stop}", "5.37(b)(4)(B)")
SWEPT_WHOLE: Final = Reason("N", "the sweep filled the agency order", "5.37(b)(4)(B)").of()
CUSTOMERS_CROSSED: Final = Cited("A", "Priority Customers cross at once, with no auction", "(f)")


class CrossDesk:
    def __init__(self, strategies: Strategies) -> None:
        self.strategies = strategies
        self.venue = strategies.venue

    def cross(self, cross: Cross) -> None:
        orders = [cross.agency, *cross.contras]
        directory = self.venue.directory
        if cross.resent and directory.named(cross.agency.port, cross.agency.cl_ord_id):
            return
        why = cross.refusal or _duplicate(orders, directory)
        market = why or self.strategies.market_for(cross.agency)
        if isinstance(market, Market):
            for contra in cross.contras:
                self.strategies.market_for(contra)  # turns a complex one the strategy's way round
        why = market if isinstance(market, Why) else _Pair(cross, market).enter()
        if why is not None:
            for order in orders:
                reject(self.venue, order, market if isinstance(market, Market) else None, why)


def _duplicate(orders: list[Order], directory: Directory) -> Why | None:
    names = [order.cl_ord_id for order in orders]
    for name in names:
        if names.count(name) > 1 or directory.open_named(orders[0].port, name):
            return DUPLICATE.of(name)
    return None


class _Pair:
    def __init__(self, cross: Cross, market: Market) -> None:
        self.cross = cross
        self.market = market
        self.agency = cross.agency
        self.orders = [cross.agency, *cross.contras]
        self.sent = cross.agency.limit
        self.kind: int
        if cross.qualified:
            self.kind = AuctionType.QCC
        elif isinstance(market, Strategy):
            self.kind = AuctionType.C_SAM if cross.solicited else AuctionType.C_AIM
        else:
            self.kind = AuctionType.SAM if cross.solicited else AuctionType.AIM
        self.between_customers = not cross.solicited and all(order.is_customer for order in self.orders)

    def enter(self) -> Why | None:
        market = self.market
        for order in self.orders:
            order.symbol = market.symbol
        settings = market.settings
        if self.cross.qualified:
            return self._enter_qualified()
        if self.cross.solicited and settings.sam is not None:
            view = self._view(settings.sam.tick)
            why = self._ineligible(view) or check_sam(self.kind, self.cross, view, settings.sam)
        elif not self.cross.solicited and settings.aim is not None:
            view = self._view(settings.aim.tick)
            why = self._ineligible(view)
            if not self.between_customers:
                why = why or check_aim(self.kind, self.cross, view, settings.aim)
        else:
            return NOT_OFFERED.under(self.kind).of(market.instrument.root, AUCTION_NAMES[self.kind])
        if why is not None:
            return why

        rule = StopPrice(self.kind, self.cross, view, self.between_customers)
        stop = self.sent if self.between_customers else rule.adjusted(self.sent)
        why = rule.refusal(stop) or self._refusal_at(stop, view)
        if why is None and self.between_customers:
            self._cross_at_once()
        elif why is None:
            self._start(view, rule, stop)
        return why

    def _enter_qualified(self) -> Why | None:
        market = self.market
        settings = market.settings.qcc
        if settings is None:
            return NOT_OFFERED.under(self.kind).of(market.instrument.root, AUCTION_NAMES[self.kind])
        view = view_of(market, self.agency.side, market.ticks, False)
        why = self._ineligible(view) or check_qcc(self.cross, view, settings) or self._admit_at(self.sent)
        if why is None:
            self._accept(0)
            execute_qcc(self.cross, market)
        return why

    def _view(self, tick: int) -> View:
        ticks = self.market.ticks if self.between_customers else Ticks(tick, 0, tick)
        return view_of(self.market, self.agency.side, ticks, True)

    def _ineligible(self, view: View) -> Why | None:
        """Paragraph (a)."""
        market = self.market
        cross = self.cross
        if market.phase != Phase.OPEN:
            return NOT_OPEN.under(self.kind).of(PHASE_NAMES[market.phase])
        for order in self.orders:
            why = validation.check_size(order, market) or validation.check_room(order, market)
            if why is not None:
                return why
        if cross.sweep != Sweep.NONE and self.kind != AuctionType.AIM:
            return NO_SWEEP.under(self.kind).of()
        has_customers = self.agency.is_customer and any(contra.is_customer for contra in cross.contras)
        if cross.sweep == Sweep.SWEEP_AND_AIM and has_customers:
            return CUSTOMERS_SWEEP
        bid = view.quoted(BUY)
        offer = view.quoted(SELL)
        if bid > offer and cross.sweep == Sweep.NONE and not cross.qualified:
            return CROSSED.under(self.kind).of(bid, offer)
        return self._off_tick(self.sent, view)

    def _off_tick(self, stop: int, view: View) -> Why | None:
        if view.ticks.allows(stop) and min(self.market.lowest, 1) <= stop <= MAX_PRICE:
            return None
        return OFF_TICK.under(self.kind).of("stop", stop * self.agency.orientation, view.ticks.at(stop))

    def _refusal_at(self, stop: int, view: View) -> Why | None:
        if not self.market.can_trade_at(stop):
            return NO_LEG_PRICES.of(stop * self.agency.orientation)
        return self._off_tick(stop, view) or self._admit_at(stop)

    def _admit_at(self, stop: int) -> Why | None:
        """What any order must pass, risk limits among it, at the stop price as it will be."""
        market = self.market
        if not all(
            pipeline_of(market).may_meet(self.agency, each, market, stop) for each in self.cross.contras
        ):
            return KEPT_APART
        why = check_openers(self.orders, market)
        for order in self.orders:
            order.limit = stop
            why = why or pipeline_of(market).admit(order, market)
            order.limit = self.sent
        return why

    def _accept(self, auction_id: int) -> None:
        for order in self.orders:
            order.auction_id = auction_id
            accept(order, self.market)

    def _cross_at_once(self) -> None:
        auction_id = self.market.venue.next_order_id()
        self._accept(auction_id)
        execution = Execution(self.kind, auction_id, CUSTOMERS_CROSSED.under(self.kind).of())
        for contra in self.cross.contras:
            trade(self.agency, contra, self.market, self.sent, contra.leaves, execution)

    def _start(self, view: View, rule: StopPrice, stop: int) -> None:
        market = self.market
        aim = market.settings.aim
        sam = market.settings.sam
        auction: PairedAuction
        if self.cross.solicited and sam is not None:
            auction = Sam(self.kind, self.cross, view, stop, sam.period_ns)
            priority_orders, shows_price = sam.priority_orders, True
        elif aim is not None:
            auction = Aim(self.kind, self.cross, view, stop, aim)
            priority_orders, shows_price = aim.priority_orders, aim.shows_price
        self._accept(auction.auction_id)
        if stop != self.sent:
            why = rule.why_adjusted(self.sent, stop)
            for order in self.orders:
                order.limit = order.price = order.display_price = stop
                market.report(OrderEvent(Step.REPRICED, order, why))
        if self.cross.sweep == Sweep.SWEEP_AND_AIM:
            self._sweep(stop)
        if not self.agency.leaves:
            for contra in self.cross.contras:
                cancel(contra, market, SWEPT_WHOLE)
            return
        if priority_orders:
            auction.note_priority_orders()
        auction.start(shows_price, [])

    def _sweep(self, stop: int) -> None:
        """5.37(b)(4)(B): everything better than the stop, here and away, best first."""
        agency = self.agency
        side = agency.side
        contra = self.market.side(-side)
        execution = Execution(why=SWEPT.of(stop))
        prevention = agency.prevention
        agency.prevention = ""  # on a cross it guards against responses only
        for level in [*contra.down_to(stop - side), None]:
            price = stop if level is None else level.price
            if agency.leaves and less_aggressive(side, contra.away, price) != price:
                route(agency, self.market, execution)
            if level is not None:
                barrier = pipeline_of(self.market).barrier(agency, self.market, price)
                take_level(agency, self.market, level, barrier, None, execution)
        agency.prevention = prevention
