"""BZX 21.17(a), (b), (c) and (e): the checks on an order as it is received. (d) is in drill_through."""

from tests.referee.floor import require
from tests.referee.markets import contra
from tests.referee.orders import ARRIVING, ASIDE, BOOK
from tests.referee.prices import exists, price_of
from tests.referee.reports import REPRICED
from tests.referee.rulebook import amount, share
from tests.referee.rules.rule import Rule
from tests.referee.taking import could_trade

CONVERT = "convert"


class PriceProtections(Rule):
    @staticmethod
    def applies(rules, floor):
        return not rules.is_equity

    def must_refuse(self, order):
        if order.cross is not None:
            buyer = order if order.side > 0 else order.cross.contras[0]
            return _put_check(buyer) if order.cross.auto_match in "03" or order.side < 0 else None
        verdicts = self._verdicts(order)
        return next(iter(verdicts)) if len(verdicts) == 1 and verdicts != {CONVERT} else None

    def may_refuse(self, order):
        if order.cross is not None:
            parties, nbbo = [order, *order.cross.contras], order.markets_met[0]
            return filter(None, [*map(_put_check, parties), *(_fat_finger(each, nbbo) for each in parties)])
        # (c): a market order that could only execute at the strike or above.
        at_strike = (
            order.is_market
            and _pays_strike(order, order.market.national(-1))
            and self._has_nothing_below(order)
        )
        return (self._verdicts(order) - {None, CONVERT}) | ({"21.17(c)"} if at_strike else set())

    def _has_nothing_below(self, order):
        return not could_trade(order, order.market.put_strike - 1)

    def _verdicts(self, order):
        if order.auction_id is not None:
            return {_put_check(order)}
        if (order.stop is not None and not order.is_elected) or order.time_in_force == "close":
            return {_put_check(order)}  # The rest wait until it enters the book.
        if order.market.phase != "open":
            return {_fat_finger_before_the_open(order) or _put_check(order)}
        return {self._verdict(order, nbbo) for nbbo in order.markets_met}

    def _verdict(self, order, nbbo):
        """Readings: the order of checks is (e), (a), (b), (c)."""
        if order.is_quote:  # (a), (c) and (e)(3) do not apply to bulk messages.
            return _quote_fat_finger(order, nbbo)
        if not order.is_market:
            return _fat_finger(order, nbbo) or _put_check(order)
        if order.market.legs:  # (a) and (e) are for simple orders.
            return None
        rules, (bid, offer) = order.market.rules, nbbo
        if rules.no_bid and order.side > 0 and not exists(offer):
            return "21.17(e)(2)"
        if rules.no_bid and order.side < 0 and not exists(bid):
            # Readings: a sell that (e)(1) converts, or joins to a drill-through, is not width-checked.
            if not exists(offer) or offer <= price_of(rules.no_bid["max_offer"]):
                return CONVERT  # (e)(1)(A)
            return None if order.market.drills[order.side] and not order.is_leftover else "21.17(e)(1)(B)"
        return _width(order, nbbo)

    def arrives(self, order):
        order.possible_verdicts = ()
        if not order.is_entering or not order.is_market or order.auctioned_in:
            return
        order.possible_verdicts = {self._verdict(order, nbbo) for nbbo in order.markets_met}
        report = self.floor.next_report(order)
        is_converted = report is not None and report.kind is REPRICED and report.message["40"] in "24"
        if is_converted:
            lowest = order.market.ticks.small
            require(
                CONVERT in order.possible_verdicts, "21.17(e)(1)(A)", "a market order is converted", order
            )
            require(report.price == lowest, "21.17(e)(1)(A)", "the limit is not the minimum increment", order)
            order.limit, order.is_converted, report.goes_on = lowest, True, True
        elif None not in order.possible_verdicts:
            refusals = order.possible_verdicts - {CONVERT}
            require(refusals, "21.17(e)(1)(A)", "a market sell is not converted", order)
            order.verdict = min(refusals)

    def repricing(self, event):
        order = event.order
        is_limit = event.message["40"] in "24"
        require(not (order.is_market and is_limit), "21.17(e)(1)(A)", "a market order is converted", order)
        if order.market.phase == "open":
            require(not _pays_strike(order, event.price), "21.17(c)", "a put is bid at its strike", order)

    def trading(self, trade):
        for order in (trade.order, trade.contra):
            if order is not None:
                require(
                    not _pays_strike(order, trade.price), "21.17(c)", "a put is bought at its strike", order
                )

    def routing(self, fill):
        require(
            not _pays_strike(fill.order, fill.price), "21.17(c)", "a put is bought at its strike", fill.order
        )

    def grounds(self, event):
        order = event.order
        if order is self.floor.mover:
            yield from (verdict for verdict in order.possible_verdicts if verdict not in (None, CONVERT))
        # (c): a market order trades below the strike, and the rest is cancelled, also on a later iteration.
        furthest = max(order.furthest, order.market.national(-1) if order.place is ARRIVING else 0)
        is_stopped = order.is_market and _pays_strike(order, furthest)
        if is_stopped and order.place in (ARRIVING, BOOK, ASIDE) and not could_trade(order, order.reach):
            yield "21.17(c)"

    def turn_ends(self, order):
        order.possible_verdicts = ()


def _width(order, nbbo):
    """(a) exempts stop and market-on-close orders. Readings: a zero bid counts as 0.00."""
    setting, (bid, offer) = order.market.rules.market_width, nbbo
    if not setting or order.stop is not None or order.time_in_force == "close" or not exists(offer):
        return None
    bid = bid if exists(bid) else 0
    return "21.17(a)" if offer - bid > share(setting, (bid + offer) / 2) else None


def _fat_finger(order, nbbo, multiple=1):
    """(b), from the manual: one buffer through the NBBO at most. Stop and on-close orders are exempt."""
    setting, reference = order.market.rules.fat_finger, contra(nbbo, order.side)
    if not setting or not exists(reference) or order.stop is not None or order.time_in_force == "close":
        return None
    through = order.side * (order.limit - reference)
    return (
        "21.17(b)"
        if through > 0 and through > multiple * amount(setting["buffer"], abs(order.limit))
        else None
    )


def _fat_finger_before_the_open(order):
    setting, away = order.market.rules.fat_finger, order.market.away
    if not setting or order.is_market:
        return None
    if order.is_quote:
        return _quote_fat_finger(order, (away[1], away[-1]))
    return _fat_finger(order, (away[1], away[-1]), setting["pre_open_multiple"])


def _quote_fat_finger(quote, nbbo):
    setting, reference = quote.market.rules.fat_finger, contra(nbbo, quote.side)
    through = quote.side * (quote.limit - reference)
    return (
        "21.17(f)"
        if setting and through > 0 and through > share(setting["quote_buffer"], reference)
        else None
    )


def _put_check(order):
    return "21.17(c)" if not order.is_market and _pays_strike(order, order.limit) else None


def _pays_strike(order, price):
    """(c) does not apply to bulk messages."""
    strike = order.market.put_strike
    return order.side > 0 and exists(strike) and price >= strike and not order.is_quote
