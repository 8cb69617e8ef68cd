"""The steps that the exchange's operator takes."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from lasalle.gateway.settings.base import LOWER, Name
from lasalle.gateway.settings.markets import Spot
from lasalle.gateway.testing.scenarios.phrases import AwayText, LevelText, Microseconds
from lasalle.gateway.testing.scenarios.stage import Stage, Step


class Advance(Step):
    advance: Microseconds

    async def play(self, stage: Stage) -> None:
        await stage.exchange.advance(us=self.advance)


class Away(Step):
    away: str
    bid: AwayText | None = None
    ask: AwayText | None = None

    def symbol(self) -> str:
        return self.away

    async def play(self, stage: Stage) -> None:
        (bid_size, bid), (ask_size, ask) = self.bid or (0, None), self.ask or (0, None)
        await stage.exchange.away(stage.symbol(self.away), bid, ask, bid_size=bid_size, ask_size=ask_size)


class Underlying(Step):
    underlying: str
    price: Spot

    async def play(self, stage: Stage) -> None:
        await stage.exchange.underlying(stage.symbol(self.underlying), self.price)


class Phase(Step):
    phase: Annotated[Literal["queuing", "open", "halted", "closed"], LOWER]
    of: str

    async def play(self, stage: Stage) -> None:
        await stage.exchange.phase(stage.symbol(self.of), self.phase)


class Roll(Step):
    roll: Annotated[Literal["day"], LOWER]

    async def play(self, stage: Stage) -> None:
        await stage.exchange.roll_day()


class Book(Step):
    book: str
    bids: tuple[LevelText, ...] | None = None
    asks: tuple[LevelText, ...] | None = None

    @model_validator(mode="after")
    def _has_a_side(self) -> Self:
        if self.bids is None and self.asks is None:
            raise ValueError("give bids, asks or both; [] is an empty side")
        return self

    async def play(self, stage: Stage) -> None:
        for wanted, read in ((self.bids, stage.exchange.bids), (self.asks, stage.exchange.asks)):
            if wanted is None:
                continue
            found = await read(stage.symbol(self.book))
            if [(n, Decimal(price)) for n, price in found] != [(n, Decimal(price)) for n, price in wanted]:
                are, expected = (
                    ", ".join(f"{n} at {price}" for n, price in side) for side in (found, wanted)
                )
                raise AssertionError(f"the {read.__name__} in {self.book} are [{are}], not [{expected}]")

    def symbol(self) -> str:
        return self.book

    def expects_nothing(self) -> bool:
        return not (self.bids or self.asks)

    def checks(self) -> bool:
        return True


class ResetRisk(Step):
    reset_risk: Name
    root: str | None = Field(default=None, validation_alias="class")

    async def play(self, stage: Stage) -> None:
        await stage.exchange.reset_risk(self.reset_risk, root=self.root)


class Fault(Step):
    fault: Name
    skip_sequence: int | None = None
    delay_ms: int | None = None
    duplicate: int | None = None
    reject_next: int | None = None

    async def play(self, stage: Stage) -> None:
        await stage.exchange.fault(self.fault, **self.model_dump(exclude={"fault"}, exclude_none=True))


class Restart(Step):
    restart: Annotated[Literal["crash", "clean"], LOWER]

    async def play(self, stage: Stage) -> None:
        await stage.exchange.restart(crash=self.restart == "crash")


STEPS: dict[str, type[Step]] = {
    "advance": Advance,
    "away": Away,
    "underlying": Underlying,
    "phase": Phase,
    "roll": Roll,
    "book": Book,
    "reset_risk": ResetRisk,
    "fault": Fault,
    "restart": Restart,
}
