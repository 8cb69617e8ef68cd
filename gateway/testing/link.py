"""What a client needs of a FIX session. `initiator` is our own, and `quickfix_link` QuickFIX's."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, Protocol

from lasalle.gateway.fix.standard import Version
from lasalle.gateway.testing.fields import Pairs
from lasalle.gateway.testing.messages import Message

PATIENCE_S = 30.0  # for an answer that is due at once; only a hung exchange takes this long

VersionName = Literal["4.2", "4.3", "4.4", "5.0", "5.0SP1", "5.0SP2"]


@dataclass(frozen=True)
class Identity:
    version: Version
    comp_id: str
    sub_id: str
    target: str
    target_sub: str  # asks for the cboe dialect; "" for the standard one
    password: str | None = field(repr=False)

    @property
    def begin_string(self) -> str:
        return self.version.begin_string


class Listener(Protocol):
    """Called on the event loop that opened the link."""

    def received(self, message: Message) -> None:
        """Each message once, in sequence; of the session's own, only Heartbeat(0) and Reject(3)."""

    def refused(self, reject: Message) -> None:
        """The link found one of the exchange's messages invalid, and sent it this."""

    def closed(self, why: str) -> None: ...


class Link(Protocol):
    """One session. It starts from sequence number 1 and carries on across connections."""

    async def open(self, host: str, port: int) -> None:
        """Returns once logged on, or raises ConnectionError."""

    def send(self, *messages: tuple[str, Pairs]) -> None: ...

    async def close(self, *, logout: bool) -> None:
        """Returns once the exchange has hung up. Does nothing if it already has."""

    async def discard(self) -> None:
        """Drop the connection at once, for good."""


LinkFactory = Callable[[Identity, Listener], Link]
