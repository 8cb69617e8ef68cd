"""Ports: the exchange's lasting record of each FIX client, connected or not.

A port is made at the first Logon(A) of a FIX version, SenderCompID and SenderSubID, from the
`[[port]]` that names it or from the template for unlisted clients. It then keeps its number, its
sequence numbers and its orders across connections and restarts.

Sending to a port only numbers and frames the message. The port joins `Ports.touched`, and the
sequencer stores what it holds before any of it reaches a socket.
"""

import hmac
from collections.abc import Callable
from functools import lru_cache
from typing import Final, NamedTuple

from mypy_extensions import i64

from lasalle.gateway.fix.dictionary import Dictionary
from lasalle.gateway.fix.errors import LogonRefused
from lasalle.gateway.fix.message import Message
from lasalle.gateway.fix.session import Session
from lasalle.gateway.fix.standard import FIX42, FIXT11, VERSIONS, Version
from lasalle.gateway.fix.validation import Validator
from lasalle.gateway.fix.writer import Framer
from lasalle.gateway.ports.counters import Traffic
from lasalle.gateway.ports.logons import Logons
from lasalle.gateway.ports.session_rules import broken_at_logon
from lasalle.gateway.settings.configuration import Configuration
from lasalle.gateway.settings.ports import PortSettings

MAX_ID_LENGTH: Final = 64


class PortRecord(NamedTuple):
    """What the journal keeps of a port. It changes only at logon, disconnect and sequence reset."""

    number: int
    version: str  # A key of `VERSIONS`.
    comp_id: str
    sub_id: str
    exchange_comp_id: str
    exchange_sub_id: str
    epoch: int  # Sequence numbers of different epochs are unrelated.
    connected: bool


def record_of(identity: list[int | str]) -> PortRecord:
    """The reverse of `Port.identity`."""
    number, epoch, connected = int(identity[0]), int(identity[6]), bool(identity[7])
    version, comp_id, sub_id, target, target_sub = (str(value) for value in identity[1:6])
    return PortRecord(number, version, comp_id, sub_id, target, target_sub, epoch, connected)


class Port:
    def __init__(self, ports: "Ports", record: PortRecord, name: str, settings: PortSettings) -> None:
        self._ports = ports
        self.number = record.number
        self.name = name
        self.version = VERSIONS[record.version]
        self.begin_string = self.version.begin_string
        self.comp_id = record.comp_id
        self.sub_id = record.sub_id
        self.exchange_comp_id = ""
        self.exchange_sub_id = ""
        self.cboe = False  # The dialect; otherwise standard.

        # Reading a pydantic model is slow, so what each message needs is copied out.
        self.settings = settings
        self.role: str = settings.role
        self.efid: str = settings.efid
        self.firm: str = settings.firm
        self.decimals: i64 = settings.timestamp_decimals

        validator = ports.validators[record.version]
        self.session = Session(validator, Framer(self.begin_string, "", ""), ports.max_held)
        self.session.epoch = record.epoch
        self.traffic = Traffic()
        self.delay_ms = 0  # This and the next two are injected faults.
        self.orders_to_reject = 0
        self.refuses_logons = False
        self.peer = ""  # The client's address, while it is connected.
        self.deliver: Callable[[], None] | None = None  # Has its connection write what is ready.
        self.touched = False
        self.address(record.exchange_comp_id, record.exchange_sub_id)

    @property
    def connected(self) -> bool:
        return self.session.out.connected

    def send(self, msg_type: str, body: bytes) -> None:
        self.touch()
        self.session.out.send(msg_type, body, self._ports.wall)

    def touch(self) -> None:
        """Have the next commit store this port's sequence numbers and messages."""
        if not self.touched:
            self.touched = True
            self._ports.touched.append(self)

    def address(self, exchange_comp_id: str, exchange_sub_id: str) -> None:
        """Answer as whichever TargetCompID(56) and TargetSubID(57) the client last logged on to."""
        self.exchange_comp_id = exchange_comp_id
        self.exchange_sub_id = exchange_sub_id
        dialect = self.settings.dialect
        self.cboe = dialect == "cboe" or (dialect == "auto" and exchange_sub_id != "")
        self.session.stock_only = not self.cboe
        framer = Framer(self.begin_string, exchange_comp_id, self.comp_id, exchange_sub_id, self.sub_id)
        framer.decimals = self.decimals
        self.session.out.framer = framer

    def identity(self) -> list[int | str]:
        """The fields of `PortRecord`, as the journal stores them."""
        parties: list[int | str] = [self.comp_id, self.sub_id, self.exchange_comp_id, self.exchange_sub_id]
        return [self.number, self.version.id, *parties, self.session.epoch, int(self.connected)]

    def clear_faults(self) -> None:
        self.delay_ms = self.orders_to_reject = self.session.out.reports_to_repeat = 0
        self.refuses_logons = False

    def clear_counters(self) -> None:
        self.traffic = Traffic()
        self.session.rejects = 0


