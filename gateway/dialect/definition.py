"""The dialect's messages. Validation, the QuickFIX dictionary and the docs' tables all come from here.

`fix.layouts` explains the notation. What differs between versions is marked here and nowhere else: a writer
asks its `Style`, which is worked out from these layouts. On a reply, a version's mark says that its stock
dictionary has the tag there, and `cboe` that the cboe dialect sends it whatever the version. Groups are in
the stock order. tests/interop holds the marks against the stock dictionaries.
"""

from collections.abc import Collection
from functools import cache
from typing import Final

from lasalle.gateway.dialect.tags import TAGS, passed_over
from lasalle.gateway.fix.dictionary import Dictionary, MessageType
from lasalle.gateway.fix.layouts import read_layout
from lasalle.gateway.fix.standard import VERSIONS, with_session_layer

_SERIES: Final = "65 48 22 460 167 200 205 541 201 461 202 231 762"
_CLEARING: Final = "1 47 204 528 529 77 439 440"
_TERMS: Final = "21 18 59 126 432 60 110 111 210 1138 1462 7699 7928 8020 9303 9370 9479 30001"
# Cboe opens a leg with LegRefID(654); the standard, which has legs from 4.3 on, with LegSymbol(600).
_LEGS: Final = "555[ 654@4.2 600 602 603 607 608 609 610 611 612 614 623 624 1358 687 685 564 654 ]"
# How we name a series. FIX 4.3 says put or call in CFICode(461), and 5.0 SP1 moved PutOrCall(201).
NAMING: Final = "55 65 461@4.3 167 200 205@4.2,cboe 541@4.3+ 202@5.0SP1+ 201@4.2,4.4+,cboe 202"

# The values that we would send, but that some stock dictionaries lack, and who has each.
VALUES: Final = {
    "59=7": "4.3+,cboe",
    "167=MLEG": "4.3+,cboe",
    "167=OPT": "4.2,4.4+,cboe",
    "326=21": "4.3+",
    "340=6": "4.3+",
    "65=A": "4.2-4.4,cboe",
    "40=5": "4.2-4.3",
    "532=99": "4.4+",
}

Layouts = list[tuple[str, str, str]]  # MsgType(35), name and layout


def _requests() -> Layouts:
    """What clients send."""
    legs = _LEGS
    party = f"11 {_CLEARING} 9946"
    cross = (
        f"548! 549! 550 55 {_SERIES} {legs} 54 38 40 44! 18 60 6253 9040 9044 9849 30003 "
        f"552!{{ 54! 38 {party} 7928 1462 7699 78[ 80 {party} ] }}"
    )
    simple = f"{_CLEARING} {_TERMS} 114 211 1094 9355"
    multileg = f"{legs} {_CLEARING} {_TERMS} 6253"
    roots = "311@4.2-4.3 711@4.4+{ 311 }"
    return [
        ("D", "NewOrderSingle", f"11! 55! {_SERIES} 54! 38! 40! 44 99 {simple} 7692"),
        ("F", "OrderCancelRequest", f"11 41 37 60 7700 7695 55 {_SERIES} 54 7699 7698{{ 7699 }}"),
        ("G", "OrderCancelReplaceRequest", f"11! 41 37 55 {_SERIES} 54 38 40 44 99 {simple} 6253 9619"),
        ("AC", "MultilegOrderCancelReplace", f"11! 41 37 55 {_SERIES} 54 38 40 44 99 {multileg} 9619"),
        ("H", "OrderStatusRequest", "11 37 55 65 54 790"),
        ("AB", "NewOrderMultileg", f"11! 55 {_SERIES} 54 38! 40! 44 99 {multileg} 7692"),
        ("c", "SecurityDefinitionRequest", f"11 320 321 55 {_SERIES} 60 {legs}"),
        ("s", "NewOrderCross", cross),
        ("As", "NewOrderCrossMultileg", cross),
        (
            "i",
            "MassQuote",
            "117! 1 59 293 294 7699 9303 9479 30001 "
            f"296!{{ 302! 311 304 295!{{ 299! 55 {_SERIES} 132 133 134 135 }} }}",
        ),
        ("Z", "QuoteCancel", f"117! 298! 295[ 55 {_SERIES} {roots} ]"),
        ("V", "MarketDataRequest", f"262! 263! 264 265 266 546 267{{ 269! }} 146[ 55! {_SERIES} ]"),
        ("q", "OrderMassCancelRequest", f"11! 530! 55 {_SERIES} 311 312 54 60"),
        ("AF", "OrderMassStatusRequest", f"584! 585! 1 55 {_SERIES} 311 312 54"),
        ("x", "SecurityListRequest", f"320! 559! 55 {_SERIES} 263"),
        ("e", "SecurityStatusRequest", f"324! 55! {_SERIES} 263!"),
        ("g", "TradingSessionStatusRequest", "335! 263!"),
    ]


