"""What the referee asks of a rule. Each call comes before the floor has changed, unless it says otherwise."""

from tests.referee.prices import NEVER


class Rule:
    def __init__(self, floor):
        self.floor = floor

    @staticmethod
    def applies(rules, floor):
        """Whether a class has it."""
        return True

    # Time and the operator

    def deadline(self):
        """The next instant at which something must happen by itself."""
        return NEVER

    def instant_begins(self, act):
        """`act` is a request, an operator's act, or a `Wait` that has come to `floor.now`."""

    def interrupted(self, market):
        """It has been halted or closed."""

    def opens(self, market):
        pass

    # A request

    def must_refuse(self, order):
        """The paragraph that refuses a new order, a cross by its agency order, or an order as replaced."""

    def must_refuse_cut(self, order):
        """The same for a size cut, of an order or a quote."""

    def may_refuse(self, order):
        """Paragraphs that allow a refusal without demanding it."""
        return ()

    def accepted(self, order):
        """After an order is entered, or replaced with a loss of priority."""

    # An order's life

    def arrives(self, order):
        """It enters an open book. `order.markets_met` holds the NBBO."""

    def trading(self, trade):
        pass

    def routing(self, fill):
        pass

    def repricing(self, event):
        pass

    def exposing(self, notice):
        """An options auction starts."""

    def turn_ends(self, order):
        """After it has taken what it could, and has come to rest or is done."""

    def nbbo_moved(self, market):
        """After the move."""

    def grounds(self, event):
        """The paragraphs under which an order may be cancelled or cut now."""
        return ()

    def leaving(self, order):
        """After it is filled, cancelled, or replaced with a loss of priority."""

    # When an instant is over

    def at_rest(self, market):
        """For each market in which something has changed."""
