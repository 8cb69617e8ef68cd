"""The versions of FIX that we speak, and the session layer's share of a dictionary.

`with_session_layer` adds the header, trailer and administrative messages to an application's own.
"""

import string
from collections.abc import Iterable
from typing import Final

from mypy_extensions import i64

from lasalle.gateway.fix.dictionary import Dictionary, Field, MessageType
from lasalle.gateway.fix.layouts import read_layout

# A version's ID is QuickFIX's name for it. Up to 4.4 that is also its BeginString(8).
FIX42: Final = "FIX.4.2"
FIX43: Final = "FIX.4.3"
FIX44: Final = "FIX.4.4"
FIX50: Final = "FIX.5.0"
FIX50SP1: Final = "FIX.5.0SP1"
FIX50SP2: Final = "FIX.5.0SP2"
FIXT11: Final = "FIXT.1.1"

ADMIN_TYPES: Final = frozenset("012345A")
# MsgType(35) in the order that the standard gave them out.
_TYPES: Final = [
    *"0123456789ABCDEFGHJKLMNPQRSTVWXYZ",
    *string.ascii_lowercase,
    *[first + second for first in "ABCDE" for second in string.ascii_uppercase],
]


class Version:
    def __init__(
        self, index: i64, id: str, appl_ver_id: str, last_type: str, last_reject_reason: int
    ) -> None:
        self.index = index
        self.id = id
        self.name = id.removeprefix("FIX.")  # As users write it, and as layouts mark it.
        self.appl_ver_id = appl_ver_id  # Empty for a version with a BeginString(8) of its own.
        self.begin_string = FIXT11 if appl_ver_id else id
        self.msg_types = frozenset(_TYPES[: _TYPES.index(last_type) + 1])  # All that it defines.
        self.last_reject_reason = last_reject_reason  # The highest SessionRejectReason(373) but 99.
        self.has_next_expected = self.name >= "4.4"  # NextExpectedMsgSeqNum(789)


VERSIONS: Final = {
    version.id: version
    for version in (
        Version(0, FIX42, "", "m", 11),
        Version(1, FIX43, "", "AI", 17),
        Version(2, FIX44, "", "BH", 17),
        Version(3, FIX50, "7", "BP", 18),
        Version(4, FIX50SP1, "8", "CB", 18),
        Version(5, FIX50SP2, "9", "EB", 18),
    )
}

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
    "18": "UNSUPPORTED_APPLICATION_VERSION",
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
    630 HopRefID INT, 789 NextExpectedMsgSeqNum INT, 1129 CstmApplVerID STRING,
    1130 RefApplVerID STRING, 1131 RefCstmApplVerID STRING, 1137 DefaultApplVerID STRING,
    1156 ApplExtID INT, 1406 RefApplExtID INT
"""

_HEADER: Final = """
    8! 9! 35! 1128@5.0+ 1156@5.0+ 1129@5.0+ 49! 56! 34! 52! 50 57 115 116 128 129 142 143 144 145 43 97 122
    90 91 212 213 347 369 370@4.2-4.3 627@4.3+{ 628 629 630 }
"""
_TEXT: Final = "58 354 355"
_SESSION_MESSAGES: Final = [
    ("0", "Heartbeat", "112"),
    ("1", "TestRequest", "112!"),
    ("2", "ResendRequest", "7! 16!"),
    ("3", "Reject", f"45! 371 372 1130@5.0+ 1406@5.0+ 1131@5.0+ 373 {_TEXT}"),
    ("4", "SequenceReset", "36! 123"),
    ("5", "Logout", _TEXT),
    # Clients borrow Username(553), Password(554) and NextExpectedMsgSeqNum(789) from later versions.
    ("A", "Logon", "98! 108! 95 96 141 383 553 554 384{ 372 385 } 464@4.3+ 789 1137!@5.0+"),
    ("j", "BusinessMessageReject", f"372! 380! 45 379 {_TEXT}"),
]


def version_named(text: str) -> Version:
    """`4.4`, `FIX.4.4`, `FIX44`, `5.0 SP2` and the like. Raises `ValueError`."""
    wanted = text.upper().removeprefix("FIX").replace(".", "").replace(" ", "")
    for version in VERSIONS.values():
        if version.name.replace(".", "") == wanted:
            return version
    raise ValueError(f"Lasalle speaks {', '.join(v.name for v in VERSIONS.values())}, not {text}")


def with_session_layer(
    version: str,
    fields: Iterable[Field],
    messages: Iterable[MessageType],
    ignored_tags: Iterable[int] = (),
) -> Dictionary:
    """A whole dictionary. It includes BusinessMessageReject(j), which the session itself sends."""
    speakers = [VERSIONS[version].name]
    own = [Field(int(tag), name, type_) for tag, name, type_ in (f.split() for f in _FIELDS.split(","))]
    own.append(Field(373, "SessionRejectReason", "INT", _REJECT_REASONS))
    over_fixt = {v.appl_ver_id: v.id.replace(".", "") for v in VERSIONS.values() if v.appl_ver_id}
    own.append(Field(1128, "ApplVerID", "STRING", over_fixt))
    session_messages = [
        MessageType(msg_type, name, read_layout(layout, speakers), msg_type in ADMIN_TYPES)
        for msg_type, name, layout in _SESSION_MESSAGES
    ]
    header, trailer = read_layout(_HEADER, speakers), read_layout("93 89 10!", speakers)
    return Dictionary(version, [*own, *fields], header, trailer, [*session_messages, *messages], ignored_tags)
