"""Reading an exchange back: the last whole snapshot and every batch since. No rule is run."""

from lasalle.gateway.journal.state import Rebuilder, State, StoredPort
from lasalle.gateway.journal.store import Store


def recover(store: Store, through: int, finished_orders: int) -> tuple[State, int]:
    """The state after batch `through`, and how many records it took to rebuild."""
    return _rebuild(store, through, Rebuilder(finished_orders))


def recover_ports(store: Store) -> list[StoredPort]:
    return _rebuild(store, store.last_batch(), Rebuilder(0, with_orders=False))[0].ports


def _rebuild(store: Store, through: int, rebuilder: Rebuilder) -> tuple[State, int]:
    for _, state in store.blobs("state", base_of(store, through), through, backwards=True):
        rebuilder.add_older(state)
    return rebuilder.finish(), rebuilder.records


def base_of(store: Store, through: int) -> int:
    """The first batch of the last snapshot that was whole by batch `through`."""
    bases = [first for first, last in store.snapshots() if last <= through]
    if not bases:
        raise store.damaged("it has no whole snapshot")
    return bases[-1]
