"""What a port may do: its role, the EFIDs it may use, its resets, its message rate and its order size.

Rates are measured in exchange time, so a stored message meets the same answer when it is run again.
"""

from typing import Final

from mypy_extensions import i64

from lasalle.engine.exchange import Exchange
from lasalle.engine.terms.reasons import Reason, Why, strict_reason
from lasalle.gateway.dialect.refusals import (
    BAD_ID,
    BAD_LONG_ID,
    BAD_STRICT_ID,
    Refusal,
    bad_value,
    is_id,
    read_id,
)
from lasalle.gateway.fix.message import Fields
from lasalle.gateway.fix.values import SECOND
from lasalle.gateway.ports.port import MAX_ID_LENGTH, Port
from lasalle.gateway.settings.configuration import Configuration
from lasalle.gateway.settings.ports import ON_FORCED_OPENING, ON_HALT
from lasalle.gateway.settings.strict import strict_rate_cap

WRONG_ROLE: Final = Reason("A", "a {role} port takes no {what}")
FOREIGN_EFID: Final = Reason("A", "this port may not trade under EFID {efid}")
FOREIGN_INTEREST: Final = Reason("A", "this port may not reset, purge or lock out EFID {efid}")
RESET_DISABLED: Final = Reason("A", 'RiskReset(7692) {letter} needs "{scope}" in this port\'s risk_reset')
OVER_RATE: Final = Reason("K", "more than {limit} messages in one second")
OVER_CBOES_RATE: Final = strict_reason(
    "max_messages_per_second", "K", "more than {limit} messages in one second"
)
REPLACE_OVER_CBOES_RATE: Final = strict_reason(
    "max_messages_per_second", "U", "past {limit} messages in one second, a replace is a cancel"
)
REPLACE_OVER_RATE: Final = Reason("U", "past {limit} messages in one second, a replace is a cancel")
ONLY_STANDARD: Final = strict_reason("standard_requests", "Z", "Cboe does not take {what}")
PARTIAL_REPLACE: Final = strict_reason("partial_replace", "Z", "a replace needs {tag}")
OVER_SIZE: Final = Reason("M", "size {size} is above this port's maximum of {limit}")

_TRADING_ROLES: Final = ("order", "bulk")
_RESET_SCOPES: Final = {"S": "class", "F": "efid", "G": "group"}


class RateCap:
    """At most `limit` admissions in a window of one second. A message that finds none open opens one."""

    def __init__(self, limit: int, enforced: bool, is_cboes: bool) -> None:
        self.limit = limit
        self.enforced = enforced
        self.refusal = (OVER_CBOES_RATE if is_cboes else OVER_RATE).of(limit)
        self.cancel_cause = (REPLACE_OVER_CBOES_RATE if is_cboes else REPLACE_OVER_RATE).of(limit)
        self._opened: i64 = 0
        self._count: i64 = 0

    def admits(self, now: i64) -> bool:
        if self._count == 0 or now - self._opened >= SECOND:
            self._opened = now
            self._count = 0
        self._count += 1
        return self._count <= self.limit

    def clear(self) -> None:
        self._count = 0


class Efids:
    """Who owns which EFID.

    A listed trading port owns its own. Where unlisted clients are welcome, any other EFID is open to
    all for trading; but one that is a client's default can be reset or purged only by that client.
    """

    def __init__(self, configuration: Configuration) -> None:
        listed = [port for port in configuration.listed_ports if port.role in _TRADING_ROLES]
        purging = [port for port in configuration.listed_ports if port.role == "purge"]
        self.listed_comp_ids = {port.comp_id for port in listed + purging}
        self.owned = {efid for port in listed for efid in port.efids}
        self.open_to_all: bool = configuration.exchange.accept_unlisted
        self.defaults: set[str] = set()


