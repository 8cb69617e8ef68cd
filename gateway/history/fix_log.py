"""A port's messages, both ways, in the order that the exchange handled them."""

from collections import OrderedDict
from collections.abc import Collection, Iterator
from typing import Final

from lasalle.gateway.dialect.definition import inbound_dictionaries
from lasalle.gateway.fix.decoder import decode
from lasalle.gateway.history.entries import Heard, Received, Repeated, Sent, entries
from lasalle.gateway.journal.recovery import recover_ports
from lasalle.gateway.journal.store import Store
from lasalle.gateway.ports.port import Ports, record_of
from lasalle.gateway.settings.configuration import Configuration

_MAX_HELD: Final = 100_000


def stored_ports(store: Store) -> Ports:
    """Every port that the journal knows, under the name that the exchange gave it."""
    ports = Ports(Configuration(), inbound_dictionaries())
    for port in recover_ports(store):
        ports.restore(record_of(port.identity), 1, 1)
    return ports


def messages(store: Store, port_numbers: Collection[int]) -> Iterator[bytes]:
    # A message that arrives during a sequence gap is stored then, and again when its turn comes.
    heard: OrderedDict[int, None] = OrderedDict()
    for _, blob in store.blobs("traffic", store.first_batch(), store.last_batch()):
        for entry in entries(blob):
            if not isinstance(entry, Received | Heard | Sent | Repeated) or entry.port not in port_numbers:
                continue
            if isinstance(entry, Heard):
                heard[hash(entry.frame)] = None
                if len(heard) > _MAX_HELD:
                    heard.popitem(last=False)
            if isinstance(entry, Received) and hash(entry.frame) in heard:
                del heard[hash(entry.frame)]
            elif isinstance(entry, Repeated):
                yield from (message.raw for message in decode(entry.frame))
            else:
                yield entry.frame
