"""A port's messages, both ways, in the order that the exchange handled them."""

from collections.abc import Collection, Iterator

from lasalle.gateway.dialect.definition import inbound_dictionaries
from lasalle.gateway.history.passages import passages
from lasalle.gateway.journal.recovery import recover_ports
from lasalle.gateway.journal.store import Store
from lasalle.gateway.ports.port import Ports, record_of
from lasalle.gateway.settings.configuration import Configuration


def stored_ports(store: Store) -> Ports:
    """Every port that the journal knows, under the name that the exchange gave it."""
    ports = Ports(Configuration(), inbound_dictionaries())
    for port in recover_ports(store):
        ports.restore(record_of(port.identity), 1, 1)
    return ports


def messages(store: Store, port_numbers: Collection[int]) -> Iterator[bytes]:
    blobs = (blob for _, blob in store.blobs("traffic", store.first_batch(), store.last_batch()))
    return (passage.frame for passage in passages(blobs, port_numbers))
