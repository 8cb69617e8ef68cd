"""What a port may do: its role, the EFIDs it may use, its resets, its message rate and its order size.

Rates are measured in exchange time, so a stored message meets the same answer when it is run again.
"""

from collections import deque
from typing import Final

from lasalle.engine.terms.reasons import Reason
from lasalle.gateway.dialect.refusals import Refusal, bad_value, check_id, read_id
from lasalle.gateway.fix.message import Fields
from lasalle.gateway.fix.values import SECOND
from lasalle.gateway.ports.port import MAX_ID_LENGTH, Port
from lasalle.gateway.settings.configuration import Configuration

WRONG_ROLE: Final = Reason("A", "a {role} port takes no {what}")
FOREIGN_EFID: Final = Reason("A", "this port may not trade under EFID {efid}")
FOREIGN_INTEREST: Final = Reason("A", "this port may not reset, purge or lock out EFID {efid}")
RESET_DISABLED: Final = Reason("A", 'RiskReset(7692) {letter} needs "{scope}" in this port\'s risk_reset')
OVER_RATE: Final = Reason("K", "more than {limit} messages in one second")
OVER_SIZE: Final = Reason("M", "size {size} is above this port's maximum of {limit}")

_TRADING_ROLES: Final = ("order", "bulk")
_RESET_SCOPES: Final = {"S": "class", "F": "efid", "G": "group"}


class RateCap:
    """At most `limit` admissions in any one second."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._times: deque[int] = deque()

    def admits(self, now: int) -> bool:
        if len(self._times) == self.limit:
            if now - self._times[0] < SECOND:
                return False
            self._times.popleft()
        self._times.append(now)
        return True

    def clear(self) -> None:
        self._times.clear()


class Efids:
    """Who owns which EFID.

    A listed trading port owns its own. Where unlisted clients are welcome, any other EFID is open to
    all for trading; but one that is a client's default can be reset or purged only by that client.
    """

    def __init__(self, configuration: Configuration) -> None:
        listed = [port for port in configuration.listed_ports if port.role in _TRADING_ROLES]
        self.listed_comp_ids = {port.comp_id for port in listed}
        self.owned = {efid for port in listed for efid in port.efids}
        self.open_to_all: bool = configuration.exchange.accept_unlisted
        self.defaults: set[str] = set()


class Client:
    """A port as the dialect sees it. Reading a pydantic model is slow, so the settings are copied out."""

    def __init__(self, port: Port, efids: Efids) -> None:
        settings = port.settings
        self.port = port
        self.name = port.name
        self.efid = port.efid
        self.firm = port.firm
        self.is_bulk = port.role == "bulk"
        self.trades = port.role in _TRADING_ROLES
        self.max_order_size: int = settings.max_order_size
        self.prevention: str = settings.match_prevention or ""
        capacity: str = settings.capacity or ""
        for_equities = capacity in ("A", "P", "R")
        self.equity_capacity = capacity if for_equities else "A"
        self.option_capacity = capacity if capacity and not for_equities else "F"
        limit = settings.max_messages_per_second
        self.rate_cap = None if limit is None else RateCap(limit)
        self.over_rate = False  # whether the message at hand is

        self.checks_cancels: bool = settings.check_cancels
        self._long_ids: bool | None = settings.long_ids
        self._partial_replace: bool | None = settings.partial_replace
        self._standard_requests: bool | None = settings.standard_requests

        self._efids = efids
        self._reset_scopes: list[str] = list(settings.risk_reset)
        # A recovered unlisted port may find that its EFID has since been given to a listed one.
        is_listed = port.comp_id in efids.listed_comp_ids
        self._own = {efid for efid in settings.efids if is_listed or efid not in efids.owned}
        self._owns_default = self.efid in self._own
        if self.trades:
            efids.defaults.add(self.efid)

    @property
    def long_ids(self) -> bool:
        return self._allowed(self._long_ids)

    @property
    def partial_replace(self) -> bool:
        return self._allowed(self._partial_replace)

    @property
    def standard_requests(self) -> bool:
        return self._allowed(self._standard_requests)

    def _allowed(self, setting: bool | None) -> bool:
        """Unless it is set, what the standard allows goes by the dialect, which each Logon may choose."""
        return not self.port.cboe if setting is None else setting

    def check_id(self, tag: str, value: str) -> None:
        check_id(tag, value, self.long_ids)

    def check_role(self, what: str) -> None:
        if not self.trades:
            raise Refusal(WRONG_ROLE.of(self.port.role, what))

    def check_rate(self) -> None:
        if self.over_rate and self.rate_cap is not None:
            raise Refusal(OVER_RATE.of(self.rate_cap.limit))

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
