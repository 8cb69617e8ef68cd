"""Connections that did not get as far as a session: what their first bytes show, and the record of it.

Bytes that are not a sound message are described and never quoted, as a password in them cannot be found.
"""

import re
from typing import Final

import structlog

from lasalle.gateway.serving.sequencer import Sequencer

OPENING_BYTES: Final = 512  # Enough to tell what a stranger is.
TLS_HANDSHAKE: Final = b"\x16"

_HTTP: Final = re.compile(rb"[A-Z]{3,7} \S+ HTTP/")
_OTHER_DELIMITER: Final = re.compile(rb"8=FIXT?\.\d\.\d[^\x01]{1,6}9=\d")
_COMP_ID: Final = re.compile(rb"[\x01|]49=([\w.:-]{1,64})[\x01|]")

log = structlog.get_logger()


def note_refusal(sequencer: Sequencer, peer: str, comp_id: str, reason: str, message: str = "") -> None:
    sequencer.counters.refused_logons += 1
    sequencer.ports.logons.note(peer, comp_id, reason, message)
    log.warning("logon refused", peer=peer, comp_id=comp_id, reason=reason)


def too_many(limit: int) -> str:
    return f"the limit of {limit} connections has been reached; close some, or raise connections in [limits]"


def comp_id_in(opening: bytes) -> str:
    found = _COMP_ID.search(opening)
    return found[1].decode() if found else ""


def diagnose(opening: bytes, otherwise: str) -> str:
    """Why a connection's first bytes are not a Logon(A), if they are a usual mistake."""
    if opening.startswith(TLS_HANDSHAKE):
        return "the client speaks TLS, and this port does not; turn TLS off in the client, or configure [tls]"
    if _HTTP.match(opening):
        return "this is an HTTP request, sent to the FIX port; send it to the HTTP port"
    if _OTHER_DELIMITER.match(opening):
        return "the fields are not separated by SOH; end each with the byte 0x01, not | or the like"
    return otherwise
