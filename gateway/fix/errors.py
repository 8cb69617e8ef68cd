"""What can be wrong with a client's bytes. The class says what the session must do about it."""

from typing import Final

# SessionRejectReason(373). FIX 4.2 stops at INVALID_MSG_TYPE.
INVALID_TAG: Final = 0
REQUIRED_TAG_MISSING: Final = 1
TAG_NOT_DEFINED_FOR_MESSAGE: Final = 2
TAG_WITHOUT_VALUE: Final = 4
VALUE_OUT_OF_RANGE: Final = 5
INCORRECT_FORMAT: Final = 6
COMP_ID_PROBLEM: Final = 9
SENDING_TIME_PROBLEM: Final = 10
INVALID_MSG_TYPE: Final = 11
TAG_REPEATED: Final = 13
TAG_OUT_OF_ORDER: Final = 14
GROUP_OUT_OF_ORDER: Final = 15
INCORRECT_GROUP_COUNT: Final = 16
UNSUPPORTED_VERSION: Final = 18


class Garbled(Exception):
    """Bytes that are not a FIX message. They have been skipped and use up no sequence number."""


class Oversized(Exception):
    """A message above the size limit. The stream cannot be followed past it."""


class Invalid(Exception):
    """A message that breaks the protocol, to be answered with a Reject(3)."""

    def __init__(self, reason: int, tag: int | None, text: str) -> None:
        super().__init__(text)
        self.reason = reason
        self.tag = tag
        self.text = text


class TooPrecise(Invalid):
    """A well-formed price with a fifth decimal, or a quantity with a fraction. Nothing is rounded."""


class TooLarge(Invalid):
    """A well-formed number with more digits than the exchange carries."""


class Unsupported(Exception):
    """A valid message of a type the application does not take: BusinessMessageReject(j)."""


class LogonRefused(Exception):
    """A connection that may not log on. It is closed without a word, as at Cboe.

    The text, which the operator sees, gives the cause and then what to change.
    """
