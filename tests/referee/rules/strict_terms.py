"""docs/strict.md: what a bulk port may send, the terms of complex orders, and what a halt cancels."""

from tests.referee.floor import require
from tests.referee.rules.rule import Rule
from tests.referee.rules.time_in_force import DAY


class StrictTerms(Rule):
    def __init__(self, floor):
        super().__init__(floor)
        self._halted_out = []

    def must_refuse(self, order):
        floor, rules = self.floor, order.market.rules
        if order.is_quote or order.age:  # Only a new order's terms are judged.
            return None
        if order.cross is not None:
            is_barred = not floor.ports[order.port]["bulk_crosses"]
            return floor.breaks(is_barred, order.port, "bulk_crosses") if order.from_bulk_port else None
        for setting in self._broken_by(order):
            is_reached = order.market.phase == "open" and order.time_in_force != "open"  # Phases come first.
            is_reached = is_reached and not order.opens_in  # So does who may open in a closing-only series.
            if hasattr(rules, setting) and floor.breaks(
                getattr(rules, setting), order.port, setting, is_reached
            ):
                return setting
        return None

    def _broken_by(self, order):
        is_day, is_complex = order.time_in_force == "day", bool(order.market.legs)
        if order.from_bulk_port and not order.auction_id:
            if not is_day and order.expires // DAY != self.floor.now // DAY:
                yield "bulk_day_only"
            if not order.post_only and is_complex:
                yield "bulk_complex_post_only"
            elif not order.post_only and order.capacity != "M":
                yield "bulk_simple_post_only"
        if order.routing[0] == "D" and not (order.capacity == "M" and order.time_in_force in ("day", "ioc")):
            yield "complex_only_terms"
        asks_for_coa = order.routing[1:] != "L" and not order.post_only and order.market.rules.coa
        if is_complex and order.all_or_none and not (is_day and asks_for_coa):
            yield "complex_all_or_none_terms"

    def instant_begins(self, act):
        self._halted_out = [order for order in self._halted_out if order.market.phase == "halted"]

    def interrupted(self, market):
        for order in market.open_orders() if market.phase == "halted" else ():
            policy = self.floor.ports[order.port].get("cancel_on_halt", market.rules.cancel_on_halt)
            if policy == "all" or (policy == "day" and not order.is_overnight):
                self._halted_out.append(order)

    def grounds(self, event):
        is_owed = event.order in self._halted_out
        is_claimed = "(strict: cancel_on_halt)" in event.message.get("58", "")
        require(
            is_owed or not is_claimed,
            "cancel_on_halt",
            "a halt cancels an order that it should keep",
            event.order,
        )
        return ["cancel_on_halt"] * is_owed

    def at_rest(self, market):
        for order in market.open_orders() if self._halted_out else ():
            require(order not in self._halted_out, "cancel_on_halt", "an order outlives a halt", order)
