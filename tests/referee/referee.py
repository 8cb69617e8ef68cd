"""Follows each instant's events in order, keeps the floor up to date, and calls the rules."""

from collections import deque
from copy import copy
from functools import cache

from tests.referee import acts, requests
from tests.referee.floor import Floor, require
from tests.referee.orders import ARRIVING, ASIDE, AUCTION, BOOK, DONE, DORMANT, DUE
from tests.referee.prices import exists, text_of
from tests.referee.reports import (
    ACCEPTED,
    CANCELLED,
    EXPOSED,
    REDUCED,
    REJECTED,
    REPLACED,
    REPRICED,
    ROUTED,
    TRADED,
    News,
    claim_of,
    strict_setting_in,
)
from tests.referee.rulebook import COUNTED
from tests.referee.rules import RULES
from tests.referee.rules.rule import Rule

_CALLS = [name for name in vars(Rule) if not name.startswith("_") and name != "applies"]
# A text that cites one of these is held to it.
_CITED = (
    "21.17(a)",
    "21.17(b)",
    "21.17(c)",
    "21.17(e)",
    "5.34(c)(4)",
    "5.37(b)",
    "5.38(b)",
    "11.25(e)(1)(B)",
)


@cache
def _calls_of(rule):
    return [name for name in _CALLS if getattr(rule, name) is not getattr(Rule, name)]


class _Calls:
    """For each of a rule's methods, those of the rules that have one."""

    def __init__(self, rules):
        vars(self).update({name: [] for name in _CALLS})
        for rule in rules:
            for name in _calls_of(type(rule)):
                getattr(self, name).append(getattr(rule, name))


