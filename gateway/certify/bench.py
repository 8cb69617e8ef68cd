"""What a step's moves act on: a scenario's stage, with the candidate beside it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from lasalle.gateway.admin.certification import Instruction
from lasalle.gateway.certify.wire import Wire
from lasalle.gateway.testing.messages import Message
from lasalle.gateway.testing.scenarios.stage import Stage, Step


@dataclass
class Entered:
    """One of the candidate's orders."""

    request: Message
    order_id: str
    symbol: str
    read_to: int  # The place on the wire from which its reports have not been looked at.


@dataclass(kw_only=True)
class Bench(Stage):
    wire: Wire
    instruct: Callable[[Instruction | None], None]
    finished_with: set[str]  # Earlier steps' instruments: a late order in one is no fault of this step.
    entered: dict[str, Entered] = field(default_factory=dict)
    judged_to: int = 0  # The place on the wire from which no request has been asked for.
    notes: list[str] = field(default_factory=list)  # What a pass leaves unseen.

    def order_named(self, name: str) -> Entered:
        if name not in self.entered:
            raise AssertionError(f"{name} is not an order that the client was asked for")
        return self.entered[name]


class Move(Step):
    """A line of a step that involves the candidate. Every other line is a scenario's."""

    async def play(self, stage: Stage) -> None:
        assert isinstance(stage, Bench)
        await self.make(stage)

    async def make(self, bench: Bench) -> None:
        raise NotImplementedError

    def checks(self) -> bool:
        return True
