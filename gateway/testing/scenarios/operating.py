"""The steps that the exchange's operator takes."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from lasalle.gateway.settings.base import LOWER, Name
from lasalle.gateway.settings.markets import Spot
from lasalle.gateway.testing.expectations import kind_of
from lasalle.gateway.testing.messages import Message
from lasalle.gateway.testing.orders import Order
from lasalle.gateway.testing.scenarios.phrases import AwayText, LevelText, Microseconds, PriceText
from lasalle.gateway.testing.scenarios.stage import Stage, Step
from lasalle.gateway.testing.scenarios.trading import OrderStep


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


class Amend(OrderStep):
    """About the trade of an order's latest fill, or of the one that `fill` and `leg` count to."""

    fill: int | None = Field(default=None, ge=1)
    leg: int | None = Field(default=None, ge=1)

    async def trade_of(self, order: Order) -> Order | Message:
        if self.fill is None and self.leg is None:
            return order
        fills: list[list[Message]] = []  # each with its legs' reports after it
        for report in await order.reports():
            if kind_of(report) == "filled":
                fills.append([report])
            elif kind_of(report) == "leg_filled":
                fills[-1].append(report)
        try:
            return fills[(self.fill or 0) - 1][self.leg or 0]
        except IndexError:
            raise AssertionError(f"{order} has no such fill or leg; it has had {len(fills)} fills") from None


class Bust(Amend):
    bust: str

    async def act(self, stage: Stage) -> Order:
        order = stage.orders[self.bust]
        await stage.exchange.bust(await self.trade_of(order))
        return order

    def refers_to(self) -> str:
        return self.bust


class Correct(Amend):
    correct: str
    price: PriceText | None = None
    size: int | None = None
    legs: dict[str, PriceText] = Field(default={})

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.price is None and self.size is None and not self.legs:
            raise ValueError("give price, size or both")
        return self

    async def act(self, stage: Stage) -> Order:
        order = stage.orders[self.correct]
        legs = {stage.symbol(name): price for name, price in self.legs.items()}
        await stage.exchange.correct(
            await self.trade_of(order), price=self.price, quantity=self.size, legs=legs
        )
        return order

    def refers_to(self) -> str:
        return self.correct


class ForceCancel(OrderStep):
    force_cancel: str

    async def act(self, stage: Stage) -> Order:
        await stage.exchange.cancel(stage.orders[self.force_cancel])
        return stage.orders[self.force_cancel]

    def refers_to(self) -> str:
        return self.force_cancel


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
    "bust": Bust,
    "correct": Correct,
    "force_cancel": ForceCancel,
    "restart": Restart,
}
