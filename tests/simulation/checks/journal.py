"""What a restart or a replay would make of the journal, compared with the exchange that wrote it."""

from contextlib import closing

from lasalle.engine.core.holds import Hold
from lasalle.engine.events import Step
from lasalle.engine.exchange import Exchange
from lasalle.gateway.history.comparison import first_difference
from lasalle.gateway.history.replay import Replay
from lasalle.gateway.journal.folder import read_folder
from lasalle.gateway.journal.recovery import recover
from tests.simulation.checks.violation import require
from tests.simulation.narration import describe

_STORED = """port efid firm cl_ord_id symbol side quantity limit capacity order_type time_in_force expires_at
    stop_price max_floor min_quantity routing on_lock peg peg_offset periodic prevention preferred_efid
    custom_group auction_id drill_allowance hidden all_or_none iso exposed opts_out_of_timer from_bulk_port
    is_quote echo status leaves filled notional entered_size price display_price shown stamp reference
    locking_price orientation triggered on_book held_by""".split()  # noqa: SIM905


def check_recovery(exchange, folder):
    """True if the whole exchange could be compared: no auction or waiting IOC outlives a restart."""
    with closing(read_folder(folder)) as store:
        state, _ = recover(store, store.last_batch(), exchange.settings.limits.finished_orders)
    _require_same(
        _orders(exchange.venue.directory.open_orders()), _orders(state.orders), "an order is stored wrongly"
    )
    _require_same(_facts(exchange), state.facts, "a fact is stored wrongly")
    is_waiting = any(order.is_immediate and order.leaves for order in state.orders)
    if is_waiting or any(process.fact() is None for process in exchange.processes()):
        return False
    twin = Exchange(exchange.settings, exchange.now)
    said = twin.restore(state.counters, state.orders, state.facts, exchange.now)
    _require_silence(said, "a restart changed something")
    _require_same(_picture(exchange), _picture(twin), "a restart changed something")
    # The twin's rules remember nothing that they have seen, so each looks at its market afresh.
    for market in twin.markets():
        market.stir()
    twin.venue.reactions.settle()
    _require_silence(twin.venue.take_events(), "a rule has left something undone")
    return True


def check_replay(folder):
    with closing(read_folder(folder)) as store:
        replay = Replay(store)
        for batch in replay:
            difference = first_difference(batch.recorded, batch.replayed)
            require(difference is None, "a replay differs", f"batch {batch.number}", *(difference or ()))


def _orders(orders):
    return {(order.id, name): getattr(order, name) for order in orders if order.leaves for name in _STORED}


def _facts(exchange):
    return {fact.key: fact.values for fact in exchange.snapshot_facts()}


def _picture(exchange):
    # Fills that have left a risk window are forgotten lazily, and a restart is one of the occasions.
    picture = {key: values for key, values in _facts(exchange).items() if not key.startswith("risk/entry/")}
    picture |= _orders(exchange.venue.directory.open_orders()) | {"deadline": exchange.next_deadline()}
    for market in exchange.markets():
        levels = market.bids.levels + market.offers.levels
        picture[market.symbol] = [order.id for level in levels for order in level.all_orders()]
        for hold in market.watchers:
            if isinstance(hold, Hold):
                picture[market.symbol, hold.name, hold.side] = sorted(hold.orders)
    return picture


def _require_silence(events, invariant):
    """A note in an order's history changes nothing."""
    said = [event for event in events if getattr(event, "step", None) != Step.NOTED]
    require(not said, invariant, *map(describe, said))


def _require_same(live, other, invariant):
    if live != other:
        keys = [key for key in live | other if live.get(key) != other.get(key)]
        require(False, invariant, *(f"{key}: {live.get(key)} became {other.get(key)}" for key in keys[:10]))
