"""Sifts events for the simulation. It is all that a market adds to the path of a client's order."""

from lasalle.engine.events import AuctionEvent, Cleared, Event, PhaseChanged


def news_in(events: list[Event]) -> list[Event]:
    return [event for event in events if isinstance(event, (AuctionEvent, PhaseChanged, Cleared))]