@lru_cache(maxsize=8)
def _validator(dictionary: Dictionary, max_group_entries: int) -> Validator:
    """Shared by the exchanges of one process, so that each test's need not lay out its messages again."""
    return Validator(dictionary, max_group_entries)


class Ports:
    def __init__(self, configuration: Configuration, dictionaries: list[Dictionary]) -> None:
        limits = configuration.limits
        self.validators = {d.version: _validator(d, limits.group_entries) for d in dictionaries}
        self.max_held: int = limits.queued_messages
        self.by_number: dict[int, Port] = {}
        self.by_name: dict[str, Port] = {}
        self.logons = Logons()
        self.touched: list[Port] = []
        self.wall: i64 = 0  # The SendingTime(52) of whatever is sent now.
        self._configuration = configuration
        self._unlisted = 0
        self._by_identity: dict[tuple[str, str, str], Port] = {}
        self._listed: dict[tuple[str, str | None], PortSettings] = {
            (port.comp_id, port.sub_id): port for port in configuration.listed_ports
        }
        self._listed_comp_ids = {port.comp_id for port in configuration.listed_ports}
        trading = [port for port in configuration.listed_ports if port.role in ("order", "bulk")]
        self._owned = {name for port in trading for name in (*port.efids, port.firm)}

    def find(self, name: str) -> list[Port]:
        """The port of that name (`MM1`, `MM1:0001`, `MM1@4.4`), or else every port of that CompID."""
        if name in self.by_name:
            return [self.by_name[name]]
        return [port for port in self.by_number.values() if port.comp_id == name]

    def admit(self, logon: Message) -> Port:
        """The port for a connection's first message, or `LogonRefused`. A refusal leaves no trace."""
        comp_id, sub_id, target = logon.text(49), logon.text(50), logon.text(56)
        if logon.msg_type != "A":
            raise LogonRefused(
                f"the first message must be a Logon(A), not 35={logon.msg_type[:20]}; log on first"
            )
        version = _version_of(logon).id
        if target not in self._configuration.exchange.comp_ids:
            raise LogonRefused(
                f"TargetCompID(56) must be {' or '.join(self._configuration.exchange.comp_ids)}, not "
                f"{target[:MAX_ID_LENGTH] or 'missing'}; "
                "send one of those, or add yours to comp_ids in [exchange]"
            )
        for text in (comp_id, sub_id, logon.text(57)):
            if len(text) > MAX_ID_LENGTH or not (text.isascii() and text.isprintable()):
                raise LogonRefused(
                    f"a CompID or SubID has at most {MAX_ID_LENGTH} printable ASCII characters; "
                    "change SenderCompID(49), SenderSubID(50) or TargetSubID(57)"
                )
        settings = self._settings_for(comp_id, sub_id)
        _check_password(settings, logon)
        for enforced, why in broken_at_logon(settings, version, sub_id, logon.text(57)):
            if enforced:
                raise LogonRefused(why.text().removeprefix("A: "))

        port = self._by_identity.get((version, comp_id, sub_id))
        if port is None:
            limit = self._configuration.limits.unlisted_ports
            if (comp_id, sub_id or None) not in self._listed and self._unlisted >= limit:
                raise LogonRefused(
                    f"the limit of {limit} unlisted ports has been reached; "
                    "use a CompID again, list this one as a [[port]], or raise unlisted_ports in [limits]"
                )
            number = len(self.by_number) + 1
            record = PortRecord(number, version, comp_id, sub_id, target, "", 0, False)
            port = Port(self, record, self._name(record), settings)
        if port.refuses_logons:
            raise LogonRefused("an injected fault is keeping this port down; try again when it is cleared")
        port.session.check_logon(logon, self.wall)
        self._add(port)
        port.address(target, logon.text(57))
        return port

    def restore(self, record: PortRecord, next_in: int, next_out: int) -> Port:
        """A port from the journal, disconnected. It still owns its orders if no longer configured."""
        settings = self._listed_settings(record.comp_id, record.sub_id)
        settings = settings or self._configuration.unlisted_port(record.comp_id)
        port = Port(self, record, self._name(record), settings)
        port.session.next_in = next_in
        port.session.out.next_seq = next_out
        self._add(port)
        return port

    def _add(self, port: Port) -> None:
        if port.number not in self.by_number and (port.comp_id, port.sub_id or None) not in self._listed:
            self._unlisted += 1
        self.by_number[port.number] = self.by_name[port.name] = port
        self._by_identity[port.version.id, port.comp_id, port.sub_id] = port

    def _name(self, record: PortRecord) -> str:
        name = f"{record.comp_id}:{record.sub_id}" if record.sub_id else record.comp_id
        if record.version != FIX42:
            name += "@" + VERSIONS[record.version].name
        while name in self.by_name:
            name += f"~{record.number}"
        return name

    def _listed_settings(self, comp_id: str, sub_id: str) -> PortSettings | None:
        return self._listed.get((comp_id, sub_id)) or self._listed.get((comp_id, None))

    def _settings_for(self, comp_id: str, sub_id: str) -> PortSettings:
        listed = self._listed_settings(comp_id, sub_id)
        if listed is not None:
            return listed
        if comp_id in self._listed_comp_ids:
            raise LogonRefused(
                f"no [[port]] of this comp_id has this SenderSubID(50), {sub_id or 'none'}; "
                "send a listed sub_id, or add a [[port]] for this one"
            )
        if not self._configuration.exchange.accept_unlisted:
            raise LogonRefused(
                "no [[port]] has this comp_id, and accept_unlisted is false; "
                "send a listed SenderCompID(49), or add a [[port]] for this one"
            )
        if comp_id in self._owned:
            raise LogonRefused(
                "this SenderCompID(49) is an EFID or firm that a listed port owns; "
                "log on with that port's comp_id, or choose another"
            )
        return self._configuration.unlisted_port(comp_id)


