"""The bodies of Reject(3) and BusinessMessageReject(j)."""

from typing import Final

from lasalle.gateway.fix.errors import Invalid
from lasalle.gateway.fix.message import Message
from lasalle.gateway.fix.standard import Version
from lasalle.gateway.fix.writer import body_of

# BusinessRejectReason(380)
OTHER: Final = 0
UNSUPPORTED_MESSAGE_TYPE: Final = 3

# A reply retraces the message's route: each OnBehalfOf tag answers its DeliverTo tag, and the reverse.
_REVERSE_ROUTE: Final = ((128, 115), (129, 116), (145, 144), (115, 128), (116, 129), (144, 145))


def session_reject(message: Message, fault: Invalid, version: Version, stock_only: bool) -> bytes:
    """With `stock_only`, a reason that the client's stock dictionary lacks is left to Text(58).

    A client that sent a message type from a later version cannot be using that dictionary.
    """
    fields = _reference(message)
    if fault.tag is not None:
        fields.append((371, fault.tag))
    is_stock = stock_only and message.msg_type in version.msg_types
    if fault.reason <= version.last_reject_reason or not is_stock:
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