class Client:
    """A port as the dialect sees it. Reading a pydantic model is slow, so the settings are copied out."""

    def __init__(self, port: Port, efids: Efids, exchange: Exchange) -> None:
        settings = port.settings
        self.port = port
        self.name = port.name
        self.efid = port.efid
        self.firm = port.firm
        self.is_bulk = port.role == "bulk"
        self.is_purge = port.role == "purge"
        self.trades = port.role in _TRADING_ROLES
        self.max_order_size: int = settings.max_order_size
        self.prevention: str = settings.match_prevention or ""
        capacity: str = settings.capacity or ""
        for_equities = capacity in ("A", "P", "R")
        self.equity_capacity = capacity if for_equities else "A"
        self.option_capacity = capacity if capacity and not for_equities else "F"
        limit = settings.max_messages_per_second
        cboes = strict_rate_cap(port.role)
        counted = limit or cboes
        self.rate_cap = None if counted is None else RateCap(counted, limit is not None, counted == cboes)
        self.over_rate = False  # whether the message at hand is
        self.now = 0  # when the message at hand came
        self.on_halt: int = ON_HALT[settings.cancel_on_halt]
        self.on_forced_opening: int = ON_FORCED_OPENING[settings.cancel_on_forced_opening]
        self.has_capacity = capacity != ""

        self.checks_cancels: bool = settings.check_cancels
        self.requires_tags: bool = settings.required_tags
        self.requires_sub_ids: bool = settings.require_sub_ids
        self.has_cboes_sessions: bool = settings.require_sub_ids or settings.dialect == "cboe"
        self.purges: bool = settings.purges
        self.bulk_crosses: bool = settings.bulk_crosses
        self._long_ids: bool | None = settings.long_ids
        self._partial_replace: bool | None = settings.partial_replace
        self._standard_requests: bool | None = settings.standard_requests

        self._exchange = exchange
        self._efids = efids
        self._reset_scopes: list[str] = list(settings.risk_reset)
        # A recovered unlisted port may find that its EFID has since been given to a listed one.
        is_listed = port.comp_id in efids.listed_comp_ids
        self._own = {efid for efid in settings.efids if is_listed or efid not in efids.owned}
        self._owns_default = self.efid in self._own
        if self.trades:
            efids.defaults.add(self.efid)

    def is_refused(self, enforced: bool, why: Why) -> bool:
        """The message at hand has broken a strict rule. If that is not `enforced`, it is counted."""
        return self._exchange.venue.leniency.refusal(enforced, self.name, why) is not None

    def broke(self, enforced: bool, why: Why) -> None:
        if self.is_refused(enforced, why):
            raise Refusal(why)

    def check_id(self, tag: str, value: str) -> None:
        if is_id(value, False):
            return
        if not is_id(value, True):
            is_long = self._long_ids or (self._long_ids is None and not self.port.cboe)
            raise Refusal((BAD_LONG_ID if is_long else BAD_ID).of(tag))
        if not self.takes_long_id(BAD_STRICT_ID.of(tag)):
            raise Refusal(BAD_ID.of(tag))

    def takes_long_id(self, why: Why) -> bool:
        return self._takes(self._long_ids, why)

    def takes_partial_replace(self, tag: str) -> bool:
        return self._takes(self._partial_replace, PARTIAL_REPLACE.of(tag))

    def takes_standard(self, what: str) -> bool:
        return self._takes(self._standard_requests, ONLY_STANDARD.of(what))

    def _takes(self, setting: bool | None, why: Why) -> bool:
        """For a use of what only the standard allows. It is a `Refusal` if the setting is false.

        Unset, it goes by the dialect, which each Logon may choose. The caller then words the refusal.
        """
        if setting is None and self.port.cboe:
            return False
        self.broke(setting is not None and not setting, why)
        return True

    def check_role(self, what: str) -> None:
        if not self.trades:
            raise Refusal(WRONG_ROLE.of(self.port.role, what))

    def check_rate(self) -> None:
        if self.over_rate and self.rate_cap is not None:
            self.broke(self.rate_cap.enforced, self.rate_cap.refusal)

    def may_replace(self) -> bool:
        """Over the rate cap, Cboe turns a replace into a cancel."""
        cap = self.rate_cap
        return not (self.over_rate and cap is not None and self.is_refused(cap.enforced, cap.refusal))

    def check_size(self, size: int) -> None:
        if size > self.max_order_size:
            raise Refusal(OVER_SIZE.of(size, self.max_order_size))

    def efid_of(self, message: Fields) -> str:
        """OnBehalfOfCompID(115), or the port's default."""
        if self._owns_default and not message.has(115):
            return self.efid
        self.check_role("orders")
        return self.checked_efid(read_id(message, 115) or self.efid)

    def checked_efid(self, efid: str) -> str:
        if efid not in self._own and (efid in self._efids.owned or not self._efids.open_to_all):
            raise Refusal(FOREIGN_EFID.of(efid))
        if len(efid) > MAX_ID_LENGTH or not (efid.isascii() and efid.isprintable()):
            raise bad_value("an EFID", efid, f"it has at most {MAX_ID_LENGTH} printable ASCII characters")
        return efid

    def efids_to_purge(self, message: Fields, filtered: bool) -> list[str]:
        """A purge port's own or, if `filtered`, the one of them that it names."""
        named = read_id(message, 115)
        if not self._own or (named and named not in self._own):
            raise Refusal(FOREIGN_INTEREST.of(named or self.efid))
        return [named] if named and filtered else sorted(self._own)

    def check_control(self, efid: str) -> None:
        """For an EFID that the port may trade under: whether it may also act on all its interest."""
        if efid not in self._own and efid in self._efids.defaults:
            raise Refusal(FOREIGN_INTEREST.of(efid))

    def check_reset(self, efid: str, letters: str) -> None:
        self.check_control(efid)
        for letter in letters:
            if letter not in "SFGCTE":
                raise bad_value("RiskReset(7692)", letters, "its letters are S, F, G, C, T and E")
            if letter in _RESET_SCOPES and _RESET_SCOPES[letter] not in self._reset_scopes:
                raise Refusal(RESET_DISABLED.of(letter, _RESET_SCOPES[letter]))
