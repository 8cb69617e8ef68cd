"""With `on_close_lead_s`, on-close orders enter ahead of a scheduled close, like stops elected together."""

from tests.referee.orders import DORMANT
from tests.referee.prices import NEVER
from tests.referee.rules.rule import Rule
from tests.referee.rules.time_in_force import DAY


class OnClose(Rule):
    """It knows a schedule only in UTC, and only for the day on which it began to watch."""

    def __init__(self, floor):
        super().__init__(floor)
        hours, minutes = floor.tables["schedule"]["close"].split(":")
        self._close = floor.now - floor.now % DAY + (int(hours) * 60 + int(minutes)) * 60_000_000

    @staticmethod
    def applies(rules, floor):
        return rules.on_close_lead_s and "schedule" in floor.tables

    def deadline(self):
        times = [self._due(market) for market in self.floor.markets.values()]
        return min([time for time in times if time > self.floor.now], default=NEVER)

    def instant_begins(self, act):
        for market in self.floor.markets.values():
            self._release(market)

    def accepted(self, order):
        self._release(order.market)

    def nbbo_moved(self, market):
        """After a halt they enter once the opening has placed what it left."""
        if not any(order.is_leftover for order in market.open_orders()) and not any(
            event.auction == "opening" for event in self.floor.upcoming
        ):
            self._release(market)

    def _due(self, market):
        return self._close - market.rules.on_close_lead_s * 1_000_000

    def _release(self, market):
        if market.phase != "open" or self.floor.now < self._due(market):
            return
        waiting = [
            each for each in market.open_orders() if each.time_in_force == "close" and each.place is DORMANT
        ]
        self.floor.make_due(sorted(waiting, key=lambda order: order.age))
        for order in waiting:
            order.is_elected, order.markets_met = True, [market.nbbo()]
