"""The session layer's share of a dictionary: header, trailer and administrative messages.

`with_session_layer` adds it to an application's own fields and messages.
"""

import string
from collections.abc import Iterable
from typing import Final

from lasalle.gateway.fix.dictionary import Dictionary, Field, Member, MessageType

FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"

ADMIN_TYPES: Final = frozenset("012345A")
_TYPES_42: Final = frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm")
_TYPES_44: Final = _TYPES_42 | frozenset(
    [*"nopqrstuvwxyz", *["A" + c for c in string.ascii_uppercase], *["B" + c for c in "ABCDEFGH"]]
)

_REJECT_REASONS: Final = {
    "0": "INVALID_TAG_NUMBER",
    "1": "REQUIRED_TAG_MISSING",
    "2": "TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE",
    "3": "UNDEFINED_TAG",
    "4": "TAG_SPECIFIED_WITHOUT_A_VALUE",
    "5": "VALUE_IS_INCORRECT",
    "6": "INCORRECT_DATA_FORMAT_FOR_VALUE",
    "7": "DECRYPTION_PROBLEM",
    "8": "SIGNATURE_PROBLEM",
    "9": "COMPID_PROBLEM",
    "10": "SENDINGTIME_ACCURACY_PROBLEM",
    "11": "INVALID_MSGTYPE",
    "12": "XML_VALIDATION_ERROR",
    "13": "TAG_APPEARS_MORE_THAN_ONCE",
    "14": "TAG_SPECIFIED_OUT_OF_REQUIRED_ORDER",
    "15": "REPEATING_GROUP_FIELDS_OUT_OF_ORDER",
    "16": "INCORRECT_NUMINGROUP_COUNT_FOR_REPEATING_GROUP",
    "17": "NON_DATA_VALUE_INCLUDES_FIELD_DELIMITER",
    "99": "OTHER",
}

_FIELDS: Final = """
    7 BeginSeqNo INT, 8 BeginString STRING, 9 BodyLength INT, 10 CheckSum STRING, 16 EndSeqNo INT,
    34 MsgSeqNum INT, 35 MsgType STRING, 36 NewSeqNo INT, 43 PossDupFlag BOOLEAN, 45 RefSeqNum INT,
    49 SenderCompID STRING, 50 SenderSubID STRING, 52 SendingTime UTCTIMESTAMP, 56 TargetCompID STRING,
    57 TargetSubID STRING, 58 Text STRING, 89 Signature DATA, 90 SecureDataLen LENGTH, 91 SecureData DATA,
    93 SignatureLength LENGTH, 95 RawDataLength LENGTH, 96 RawData DATA, 97 PossResend BOOLEAN,
    98 EncryptMethod INT, 108 HeartBtInt INT, 112 TestReqID STRING, 115 OnBehalfOfCompID STRING,
    116 OnBehalfOfSubID STRING, 122 OrigSendingTime UTCTIMESTAMP, 123 GapFillFlag BOOLEAN,
    128 DeliverToCompID STRING, 129 DeliverToSubID STRING, 141 ResetSeqNumFlag BOOLEAN,
    142 SenderLocationID STRING, 143 TargetLocationID STRING, 144 OnBehalfOfLocationID STRING,
    145 DeliverToLocationID STRING, 212 XmlDataLen LENGTH, 213 XmlData DATA, 347 MessageEncoding STRING,
    354 EncodedTextLen LENGTH, 355 EncodedText DATA, 369 LastMsgSeqNumProcessed INT,
    370 OnBehalfOfSendingTime UTCTIMESTAMP, 371 RefTagID INT, 372 RefMsgType STRING,
    379 BusinessRejectRefID STRING, 380 BusinessRejectReason INT, 383 MaxMessageSize INT,
    384 NoMsgTypes NUMINGROUP, 385 MsgDirection CHAR, 464 TestMessageIndicator BOOLEAN, 553 Username STRING,
    554 Password STRING, 627 NoHops NUMINGROUP, 628 HopCompID STRING, 629 HopSendingTime UTCTIMESTAMP,
    630 HopRefID INT, 789 NextExpectedMsgSeqNum INT
"""


def standard_types(begin_string: str) -> frozenset[str]:
    """Every MsgType(35) that the version itself defines."""
    return _TYPES_42 if begin_string == FIX42 else _TYPES_44


def with_session_layer(
    begin_string: str,
    fields: Iterable[Field],
    messages: Iterable[MessageType],
    ignored_tags: Iterable[int] = (),
) -> Dictionary:
    """A whole dictionary. It includes BusinessMessageReject(j), which the session itself sends.

    Username(553) and Password(554) are FIX 4.4's, but 4.2 clients borrow them, so both take them.
    """
    own = [Field(int(tag), name, type_) for tag, name, type_ in (f.split() for f in _FIELDS.split(","))]
    own.append(Field(373, "SessionRejectReason", "INT", _REJECT_REASONS))
    header = _members([8, 9, 35, 49, 56, 34, 52], [50, 57, 115, 116, 128, 129, 142, 143, 144, 145])
    header += _members([], [43, 97, 122, 90, 91, 212, 213, 347, 369])
    logon = _members([98, 108], [95, 96, 141, 383, 553, 554])
    logon.append(Member(384, False, _members([], [372, 385])))
    if begin_string == FIX42:
        header.append(Member(370))
    else:
        header.append(Member(627, False, _members([], [628, 629, 630])))
        logon += _members([], [464, 789])
    text = [58, 354, 355]
    session_messages = [
        MessageType("0", "Heartbeat", _members([], [112]), True),
        MessageType("1", "TestRequest", _members([112], []), True),
        MessageType("2", "ResendRequest", _members([7, 16], []), True),
        MessageType("3", "Reject", _members([45], [371, 372, 373, *text]), True),
        MessageType("4", "SequenceReset", _members([36], [123]), True),
        MessageType("5", "Logout", _members([], text), True),
        MessageType("A", "Logon", logon, True),
        MessageType("j", "BusinessMessageReject", _members([372, 380], [45, 379, *text])),
    ]
    trailer = [Member(93), Member(89), Member(10, True)]
    return Dictionary(
        begin_string, [*own, *fields], header, trailer, [*session_messages, *messages], ignored_tags
    )


def _members(required: list[int], optional: list[int]) -> list[Member]:
    return [Member(tag, tag in required) for tag in required + optional]
