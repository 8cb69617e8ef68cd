"""A referee for the rules. It sees what clients and the operator see, and imports nothing from Lasalle.

    referee = Referee(tables, instruments, now)     the configuration, as TOML's tables
    referee.watch(act, messages)                    raises `Foul`

acts       what is done to the exchange: a request, the away quote, a phase, time
reports    what comes back, read into events
rulebook   a class's settings, with the manual's defaults
orders     an order: its terms as sent, and where it stands
markets    a book and the NBBO, rebuilt from the reports
protection what 5.32(h) protects, and who must wait
taking     what an order could take now
requests   a request, read into orders
floor      all that the referee knows at one instant, which every rule reads
referee    follows the events in order, and calls the rules
rules/     one file a rule

Everything is written for a buy. A side is 1 or -1, so `side * price` grows as either side pays up.

Text(58) excuses nothing. Every refusal and cancel needs a ground that a rule finds in the facts; a
paragraph that the text cites is one more claim to be proved.

The exchange does some things without a report: it elects stops, enters an opening's leftovers and moves
pegs. No rule orders these within an instant, so such an order may be judged by any NBBO of that instant.
"""

from tests.referee.floor import Foul
from tests.referee.referee import Referee

__all__ = ["Foul", "Referee"]
