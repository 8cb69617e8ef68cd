"""A client's messages from the journal, oldest first, for a test that must miss none."""

import asyncio
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from lasalle.gateway.admin.desk import AtDesk

router = APIRouter(tags=["ports"])


class StoredMessage(BaseModel):
    port: str
    direction: Literal["in", "out"]
    text: str = Field(description="As it was on the wire, with passwords masked")


class MessagePage(BaseModel):
    messages: list[StoredMessage]
    cursor: int = Field(description="The next request's `after`")
    more: bool = Field(description="Whether there is already more to read")
    since: int = Field(description="The cursor at the exchange's latest start or reset")
    connected: list[str] = Field(description="Those of the ports that are logged on")


@router.get("/messages")
async def stored_messages(
    port: str, desk: AtDesk, after: Annotated[int, Query(ge=0, lt=2**62)] = 0
) -> MessagePage:
    """Every message of a port, or of a CompID's ports, since the exchange started or was reset."""
    # Nothing yields between these, so no port can log on within the range and be left out.
    since, end = desk.history.since, desk.history.end()
    ports = desk.ports.find(port)
    ports += [other for other in desk.ports.by_number.values() if other.comp_id == port]
    names = {found.number: found.name for found in ports}
    connected = sorted({found.name for found in ports if found.connected})
    page = await asyncio.to_thread(desk.history.messages, names, max(after, since), end)
    if page is None:
        raise HTTPException(
            410, "the journal's retention has dropped some of these messages; POST /reset starts again"
        )
    passages, cursor = page
    messages = [
        StoredMessage(port=names[number], direction="in" if inbound else "out", text=frame.decode("latin-1"))
        for number, inbound, frame in passages
    ]
    return MessagePage(messages=messages, cursor=cursor, more=cursor < end, since=since, connected=connected)