def _version_of(logon: Message) -> Version:
    begin_string = logon.begin_string
    appl_ver_id = logon.text(1137) if begin_string == FIXT11 else ""
    for version in VERSIONS.values():
        if version.begin_string == begin_string and version.appl_ver_id == appl_ver_id:
            return version
    if begin_string == FIXT11:
        choices = [f"{v.appl_ver_id} for {v.name}" for v in VERSIONS.values() if v.appl_ver_id]
        raise LogonRefused(
            f"DefaultApplVerID(1137) is {appl_ver_id[:20] or 'missing'}; send {', '.join(choices)}"
        )
    spoken = dict.fromkeys(version.begin_string for version in VERSIONS.values())
    raise LogonRefused(
        f"BeginString(8) must be {' or '.join(spoken)}, not {begin_string}; "
        "set the client to one of those; FIX 5.0 is FIXT.1.1 with DefaultApplVerID(1137)"
    )


def _check_password(settings: PortSettings, logon: Message) -> None:
    """FIX 4.2 has no Password(554); its clients borrow that tag or use RawData(96)."""
    if settings.password is not None:
        given = logon.text(554, logon.text(96)).encode("latin-1")
        if not hmac.compare_digest(given, settings.password.get_secret_value().encode()):
            raise LogonRefused(
                "the password is wrong or missing; send the [[port]]'s in Password(554) or RawData(96)"
            )
