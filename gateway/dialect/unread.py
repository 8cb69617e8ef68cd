"""The tags that validation lets through although no layout of the message reads them.

One that names an instrument or changes what an order means must not be dropped. So each is refused by name,
unless it is listed here: as information that changes nothing, or with the values that ask for what the
exchange does anyway. A tag that nobody has thought about is therefore refused.
"""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.terms.reasons import Reason
from lasalle.gateway.dialect.refusals import MAX_REPEATED, Refusal
from lasalle.gateway.dialect.standard_names import STANDARD_NAMES
from lasalle.gateway.dialect.tags import TAGS, spanned
from lasalle.gateway.dialect.usual_times import USUAL_TIMES, is_usual
from lasalle.gateway.fix.message import DEPTH, ROW, Fields, Message
from lasalle.gateway.fix.standard import FIXT11
from lasalle.gateway.fix.validation import FIRST_USER_TAG

NOT_SUPPORTED: Final = Reason("Z", "{tag} is not supported on this message")
ONLY: Final = Reason("Z", "{tag} cannot be {value}: only {allowed} is supported")

INFORMATION: Final = frozenset(
    spanned(
        # References, text and times of record
        "11 21 23 37 41 58 60 66 75 117 131 229 354-355 376-377 483 494 513 526 583 586 659 768-771 797 "
        "1028-1035 1080-1081 1166 "
        # Parties, accounts, fees and what happens after the trade
        "1 12-13 70 76-81 109 203 209 427 439-440 447-448 452-453 467-468 479-481 497 522-525 538-539 "
        "544-545 565 581-582 589-591 635 660-661 670-674 756-760 775 802-807 948-954 1116-1122 "
        "1233 1238 1366 1390 "
        # Credentials, which some engines put on every message
        "553-554 925 1400-1404 "
        # Where it goes: there is one exchange, and one book for each symbol
        "100 207 308 616 1133 1300-1301 1310 "
        # Descriptions and other IDs of an instrument that its symbol has named
        "106-107 140 305-307 309 311 348-351 362-365 454-459 470-472 543 592-599 604-606 617-622 711 "
        "762-764 810 827 870-872 965 969-971 1018-1019 1050-1054 1058-1064 1146 1151 1193-1194 1227 "
        "1419-1420 1594 "
        # How much the client would like to hear, and the pricing behind its quotes
        "286 301 547 563 631 812 815 893 1091 1190 1377 1379 1381"
    )
)

# Tag, name, and the values that change nothing. Those with none are here only for their names.
_LIMITED: Final = """
    15 Currency USD, 120 SettlCurrency USD, 318 UnderlyingCurrency USD, 556 LegCurrency USD,
    675 LegSettlCurrency USD, 736 AllocSettlCurrency USD, 941 UnderlyingStrikeCurrency USD,
    942 LegStrikeCurrency USD, 947 StrikeCurrency USD, 121 ForexReq N, 63 SettlType 0 2, 587 LegSettlType 0 2,
    64 SettlDate, 588 LegSettlDate, 62 ValidUntilTime, 367 QuoteSetValidUntilTime, 168 EffectiveTime,
    152 CashOrderQty 0, 516 OrderPercent 0, 192 OrderQty2 0, 640 Price2 0, 566 LegPrice 0, 423 PriceType 2,
    228 Factor 0 1, 253 LegFactor 0 1, 469 RoundingModulus 0 1,
    465 QuantityType 1 6, 854 QtyType 0 1, 206 OptAttribute 0 L S, 613 LegOptAttribute 0 L S,
    223 CouponRate 0,
    310 UnderlyingSecurityType CS ETF INDEX OPT, 462 UnderlyingProduct 5 7, 312 UnderlyingSymbolSfx,
    313 UnderlyingMaturityMonthYear, 315 UnderlyingPutOrCall, 316 UnderlyingStrikePrice,
    542 UnderlyingMaturityDate, 601 LegSymbolSfx, 667 ContractSettlMonth, 967 StrikeMultiplier 1,
    1244 FlexibleIndicator N, 232 NoStipulations 0, 236 Yield 0, 218 Spread 0,
    386 NoTradingSessions 0 1, 336 TradingSessionID 1 DAY CORE REG REGULAR RTH, 625 TradingSessionSubID 3,
    338 TradSesMethod 1, 339 TradSesMode 1 2 3,
    388 DiscretionInst 0, 389 DiscretionOffset 0, 835 PegMoveType 0, 836 PegOffsetType 0, 837 PegLimitType 0,
    838 PegRoundDirection 2, 840 PegScope 2, 1098 PegSymbol, 847 TargetStrategy, 849 ParticipationRate 0,
    957 NoStrategyParameters 0, 962 SideTimeInForce, 1083 DisplayWhen 2, 1084 DisplayMethod 1,
    1088 RefreshQty 0, 1089 MatchIncrement 0 1, 1090 MaxPriceLevels 0, 1092 PriceProtectionScope 2,
    1100 TriggerType, 1102 TriggerPrice 0, 1378 MultilegPriceMethod 0, 1384 LegExecInst, 537 QuoteType 1,
    1070 MDQuoteType 1, 99 StopPx 0, 110 MinQty 0, 111 MaxFloor 0, 114 LocateReqd N, 211 PegDifference 0,
    9355 CrossTradeFlag 0, 30001 QuoteProtectionOptOut N
"""
_ROWS: Final = [row.split() for row in _LIMITED.split(",")]
_NAMES: Final = {int(row[0]): row[1] for row in _ROWS} | {tag.tag: tag.name for tag in TAGS}
NEUTRAL: Final = {int(row[0]): row[2:] for row in _ROWS}

