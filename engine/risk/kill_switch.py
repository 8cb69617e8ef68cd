"""5.34(c)(4)(G) and (c)(6): a user cancels its own interest, and may lock itself out until a reset."""

from collections import deque
from typing import Final

from lasalle.engine.commands import MassCancel
from lasalle.engine.core.market import Market
from lasalle.engine.core.venue import Venue
from lasalle.engine.events import MassCancelled
from lasalle.engine.orders import Order
from lasalle.engine.risk.lockouts import KILL_SWITCH, Lockout, Lockouts
from lasalle.engine.risk.pull import pull
from lasalle.engine.risk.scope import Scope, in_class
from lasalle.engine.settings import SECOND
from lasalle.engine.terms.instruments import STRATEGY
from lasalle.engine.terms.reasons import Reason, Why, strict_reason

MAX_REPEATS: Final = 10
MAX_LOCKOUTS: Final = 10_000
_REMEMBERED: Final = 100  # requests of each port, to spot repeats among

MASS_CANCELLED: Final = Reason("U", "mass cancel", KILL_SWITCH).of()
PURGED: Final = Reason("U", "purge of {efid}", KILL_SWITCH)
BEYOND_ITS_PORT: Final = strict_reason(
    "purges", "A", "only a purge port reaches the {count} orders on other ports"
)
REPEATED: Final = Reason("K", "more than {limit} identical mass cancels in one second").of(MAX_REPEATS)
TOO_MANY: Final = Reason("A", "a port may hold {limit} self-imposed lockouts; reset some").of(MAX_LOCKOUTS)


class KillSwitch:
    def __init__(self, venue: Venue, markets: dict[str, Market], lockouts: Lockouts) -> None:
        self._markets = markets
        self._venue = venue
        self._lockouts = lockouts
        self._recent: dict[str, deque[tuple[int, str]]] = {}

    def engage(self, command: MassCancel) -> None:
        venue = self._venue
        lockouts = [Lockout(scope, venue.now, [], command.port) for scope in _scopes_to_lock(command)]
        refusal = self._check_room(command.port, lockouts) or self._check_repeats(command)
        if refusal is not None:
            venue.refuse(refusal)
            return
        for lockout in lockouts:
            self._lockouts.impose(lockout)
        if command.purge:
            orders = venue.directory.open_under(command.efids)
            why = PURGED.of(", ".join(command.efids))
        else:
            orders = venue.directory.port(command.port).open_orders()
            why = MASS_CANCELLED
        selected = [order for order in orders if _selects(command, order, self._markets[order.symbol])]
        count = pull(selected, self._markets, why, not command.reports_each)
        by_port: dict[str, int] = {}
        for order in selected:
            if not order.leaves:
                by_port[order.port] = by_port.get(order.port, 0) + 1
        elsewhere = count - by_port.get(command.port, 0)
        if elsewhere and command.from_trading_port:
            venue.leniency.refusal(False, command.port, BEYOND_ITS_PORT.of(elsewhere))
        if command.reports_summary:
            summary = MassCancelled(command.port, command.request_id, count, command.locks_out)
            summary.by_port = by_port
            venue.announce(summary)

    def _check_room(self, port: str, lockouts: list[Lockout]) -> Why | None:
        new = len([lockout for lockout in lockouts if lockout.key not in self._lockouts.by_key])
        return TOO_MANY if self._lockouts.imposed_by.get(port, 0) + new > MAX_LOCKOUTS else None

    def _check_repeats(self, command: MassCancel) -> Why | None:
        now = self._venue.now
        kinds = (command.simple, command.complex, command.keeps_overnight, command.locks_out)
        terms = repr((command.efids, command.root, command.custom_groups, kinds, command.only, command.side))
        recent = self._recent.setdefault(command.port, deque(maxlen=_REMEMBERED))
        if len([time for time, earlier in recent if earlier == terms and now - time < SECOND]) >= MAX_REPEATS:
            return REPEATED
        recent.append((now, terms))
        return None


def _selects(command: MassCancel, order: Order, market: Market) -> bool:
    return (
        in_class(market, command.root)
        and (command.only is None or command.only.takes(market.instrument))
        and command.side in (0, order.side * order.orientation)
        and (not command.efids or order.efid in command.efids)
        and (not command.custom_groups or order.custom_group in command.custom_groups)
        and (command.complex if market.instrument.kind == STRATEGY else command.simple)
        and not (command.keeps_overnight and order.is_overnight)
    )


def _scopes_to_lock(command: MassCancel) -> list[Scope]:
    """A lockout bars every kind of order, whichever kinds were cancelled."""
    if not command.locks_out:
        return []
    custom_groups = command.custom_groups or [0]
    return [Scope(efid, command.root, group) for efid in command.efids for group in custom_groups]
