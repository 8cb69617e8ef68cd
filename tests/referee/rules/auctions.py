"""The life of an options auction: who is in it, and when it ends. See docs/rules/auctions.md."""

from tests.referee import acts
from tests.referee.floor import require
from tests.referee.orders import AUCTION
from tests.referee.prices import NEVER
from tests.referee.rules.rule import Rule


class Auction:
    def __init__(self, notice):
        self.kind = notice.auction
        self.name = ("C-" if notice.market.legs and notice.order.cross else "") + self.kind
        self.order = notice.order
        self.size = notice.size
        self.market = notice.market
        self.ends = notice.ends
        self.is_ending = False


class Auctions(Rule):
    @staticmethod
    def applies(rules, floor):
        return rules.aim or rules.sam or rules.sum or rules.coa

    def exposing(self, notice):
        floor, order = self.floor, notice.order
        setting = getattr(notice.market.rules, notice.auction.lower())
        is_timed = setting and notice.ends == floor.now + 1000 * setting["period_ms"]
        require(is_timed, "auctions", "an auction does not last its period", order)
        auction = floor.auctions[notice.auction_id] = Auction(notice)
        order.auctioned_in = auction
        floor.met.add((order, auction.name))

    def nbbo_moved(self, market):
        if self.floor.auctions and self.floor.news.endings:  # One may end in the instant that it starts.
            self._note_endings()

    def deadline(self):
        auctions = self.floor.auctions
        return min(auction.ends for auction in auctions.values()) if auctions else NEVER

    def instant_begins(self, act):
        if self.floor.auctions:
            self._note_endings(type(act) is acts.Restart)

    def _note_endings(self, is_restart=False):
        """The feed tells of each end. An exposed order then goes back to the book, with no report."""
        floor = self.floor
        ended = {auction_id for time, _, _, auction_id in floor.news.endings if time == floor.now}
        for auction_id, auction in floor.auctions.items():
            if not auction.is_ending and (is_restart or auction_id in ended or auction.ends <= floor.now):
                auction.is_ending = True
                floor.stir(auction.market)
                if auction.order.cross is None and auction.order.place is AUCTION:
                    floor.make_due([auction.order], auction.order.is_entering)

    def must_refuse(self, order):
        if order.auction_id is None:
            return None
        auction = self.floor.auctions.get(order.auction_id)
        is_initiator = auction is not None and auction.order.cross and auction.order.efid == order.efid
        return "responses" if auction is None or is_initiator else None

    def may_refuse(self, order):
        auction = self.floor.auctions.get(order.auction_id)
        if auction is not None and auction.order.is_own(order):
            yield "11.9(f)"

    def arrives(self, order):
        for auction in self.floor.auctions.values():
            if auction.market in (order.market, *order.market.strategies):
                self.floor.met.add((order, auction.name))

    def trading(self, trade):
        auction = self.floor.auctions.get(trade.auction_id)
        if auction is not None:
            self.floor.met.add((trade.contra or trade.order, auction.name))
            is_over = auction.is_ending or auction.kind == "SUM"
            require(is_over, "auctions", "an auction trades before it ends", trade.order)

    def grounds(self, event):
        """Responses and contra orders that are left at the end. An AIM's agency order is guaranteed."""
        order = event.order
        if order.auction_id is None:
            return
        auction = self.floor.auctions.get(order.auction_id)
        if auction is not None and not auction.is_ending:
            if order.cross is None and auction.order.is_own(order):
                yield "11.9(f)"
            return
        is_guaranteed = auction is not None and auction.kind == "AIM" and order is auction.order
        if (
            not is_guaranteed
            or order.market.phase in ("halted", "queuing")
            or type(self.floor.act) is acts.Restart
        ):
            yield "the auction's end"

    def at_rest(self, market):
        auctions = self.floor.auctions
        for auction_id in [key for key, each in auctions.items() if each.is_ending and each.market is market]:
            del auctions[auction_id]
        for auction in auctions.values():
            if auction.market is market:
                require(market.phase == "open", "auctions", "an auction outlives a halt", auction.order)
        for order in market.open_orders():
            if order.auction_id is not None:
                require(order.auction_id in auctions, "auctions", "an order outlives its auction", order)