def _replies() -> Layouts:
    """What the exchange sends."""
    series = NAMING
    terms = "654@4.2 600 608 610 611 612 623 624"
    legs = f"555@4.3+,cboe[ {terms} 564 654 ]"
    defined_legs = f"555@4.3+,cboe[ {terms} 564@cboe 654@cboe ]"
    auctioned_legs = f"[ {terms} 654@cboe ]"
    return [
        (
            "8",
            "ExecutionReport",
            f"17! 19 20@4.2 150! 39! 37 11 41 1 77 439@4.2,cboe 440@4.2,cboe 548@4.3+,cboe {series} "
            "54 38 40 44 99 59 126 111 32 31 151 14 6 60 58 103 378 790@4.4+ "
            "584@4.2,4.4+ 911@4.2,4.4+ 912@4.2,4.4+ 442 527@4.3+,cboe "
            "654@cboe 851@4.4+ 6438 7694 7695 7696 7697 8020 9370 9690 9691 9730 9882 30002 "
            f"382{{ 375 337 }} {legs}",
        ),
        (
            "UCC",
            "TradeCancelCorrect",
            f"20! 17! 19! 37! 11! 77 439 440 {series} 54! 32! 31! 6655 9620 42! 60! 9730",
        ),
        ("9", "OrderCancelReject", "37! 11! 41! 39! 1 60 434! 102 58 7695"),
        ("b", "QuoteAcknowledgement", f"117 297! 58 7696 296{{ 302 295{{ 299 {series} 368 22058 }} }}"),
        (
            "d",
            "SecurityDefinition",
            f"320! 322! 323! 393@4.2 11@cboe 55 167 58 146@4.2{{ 311 319 54 }} {defined_legs}",
        ),
        (
            "R",
            "QuoteRequest",
            f"131! 146!{{ {series} 54 38 555@4.4+{auctioned_legs} 126 60 44@4.3+,cboe "
            f"555@cboe{auctioned_legs} }} 47@cboe 9370 30002",
        ),
        ("W", "MarketDataSnapshotFullRefresh", f"262 {series} 779@5.0SP2 268!{{ 269! 270 271 }}"),
        ("X", "MarketDataIncrementalRefresh", f"262 268!{{ 279! 269 {series} 270 271 30002 }}"),
        ("Y", "MarketDataRequestReject", "262! 281 58"),
        ("f", "SecurityStatus", f"324 {series} 326 330 331 332 333 31 60 58@4.3+,cboe 9370 30002"),
        ("r", "OrderMassCancelReport", "11 37! 1369@5.0SP1+ 530! 531! 532 533 60 58"),
        ("y", "SecurityList", f"320! 322! 560! 393 893@4.2,4.4+ 146{{ {series} 555[ {terms} ] }}"),
        ("h", "TradingSessionStatus", "335 336! 325 340! 567@4.3+ 58"),
    ]


def requests(version: str) -> list[MessageType]:
    return _read(_requests(), [VERSIONS[version].name])


def replies(version: str, cboe: bool = True) -> list[MessageType]:
    """The cboe dialect's include the standard's."""
    name = VERSIONS[version].name
    return _read(_replies(), [name, "cboe"] if cboe else [name])


def in_any_version() -> tuple[list[MessageType], list[MessageType]]:
    """Requests and replies, with every tag that some version has."""
    everyone = ["cboe", *[version.name for version in VERSIONS.values()]]
    return _read(_requests(), everyone), _read(_replies(), everyone)


def dictionary(version: str) -> Dictionary:
    """Both directions: what a client's FIX engine loads."""
    return _dictionary(version, requests(version) + replies(version))


@cache
def inbound_dictionary(version: str) -> Dictionary:
    """What the exchange validates against. Kept, since a test suite starts thousands of exchanges."""
    return _dictionary(version, requests(version))


def inbound_dictionaries() -> list[Dictionary]:
    return [inbound_dictionary(version) for version in VERSIONS]


def _dictionary(version: str, messages: list[MessageType]) -> Dictionary:
    return with_session_layer(version, TAGS, messages, passed_over(VERSIONS[version]))


def _read(layouts: Layouts, speakers: Collection[str]) -> list[MessageType]:
    return [MessageType(msg_type, name, read_layout(layout, speakers)) for msg_type, name, layout in layouts]
