"""Reading an exchange back: the last whole snapshot and every batch since. No rule is run."""

from engine.changes import Values
from engine.settings import Limits
from gateway.journal.records import Reader
from gateway.journal.state import Rebuilder, State
from gateway.journal.store import Store


def recover(store: Store, through: int) -> tuple[State, int]:
    """The state after batch `through`, and how many records it took to rebuild."""
    rebuilder = Rebuilder(Limits().finished_orders)
    for _, state in store.blobs("state", base_of(store, through), through, backwards=True):
        rebuilder.add_older(state)
    return rebuilder.finish(identities(store)), rebuilder.records


def base_of(store: Store, through: int) -> int:
    """The first batch of the last snapshot that was whole by batch `through`."""
    bases = [first for first, last in store.snapshots() if last <= through]
    if not bases:
        raise store.damaged("it has no whole snapshot")
    return bases[-1]


def identities(store: Store) -> dict[int, Values]:
    return {number: Reader(identity).values() for number, identity in store.ports().items()}
