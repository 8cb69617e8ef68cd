"""Every application tag of the dialect: its name, type, values, meaning and whose it is."""

from typing import Final

from lasalle.gateway.fix.dictionary import Field
from lasalle.gateway.fix.standard import Version

FIX: Final = "FIX"  # as the standard has it
CBOE: Final = "Cboe"  # Cboe's own tag, or Cboe's values for a standard one
LASALLE: Final = "Lasalle"  # ours


class Tag(Field):
    """`values` reads `1 buy, 2 sell`. Validation refuses any value that it does not list."""

    def __init__(self, tag: int, name: str, type: str, origin: str, meaning: str = "", values: str = ""):
        self.origin = origin
        self.meaning = meaning
        self.choices = [choice.split(" ", 1) for choice in values.split(", ") if choice]
        names = {code: words.upper().replace(" ", "_").replace("-", "_") for code, words in self.choices}
        super().__init__(tag, name, type, names)


_OPEN_CLOSE: Final = "O open, C close, N none, R rolled, F first in first out"

TAGS: Final = [
    Tag(1, "Account", "STRING", FIX, "Repeated on reports"),
    Tag(6, "AvgPx", "PRICE", CBOE, "Cut, not rounded, to four places; 0 on a leg report"),
    Tag(11, "ClOrdID", "STRING", CBOE, "Up to 20 characters, or 64 in the standard dialect"),
    Tag(14, "CumQty", "QTY", FIX),
    Tag(17, "ExecID", "STRING", CBOE, "Nine characters on a fill, 0 on status, else S and nine more"),
    Tag(18, "ExecInst", "MULTIPLEVALUESTRING", CBOE, "f intermarket sweep, G all or none, 6 post only, "
        "1 or 5 no effect. Pegs: R primary, P market, M midpoint, m midpoint unless locked. "
        "Crosses: f AIM ISO, s Sweep and AIM"),
    Tag(19, "ExecRefID", "STRING", FIX, "The ExecID of the fill that is busted or corrected"),
    Tag(20, "ExecTransType", "CHAR", FIX, "In FIX 4.2, and on UCC", "0 new, 1 cancel, 2 correct, 3 status"),
    Tag(21, "HandlInst", "CHAR", FIX, "No effect"),
    Tag(22, "SecurityIDSource", "STRING", FIX, "8 if SecurityID is an exchange symbol"),
    Tag(31, "LastPx", "PRICE", FIX),
    Tag(32, "LastShares", "QTY", FIX),
    Tag(37, "OrderID", "STRING", CBOE, "Twelve base-36 characters; NONE for an unknown order"),
    Tag(38, "OrderQty", "QTY", FIX),
    Tag(39, "OrdStatus", "CHAR", FIX, "",
        "0 new, 1 partly filled, 2 filled, 4 cancelled, 5 replaced, 8 rejected"),
    Tag(40, "OrdType", "CHAR", FIX, "5 and B are for the standard dialect",
        "1 market, 2 limit, 3 stop, 4 stop limit, 5 market on close, B limit on close, P pegged"),
    Tag(41, "OrigClOrdID", "STRING", FIX, "The order's current ClOrdID; on a status, the earlier one asked"),
    Tag(42, "OrigTime", "UTCTIMESTAMP", CBOE, "When the trade was made"),
    Tag(44, "Price", "PRICE", FIX, "The limit; a cross's stop price; on a re-price, the new working price"),
    Tag(47, "Capacity", "CHAR", CBOE, "A, P and R are for equities, I for either, the rest for options",
        "C priority customer, U professional customer, F firm, B broker-dealer, M market maker, "
        "N away market maker, J joint back office, L non-member affiliate, A agency, P principal, "
        "R riskless principal, I individual"),
    Tag(48, "SecurityID", "STRING", FIX,
        "An exchange symbol, in place of Symbol; or another ID, which Symbol overrules"),
    Tag(54, "Side", "CHAR", FIX, "",
        "1 buy, 2 sell, 5 sell short, 6 sell short exempt, B as the legs say, C opposite to the legs"),
    Tag(55, "Symbol", "STRING", CBOE, "An equity, a root, an OSI symbol, a Cboe symbol or a strategy ID"),
    Tag(58, "Text", "STRING", CBOE, "The reason letter, the cause with its numbers, and the paragraph"),
    Tag(59, "TimeInForce", "CHAR", CBOE, "Day if absent; 5, E and X act as Day, and T as GTD or Day",
        "0 day, 1 good till cancel, 2 at the open, 3 immediate or cancel, 4 fill or kill, 5 extended, "
        "6 good till date, 7 at the close, R regular hours, E pre-market, T pre-market till date, "
        "X pre-market extended"),
    Tag(60, "TransactTime", "UTCTIMESTAMP", FIX, "Exchange time on what we send; not used on requests"),
    Tag(65, "SymbolSfx", "STRING", FIX,
        "Part of an equity's symbol: BRK with A is BRK.A. Repeated on reports"),
    Tag(77, "OpenClose", "CHAR", CBOE, "Repeated on reports", _OPEN_CLOSE),
    Tag(78, "NoAllocs", "NUMINGROUP", CBOE, "The parties on one side of a cross"),
    Tag(80, "AllocQty", "QTY", FIX),
    Tag(99, "StopPx", "PRICE", FIX),
    Tag(102, "CxlRejReason", "INT", FIX, "", "0 too late, 1 unknown order, 2 other, 3 pending"),
    Tag(103, "OrdRejReason", "INT", FIX, "",
        "0 other, 1 unknown symbol, 2 closed, 3 over a limit, 5 unknown order, 6 duplicate"),
    Tag(110, "MinQty", "QTY", FIX),
    Tag(111, "MaxFloor", "QTY", CBOE, "The size to display; 0 displays it all"),
    Tag(114, "LocateReqd", "BOOLEAN", CBOE, "Y on a short sale is rejected"),
    Tag(117, "QuoteID", "STRING", FIX),
    Tag(126, "ExpireTime", "UTCTIMESTAMP", FIX, "When a GTD order or an auction ends"),
    Tag(131, "QuoteReqID", "STRING", LASALLE, "The auction's ID"),
    Tag(132, "BidPx", "PRICE", FIX),
    Tag(133, "OfferPx", "PRICE", FIX),
    Tag(134, "BidSize", "QTY", FIX),
    Tag(135, "OfferSize", "QTY", FIX),
    Tag(146, "NoRelatedSym", "NUMINGROUP", FIX),
    Tag(150, "ExecType", "CHAR", CBOE, "",
        "0 new, 1 partial fill, 2 fill, 4 cancelled, 5 replaced, 8 rejected, D restated, F trade, "
        "G trade correct, H trade cancel, I status, M mass cancel done, P purged"),
    Tag(151, "LeavesQty", "QTY", FIX),
    Tag(167, "SecurityType", "STRING", FIX, "OPT, MLEG, or a kind of equity such as CS. Others are rejected"),
    Tag(200, "MaturityMonthYear", "MONTHYEAR", FIX, "YYYYMM, or the whole expiry as YYYYMMDD"),
    Tag(201, "PutOrCall", "INT", FIX, "", "0 put, 1 call"),
    Tag(202, "StrikePrice", "PRICE", FIX),
    Tag(204, "CustomerOrFirm", "INT", FIX,
        "For options, in place of Capacity: 0 is a priority customer and 1 is not. Other values are ignored"),
    Tag(205, "MaturityDay", "DAYOFMONTH", FIX),
    Tag(210, "MaxShow", "QTY", FIX, "As MaxFloor, but 0 hides the order"),
    Tag(211, "PegDifference", "PRICEOFFSET", FIX, "Added to the pegged price"),
    Tag(231, "ContractMultiplier", "FLOAT", FIX,
        "Must be the instrument's: 100, 10 for a mini, 1 for a micro or an equity"),
    Tag(262, "MDReqID", "STRING", FIX),
    Tag(263, "SubscriptionRequestType", "CHAR", FIX, "", "0 snapshot, 1 subscribe, 2 unsubscribe"),
    Tag(264, "MarketDepth", "INT", FIX, "Price levels a side; 0 or absent is the whole book"),
    Tag(265, "MDUpdateType", "INT", FIX, "Incremental if absent", "0 full refresh, 1 incremental"),
    Tag(266, "AggregatedBook", "BOOLEAN", FIX, "N is rejected"),
    Tag(267, "NoMDEntryTypes", "NUMINGROUP", FIX, "Bids, offers and trades if absent"),
    Tag(268, "NoMDEntries", "NUMINGROUP", FIX),
    Tag(269, "MDEntryType", "CHAR", FIX, "0 bid, 1 offer, 2 trade; a request's others are ignored"),
    Tag(270, "MDEntryPx", "PRICE", FIX),
    Tag(271, "MDEntrySize", "QTY", FIX, "The whole displayed size at the price, or the trade's size"),
    Tag(279, "MDUpdateAction", "CHAR", FIX, "", "0 new, 1 change, 2 delete"),
    Tag(281, "MDReqRejReason", "CHAR", FIX, "",
        "0 unknown symbol, 1 duplicate ID, 2 too many, 5 bad depth, 7 not aggregated, 8 bad entry type"),
    Tag(293, "DefBidSize", "QTY", FIX, "For the bids that give no size"),
    Tag(294, "DefOfferSize", "QTY", FIX, "For the offers that give no size"),
    Tag(295, "NoQuoteEntries", "NUMINGROUP", FIX),
    Tag(296, "NoQuoteSets", "NUMINGROUP", FIX),
    Tag(297, "QuoteStatus", "INT", FIX, "",
        "0 accepted, 1 cancelled in series, 3 cancelled in classes, 4 cancelled all, 5 rejected"),
    Tag(298, "QuoteCancelType", "INT", FIX, "", "1 series, 2 security type, 3 classes, 4 all"),
    Tag(299, "QuoteEntryID", "STRING", LASALLE, "The ClOrdID of the entry's reports"),
    Tag(302, "QuoteSetID", "STRING", FIX),
    Tag(304, "TotQuoteEntries", "INT", FIX, "No effect"),
    Tag(311, "UnderlyingSymbol", "STRING", FIX, "A root; in a definition's NoRelatedSym, a leg's OSI symbol"),
    Tag(312, "UnderlyingSymbolSfx", "STRING", FIX, "As SymbolSfx"),
    Tag(319, "RatioQty", "QTY", FIX),
    Tag(320, "SecurityReqID", "STRING", FIX),
    Tag(321, "SecurityRequestType", "INT", FIX, "No effect"),
    Tag(322, "SecurityResponseID", "STRING", FIX),
    Tag(323, "SecurityResponseType", "INT", FIX, "", "1 accepted, 2 accepted but rearranged, 5 rejected"),
    Tag(324, "SecurityStatusReqID", "STRING", FIX, "On market data, the subscription's MDReqID"),
    Tag(325, "UnsolicitedIndicator", "BOOLEAN", FIX, "Y on news of a change"),
    Tag(326, "SecurityTradingStatus", "INT", FIX, "Queuing is 4 in FIX 4.2 and 21 later",
        "2 halted, 4 not yet open, 5 auction update, 17 open, 18 closed, 20 unknown, 21 pre-open"),
    Tag(330, "BuyVolume", "QTY", FIX, "The auction's size on the buy side"),
    Tag(331, "SellVolume", "QTY", FIX, "The auction's size on the sell side"),
    Tag(332, "HighPx", "PRICE", LASALLE, "A running auction's price"),
    Tag(333, "LowPx", "PRICE", LASALLE, "A running auction's price"),
    Tag(335, "TradSesReqID", "STRING", FIX),
    Tag(336, "TradingSessionID", "STRING", FIX, "1, the day session"),
    Tag(337, "ContraTrader", "STRING", CBOE, "The other side's EFID, on options"),
    Tag(340, "TradSesStatus", "INT", FIX, "", "1 halted, 2 open, 3 closed, 4 pre-open, 6 refused"),
    Tag(368, "QuoteEntryRejectReason", "INT", FIX, "",
        "1 unknown symbol, 2 closed, 3 over a limit, 8 bad price or other"),
    Tag(375, "ContraBroker", "STRING", LASALLE, "LOCAL, or AWAY for a routed fill"),
    Tag(378, "ExecRestatementReason", "INT", CBOE, "The standard dialect has 3 for 6",
        "3 repriced, 5 size reduced, 6 option repriced"),
    Tag(382, "NoContraBrokers", "NUMINGROUP", FIX),
    Tag(393, "TotalNumSecurities", "INT", FIX),
    Tag(432, "ExpireDate", "LOCALMKTDATE", FIX, "In place of ExpireTime: the end of that day, UTC"),
    Tag(434, "CxlRejResponseTo", "CHAR", FIX, "", "1 cancel, 2 replace"),
    Tag(439, "ClearingFirm", "STRING", CBOE, "The CMTA number; repeated on reports"),
    Tag(440, "ClearingAccount", "STRING", CBOE, "Repeated on reports"),
    Tag(442, "MultiLegReportingType", "CHAR", FIX, "", "1 simple, 2 leg, 3 package"),
    Tag(460, "Product", "INT", FIX, "5 equity, 7 index or 12 other"),
    Tag(461, "CFICode", "STRING", FIX, "In place of PutOrCall: starts OC or OP. We send it in FIX 4.3"),
    Tag(527, "SecondaryExecID", "STRING", CBOE, "The multileg report's ExecID"),
    Tag(528, "OrderCapacity", "CHAR", FIX,
        "In place of Capacity. On options I is a priority customer, and G, P and R are not"),
    Tag(529, "OrderRestrictions", "MULTIPLEVALUESTRING", FIX,
        "On options, in place of Capacity: 5 is a market maker"),
    Tag(530, "MassCancelRequestType", "CHAR", FIX,
        "1 security, 2 underlying, 4 CFI code, 5 security type, 6 or 7 all"),
    Tag(531, "MassCancelResponse", "CHAR", FIX, "The request's type, or 0 if it is rejected"),
    Tag(532, "MassCancelRejectReason", "INT", FIX, "", "0 not supported, 1 unknown security, 99 other"),
    Tag(533, "TotalAffectedOrders", "INT", FIX),
    Tag(541, "MaturityDate", "LOCALMKTDATE", FIX, "In place of MaturityMonthYear and MaturityDay"),
    Tag(546, "Scope", "MULTIPLEVALUESTRING", FIX, "1 this exchange's book, which is the default; 2 the NBBO"),
    Tag(548, "CrossID", "STRING", CBOE, "As long as a ClOrdID"),
    Tag(549, "CrossType", "INT", CBOE, "1 AIM, 2 QCC, 3 SAM"),
    Tag(550, "CrossPrioritization", "INT", CBOE, "The agency order's side", "0 first side, 1 buy, 2 sell"),
    Tag(552, "NoSides", "NUMINGROUP", FIX),
    Tag(555, "NoLegs", "NUMINGROUP", FIX),
    Tag(559, "SecurityListRequestType", "INT", FIX, "0 symbol, 1 security type or CFI code, 3 or 4 all"),
    Tag(560, "SecurityRequestResult", "INT", FIX, "", "0 valid, 1 unsupported, 2 none found"),
    Tag(564, "LegPositionEffect", "CHAR", CBOE, "", _OPEN_CLOSE),
    Tag(567, "TradSesStatusRejReason", "INT", FIX, "", "1 unknown session"),
    Tag(584, "MassStatusReqID", "STRING", FIX, "Repeated on each answer, except in FIX 4.3"),
    Tag(585, "MassStatusReqType", "INT", FIX, "As MassCancelRequestType"),
    Tag(600, "LegSymbol", "STRING", CBOE, "A root, an OSI symbol or a Cboe symbol"),
    Tag(602, "LegSecurityID", "STRING", FIX, "As SecurityID"),
    Tag(603, "LegSecurityIDSource", "STRING", FIX, "As SecurityIDSource"),
    Tag(607, "LegProduct", "INT", FIX, "As Product"),
    Tag(608, "LegCFICode", "STRING", CBOE, "Starts OC for a call, OP for a put"),
    Tag(609, "LegSecurityType", "STRING", FIX, "OPT"),
    Tag(610, "LegMaturityMonthYear", "MONTHYEAR", FIX, "In place of LegMaturityDate, as YYYYMMDD"),
    Tag(611, "LegMaturityDate", "LOCALMKTDATE", FIX),
    Tag(612, "LegStrikePrice", "PRICE", FIX),
    Tag(614, "LegContractMultiplier", "FLOAT", FIX, "As ContractMultiplier"),
    Tag(623, "LegRatioQty", "QTY", FIX, "1 if absent"),
    Tag(624, "LegSide", "CHAR", FIX, "", "1 buy, 2 sell"),
    Tag(654, "LegRefID", "STRING", CBOE, "Repeated on the leg's reports; its position if absent"),
    Tag(685, "LegOrderQty", "QTY", FIX, "Must be the leg's ratio, or that times OrderQty"),
    Tag(687, "LegQty", "QTY", FIX, "As LegOrderQty"),
    Tag(711, "NoUnderlyings", "NUMINGROUP", FIX),
    Tag(762, "SecuritySubType", "STRING", FIX, "Ignored unless it says preferred, warrant or right"),
    Tag(779, "LastUpdateTime", "UTCTIMESTAMP", FIX, "Exchange time; FIX 5.0 SP2 requires it on a snapshot"),
    Tag(790, "OrdStatusReqID", "STRING", FIX, "From FIX 4.4; repeated on the answer"),
    Tag(851, "LastLiquidityInd", "INT", FIX, "From FIX 4.4", "1 added, 2 removed, 3 routed"),
    Tag(893, "LastFragment", "BOOLEAN", FIX),
    Tag(911, "TotNumReports", "INT", FIX),
    Tag(912, "LastRptRequested", "BOOLEAN", FIX),
    Tag(1094, "PegPriceType", "INT", FIX, "In place of a peg in ExecInst: 2 midpoint, 4 market, 5 primary"),
    Tag(1138, "DisplayQty", "QTY", FIX, "As MaxShow"),
    Tag(1358, "LegPutOrCall", "INT", FIX, "In place of LegCFICode", "0 put, 1 call"),
    Tag(1369, "MassActionReportID", "STRING", FIX, "The request's ClOrdID"),
    Tag(1462, "TargetPartyID", "STRING", CBOE, "The preferred market maker's EFID"),
    Tag(6253, "DrillThruProtection", "PRICE", CBOE, "How far through the synthetic NBBO it may trade"),
    Tag(6438, "CrossExclusionIndicator", "BOOLEAN", CBOE, "On an agency order's fills. "
        "N: against its contra, or an order resting when the auction began. Y: against any other"),
    Tag(6655, "CorrectedSize", "QTY", CBOE, "The trade's new size"),
    Tag(7692, "RiskReset", "STRING", CBOE, "Any of S class, F EFID, G EFID group, C custom group; "
        "T class and E EFID lift only a self-imposed lockout"),
    Tag(7694, "ContraCapacity", "CHAR", CBOE, "On options"),
    Tag(7695, "MassCancelID", "STRING", CBOE, "As long as a ClOrdID"),
    Tag(7696, "CancelledOrderCount", "INT", CBOE),
    Tag(7697, "MassCancelLockOut", "BOOLEAN", CBOE),
    Tag(7698, "CustomGroupIDCnt", "NUMINGROUP", CBOE, "At most 10"),
    Tag(7699, "CustomGroupID", "INT", CBOE, "1 to 65535: a label to cancel or lock out by"),
    Tag(7700, "MassCancelInst", "STRING", CBOE, "One to five letters"),
    Tag(7928, "PreventMatch", "STRING", CBOE, "Modifier (N, O, B, S, D, d), level (F, M, X), optional group"),
    Tag(8020, "DisplayRange", "QTY", CBOE, "Each refill is a random size within this of MaxFloor"),
    Tag(9040, "AutoMatch", "CHAR", CBOE, "",
        "0 off, 1 at any price, 2 up to AutoMatchPrice, 3 at any price with no stop adjustment"),
    Tag(9044, "AutoMatchPrice", "PRICE", CBOE),
    Tag(9303, "RoutingInst", "STRING", CBOE, "B book only, P post only, R routable, S reroute on lock, "
        "X reroute on cross, D complex book only; then S to start a SUM or COA, L not to"),
    Tag(9355, "CrossTradeFlag", "CHAR", CBOE, "",
        "0 neither, 1 periodic auction only, 2 periodic auction eligible"),
    Tag(9370, "AuctionId", "STRING", CBOE, "Base 36. On an order it makes it a response to that auction"),
    Tag(9479, "DisplayIndicator", "CHAR", CBOE, "",
        "V default, P price adjust, m repeated price adjust, R cancel back, S slide, M repeated slide, "
        "L slide unless crossing, N as default, I hidden, r hidden and cancel back, v visible peg"),
    Tag(9619, "CancelOrigOnReject", "BOOLEAN", CBOE, "Y cancels the order if the replace is rejected"),
    Tag(9620, "CorrectedPrice", "PRICE", CBOE, "The trade's new price"),
    Tag(9690, "WorkingPrice", "PRICE", CBOE, "Sent when it or the displayed price is not the limit"),
    Tag(9691, "InitialDisplayPrice", "PRICE", CBOE, "Sent with WorkingPrice"),
    Tag(9730, "TradeLiquidityIndicator", "STRING", CBOE, "A added, R removed, X routed, C auction; "
        "after C, b AIM, s SAM, B SUM, P periodic, Q QCC"),
    Tag(9849, "LastPriority", "CHAR", CBOE, "", "0 off, 1 the contra takes last priority"),
    Tag(9882, "FeeCode", "STRING", CBOE, "On fills: one or two characters, from the class's fee_codes"),
    Tag(9946, "GiveUpFirmID", "STRING", CBOE, "The party's EFID; the message's if absent"),
    Tag(22058, "Subreason", "STRING", CBOE, "Why a quote entry was rejected, as in Text"),
    Tag(30001, "QuoteProtectionOptOut", "BOOLEAN", LASALLE, "Y: an IOC order skips a quote timer"),
    Tag(30002, "AuctionType", "CHAR", LASALLE, "",
        "B AIM or C-AIM, S SAM or C-SAM, T SUM, C COA, O opening, P periodic, Q QCC"),
    Tag(30003, "AgencyLimitPx", "PRICE", LASALLE, "The agency order's own limit, which no adjustment passes"),
]  # fmt: skip

