"""What a scenario's steps act on, and the names by which they refer to one another."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from lasalle.gateway.settings.base import Table
from lasalle.gateway.testing.client import Client
from lasalle.gateway.testing.exchange import Exchange
from lasalle.gateway.testing.messages import Message
from lasalle.gateway.testing.orders import Order
from lasalle.gateway.testing.terms import Instrument


@dataclass
class Stage:
    exchange: Exchange
    symbols: Mapping[str, Instrument]
    clients: dict[str, Client] = field(default_factory=dict)
    orders: dict[str, Order] = field(default_factory=dict)
    notices: dict[str, Message] = field(default_factory=dict)  # the latest that each client has read
    refusals: list[tuple[Client, Message]] = field(default_factory=list)  # of steps that had no `expect`

    def check_refusals_were_read(self) -> None:
        for client, refusal in self.refusals:
            if refusal in client._conversation.unread():
                raise AssertionError(f"{client.comp_id} met a refusal that no step expects: {refusal}")

    def instrument(self, name: str) -> Instrument:
        found = self.symbols.get(name, name)
        return found if isinstance(found, str) else {self.symbol(leg): ratio for leg, ratio in found.items()}

    def symbol(self, name: str) -> str:
        found = self.symbols.get(name, name)
        if not isinstance(found, str):
            raise AssertionError(f"{name} is a strategy, and this step takes one symbol")
        return found


class Step(Table):
    """Each kind of step has a field named for the verb that opens it."""

    async def play(self, stage: Stage) -> None:
        raise NotImplementedError

    def clients(self) -> Iterable[str]:
        """Those that must be logged on from the start."""
        return ()

    def names(self) -> Iterable[str | None]:
        """Those that it gives to new orders."""
        return ()

    def refers_to(self) -> str | None:
        """The earlier order that it is about."""
        return None

    def symbol(self) -> str | None:
        """The instrument that it names."""
        return None

    def expects_nothing(self) -> bool:
        """Whether it would pass for a client or a book that does not exist."""
        return False

    def checks(self) -> bool:
        return "expect" in self.model_fields_set
