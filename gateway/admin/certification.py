"""The board of a certification in progress. `lasalle certify` writes on it, and a route shows it."""

from typing import Literal

from pydantic import BaseModel, Field

DISCLAIMER = "This is a rehearsal. It is not Cboe's certification, and passing it counts for nothing there."

Action = Literal["log_on", "buy", "sell", "replace", "cancel", "close_out"]


class Instruction(BaseModel):
    """What the client is to do now: in words for a person, and in fields for a script."""

    number: int = Field(description="Each instruction has a new one")
    text: str
    action: Action
    symbol: str | None = None
    size: int | None = None
    price: str | None = None
    tags: dict[int, str] = Field(description="Further fields that the order must have")


class StepState(BaseModel):
    group: str
    name: str
    shows: str = Field(description="What the wire can show of it")
    status: Literal["not run", "running", "passed", "failed"] = "not run"
    detail: str = Field(default="", description="Why it failed, or what a pass left unseen")


class Certification(BaseModel):
    comp_id: str
    disclaimer: str = DISCLAIMER
    steps: list[StepState]
    instruction: Instruction | None = None
    finished: bool = False