# What stock FIX 4.2 to 4.4 allow on the messages that we take, and Cboe's ManualOrderIndicator(1028).
# Where a message's definition does not use one, validation passes it over, and `unread` judges it.
_STOCK: Final = """
    1 11-13 15 18 21-23 37-38 40-41 44 47-48 54-55 58-60 62-66 70 75-81 99-100 106-107 109-111 114 117-118
    120-121 126 131-135 140 146 152 158-159 167-168 188-193 200-207 210-211 218 220-229 231-236 239-257
    262-267 269 286 293-296 298-299 301-302 304-321 336 338-339 348-351 354-355 362-365 367
    376-377 386 388-389 423
    427 432 435-436 439-440 447-448 452-463 465 467-472 479-481 494 497 513 516 523-526 528-529 537-539
    541-550 552 555-556 563-566 581-583 586-625 631-635 640 642-643 654 659-663 667-668 670-675 683 687-691
    696-699 701 711 736 739-740 756-764 775 788 790 802-807 810 812 815 827 835-838 840-844 846-849 854
    864-879 882-889 893 898 913-919 941-942 947-956 1028
"""
# What FIX 5.0 and its service packs add. Most describes other kinds of instrument.
_STOCK_50: Final = "209 271 483 522 685 768-771 797 957-2999"


def passed_over(version: Version) -> set[int]:
    return spanned(_STOCK) | (spanned(_STOCK_50) if version.appl_ver_id else set())


def spanned(text: str) -> set[int]:
    spans = [span.split("-") for span in text.split()]
    return {tag for span in spans for tag in range(int(span[0]), int(span[-1]) + 1)}
