"""The faults that `make mutants` plants: a boundary flipped, a side swapped, a step skipped.

Each replaces one piece of a file, and names the theme of the stories that should show it.
"""

from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    theme: str
    path: str
    right: str
    wrong: str


def _in(path, theme, *edits):
    return [Fault(name, theme, f"engine/{path}", right, wrong) for name, right, wrong in edits]


FAULTS = [
    # BZX 21.17
    *_in(
        "rules/market_width.py",
        "protections",
        ("21.17(a) refuses at the allowance", "if offer - bid > allowed", "if offer - bid >= allowed"),
        ("21.17(a) spares a zero bid", "if not is_price(offer):", "if not is_price(offer) or not bid:"),
    ),
    *_in(
        "rules/fat_finger.py",
        "protections",
        ("21.17(b) refuses at the buffer", "if through > buffer else", "if through >= buffer else"),
    ),
    *_in(
        "rules/put_check.py",
        "protections",
        (
            "21.17(c) takes a bid at the strike",
            "if order.limit >= strike else",
            "if order.limit > strike else",
        ),
        ("21.17(c) lets a market order drill on", "if order.is_market and _covers(", "if False and _covers("),
        ("21.17(c) checks quotes", " and not order.is_quote", ""),
    ),
    *_in(
        "rules/drill_through.py",
        "protections",
        (
            "21.17(d)(1) gives two buffers",
            "price = _beyond(market, side, order.reference, buffer)",
            "price = _beyond(market, side, order.reference, 2 * buffer)",
        ),
        (
            "21.17(d)(1) narrows a price off the tick",
            "market.ticks.aggressive(side, price",
            "market.ticks.passive(side, price",
        ),
        (
            "21.17(d)(2) lets an IOC through",
            "            reach.stop_at(price, NOT_EXECUTED.of(price * sign))\n        elif",
            "            pass\n        elif",
        ),
        ("21.17(d)(3)(A) iterates a microsecond late", "now + self.period_ns", "now + self.period_ns + 1000"),
        (
            "21.17(d)(3)(B) steps two buffers",
            "self._move_to(self._after(self.price))",
            "self._move_to(self._after(self._after(self.price)))",
        ),
        ("21.17(d)(3)(B) ignores the NBBO", "if side * national > side * self.price:", "if False:"),
        (
            "21.17(d)(3)(D) gives a joiner the whole price",
            "return less_aggressive(order.side, running.price, own)",
            "return running.price",
        ),
        (
            "21.17(d)(3)(D) gives a joiner its own price",
            "return less_aggressive(order.side, running.price, own)",
            "return own",
        ),
        (
            "21.17(d)(3)(E) moves the newest first",
            "rework(orders, self.market, Cause.STEP)",
            "rework(orders[::-1], self.market, Cause.STEP)",
        ),
        ("21.17(d)(3)(H) drills quotes", "if order.is_quote or order.reference", "if order.reference"),
        ("21.17(d) runs on for an order that is held short", "if reach.is_held_short:", "if False:"),
    ),
    *_in(
        "rules/interruption.py",
        "protections",
        (
            "21.17(d)(3)(G) cancels a GTC order",
            "Phase.CLOSED and not order.is_overnight",
            "Phase.CLOSED or order.is_overnight",
        ),
    ),
    *_in(
        "order_types/stops.py",
        "protections with stops",
        (
            "21.17(d)(4) measures each stop alone",
            "trigger(order, market, reference,",
            "trigger(order, market, market.national(-side),",
        ),
        (
            "a stop is not elected at its price",
            "and side * reached >= side * order.stop_price",
            "and side * reached > side * order.stop_price",
        ),
    ),
    *_in(
        "rules/no_bid.py",
        "protections",
        (
            "21.17(e)(1)(A) converts under any offer",
            "if order.side == SELL and offer <= self.max_offer",
            "if order.side == SELL",
        ),
        (
            "21.17(e)(1)(B) refuses at the threshold",
            "if offer <= self.max_offer or find",
            "if offer < self.max_offer or find",
        ),
        (
            "21.17(e)(1)(B) never joins a drill-through",
            "drill_through.NAME, SELL)",
            "drill_through.NAME, BUY)",
        ),
        ("21.17(e)(2) takes a buy with no offer", "return NO_OFFER", "return None"),
    ),
    # Cboe 5.32(h)
    *_in(
        "rules/quote_protection.py",
        "timer",
        ("5.32(h) is started from a bulk port", " and not order.from_bulk_port\n", "\n"),
        ("5.32(h) is started by any re-working", "reach.cause in (Cause.ENTRY, Cause.RETURN) and not", "not"),
        (
            "5.32(h)(1) holds back other capacities too",
            "return resting.capacity == MARKET_MAKER and",
            "return True and",
        ),
        ("5.32(h)(2) ends a microsecond early", "now + self.timer_ns", "now + self.timer_ns - 1000"),
        ("5.32(h)(2) ignores the opt-out", " and order.opts_out_of_timer and", " and False and"),
        (
            "5.32(h)(3)(A) shows two ticks away",
            "price = market.ticks.behind(order.side, quote)",
            "price = market.ticks.behind(order.side, quote - order.side * 100)",
        ),
        (
            "5.32(h)(3)(F) does not follow the quote",
            "self.members() if order.is_ranked]",
            "self.members() if False]",
        ),
        (
            "5.32(h)(4)(A) releases the newest first",
            "rework(orders, self.market, Cause.RELEASE)",
            "rework(orders[::-1], self.market, Cause.RELEASE)",
        ),
    ),
    *_in(
        "rules/quote_protection.py",
        "timer with the lowest tick",
        (
            "5.32(h) protects an offer at the lowest tick",
            "is_exempt = side == BUY and",
            "is_exempt = False and",
        ),
    ),
    *_in(
        "rules/complex_quote_protection.py",
        "complex",
        (
            "5.32(h) lets a complex order leg at once",
            "if not isinstance(market, Strategy) or bar_to_legging(order, market):",
            "if True:",
        ),
    ),
    # Cboe 5.37(b) and 5.38(b)
    *_in(
        "auctions/stop_price.py",
        "auctions",
        (
            "5.37(b)(1)(A) takes 50 for small",
            "quantity < small_size(self.view)",
            "quantity <= small_size(self.view)",
        ),
        (
            "5.37(b)(1)(A) takes a locked market",
            "market.national(BUY) == PENNY",
            "market.national(BUY) <= PENNY",
        ),
        (
            "5.37(b)(1)(B) ignores the agency's limit",
            "self._add(AT_THE_NBBO, -side, self.limit, False, _LIMIT)",
            "pass",
        ),
        (
            "5.37(b)(2) lets anyone match the bid",
            "has_customer or not self.cross.agency.is_customer",
            "has_customer",
        ),
        (
            "5.37(b)(3) matches an all-or-none order",
            'level.price, True, "where',
            'level.price, False, "where',
        ),
        ("5.37(b)(4) holds a sweep to the NBBO", "if sweep == Sweep.NONE:", "if True:"),
        (
            "5.37(b)(5)(B) moves a stop at the NBO",
            "side * stop <= side * contra:",
            "side * stop < side * contra:",
        ),
        ("5.37(b)(5)(B) forgets the increment", "contra -= side * self.tick", "pass"),
    ),
    *_in(
        "auctions/aim.py",
        "auctions",
        ("5.37(b)(5)(B) matches half", "others if matches else 0", "others // 2 if matches else 0"),
    ),
    *_in(
        "auctions/stop_price.py",
        "complex",
        (
            "5.38(b)(1) skips the SBB",
            "self._bound_by_legs(view, side, SAME_SIDE_CUSTOMER, SAME_SIDE_LEGS)",
            "pass",
        ),
        ("5.38(b)(2) sees only displayed orders", "lambda order: True", "lambda order: not order.hidden"),
        ("5.38(b)(3) looks at the wrong side's customers", ".has_customer(side)\n", ".has_customer(-side)\n"),
    ),
    # Cboe 5.34(c)(4)
    *_in(
        "risk/measures.py",
        "risk",
        ("5.34(c)(4)(A)(ii) leaves out the size", "return size * price", "return price"),
        (
            "5.34(c)(4)(A)(iii) counts contracts",
            "        return self.weight(",
            "        return size * self.weight(",
        ),
        (
            "5.34(c)(4)(A)(iv) divides by the order",
            "directory.outstanding(fill.order)",
            "fill.order.entered_size",
        ),
        ("5.34(c)(4)(B)(i) always counts auctions", "if not self._counts_auctions and", "if False and"),
        ("5.34(c)(4)(B)(ii) ignores the contra capacity", "if self._contra_bp else ONE", "if False else ONE"),
        ("5.34(c)(4)(F) counts one leg", "for leg in legs:", "for leg in legs[:1]:"),
    ),
    *_in(
        "risk/counter.py",
        "risk",
        (
            "5.34(c)(4)(A) never rolls an interval",
            "while self._interval_ns and entries",
            "while False and entries",
        ),
    ),
    *_in(
        "risk/program.py",
        "risk",
        (
            "5.34(c)(4)(A) trips only past the limit",
            "reaches(meter.threshold)",
            "reaches(meter.threshold + 1)",
        ),
        ("5.34(c)(4)(A)(v) counts no trips", "if meter.limit.measure != TRIPS:", "if False:"),
        ("5.34(c)(4)(E) resets no count", "if not accumulates:", "if False:"),
    ),
    *_in(
        "risk/monitor.py",
        "risk",
        ("5.34(c)(4)(C) cancels nothing", "        self.monitor.pull_scope(lockout)", "        pass"),
        (
            "5.34(c)(4)(D) trips in mid-order",
            "self.venue.reactions.queue(_Trip(self, meter, counter))",
            "_Trip(self, meter, counter).react()",
        ),
    ),
    # BYX 11.25(e)
    *_in(
        "auctions/periodic/priority.py",
        "equities",
        (
            "11.25(e) puts auction orders first",
            "displayed + auction_claims(orders, market, side, price) +",
            "auction_claims(orders, market, side, price) + displayed +",
        ),
        (
            "11.25(e) puts hidden orders second",
            "auction_claims(orders, market, side, price) + hidden",
            "hidden + auction_claims(orders, market, side, price)",
        ),
        ("11.25(e) puts the smallest first", "return -claim.size,", "return claim.size,"),
    ),
    *_in(
        "auctions/periodic/prevention.py",
        "equities",
        ("11.25(e) misses an own continuous order", "if with_continuous:", "if False:"),
        (
            "11.25(e)(1)(B) lets the order in",
            "cancel(order, market, OWN_IN_AUCTION.of(own[0].limit))",
            "pass",
        ),
        (
            "11.25(e)(1)(C) cancels the continuous order",
            "note(order, market, POSTS_ANYWAY",
            "cancel(order, market, POSTS_ANYWAY",
        ),
        ("11.25(e)(2) is stopped by a minimum", "if order.routing == Routing.POST_ONLY:", "if True:"),
    ),
    *_in(
        "book/prevention.py",
        "equities",
        (
            "11.9(f) takes the older order for the newer",
            "resting) if incoming.age > resting.age else",
            "resting) if incoming.age < resting.age else",
        ),
        (
            "11.9(f) goes by EFID at the firm level",
            "== _EFID_LEVEL else order.firm",
            "== _EFID_LEVEL else order.efid",
        ),
    ),
    # What only some classes have
    *_in(
        "rules/closing_only.py",
        "spreads",
        ("closing only lets two opening orders trade", "if symbols else None", "if False else None"),
    ),
    *_in(
        "auctions/qcc.py",
        "venues",
        ("a QCC trades outside the NBBO", "if not bid <= price <= offer:", "if False:"),
        ("a QCC trades at a customer's price", "each.is_customer and", "False and"),
    ),
    *_in(
        "rules/wide_market.py",
        "venues",
        ("5.34(a)(5) spares limit orders", "side * order.limit < side * contra or", "not order.is_market or"),
    ),
    *_in(
        "auctions/forced_opening.py",
        "venues",
        ("a forced opening does not wait", " or wait.deadline or ", " or "),
    ),
    *_in(
        "auctions/complex_opening.py",
        "spreads",
        ("a strategy opens with no auction", "if not most:", "if True:"),
    ),
    *_in(
        "rules/complex_prices.py",
        "spreads",
        ("5.34(b) refuses at the buffer", "kind * paid >= -buffer", "kind * paid > -buffer"),
        ("5.34(b) has no maximum value", "> shape.most + buffer:", "> 2 * shape.most:"),
    ),
    *_in(
        "rules/post_only_takes.py",
        "venues",
        ("post-only takes for the rebate alone", "(self.rebate + 1)", "self.rebate"),
    ),
    *_in(
        "rules/between_ticks.py",
        "venues",
        ("an order is displayed between ticks", "reach.slid = True", "reach.slid = False"),
    ),
    # Pegs and the opening
    *_in(
        "order_types/pegs.py",
        "equities",
        ("a primary peg follows the far side", "side if order.peg == Peg.PRIMARY else -side", "-side"),
        ("a peg's offset is subtracted", "anchor + order.peg_offset", "anchor - order.peg_offset"),
        ("a peg stays where it was", "if followed != self._seen:", "if not self._seen:"),
    ),
    *_in(
        "auctions/opening.py",
        "protections with halts",
        ("the opening's collar is twice as wide", "else middle) // 2", "else middle)"),
        ("an opening with no composite has no collar", "else self._queued_middle()", "else UNBOUNDED"),
        (
            "21.17(d)(1) measures from the near side of the collar",
            "high if order.side == BUY else low",
            "low if order.side == BUY else high",
        ),
    ),
    # Strict rules
    *_in(
        "rules/strict_terms.py",
        "complex",
        (
            "strict: a bulk port may send an IOC",
            "return order.time_in_force == TimeInForce.DAY",
            "return True",
        ),
        ("strict: anyone may be complex only", "order.capacity == MARKET_MAKER and (is_day", "(is_day"),
        ("strict: all-or-none needs no COA", "(is_day and starts_a_coa)", "is_day"),
    ),
    *_in("core/leniency.py", "complex", ("strict: a waiver counts twice", "count += 1", "count += 2")),
    *_in(
        "desks/phases.py",
        "protections",
        ("strict: a halt cancels GTC for Day", " and not order.is_overnight):", "):"),
    ),
    *_in(
        "risk/monitor.py",
        "risk",
        ("strict: a lockout bars no cut", "= market.settings.lockout_bars_modifies", "= False"),
    ),
    *_in(
        "risk/kill_switch.py", "risk", ("strict: any port purges", "if command.purge:", "if command.efids:")
    ),
    *_in(
        "order_types/on_close.py",
        "protections",
        ("strict: on-close is late", "close - lead if", "close - lead + 9**8 if"),
    ),
]
