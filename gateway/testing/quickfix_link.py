"""A client's session through a real QuickFIX initiator, with all of its validation on.

In the cboe dialect it validates with our dictionary, and in the standard one with the stock dictionary
that QuickFIX installs. QuickFIX calls back on its own thread; each call is passed to the event loop.
"""

import asyncio
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import quickfix

from lasalle.gateway.fix.decoder import decode
from lasalle.gateway.fix.quickfix_xml import to_xml
from lasalle.gateway.fix.standard import Version
from lasalle.gateway.testing.fields import Pairs, dictionary, encode
from lasalle.gateway.testing.link import PATIENCE_S, Identity, Listener
from lasalle.gateway.testing.messages import Message

_SETTINGS = {
    "ConnectionType": "initiator",
    "StartTime": "00:00:00",
    "EndTime": "00:00:00",
    "NonStopSession": "Y",
    "HeartBtInt": "30",
    "ReconnectInterval": "1",
    "SocketNodelay": "Y",
    "UseDataDictionary": "Y",
    "ValidateLengthAndChecksum": "Y",
    "ValidateFieldsOutOfOrder": "Y",
    "ValidateFieldsHaveValues": "Y",
    "ValidateUserDefinedFields": "Y",
    "AllowUnknownMsgFields": "N",
}

# QuickFIX keeps one table of sessions a process, and the last scenario's may still be stopping.
_qualifiers = count(1)


@cache
def _folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="lasalle-")


@cache
def _our_xml(version: Version, transport: bool = False) -> str:
    path = Path(_folder().name, f"{version.id}{'-transport' if transport else ''}.xml")
    path.write_text(to_xml(dictionary(version.id), transport), encoding="utf-8")
    return str(path)


@cache
def _our_dictionaries(version: Version) -> tuple[Any, Any]:
    """The session layer's and the application's."""
    transport = _our_xml(version, True) if version.appl_ver_id else _our_xml(version)
    return quickfix.DataDictionary(transport), quickfix.DataDictionary(_our_xml(version))


def stock_xml(name: str) -> str:
    return str(Path(sys.prefix, "share", "quickfix", f"{name.replace('.', '')}.xml"))


def _dictionary_settings(version: Version, ours: bool) -> dict[str, str]:
    xml = _our_xml(version) if ours else stock_xml(version.id)
    if not version.appl_ver_id:
        return {"DataDictionary": xml}
    transport = _our_xml(version, True) if ours else stock_xml(version.begin_string)
    return {"DefaultApplVerID": version.id, "AppDataDictionary": xml, "TransportDataDictionary": transport}


class QuickFixLink(quickfix.Application):  # type: ignore[misc]  # quickfix has no type information
    def __init__(self, identity: Identity, listener: Listener) -> None:
        super().__init__()
        self._identity = identity
        self._listener = listener
        self._loop = asyncio.get_running_loop()
        self._id = quickfix.SessionID(
            identity.begin_string, identity.comp_id, identity.target, str(next(_qualifiers))
        )
        self._initiator: Any = None
        self._is_new = True
        self._is_up = False
        self._changed = asyncio.Event()
        self._barrier: Pairs | None = None

    async def open(self, host: str, port: int) -> None:
        self._changed.clear()
        if self._initiator is None:
            self._initiator = self._new_initiator(host, port)
            self._initiator.start()
        else:
            self._session().logon()
        with suppress(TimeoutError):
            await asyncio.wait_for(self._changed.wait(), PATIENCE_S)
        if not self._is_up:
            raise ConnectionError(f"{self._identity.comp_id} could not log on")

    def _new_initiator(self, host: str, port: int) -> Any:
        own = {"SocketConnectHost": host, "SocketConnectPort": str(port)}
        own |= _dictionary_settings(self._identity.version, bool(self._identity.target_sub))
        table, settings = quickfix.Dictionary(), quickfix.SessionSettings()
        for key, value in (_SETTINGS | own).items():
            table.setString(key, value)
        settings.set(table)
        settings.set(self._id, table)
        # The initiator borrows these without holding them.
        self._borrowed = (quickfix.MemoryStoreFactory(), settings)
        return quickfix.SocketInitiator(self, *self._borrowed)

    def _session(self) -> Any:
        return quickfix.Session.lookupSession(self._id)

    def send(self, *messages: tuple[str, Pairs]) -> None:
        version = self._identity.version
        for msg_type, pairs in messages:
            if msg_type == "1":
                self._barrier = pairs
            # Parsing is the short way to QuickFIX's own groups. It writes the header and trailer afresh.
            frame = encode([(8, version.begin_string), (9, "0"), (35, msg_type), *pairs, (10, "000")])
            message = quickfix.Message(frame.decode("latin-1"), *_our_dictionaries(version), False)
            quickfix.Session.sendToTarget(message, self._id)

    async def close(self, *, logout: bool) -> None:
        if self._is_up:
            self._changed.clear()
            session = self._session()
            await asyncio.to_thread(session.logout if logout else session.disconnect)
            await asyncio.wait_for(self._changed.wait(), PATIENCE_S)

    async def discard(self) -> None:
        if self._initiator is not None:
            # Stopping takes QuickFIX up to a second, which nothing need wait for but the interpreter's exit.
            threading.Thread(target=self._stop).start()

    def _stop(self) -> None:
        self._initiator.stop(True)
        self._initiator = None

    def _up(self, is_up: bool) -> None:
        was_up, self._is_up = self._is_up, is_up
        self._changed.set()
        if was_up and not is_up:
            self._listener.closed("QuickFIX was disconnected")

    def _received(self, message: Message) -> None:
        if message.type == "4":
            self._repeat_barrier()
        elif message.type not in ("A", "1", "2", "5"):
            if self._barrier == [(112, message.get(112))]:
                self._barrier = None
            self._listener.received(message)

    def _repeat_barrier(self) -> None:
        """A gap fill, in either direction, may have passed over the TestRequest(1) or its answer."""
        if self._barrier is not None:
            self.send(("1", self._barrier))

    # On QuickFIX's thread, under its names.

    def _later(self, call: Callable[..., None], *arguments: object) -> None:
        with suppress(RuntimeError):  # The loop has closed.
            self._loop.call_soon_threadsafe(call, *arguments)

    def onCreate(self, session_id: Any) -> None:
        pass

    def onLogon(self, session_id: Any) -> None:
        self._is_new = False
        self._later(self._up, True)

    def onLogout(self, session_id: Any) -> None:
        if session := self._session():
            session.logout()  # Or it would reconnect unasked.
        self._later(self._up, False)

    def toAdmin(self, message: Any, session_id: Any) -> None:
        self.toApp(message, session_id)
        msg_type = message.getHeader().getField(35)
        if msg_type == "A" and self._is_new:
            message.setField(141, "Y")
        if msg_type == "A" and self._identity.password is not None:
            message.setField(554, self._identity.password)
        if msg_type == "4":
            self._later(self._repeat_barrier)

    def toApp(self, message: Any, session_id: Any) -> None:
        for tag, value in ((50, self._identity.sub_id), (57, self._identity.target_sub)):
            if value:
                message.getHeader().setField(tag, value)
        if message.getHeader().getField(35) in ("3", "j"):
            self._later(self._listener.refused, _read(message))

    def fromAdmin(self, message: Any, session_id: Any) -> None:
        self._later(self._received, _read(message))

    def fromApp(self, message: Any, session_id: Any) -> None:
        self._later(self._received, _read(message))


def _read(message: Any) -> Message:
    (frame,) = decode(message.toString().encode("utf-8", "surrogateescape"))
    return Message(frame.msg_type, frame.pairs())
