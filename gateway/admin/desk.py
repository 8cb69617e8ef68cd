"""The operator's desk: one running exchange, as the routes see it.

Every route is `async def`. FastAPI would run a plain function in a thread, where it could read the engine
in the middle of a batch.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from fastapi import Depends, HTTPException, Request

from lasalle.engine.commands import Command
from lasalle.engine.events import CancelRefused, Event, Refused
from lasalle.engine.terms.reasons import Why

if TYPE_CHECKING:
    from lasalle.engine.core.market import Market
    from lasalle.gateway.server import Server


class Desk:
    def __init__(self, server: Server) -> None:
        self.server = server
        self.tape = server.tape

    def submit(self, command: Command) -> list[Event]:
        """Run, commit and report the command. The engine's refusal becomes the request's."""
        events = self.server.submit(command)
        for event in events:
            if isinstance(event, Refused | CancelRefused):
                raise HTTPException(422, event.why.text())
        return events

    def market(self, symbol: str) -> Market:
        """The instrument's market, empty if nobody has used it yet. Looking lists nothing."""
        market = self.server.exchange.preview(symbol)
        if isinstance(market, Why):
            raise HTTPException(404, market.text())
        return market


async def _desk_of(request: Request) -> Desk:
    desk: Desk = request.state.desk
    return desk


AtDesk = Annotated[Desk, Depends(_desk_of)]
