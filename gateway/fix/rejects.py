"""The bodies of Reject(3) and BusinessMessageReject(j)."""

from typing import Final

from lasalle.gateway.fix.errors import INVALID_MSG_TYPE, Invalid
from lasalle.gateway.fix.message import Message
from lasalle.gateway.fix.standard import FIX42, standard_types
from lasalle.gateway.fix.writer import body_of

# BusinessRejectReason(380)
OTHER: Final = 0
UNSUPPORTED_MESSAGE_TYPE: Final = 3

# A reply retraces the message's route: each OnBehalfOf tag answers its DeliverTo tag, and the reverse.
_REVERSE_ROUTE: Final = ((128, 115), (129, 116), (145, 144), (115, 128), (116, 129), (144, 145))


def session_reject(message: Message, fault: Invalid, stock_only: bool) -> bytes:
    """With `stock_only`, a reason that the client's stock FIX 4.2 dictionary lacks is left to Text(58).

    A client that sent a message type from a later version cannot be using that dictionary.
    """
    fields = _reference(message)
    if fault.tag is not None:
        fields.append((371, fault.tag))
    stock_42 = stock_only and message.begin_string == FIX42 and message.msg_type in standard_types(FIX42)
    if fault.reason <= INVALID_MSG_TYPE or not stock_42:
        fields.append((373, fault.reason))
    fields.append((58, fault.text))
    return body_of(fields)


def business_reject(message: Message, reason: int, text: str) -> bytes:
    return body_of([*_reference(message), (380, reason), (58, text)])


def _reference(message: Message) -> list[tuple[int, object]]:
    fields: list[tuple[int, object]] = [(tag, message.text(source)) for tag, source in _REVERSE_ROUTE]
    fields.append((45, message.integer(34)))
    fields.append((372, message.msg_type[:40]))
    return fields
