"""One file a rule. A rule keeps its own state, reads the floor, and is called as `rule.Rule` describes.

The five rules
    price_protections   BZX 21.17(a), (b), (c) and (e)
    drill_through       BZX 21.17(d)
    quote_timer         Cboe 5.32(h)
    stop_price          Cboe 5.37(b) and 5.38(b)
    risk_monitor        Cboe 5.34(c)(4)
    periodic_auction    BYX 11.25

The market that they presuppose, as the manual describes it
    matching, working_price, time_in_force, match_prevention, stops, pegs, minimums, opening,
    auctions, legging, closing_only, qcc, complex_opening, complex_prices, wide_market, bzx_pricing

Cboe's strict rules
    strict_terms, on_close; purges and lockouts are in risk_monitor

To judge a new rule or order type, add its file to `RULES`, and its defaults to the rulebook.
"""

from tests.referee.rules.auctions import Auctions
from tests.referee.rules.bzx_pricing import BzxPricing
from tests.referee.rules.closing_only import ClosingOnly
from tests.referee.rules.complex_opening import ComplexOpening
from tests.referee.rules.complex_prices import ComplexPrices
from tests.referee.rules.drill_through import DrillThrough
from tests.referee.rules.legging import Legging
from tests.referee.rules.match_prevention import MatchPrevention
from tests.referee.rules.matching import Matching
from tests.referee.rules.minimums import Minimums
from tests.referee.rules.on_close import OnClose
from tests.referee.rules.opening import Opening
from tests.referee.rules.pegs import Pegs
from tests.referee.rules.periodic_auction import PeriodicAuction
from tests.referee.rules.price_protections import PriceProtections
from tests.referee.rules.qcc import Qcc
from tests.referee.rules.quote_timer import QuoteTimer
from tests.referee.rules.risk_monitor import RiskMonitor
from tests.referee.rules.stop_price import StopPrice
from tests.referee.rules.stops import Stops
from tests.referee.rules.strict_terms import StrictTerms
from tests.referee.rules.time_in_force import TimeInForce
from tests.referee.rules.wide_market import WideMarket
from tests.referee.rules.working_price import WorkingPrice

RULES = (
    RiskMonitor,
    TimeInForce,
    StrictTerms,
    Stops,
    OnClose,
    Pegs,
    PriceProtections,
    ClosingOnly,
    ComplexPrices,
    BzxPricing,
    Qcc,
    Auctions,
    StopPrice,
    ComplexOpening,
    Opening,
    PeriodicAuction,
    QuoteTimer,
    WideMarket,
    WorkingPrice,
    DrillThrough,
    MatchPrevention,
    Minimums,
    Matching,
    Legging,
)
