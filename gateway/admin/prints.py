"""The public side of a trade, or of an auction's end, in JSON."""

from pydantic import BaseModel

from lasalle.engine.events import AUCTION_NAMES, AuctionEvent, Trade
from lasalle.gateway.admin.forms import Side, price_text, side_text
from lasalle.gateway.history.story import iso_time


class Print(BaseModel):
    time: str
    symbol: str
    price: str | None
    size: int
    side: Side | None
    auction: str | None


def print_of(event: Trade | AuctionEvent) -> Print:
    return Print(
        time=iso_time(event.time),
        symbol=event.symbol,
        price=price_text(event.price) if event.size else None,
        size=event.size,
        side=side_text(event.side),
        auction=AUCTION_NAMES[event.auction_type] or None,
    )
