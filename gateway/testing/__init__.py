"""Test against a real exchange: start one, trade on it over FIX, step its clock, check what came back.

Put `pytest_plugins = ["lasalle.testing"]` in conftest.py for the fixtures; nothing else here needs pytest.
`__all__` is the public interface, and docs/harness.md its manual.

exchange       the operator's controls; `embedded` runs the server, on a thread of its own
client         one FIX client and its orders; `requests` words what they send, `conversation` sorts answers
expectations   patterns for messages, and the account of how they differed
watch          any port's messages as the exchange saw them, for `wait_for`
calls          finds the calls that nobody awaited; `lasalle.testing.blocking` awaits them for you
plugin         the fixtures of both harnesses; `async_plugin` is the part that needs pytest-asyncio
initiator      the FIX session under a client; `quickfix_link` is the same through QuickFIX
scenarios      the same steps, read from a file
"""

from lasalle.gateway.testing.client import Client
from lasalle.gateway.testing.exchange import Exchange, ExchangeError
from lasalle.gateway.testing.expectations import (
    Expectation,
    accepted,
    busted,
    cancel_rejected,
    cancelled,
    corrected,
    filled,
    leg_busted,
    leg_corrected,
    leg_filled,
    message,
    rejected,
    replaced,
    repriced,
    restated,
)
from lasalle.gateway.testing.messages import Message
from lasalle.gateway.testing.orders import Order
from lasalle.gateway.testing.terms import option

__all__ = [
    "Client",
    "Exchange",
    "ExchangeError",
    "Expectation",
    "Message",
    "Order",
    "accepted",
    "busted",
    "cancel_rejected",
    "cancelled",
    "corrected",
    "filled",
    "leg_busted",
    "leg_corrected",
    "leg_filled",
    "message",
    "option",
    "rejected",
    "replaced",
    "repriced",
    "restated",
]

pytest_plugins = ["lasalle.gateway.testing.async_plugin"]