class Referee:
    def __init__(self, tables, instruments, now):
        floor = self.floor = Floor(tables, instruments, now)
        rules = [rule(floor) for rule in RULES if any(rule.applies(each, floor) for each in floor.classes)]
        self._calls = _Calls(rules)
        self._feed = {market: {1: {}, -1: {}} for market in floor.markets.values()}
        self._judges = {
            REPRICED: self._reprice,
            REDUCED: self._reduce,
            CANCELLED: self._cancel,
            TRADED: self._trade,
            ROUTED: self._route,
            EXPOSED: self._expose,
        }

    def deadline(self):
        return min([call() for call in self._calls.deadline])

    def compare_waivers(self, port, counts):
        """`counts` are the exchange's, by setting, of what strict would have refused on this port."""
        floor = self.floor
        for setting in COUNTED:
            count = counts.get(setting, 0)
            is_right = floor.surely_waived[port, setting] <= count <= floor.perhaps_waived[port, setting]
            require(is_right, setting, "what strict would have refused is miscounted", port, count)

    def watch(self, act, heard):
        """`heard` is every message that followed the act, each as a dict and as pairs."""
        floor = self.floor
        request = requests.read(act, floor) if type(act) is acts.Request else None
        news = floor.news = News(heard, floor.orders, floor.markets)
        floor.stirred = {}
        if type(act) is acts.Wait:
            self._wait(act, news)
        else:
            self._instant(act, news.events, request)
        self._compare_feed(news)

    def _wait(self, act, news):
        floor = self.floor
        times = {event.time for event in news.events} | {each[0] for each in news.endings + news.phases}
        while (now := min([self.deadline(), *times])) <= act.until:
            require(now > floor.now, "time", "a timer is reported late, or twice")
            floor.now = now
            times.discard(now)
            self._instant(act, [event for event in news.events if event.time == now])
        require(not times, "time", "a report comes from the future")
        floor.now = act.until

    def _instant(self, act, events, request=None):
        floor, calls = self.floor, self._calls
        floor.act, floor.upcoming, floor.began = act, deque(events), floor.stamp()
        self._operate(act)
        for call in calls.instant_begins:
            call(act)
        if request is not None:
            self._answer(request)
        elif type(act) is not acts.Wait:
            for market in list(floor.stirred):
                self._look_at(market)
        while floor.upcoming:
            self._make_way(floor.upcoming[0])
            event = floor.upcoming.popleft()
            require(event.kind in self._judges, "reports", "an answer that nobody asked for", event.order)
            self._judges[event.kind](event)
        self._settle()
        floor.replaced = None
        for market in floor.stirred:
            for call in calls.at_rest:
                call(market)
            del market.seen[:-1]
            market.collar = None

    # The operator

    def _operate(self, act):
        floor, kind = self.floor, type(act)
        if kind is acts.Away:
            self._set_away(act)
        elif kind is acts.Restart:
            floor.surely_waived.clear()
            floor.perhaps_waived.clear()
            for market in floor.markets.values():
                floor.stir(market)
                floor.met.update((order, "restart") for order in market.open_orders())
        for time, market, phase in floor.news.phases if kind is not acts.Restart else ():
            if time == floor.now:
                self._change_phase(market, phase)

    def _set_away(self, act):
        floor = self.floor
        market = floor.markets[act.symbol]
        for side, price, size in ((1, act.bid, act.bid_size), (-1, act.offer, act.offer_size)):
            market.set_away(side, price, size)
        floor.stir(market)
        floor.met.update((order, "away moves") for order in market.open_orders())

    def _change_phase(self, market, phase):
        """The feed says what the phase becomes. The opening's rule judges whether it should have."""
        self.floor.stir(market)
        if phase == "open":
            market.opens = True
        elif phase == "closed" and market.phase == "open":
            market.is_closing = True
            waiting = [each for each in market.open_orders() if not each.is_elected]
            waiting = [each for each in waiting if each.time_in_force == "close"]
            self.floor.make_due(sorted(waiting, key=lambda each: each.stamp))
        elif phase == "queuing" and type(self.floor.act) is acts.Roll:
            market.queues = True
        else:
            self._interrupt(market, phase)

    def _interrupt(self, market, phase):
        market.phase, market.is_closing = phase, False
        for call in self._calls.interrupted:
            call(market)

    def _open(self, market):
        self._end_turn()
        if market.is_closing:
            self._interrupt(market, "closed")
        for leg, _ in market.legs:  # What its legs' openings left has entered by now.
            if leg.opens:
                self._open(leg)
            self._enter_all(leg, quiet_only=True, stops=False)
        market.opens = market.queues = False
        for call in self._calls.opens:
            call(market)
        market.phase = "open"
        self._look_at(market)

    # A request

    def _answer(self, request):
        if request.kind == "new":
            self._answer_new(request.orders)
        elif request.kind == "quotes":
            self._answer_quotes(request.orders)
        elif request.kind == "replace":
            self._answer_replace(*request.orders)
        elif request.kind == "cancel":
            [order] = request.orders
            if self.floor.news.refusal is None:
                self._expect(CANCELLED, order)
                self._finish(order)
            else:
                can_go = order is not None and order.place is not DONE and order.cross is None
                require(not can_go, "cancel", "a cancel is refused", order)

    def _expect(self, kind, order):
        upcoming = self.floor.upcoming
        answered = upcoming and upcoming[0].kind is kind and upcoming[0].order is order
        require(answered, "reports", f"a request is not answered as {kind}", order)
        return upcoming.popleft()

    def _judge_request(self, order, refusal):
        """`refusal` is the text with which the exchange refused it, if it did."""
        order.markets_met = order.markets_met or [order.market.seen[-1]]
        demanded = [paragraph for call in self._calls.must_refuse if (paragraph := call(order))]
        if refusal is None:
            order.verdict = demanded[0] if demanded else None
        else:
            allowed = [paragraph for call in self._calls.may_refuse for paragraph in call(order)]
            named = strict_setting_in(refusal)
            require(not named or named in demanded, named, "a strict refusal with no such ground", order)
            self._require_ground(order, demanded + allowed, claim_of(refusal), "refused")

    def _require_ground(self, order, grounds, claim, what):
        letter, cited = claim
        if cited.startswith(_CITED):
            grounds = [each for each in grounds if cited.startswith(each) or each.startswith(cited)]
        elif letter == "V":
            grounds = [each for each in grounds if each.startswith(("11.9(f)", "11.25(e)"))]
        require(grounds, cited or f"reason {letter}", f"an order is {what} with no such ground", order)

    def _answer_new(self, orders):
        upcoming = self.floor.upcoming
        is_refused = bool(upcoming) and upcoming[0].kind is REJECTED
        self._judge_request(orders[0], upcoming[0].message["58"] if is_refused else None)
        for order in orders:
            answer = self._expect(REJECTED if is_refused else ACCEPTED, order)
            if is_refused:
                order.place = DONE
            else:
                order.auction_id = answer.message.get("9370")
                self._admit(order)
        if not is_refused and orders[0].place is DUE:
            self.floor.first_due = orders[0].due_since
            self._enter(orders[0])

    def _answer_quotes(self, quotes):
        """All the old quotes go before any new one enters."""
        floor = self.floor
        refusals = list(floor.news.refused_quotes)
        fresh = []
        for quote in quotes:
            same = (each for each in quote.market.orders[quote.side] if each.is_quote)
            old = next((each for each in same if (each.port, each.efid) == (quote.port, quote.efid)), None)
            is_cut = old is not None and old.limit == quote.limit and 0 < quote.size < old.leaves
            if is_cut and self._bars_cut(old):
                self._judge_cut(old, True, refusals.pop(0) if refusals else None)
                self._finish(old, looks=False)  # Nothing reacts in between.
                old.market.seen.append(old.market.nbbo())
                continue
            if is_cut:
                old.name, old.size, old.leaves, old.shown = quote.name, quote.size, quote.size, quote.size
                old.entered_size = quote.size
                floor.orders[quote.name, quote.side] = old
                for event in floor.upcoming:
                    event.substitute(quote, old)
                floor.stir(old.market)
                continue
            if old is not None:
                self._finish(old)
            if quote.size:
                fresh.append(quote)
        for quote in fresh:
            self._judge_request(quote, None)
            if quote.verdict:
                require(refusals, quote.verdict, "a quote is not refused", quote)
                self._require_ground(quote, [quote.verdict], claim_of(refusals.pop(0)), "refused")
            else:
                self._admit(quote)
        for text in refusals:
            require(False, claim_of(text)[1] or "quotes", "a quote is refused with no such ground")
        for quote in floor.due:
            quote.due_since = floor.due[0].due_since
        for market in list(floor.stirred) if not floor.due else ():
            self._look_at(market)

    def _answer_replace(self, order, changed):
        floor, refusal = self.floor, self.floor.news.refusal
        if order is None or order.place is DONE or order.cross is not None:
            require(refusal is not None, "replace", "an order that cannot be changed is replaced", order)
            return
        is_cut = changed.limit == order.limit and changed.size < order.size
        if changed.leaves > 0 and not is_cut:
            market = order.market
            place, order.place = order.place, ASIDE
            changed.markets_met = [market.seen[-1], market.nbbo()]  # with the old order, and without
            order.place = place
            self._judge_request(changed, refusal)
        else:
            self._judge_cut(order, self._bars_cut(order), refusal)
        if refusal is not None:
            return
        floor.stir(order.market)
        if changed.leaves <= 0:
            self._expect(floor.upcoming[0].kind, order)
            self._finish(order)
            return
        self._expect(REPLACED, order)
        if is_cut:
            order.size, order.leaves, order.entered_size = changed.size, changed.leaves, changed.size
            order.shown = min(order.shown, order.leaves)
            order.age = floor.stamp()
            return
        floor.replaced = order
        self._finish(order, looks=False)
        vars(order).update(vars(copy(changed)))
        self._admit(order)
        if order.place is DUE:
            self._enter(order)

    def _bars_cut(self, order):
        return any(call(order) for call in self._calls.must_refuse_cut)

    def _judge_cut(self, order, is_barred, refusal):
        if is_barred:
            require(strict_setting_in(refusal or ""), "lockout_bars_modifies", "a cut is not refused", order)
        else:
            require(refusal is None or order.market.phase == "closed", "replace", "a cut is refused", order)

    def _admit(self, order):
        floor, market = self.floor, order.market
        market.orders[order.side].append(order)
        order.age = order.stamp = order.earliest_stamp = floor.stamp()
        floor.stir(market)
        if order.cross is not None or order.auction_id is not None:
            order.place = AUCTION
        elif (order.stop is not None or order.time_in_force == "close") and not order.is_elected:
            order.place = DORMANT
        elif market.phase == "open":
            floor.make_due([order])
        else:
            self._rest(order)
            self._look_at(market)
        for call in self._calls.accepted:
            call(order)

    # Turns

    def _make_way(self, event):
        """Brings about whatever must have happened, with no report, before this event."""
        floor = self.floor
        if event.kind is EXPOSED:
            event.order = requests.exposed_by(event, floor)
        order, market = event.order, event.order.market
        if floor.mover is not None and not self._is_part_of_turn(event):
            self._end_turn()
        if market.is_closing and self._shows_the_close(event):
            self._enter_all(market)
            self._interrupt(market, "closed")
        if market.opens and not self._comes_before_the_opening(event):
            for each in [leg for leg, _ in market.legs if leg.opens] + [market]:
                self._open(each)
        if event.auction:
            if event.kind is TRADED and not (
                event.auction == "SUM" and event.contra.place is AUCTION and not order.auctioned_in
            ):
                return
        elif event.kind is CANCELLED and order.place in (DORMANT, DUE) and self._grounds(event):
            return
        is_reaction = order.place is not DUE or (order.stop is not None and not order.is_leftover)
        if (
            is_reaction
            and floor.mover is None
            and floor.due
            and event.claim[0] != "V"
            and not order.auction_id
        ):
            self._enter_all(market, quiet_only=True, stops=False)
        for leg, _ in market.legs if floor.due and floor.mover is None else ():
            self._enter_all(leg, quiet_only=True, stops=False)
        for each in (event.contra, *event.makers):
            if each is not None and each.place in (DORMANT, DUE):
                mover, floor.mover = floor.mover, None
                self._enter(each)
                self._end_turn()
                floor.mover = mover
        if order.place in (DORMANT, DUE) and not (event.kind is REPRICED and market.phase != "open"):
            self._end_turn()
            self._enter(order)
        elif event.kind in (TRADED, ROUTED, REPRICED) and floor.mover is None:
            floor.mover = order

    def _is_part_of_turn(self, event):
        mover, order = self.floor.mover, event.order
        if order is mover or (event.contra is mover and event.auction):
            return True
        if (
            event.kind in (CANCELLED, REDUCED)
            and order in mover.market.orders[-mover.side]
            and mover.is_own(order)
        ):
            return event.claim[0] == "V"
        if mover.place is ARRIVING and order.auctioned_in and self.floor.next_report(mover):
            return True
        # An order that ends an auction early rests only after the allocation.
        is_allocation = event.auction_id or (order.auction_id and event.claim[0] == "N")
        return mover.place is ARRIVING and is_allocation and order.place in (AUCTION, DUE)

    def _shows_the_close(self, event):
        order = event.order
        if event.kind is CANCELLED:
            return event.claim[0] in "XH"
        return event.auction == "opening" or (event.kind is REPRICED and event.claim[0] in "XH" and order)

    def _comes_before_the_opening(self, event):
        """What clears the way for an opening, or belongs to the close before it."""
        if event.order.market.is_closing:
            return any(each.time_in_force == "close" for each in event.order.market.open_orders())
        if event.kind is REPRICED:
            return event.price == event.order.limit and event.claim[0] in "XH"
        return event.kind is CANCELLED and bool(self._grounds(event))

    def _enter(self, order):
        """Its turn begins. Those due ahead of it that will say nothing have come to rest already."""
        floor = self.floor
        if order.place is DORMANT:  # Only one that is due, and has rested unseen, can have elected it.
            self._enter_all(order.market, quiet_only=True)
            require(order.place is DUE, "stops", "an order enters before it is elected", order)
        for ahead in floor.due[: floor.due.index(order)]:
            if ahead.place is DUE and ahead.due_since == order.due_since and not floor.next_report(ahead):
                self._arrive(ahead)
                self._end_turn()
        self._arrive(order)

    def _enter_all(self, market=None, quiet_only=False, stops=True):
        floor = self.floor
        while order := next(
            (
                each
                for each in floor.due
                if market in (None, each.market) and not (quiet_only and floor.next_report(each))
                if stops
                or each.is_leftover
                or (
                    each.is_entering
                    and not (each.is_elected or each.auctioned_in or each.time_in_force == "close")
                )
            ),
            None,
        ):
            self._arrive(order)
            self._end_turn()

    def _arrive(self, order):
        floor = self.floor
        floor.due.remove(order)
        floor.mover, order.place = order, ARRIVING
        if order.is_leftover and order.market.is_forced:
            order.markets_met = order.market.seen[-1:]
        elif order.is_leftover and not order.markets_met:
            opened = order.market.whole_book([order, *floor.due])
            for each in (order, *floor.due):
                if each.is_leftover and each.market is order.market:
                    each.markets_met = [opened]
        elif order.time_in_force == "close" and not (order.has_entered or order.is_elected):
            order.markets_met = order.market.seen[-1:]
        for call in self._calls.arrives:
            call(order)

    def _end_turn(self):
        floor = self.floor
        order, floor.mover = floor.mover, None
        if order is None:
            return
        if order.place is ARRIVING:
            if not order.is_leftover:  # What an opening leaves keeps its priority.
                order.earliest_stamp = order.due_since if order.is_entering else order.earliest_stamp
                order.stamp = floor.stamp()
            self._rest(order)
        for call in self._calls.turn_ends:
            call(order)
        if order.place is not AUCTION:
            order.is_entering = order.has_routed = order.is_leftover = order.is_converted = False
            order.auctioned_in = None
        order.has_entered = True
        for leg, _ in order.market.legs:
            self._look_at(leg)
        self._look_at(order.market)

    def _rest(self, order):
        stays_off = order.periodic == "only" or (order.is_immediate and order.minimum)
        if order.market.phase != "open":
            stays_off = stays_off or order.peg or order.minimum or order.time_in_force == "open"
        order.place = BOOK if exists(order.price) and not stays_off else ASIDE
        order.shown = min(order.display_size or order.leaves, order.leaves)

    def _settle(self):
        floor = self.floor
        self._end_turn()
        for market in floor.stirred:
            if market.is_closing:
                self._enter_all(market)
                self._interrupt(market, "closed")
            if market.queues:
                market.phase, market.queues = "queuing", False
            if market.opens:
                self._open(market)
        if floor.due:
            self._enter_all()

    def _look_at(self, market):
        nbbo = market.nbbo()
        if nbbo != market.seen[-1]:
            market.seen.append(nbbo)
        upcoming = self.floor.upcoming
        if upcoming and upcoming[0].kind is CANCELLED and upcoming[0].claim[1].startswith("5.34(c)(4)"):
            return  # The manual: a trip comes before anything that the trade sets off.
        for call in self._calls.nbbo_moved:
            call(market)
        for strategy in market.strategies:
            self._look_at(strategy)

    # Events

    def _require_no_verdict(self, order):
        require(not order.verdict, order.verdict, "an order that must be refused goes on", order)

    def _trade(self, trade):
        parties = [trade.order, *([trade.contra] if trade.contra else trade.makers)]
        for order in parties:
            self._require_no_verdict(order)
            require(order.place is not DONE, "reports", "an order that is done trades", order)
        for call in self._calls.trading:
            call(trade)
        if trade.contra:
            trade.order.market.last_price = trade.price
            self._fill(trade.contra, trade.size)
        for maker, (market, _, size, price) in zip(trade.makers, trade.legs, strict=False):
            market.last_price = price
            self._fill(maker, size)
        self._fill(trade.order, trade.size)
        for market in {order.market: None for order in parties}:
            if (nbbo := market.nbbo()) != market.seen[-1]:
                market.seen.append(nbbo)
        upcoming = self.floor.upcoming
        if (
            trade.auction
            and self.floor.mover is None
            and not (upcoming and upcoming[0].auction_id == trade.auction_id)
        ):
            self._look_at(trade.order.market)

    def _route(self, fill):
        order, market = fill.order, fill.order.market
        self._require_no_verdict(order)
        for call in self._calls.routing:
            call(fill)
        order.has_routed, market.last_price = True, fill.price
        market.set_away(-order.side, fill.price, market.away_size[-order.side] - fill.size)
        self._fill(order, fill.size)
        market.seen.append(market.nbbo())

    def _fill(self, order, size):
        require(size <= order.leaves, "reports", "a fill is larger than the order", order)
        order.leaves -= size
        order.filled += size
        order.shown = (
            min(order.shown, order.leaves) if order is self.floor.mover else max(order.shown - size, 0)
        )
        if order.display_size:  # A refill takes a new timestamp.
            order.stamp = self.floor.stamp()
        self.floor.stir(order.market)
        if not order.leaves:
            self._finish(order, looks=False)

    def _reprice(self, event):
        order, floor = event.order, self.floor
        self._require_no_verdict(order)
        for call in self._calls.repricing:
            call(event)
        if order.price != event.price and order.market.phase == "open":
            order.stamp = order.earliest_stamp = floor.stamp()
        order.price, order.display = event.price, event.display
        if order.place in (BOOK, ASIDE):
            order.place = ASIDE
            self._rest(order)
        floor.stir(order.market)
        if floor.mover is order and not event.goes_on:
            self._end_turn()

    def _grounds(self, event):
        if not event.grounds:
            event.grounds = [paragraph for call in self._calls.grounds for paragraph in call(event)]
        return [*event.grounds, event.order.verdict] if event.order.verdict else event.grounds

    def _cancel(self, event):
        require(event.order.place is not DONE, "reports", "an order that is done is cancelled", event.order)
        self._require_ground(event.order, self._grounds(event), event.claim, "cancelled")
        is_mid_turn = self.floor.mover is not None or (event.claim[0] == "V" and self.floor.upcoming)
        self._finish(event.order, looks=not is_mid_turn)

    def _reduce(self, event):
        order = event.order
        self._require_ground(order, self._grounds(event), event.claim, "cut")
        order.size, order.leaves = int(event.message["38"]), int(event.message["151"])
        order.shown = min(order.shown, order.leaves)
        self.floor.stir(order.market)

    def _expose(self, notice):
        self._require_no_verdict(notice.order)
        for call in self._calls.exposing:
            call(notice)
        notice.order.place = AUCTION
        self.floor.stir(notice.market)
        self.floor.mover = notice.order
        self._end_turn()

    def _finish(self, order, looks=True):
        floor = self.floor
        if order.place is DUE:
            floor.due.remove(order)
        order.place = DONE
        order.market.orders[order.side].remove(order)
        floor.stir(order.market)
        for call in self._calls.leaving:
            call(order)
        if looks:
            self._look_at(order.market)

    # Market data

    def _compare_feed(self, news):
        """The displayed book is what the reports imply."""
        for market, side, price, size in news.depth:
            self.floor.stirred[market] = None
            if not side:
                self._feed[market] = {1: {}, -1: {}}
            elif size:
                self._feed[market][side][price] = size
            else:
                del self._feed[market][side][price]
        for market in self.floor.stirred:
            for side, told in self._feed[market].items():
                if told != market.displayed(side):
                    market.reconcile(side, told)
                    shown = {text_of(price): size for price, size in told.items()}
                    is_same = told == market.displayed(side)
                    require(is_same, "market data", "the book is not as reported", shown, market.book(side))
