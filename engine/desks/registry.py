"""Which rules a class has, in the order they apply."""

from lasalle.engine.auctions.auction import EarlyEnd
from lasalle.engine.auctions.coa import Coa
from lasalle.engine.auctions.forced_opening import ForcedOpening
from lasalle.engine.auctions.periodic.rule import PeriodicAuctions
from lasalle.engine.auctions.responses import Responses
from lasalle.engine.auctions.step_up import StepUp
from lasalle.engine.book.matching import BookMatcher
from lasalle.engine.complex.matching import ComplexMatcher
from lasalle.engine.complex.resting import WithinTheLegs
from lasalle.engine.core.pipeline import Pipeline, Rule
from lasalle.engine.order_types.minimums import Minimums
from lasalle.engine.order_types.on_close import OnClose
from lasalle.engine.order_types.pegs import Pegs
from lasalle.engine.order_types.price_adjust import PriceAdjust
from lasalle.engine.order_types.stops import Stops
from lasalle.engine.risk.monitor import RiskMonitor
from lasalle.engine.rules.between_ticks import BetweenTicks
from lasalle.engine.rules.bulk_ports import BulkPorts
from lasalle.engine.rules.closing_only import ClosingOnly
from lasalle.engine.rules.complex_prices import ComplexPrices
from lasalle.engine.rules.complex_quote_protection import ComplexQuoteProtection
from lasalle.engine.rules.drill_through import DrillThrough
from lasalle.engine.rules.fat_finger import FatFinger
from lasalle.engine.rules.market_width import MarketWidth
from lasalle.engine.rules.no_bid import NoBid
from lasalle.engine.rules.post_only_meets_slid import PostOnlyMeetsSlid
from lasalle.engine.rules.post_only_takes import PostOnlyTakes
from lasalle.engine.rules.put_check import PutCheck
from lasalle.engine.rules.quote_protection import QuoteProtection
from lasalle.engine.rules.wide_market import WideMarket
from lasalle.engine.settings import ClassSettings


def build_pipeline(settings: ClassSettings, risk: RiskMonitor) -> Pipeline:
    rules: list[Rule] = [risk, Stops(), OnClose()]
    if settings.has_simple_auctions:
        rules.append(Responses())
    if not settings.is_option:
        rules.append(Pegs())
    if settings.no_bid is not None:
        rules.append(NoBid(settings.no_bid))
    if settings.market_width is not None:
        rules.append(MarketWidth(settings.market_width, settings.no_bid is not None))
    if settings.fat_finger is not None:
        rules.append(FatFinger(settings.fat_finger))
    if settings.drill_through is not None:
        rules.append(DrillThrough(settings.drill_through))
        if settings.wide_market is not None:
            rules.append(WideMarket(settings.wide_market, settings.drill_through))
    if settings.put_check and not settings.adjusted:
        rules.append(PutCheck())
    if settings.post_only_meets_slid:
        rules.append(PostOnlyMeetsSlid())
    rules.append(PriceAdjust())
    if settings.between_ticks:
        rules.append(BetweenTicks())
    if settings.post_only_takes:
        rules.append(PostOnlyTakes(settings.post_only_rebate))
    if any(series.closing_only for series in settings.series or []):
        rules.append(ClosingOnly())
    if not settings.bulk_takes_market_makers:
        rules.append(BulkPorts())
    if settings.quote_protection is not None:
        rules.append(QuoteProtection(settings.quote_protection))
    if settings.sum is not None:
        rules.append(StepUp(settings.sum))
    if settings.periodic_auction is not None:
        rules.append(PeriodicAuctions(settings.periodic_auction))
    if settings.forced_opening is not None:
        rules.append(ForcedOpening())
    rules.append(Minimums())
    if settings.has_options_auctions:
        rules.append(EarlyEnd())
    return Pipeline(rules, BookMatcher())


def build_complex_pipeline(settings: ClassSettings, risk: RiskMonitor) -> Pipeline:
    rules: list[Rule] = [risk, Responses()]
    if settings.fat_finger is not None:
        rules.append(FatFinger(settings.fat_finger))
    if settings.coa is not None:
        rules.append(Coa(settings.coa))
    if settings.drill_through is not None:
        rules.append(DrillThrough(settings.drill_through))
    rules += [ComplexPrices(settings), PriceAdjust(), ClosingOnly()]
    if not settings.bulk_takes_market_makers:
        rules.append(BulkPorts())
    if settings.quote_protection is not None:
        rules.append(ComplexQuoteProtection(settings.quote_protection))
    return Pipeline([*rules, WithinTheLegs(), Minimums(), EarlyEnd()], ComplexMatcher())
