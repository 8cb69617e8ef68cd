"""The operator's desk: one running exchange, as the routes see it.

Every route is `async def`. FastAPI would run a plain function in a thread, where it could read the engine
in the middle of a batch.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, HTTPException, Request

from lasalle.engine.commands import Command
from lasalle.engine.core.market import Market
from lasalle.engine.events import CancelRefused, Event, Refused
from lasalle.engine.exchange import Exchange
from lasalle.engine.terms.reasons import Why
from lasalle.gateway.admin.certification import Certification
from lasalle.gateway.admin.tape import Tape
from lasalle.gateway.history.search import History
from lasalle.gateway.market.simulation import Simulation
from lasalle.gateway.ports.port import Ports
from lasalle.gateway.serving.clock import Clock
from lasalle.gateway.serving.controls import Controls
from lasalle.gateway.serving.sequencer import Counters
from lasalle.gateway.settings.configuration import Configuration


@dataclass(frozen=True, kw_only=True)
class Desk:
    """All that a route may use. It acts through `controls` and `simulation`, and only reads the rest."""

    configuration: Configuration
    exchange: Exchange
    clock: Clock
    ports: Ports
    history: History
    tape: Tape
    counters: Counters
    controls: Controls
    simulation: Simulation
    fix_port: int
    is_serving: Callable[[], bool]  # Whether a Logon would succeed.
    certification: Callable[[], Certification | None]

    def submit(self, *commands: Command) -> list[Event]:
        """Run, commit and report the commands. The engine's refusal becomes the request's."""
        events = self.controls.submit(*commands)
        for event in events:
            if isinstance(event, Refused | CancelRefused):
                raise HTTPException(422, event.why.text())
        return events

    def market(self, symbol: str) -> Market:
        """The instrument's market, empty if nobody has used it yet. Looking lists nothing."""
        market = self.exchange.preview(symbol)
        if isinstance(market, Why):
            raise HTTPException(404, market.text())
        return market


async def _desk_of(request: Request) -> Desk:
    desk: Desk = request.state.desk
    return desk


AtDesk = Annotated[Desk, Depends(_desk_of)]
