"""The dialect's messages. Validation, the QuickFIX dictionary and the docs' tables all come from here.

A layout lists tags. `!` marks a required one, `{ }` a repeating group whose entries open with its
first tag, and `[ ]` a group whose entries may open with any.
"""

from functools import cache
from typing import Final

from lasalle.gateway.dialect.tags import TAGS, passed_over
from lasalle.gateway.fix.dictionary import Dictionary, Member, MessageType
from lasalle.gateway.fix.standard import FIX42, with_session_layer

_SERIES: Final = "167 200 205 541 201 461 202"
_CLEARING: Final = "1 47 77 439 440"
_TERMS: Final = "21 18 59 126 432 60 110 111 1462 7692 7699 7928 9303 9370 9479 30001"


def _legs(begin_string: str) -> str:
    """Cboe opens a leg with LegRefID(654); stock FIX 4.4 opens it with LegSymbol(600)."""
    terms = "600 608 610 611 612 623 624 564"
    return f"555[ 654 {terms} ]" if begin_string == FIX42 else f"555[ {terms} 654 ]"


def requests(begin_string: str) -> list[MessageType]:
    """What clients send."""
    legs = _legs(begin_string)
    party = f"11 {_CLEARING} 9946"
    cross = (
        f"548! 549! 550 55 {_SERIES} {legs} 54 38 40 44! 18 60 6253 9040 9044 9849 30003 "
        f"552!{{ 54! 38 {party} 7928 1462 7699 78[ 80 {party} ] }}"
    )
    roots = "311" if begin_string == FIX42 else "711{ 311 }"
    return [
        _message(
            "D", "NewOrderSingle", f"11! 55! {_SERIES} 54! 38! 40! 44 99 {_CLEARING} {_TERMS} 114 211 9355"
        ),
        _message("F", "OrderCancelRequest", "11 41 37 60 7700 7695 55 7699 7698{ 7699 }"),
        _message("G", "OrderCancelReplaceRequest", f"11! 41 37 55 {_SERIES} 54 38! 40 44 99 111 60 9619"),
        _message("H", "OrderStatusRequest", "11 37 55 54 790"),
        _message("AB", "NewOrderMultileg", f"11! 55 167 54 38! 40! 44 99 {legs} {_CLEARING} {_TERMS} 6253"),
        _message("c", "SecurityDefinitionRequest", f"11 320 321 55 167 60 {legs}"),
        _message("s", "NewOrderCross", cross),
        _message("As", "NewOrderCrossMultileg", cross),
        _message(
            "i",
            "MassQuote",
            "117! 1 59 7699 9303 9479 30001 "
            f"296!{{ 302! 311 304 295!{{ 299! 55 {_SERIES} 132 133 134 135 }} }}",
        ),
        _message("Z", "QuoteCancel", f"117! 298! 295[ 55 {_SERIES} {roots} ]"),
        _message("V", "MarketDataRequest", f"262! 263! 264 265 266 267{{ 269! }} 146[ 55! {_SERIES} ]"),
    ]


def replies(begin_string: str) -> list[MessageType]:
    """What the exchange sends."""
    legs = _legs(begin_string)
    series = "55 167 200 205 541 201 202"
    return [
        _message(
            "8",
            "ExecutionReport",
            f"17! 20 150! 39! 37 11 41 1 77 439 440 548 {series} 54 38 40 44 99 59 126 111 32 31 151 14 6 60 "
            "58 103 378 790 442 527 654 851 7694 7695 7696 7697 9370 9690 9691 9730 30002 "
            f"382{{ 375 337 }} {legs}",
        ),
        _message("9", "OrderCancelReject", "37! 11! 41! 39! 1 60 434! 102 58 7695"),
        _message(
            "b", "QuoteAcknowledgement", f"117 297! 58 7696 296{{ 302 295{{ 299 {series} 368 22058 }} }}"
        ),
        _message("d", "SecurityDefinition", f"320! 322! 323! 393 11 55 167 58 146{{ 311 319 54 }} {legs}"),
        _message("R", "QuoteRequest", f"131! 146!{{ {series} 54 38 126 60 44 {legs} }} 47 9370 30002"),
        _message("W", "MarketDataSnapshotFullRefresh", f"262 {series} 268!{{ 269! 270 271 }}"),
        _message("X", "MarketDataIncrementalRefresh", f"262 268!{{ 279! 269 {series} 270 271 30002 }}"),
        _message("Y", "MarketDataRequestReject", "262! 281 58"),
        _message("f", "SecurityStatus", f"324 {series} 326 330 331 332 333 31 60 58 9370 30002"),
    ]


def dictionary(begin_string: str) -> Dictionary:
    """Both directions: what a client's FIX engine loads."""
    return with_session_layer(
        begin_string, TAGS, requests(begin_string) + replies(begin_string), passed_over()
    )


@cache
def inbound_dictionary(begin_string: str) -> Dictionary:
    """What the exchange validates against. Kept, since a test suite starts thousands of exchanges."""
    return with_session_layer(begin_string, TAGS, requests(begin_string), passed_over())


def _message(msg_type: str, name: str, layout: str) -> MessageType:
    return MessageType(msg_type, name, _members(layout.split()[::-1]))


def _members(words: list[str]) -> list[Member]:
    """Takes words off the end of the list, up to the one that closes this level."""
    members: list[Member] = []
    while words and (word := words.pop()) not in "}]":
        entry = _members(words) if word[-1] in "{[" else []
        members.append(Member(int(word.rstrip("!{[")), "!" in word, entry, word[-1] == "["))
    return members