_EXTENSION_PACKS: Final = range(40_000, 51_000)  # FIX 5.0 SP2 has standard tags there too.
_CROSS: Final = {47: list("CUFBMNJL"), 59: ["0", "3"], 9303: ["B"]}  # It neither rests nor routes.
_NEUTRAL_ON: Final[dict[str, dict[int, list[str]]]] = {
    "s": _CROSS,
    "As": _CROSS,
    "c": {263: ["0"]},
    "i": {40: ["2"], 47: ["M"], 204: ["1"], 528: ["P", "G"], 529: ["5"]},
}
# Terms of an order, which mean nothing on a message of this type. Some engines put them on every message.
_STAMPED: Final = [38, 40, 47, 59, 64, 204, 528, 529]
_FILLERS: Final[dict[str, list[int]]] = {"F": _STAMPED, "V": [*_STAMPED, 271]}


def label(tag: int) -> str:
    name = _NAMES.get(tag) or STANDARD_NAMES.get(tag)
    return f"{name}({tag})" if name else f"tag {tag}"


def check_unread(message: Message, now: i64 = 0) -> None:
    """`now` is the exchange's time, for the requests on which a date may ask for what happens anyway."""
    rows = message.rows
    row: i64 = 0
    while row < message.stop:
        if rows[row + DEPTH] < 0:
            _check(message, rows[row], row, now)
        row += ROW


def unread_values(message: Message, tag: int) -> list[str]:
    rows = [row for row in range(0, message.stop, ROW) if message.rows[row] == tag]
    return [message.text_at(row)[:MAX_REPEATED] for row in rows if message.rows[row + DEPTH] < 0]


def not_with(fields: Fields, tag: int, what: str) -> Refusal:
    """For a tag that is read, where it has no meaning or contradicts another."""
    return Refusal(_AT_ODDS.of(label(tag), fields.text(tag)[:MAX_REPEATED], what))


_AT_ODDS: Final = Reason("Z", "{tag} {value} does not go with {what}")


def _check(message: Message, tag: int, row: i64, now: i64) -> None:
    is_standard = tag < FIRST_USER_TAG or (tag in _EXTENSION_PACKS and message.begin_string == FIXT11)
    if tag in INFORMATION or not (is_standard or tag in _NAMES):
        return
    if tag in _FILLERS.get(message.msg_type, []):
        return
    if now and tag in USUAL_TIMES:
        value = message.text_at(row)[:MAX_REPEATED]
        if not is_usual(tag, value, now, message.sending_time):
            raise Refusal(ONLY.of(label(tag), value, USUAL_TIMES[tag]))
        return
    allowed = _NEUTRAL_ON.get(message.msg_type, {}).get(tag) or NEUTRAL.get(tag)
    if not allowed:
        raise Refusal(NOT_SUPPORTED.of(label(tag)))
    value = message.text_at(row)[:MAX_REPEATED]
    plain = value.rstrip("0").removesuffix(".") if "." in value else value
    if (plain or "0").upper() not in allowed:
        raise Refusal(ONLY.of(label(tag), value, " or ".join(allowed)))
